"""One writer a review."""

import hashlib
import os
import sqlite3
from pathlib import Path

from reviewer.storage.folders import data_folder

_PATIENCE_S = 0.5  # this window may itself be letting go of it


class WriteLock:
    """An operating-system lock, which ends with its process however that ends.

    It is taken through SQLite, whose locks work alike on every system, on an empty file in the
    user's own folder: the review stays free for readers, and nothing is left beside it.
    """

    def __init__(self, review: Path) -> None:
        self.held_elsewhere = False
        self._connection: sqlite3.Connection | None = None
        name = hashlib.sha256(os.fsencode(review.resolve())).hexdigest()[:32]
        try:
            folder = data_folder() / "locks"
            folder.mkdir(parents=True, exist_ok=True)
            self._connection = sqlite3.connect(
                folder / name, timeout=_PATIENCE_S, isolation_level=None, check_same_thread=False
            )
            self._connection.execute("PRAGMA journal_mode = OFF")
            self._connection.execute("BEGIN EXCLUSIVE")
        except (OSError, sqlite3.Error) as error:
            # With no place for a lock, the log's numbering still stops a second writer.
            self.held_elsewhere = getattr(error, "sqlite_errorcode", 0) == sqlite3.SQLITE_BUSY
            self.release()

    def release(self) -> None:
        if self._connection is not None:
            self._connection.close()
            self._connection = None
