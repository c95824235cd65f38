"""What a library says while it reads, gathered for the user and kept off standard error."""

import logging
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

_ONE_AT_A_TIME = threading.RLock()  # the warning filters belong to the whole process


class _Gatherer(logging.Filter):
    def __init__(self, notes: list[str]) -> None:
        super().__init__()
        self._notes = notes

    def filter(self, record: logging.LogRecord) -> bool:
        if record.levelno >= logging.WARNING:
            self._notes.append(record.getMessage())
        return False


@contextmanager
def library_notes(library: str) -> Iterator[list[str]]:
    """The list is complete once the block ends."""
    notes: list[str] = []
    logger, gatherer = logging.getLogger(library), _Gatherer(notes)
    with _ONE_AT_A_TIME, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        logger.addFilter(gatherer)
        try:
            yield notes
        finally:
            logger.removeFilter(gatherer)
    notes += [str(note.message) for note in caught if issubclass(note.category, UserWarning)]
    notes[:] = dict.fromkeys(" ".join(note.split())[:200] for note in notes)
