"""An unexpected error: a message, a log with no patient data in it, and the review goes on."""

import platform
import traceback
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from reviewer.errors import ReviewerError
from reviewer.storage.folders import data_folder
from reviewer.version import VERSION

_MOST_LOG_BYTES = 1 << 20


def report_fault(error: BaseException) -> str:
    """Log the error, and return what to tell the user."""
    if isinstance(error, ReviewerError):
        return str(error)
    log = data_folder() / "errors.log"
    with suppress(OSError):
        log.parent.mkdir(parents=True, exist_ok=True)
        full = log.exists() and log.stat().st_size > _MOST_LOG_BYTES
        with log.open("w" if full else "a", encoding="utf-8") as file:
            file.write(_entry(error))
    return (
        f"Something went wrong in ECG Reviewer ({type(error).__name__}). Every label that you saw "
        f"is stored, and you can carry on. Details, with no patient data, are in {log}."
    )


def _entry(error: BaseException | None) -> str:
    """Types and lines of code alone: an error's message may quote a file's name or content."""
    lines = [
        f"{datetime.now(UTC):%Y-%m-%d %H:%M:%S} UTC, ECG Reviewer {VERSION}, "
        f"Python {platform.python_version()}, {platform.system()}"
    ]
    while error is not None and len(lines) < 200:
        lines.append(type(error).__name__)
        for frame in traceback.extract_tb(error.__traceback__):
            module = "/".join(Path(frame.filename).parts[-2:])
            lines.append(f"  {module}:{frame.lineno} in {frame.name}")
        error = error.__cause__ or error.__context__
    return "\n".join(lines) + "\n\n"
