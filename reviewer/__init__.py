"""ECG Reviewer. The names in `__all__` are its Python interface; all else is internal."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from reviewer.errors import ReviewerError
    from reviewer.formats.truth.file import read_truth, write_truth
    from reviewer.model.recording import ReadOptions
    from reviewer.workflows.opening import open_recording, open_review

__all__ = [
    "ReadOptions",
    "ReviewerError",
    "open_recording",
    "open_review",
    "read_truth",
    "write_truth",
]

_HOMES = {
    "ReadOptions": "model.recording",
    "ReviewerError": "errors",
    "open_recording": "workflows.opening",
    "open_review": "workflows.opening",
    "read_truth": "formats.truth.file",
    "write_truth": "formats.truth.file",
}


def __getattr__(name: str) -> Any:
    # Imported on use: `run.py` reads this package before anything is installed.
    if name not in _HOMES:
        raise AttributeError(f"module 'reviewer' has no attribute {name!r}")
    return getattr(importlib.import_module(f"reviewer.{_HOMES[name]}"), name)
