"""The review file: frozen detections and an append-only log of edits, in SQLite."""

import json
import sqlite3
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from reviewer.errors import ReviewerError
from reviewer.formats.atomic import replacing
from reviewer.model.detections import Detections
from reviewer.model.edits import Entry
from reviewer.storage.edit_codec import decode_edit, encode_edit, to_json
from reviewer.storage.folders import is_writable
from reviewer.storage.frozen_codec import (
    Header,
    decode_detections,
    decode_header,
    encode_detections,
    encode_header,
)
from reviewer.storage.lock import WriteLock
from reviewer.storage.state import ReviewState

SUFFIX = ".ecgreview"
FORMAT_VERSION = 2
_APPLICATION_ID = int.from_bytes(b"ECGR")
_SCHEMA = f"""
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {FORMAT_VERSION};
CREATE TABLE frozen (name TEXT PRIMARY KEY, data BLOB NOT NULL, crc INTEGER NOT NULL);
CREATE TABLE log (
    number INTEGER PRIMARY KEY, kind TEXT NOT NULL, edit TEXT NOT NULL, crc INTEGER NOT NULL);
CREATE TABLE state (name TEXT PRIMARY KEY, value TEXT NOT NULL);
"""
_DAMAGE_CODES = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR)


class DamagedReview(ReviewerError):
    """The review file is corrupt, as opposed to locked or temporarily unreadable."""


def create_review_file(
    path: Path, header: Header, detections: Detections, entries: Sequence[Entry]
) -> None:
    """Write a new review file atomically. Raises ReviewerError if `path` already exists."""
    parts = {"header": encode_header(header), **encode_detections(detections)}
    with replacing(path) as temporary, _sqlite_errors(path, "cannot be written"):
        with closing(sqlite3.connect(temporary)) as connection, connection:
            connection.executescript("PRAGMA journal_mode = OFF;" + _SCHEMA)
            rows = [(name, data, zlib.crc32(data)) for name, data in parts.items()]
            connection.executemany("INSERT INTO frozen VALUES (?, ?, ?)", rows)
            _insert(connection, 0, entries)
        if path.exists():
            raise ReviewerError(path, "was just made by another window; open the recording again")


class ReviewFile:
    """An open review file. `read_only` is the reason why it cannot be edited, or empty."""

    def __init__(self, path: Path, *, write: bool) -> None:
        self.path = path
        self.read_only = "" if write else "it was opened for reading"
        self._lock: WriteLock | None = None
        if not path.is_file():  # SQLite would create it
            raise ReviewerError(path, "no such file")
        with _sqlite_errors(path, "cannot be opened"):
            # Even a reader must be able to roll back what a crash left half done. The rollback
            # journal is chosen over WAL because it leaves one file, and works on network drives.
            self._connection = sqlite3.connect(path.absolute(), timeout=3, check_same_thread=False)
        try:
            self.header = self._read_header()
        except ReviewerError:
            self.close()
            raise
        if write:
            self._lock = WriteLock(path)
            if self._lock.held_elsewhere:
                self.read_only = "it is open in another window"

    def close(self) -> None:
        self._connection.close()
        if self._lock:
            self._lock.release()

    def detections(self) -> Detections:
        with self._reading():
            return decode_detections(
                {name: self._frozen_part(name) for (name,) in self._rows("name FROM frozen")}
            )

    def entries(self) -> list[Entry]:
        """Read the whole log. Raises DamagedReview if an integrity check or checksum fails."""
        with self._reading():
            if self._connection.execute("PRAGMA quick_check").fetchone() != ("ok",):
                raise ValueError("its pages are inconsistent")
            entries = []
            for expected, row in enumerate(self._rows("* FROM log ORDER BY number")):
                _, kind, edit, crc = row
                if crc != _checksum(expected, kind, edit):
                    raise ValueError(f"edit {expected + 1} fails its checksum")
                entries.append(Entry(kind, decode_edit(edit) if edit else None))
            return entries

    def state(self) -> ReviewState:
        with self._reading():
            rows = {name: json.loads(value) for name, value in self._rows("* FROM state")}
            return ReviewState().with_rows(rows)

    def write(self, number: int, entries: Sequence[Entry], state: Mapping[str, Any]) -> None:
        """Append log entries, numbered from `number`, and store `state` in one transaction.

        Raises ReviewerError, with nothing written, if that fails or the file is read-only.
        """
        if self.read_only:
            raise ReviewerError(self.path, f"the review is read-only because {self.read_only}")
        if not self.path.exists():
            raise ReviewerError(self.path, "was moved or deleted; open the recording again")
        if not (is_writable(self.path) and is_writable(self.path.parent)):
            raise ReviewerError(self.path, "the edit was not stored: file or folder is read-only")
        with _sqlite_errors(self.path, "the edit was not stored"), self._connection as connection:
            _insert(connection, number, entries)
            if entries:
                # Version 2 only adds, so this is the whole migration. It waits for the first edit,
                # so that a file which was only looked at still opens in the earlier release.
                connection.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
            rows = [(name, to_json(value)) for name, value in state.items()]
            connection.executemany("INSERT OR REPLACE INTO state VALUES (?, ?)", rows)

    def _read_header(self) -> Header:
        with self._reading():
            self._connection.execute("PRAGMA synchronous = FULL")
            if self._connection.execute("PRAGMA application_id").fetchone() != (_APPLICATION_ID,):
                raise ValueError("it does not begin as a review file does")
            (version,) = self._connection.execute("PRAGMA user_version").fetchone()
            if version > FORMAT_VERSION:
                raise ReviewerError(
                    self.path,
                    f"has format version {version}, and this release reads up to "
                    f"{FORMAT_VERSION}: upgrade ECG Reviewer to open it",
                )
            return decode_header(self._frozen_part("header"))

    def _frozen_part(self, name: str) -> bytes:
        ((data, crc),) = self._rows("data, crc FROM frozen WHERE name = ?", name)
        if zlib.crc32(data) != crc:
            raise ValueError(f"its part {name!r} fails its checksum")
        return bytes(data)

    def _rows(self, query: str, *parameters: str) -> list[Any]:
        return self._connection.execute(f"SELECT {query}", parameters).fetchall()

    @contextmanager
    def _reading(self) -> Iterator[None]:
        with _sqlite_errors(self.path, "cannot be read"):
            try:
                yield
            except (sqlite3.Error, ValueError, KeyError, TypeError) as error:
                code = getattr(error, "sqlite_errorcode", None)
                if code is None or code & 0xFF in _DAMAGE_CODES:
                    raise DamagedReview(self.path, f"is damaged: {error}") from error
                raise


@contextmanager
def _sqlite_errors(path: Path, what: str) -> Iterator[None]:
    """Turn SQLite errors into a ReviewerError whose cause starts with `what`."""
    try:
        yield
    except sqlite3.IntegrityError as error:
        cause = "another window has changed this review; open the recording again"
        raise ReviewerError(path, f"{what}: {cause}") from error
    except sqlite3.Error as error:
        no_room = getattr(error, "sqlite_errorcode", 0) == sqlite3.SQLITE_IOERR_WRITE
        cause = "the disk is full or failing" if no_room else str(error)
        raise ReviewerError(path, f"{what}: {cause}") from error


def _checksum(number: int, kind: str, edit: str) -> int:
    return zlib.crc32(f"{number} {kind} {edit}".encode())


def _insert(connection: sqlite3.Connection, first: int, entries: Sequence[Entry]) -> None:
    for number, (kind, edit) in enumerate(entries, first):
        row = (number, kind, encode_edit(edit) if edit else "")
        connection.execute("INSERT INTO log VALUES (?, ?, ?, ?)", (*row, _checksum(*row)))
