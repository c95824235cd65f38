"""ECG Reviewer. The names in `__all__` are its Python interface; all else is internal."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from reviewer.errors import ReviewerError
    from reviewer.formats.truth_h5 import read_truth, write_truth
    from reviewer.model.opening import open_recording, open_review
    from reviewer.model.recording import ReadOptions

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
    "open_recording": "model.opening",
    "open_review": "model.opening",
    "read_truth": "formats.truth_h5",
    "write_truth": "formats.truth_h5",
}


def __getattr__(name: str) -> Any:
    # Imported on use: `run.py` reads this package before anything is installed.
    if name not in _HOMES:
        raise AttributeError(f"module 'reviewer' has no attribute {name!r}")
    return getattr(importlib.import_module(f"reviewer.{_HOMES[name]}"), name)
