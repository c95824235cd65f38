"""A lock that allows one writer per review, whichever copy it opened."""

import sqlite3

from reviewer.storage.folders import data_folder

_TIMEOUT_S = 0.5  # this process may be about to release the same lock


class WriteLock:
    """An operating-system lock on a review, released even if the process crashes.

    It is an SQLite lock, which works alike on every system, on an empty file in the user's data
    folder. The review itself stays readable. Check `held_elsewhere` after construction.
    """

    def __init__(self, name: str, wait_s: float = _TIMEOUT_S) -> None:
        self.held_elsewhere = False
        self._connection: sqlite3.Connection | None = None
        try:
            folder = data_folder() / "locks"
            folder.mkdir(parents=True, exist_ok=True)
            self._connection = sqlite3.connect(
                folder / name, timeout=wait_s, isolation_level=None, check_same_thread=False
            )
            self._connection.execute("PRAGMA journal_mode = OFF")
            self._connection.execute("BEGIN EXCLUSIVE")
        except (OSError, sqlite3.Error) as error:
            # If no lock file can be made, a second writer's edits are still merged.
            self.held_elsewhere = getattr(error, "sqlite_errorcode", 0) == sqlite3.SQLITE_BUSY
            self.release()

    def release(self) -> None:
        if self._connection is not None:
            self._connection.close()
            self._connection = None
