"""Capture a library's warnings and log messages, to show to the user instead of on stderr."""

import logging
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

_LOCK = threading.RLock()  # the warning filters belong to the whole process


class _CollectingFilter(logging.Filter):
    def __init__(self, notes: list[str]) -> None:
        super().__init__()
        self._notes = notes

    def filter(self, record: logging.LogRecord) -> bool:
        if record.levelno >= logging.WARNING:
            self._notes.append(record.getMessage())
        return False


@contextmanager
def library_notes(library: str) -> Iterator[list[str]]:
    """Yield a list of the library's warnings, which is complete once the block ends."""
    notes: list[str] = []
    logger, collector = logging.getLogger(library), _CollectingFilter(notes)
    with _LOCK, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        logger.addFilter(collector)
        try:
            yield notes
        finally:
            logger.removeFilter(collector)
    notes += [str(note.message) for note in caught if issubclass(note.category, UserWarning)]
    notes[:] = dict.fromkeys(" ".join(note.split())[:200] for note in notes)
