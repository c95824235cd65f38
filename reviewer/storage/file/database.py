"""The review file's SQLite tables."""

import secrets
import sqlite3
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from reviewer.errors import ReviewerError
from reviewer.formats.atomic import replacing
from reviewer.storage.edit_codec import to_json
from reviewer.storage.file.contents import REQUIRED_PARTS, Contents
from reviewer.storage.file.stored_state import ABOUT, UNREADABLE, StoredState, decode_state
from reviewer.storage.frozen_codec import Header, decode_header
from reviewer.storage.log.rows import Row, checksum, decode_rows, encode_row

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
_DAMAGE_CODES = (
    *(sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR),
    *(sqlite3.SQLITE_CONSTRAINT, sqlite3.SQLITE_TOOBIG),
)


class DamagedReview(ReviewerError):
    """The review file is corrupt, as opposed to locked or temporarily unreadable."""


class NewerReview(ReviewerError):
    """The review file is from a later release."""


class Database:
    """A review file within one transaction. Get one from `reading` or `writing`."""

    def __init__(self, path: Path, connection: sqlite3.Connection) -> None:
        self._path, self._connection = path, connection
        if self._all("PRAGMA application_id") != [(_APPLICATION_ID,)]:
            raise ValueError("it does not begin as a review file does")
        ((self._version,),) = self._all("PRAGMA user_version")
        if self._version > FORMAT_VERSION:
            raise NewerReview(
                path,
                f"has format version {self._version}, and this release reads up to "
                f"{FORMAT_VERSION}: upgrade ECG Reviewer to open it",
            )

    def header(self) -> Header:
        return decode_header(self._part("header"))

    def state(self) -> StoredState:
        """Damage to the state loses only the state."""
        try:
            return decode_state(self._all("SELECT * FROM state"), checked=self._version > 1)
        except sqlite3.DatabaseError as error:
            if not _is_damage(error):
                raise
            return UNREADABLE

    def contents(self) -> Contents:
        """Read everything, and check the log and the frozen parts."""
        self.check("log")
        names = {*REQUIRED_PARTS, *(n.decode() for (n,) in self._all("SELECT name FROM frozen"))}
        parts = {name: self._part(name) for name in sorted(names)}
        stored = []
        for number, (_, kind, text, crc) in enumerate(self._all("SELECT * FROM log ORDER BY 1")):
            stored.append((number, kind.decode(errors="replace"), text.decode(errors="replace")))
            if crc != checksum(*stored[-1]):
                raise ValueError(f"edit {number + 1} fails its checksum")
        return Contents(self._path, parts, decode_rows(stored), self.state())

    def check(self, table: str = "") -> None:
        """Check the pages of one table, or of the whole file."""
        if self._all(f"PRAGMA quick_check({table or 1})") != [(b"ok",)]:
            raise ValueError("its pages are inconsistent")

    def mark(self) -> object:
        """A value that differs once anyone else has written the file, or replaced it."""
        return (
            self._all("SELECT value FROM state WHERE name = ?", ABOUT),
            self._all("SELECT number, crc FROM log ORDER BY number DESC LIMIT 1"),
            self._all("SELECT crc FROM frozen WHERE name = 'header'"),
        )

    def append(self, rows: Sequence[Row], state: StoredState, changed: Iterable[str]) -> None:
        """Add rows to the log, and store the values of `state` that are named in `changed`."""
        ((first,),) = self._all("SELECT coalesce(max(number) + 1, 0) FROM log")
        for number, row in enumerate(rows, first):
            stored = number, row.kind, encode_row(row)
            self._all("INSERT INTO log VALUES (?, ?, ?, ?)", *stored, checksum(*stored))
        if rows and self._version != FORMAT_VERSION:
            # Version 2 only adds, so this is the whole migration. It waits for the first edit,
            # so that a file which was only looked at still opens in the earlier release.
            self._all(f"PRAGMA user_version = {FORMAT_VERSION}")
        values = [(name, to_json(state.values[name])) for name in changed]
        values.append((ABOUT, state.about(secrets.token_hex(8))))
        self._connection.executemany("INSERT OR REPLACE INTO state VALUES (?, ?)", values)

    def _part(self, name: str) -> bytes:
        ((data, crc),) = self._all("SELECT data, crc FROM frozen WHERE name = ?", name)
        if zlib.crc32(data) != crc:
            raise ValueError(f"its part {name!r} fails its checksum")
        return bytes(data)

    def _all(self, query: str, *parameters: object) -> list[Any]:
        return self._connection.execute(query, parameters).fetchall()


@contextmanager
def reading(path: Path) -> Iterator[Database]:
    """Open a review file to read. Raises DamagedReview, NewerReview or ReviewerError."""
    with _errors(path, "cannot be read"), closing(_connect(path)) as connection:
        connection.execute("BEGIN")
        yield Database(path, connection)


@contextmanager
def writing(path: Path, *, durable: bool = True) -> Iterator[Database]:
    """Open a review file for one transaction, which is committed when the block ends.

    It survives a kill and, if `durable`, a power cut. No file stays open between transactions,
    since a sync client may put another in its place.
    """
    with _errors(path, "the edit was not stored"), closing(_connect(path)) as connection:
        # Only EXTRA syncs the folder after the journal is deleted, which is what commits.
        connection.execute(f"PRAGMA synchronous = {'EXTRA' if durable else 'OFF'}")
        connection.execute("BEGIN IMMEDIATE")
        yield Database(path, connection)
        _commit(connection)


def _commit(connection: sqlite3.Connection) -> None:
    connection.execute("COMMIT")


def read_contents(path: Path) -> Contents:
    with reading(path) as database:
        return database.contents()


def create(path: Path, contents: Contents) -> object:
    """Write a new review file atomically, and return its mark. It must not exist yet."""
    if path.exists():
        raise ReviewerError(path, "was just made by another window; open the recording again")
    with replacing(path) as temporary, _errors(path, "cannot be written"):
        with closing(_connect(temporary)) as connection:
            connection.executescript(
                "PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; BEGIN;" + _SCHEMA
            )
            parts = [(name, data, zlib.crc32(data)) for name, data in contents.parts.items()]
            connection.executemany("INSERT INTO frozen VALUES (?, ?, ?)", parts)
            rows, state = sorted(contents.rows.values()), contents.state
            database = Database(path, connection)
            database.append(rows, state, state.values)
            mark = database.mark()
            connection.execute("COMMIT")
        with suppress(OSError):  # left by an earlier file of this name, it would corrupt this one
            if not path.exists():
                path.with_name(f"{path.name}-journal").unlink()
    return mark


def _connect(path: Path) -> sqlite3.Connection:
    if not path.is_file():  # SQLite would create it
        raise ReviewerError(path, "no such file")
    # Even a reader must be able to roll back what a crash left half done. The rollback journal is
    # chosen over WAL because it leaves one file, and works on network drives.
    connection = sqlite3.connect(path.absolute(), timeout=3, isolation_level=None)
    connection.text_factory = bytes  # so that a bad byte spoils one value, and not the query
    return connection


def _is_damage(error: Exception) -> bool:
    code = getattr(error, "sqlite_errorcode", None)
    return code is None or code & 0xFF in _DAMAGE_CODES


@contextmanager
def _errors(path: Path, what: str) -> Iterator[None]:
    """Turn errors into DamagedReview, or into a ReviewerError whose cause starts with `what`."""
    try:
        yield
    except (sqlite3.Error, ValueError, KeyError, TypeError, AttributeError, MemoryError) as error:
        if _is_damage(error):
            raise DamagedReview(path, f"is damaged: {error}") from error
        no_room = getattr(error, "sqlite_errorcode", 0) == sqlite3.SQLITE_IOERR_WRITE
        cause = "the disk is full or failing" if no_room else str(error)
        raise ReviewerError(path, f"{what}: {cause}") from error
