"""Write files atomically, and protect input files from being overwritten."""

import itertools
import os
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from reviewer.errors import ReviewerError


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary path to write, which replaces `path` if the block succeeds.

    An OSError is raised as a ReviewerError, and `path` is left as it was.
    """
    temporary = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        temporary.touch()
        yield temporary
        with temporary.open("rb+") as written:
            os.fsync(written.fileno())
        temporary.replace(path)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else str(error)
        raise ReviewerError(path, f"cannot be written: {cause}") from error
    finally:
        with suppress(OSError):
            temporary.unlink()


def check_output_path(path: Path, sources: Iterable[Path]) -> None:
    """Raise ReviewerError if `path` is one of `sources`, or exists and is not .csv or .txt."""
    if not path.is_file():
        return
    if any(source.exists() and path.samefile(source) for source in sources):
        raise ReviewerError(path, "is one of the files that are read, and those are never written")
    if path.suffix.lower() not in (".csv", ".txt"):
        raise ReviewerError(path, "exists, and only a .csv or .txt file is written over")


def make_folder(folder: Path, failure: str = "cannot be made") -> None:
    """Make the folder and its parents, or raise a `ReviewerError` that begins with `failure`."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ReviewerError(folder, f"{failure}: {error.strerror}") from error


def free_path(folder: Path, stem: str, suffix: str) -> Path:
    """Return the first unused path among `<stem><suffix>`, `<stem>.2<suffix>` and so on."""
    names = (f"{stem}{f'.{n}' if n > 1 else ''}{suffix}" for n in itertools.count(1))
    return next(folder / name for name in names if not (folder / name).exists())
