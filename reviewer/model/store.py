"""The review file: frozen detections and an append-only log of edits, in SQLite."""

import json
import sqlite3
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from reviewer.errors import ReviewerError
from reviewer.formats.atomic import replacing
from reviewer.model.detections import Detections, Epochs
from reviewer.model.edit_json import decode_edit, encode_edit, to_json
from reviewer.model.folders import is_writable
from reviewer.model.history import Entry
from reviewer.model.lock import WriteLock
from reviewer.model.timeline import Timeline

SUFFIX = ".ecgreview"
FORMAT_VERSION = 1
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
    """The file's content is broken, as opposed to out of reach for the moment."""


@dataclass(frozen=True)
class Header:
    """Whose review this is, and of what."""

    file_name: str
    signal_hash: str
    channel: str
    samples: int
    rater: str
    generation: int = 0
    """Of one rater's reviews of one signal, the highest is the one in use."""
    read_options: dict[str, Any] = field(default_factory=dict)


def create_review_file(
    path: Path, header: Header, detections: Detections, entries: Sequence[Entry]
) -> None:
    parts = {"header": to_json(vars(header)).encode(), **_freeze(detections)}
    with replacing(path) as temporary, _told(path, "cannot be written"):
        with closing(sqlite3.connect(temporary)) as connection, connection:
            connection.executescript("PRAGMA journal_mode = OFF;" + _SCHEMA)
            rows = [(name, data, zlib.crc32(data)) for name, data in parts.items()]
            connection.executemany("INSERT INTO frozen VALUES (?, ?, ?)", rows)
            _insert(connection, 0, entries)
        if path.exists():
            raise ReviewerError(path, "was just made by another window; open the recording again")


class Store:
    """An open review file. `read_only` is the reason why it takes no edit, or empty."""

    def __init__(self, path: Path, *, write: bool) -> None:
        self.path = path
        self.read_only = "" if write else "it was opened for reading"
        self._lock: WriteLock | None = None
        if not path.is_file():  # SQLite would create it
            raise ReviewerError(path, "no such file")
        with _told(path, "cannot be opened"):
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
            return _thaw({name: self._part(name) for (name,) in self._rows("name FROM frozen")})

    def entries(self) -> list[Entry]:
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

    def state(self) -> dict[str, Any]:
        with self._reading():
            return {name: json.loads(value) for name, value in self._rows("* FROM state")}

    def write(self, number: int, entries: Sequence[Entry], state: Mapping[str, Any]) -> None:
        """Commit the entries, numbered from `number`, with the state: all or nothing."""
        if self.read_only:
            raise ReviewerError(self.path, f"the review is read-only because {self.read_only}")
        if not self.path.exists():
            raise ReviewerError(self.path, "was moved or deleted; open the recording again")
        if not (is_writable(self.path) and is_writable(self.path.parent)):
            raise ReviewerError(self.path, "the edit was not stored: file or folder is read-only")
        with _told(self.path, "the edit was not stored"), self._connection as connection:
            _insert(connection, number, entries)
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
            return Header(**json.loads(self._part("header")))

    def _part(self, name: str) -> bytes:
        ((data, crc),) = self._rows("data, crc FROM frozen WHERE name = ?", name)
        if zlib.crc32(data) != crc:
            raise ValueError(f"its part {name!r} fails its checksum")
        return bytes(data)

    def _rows(self, query: str, *parameters: str) -> list[Any]:
        return self._connection.execute(f"SELECT {query}", parameters).fetchall()

    @contextmanager
    def _reading(self) -> Iterator[None]:
        with _told(self.path, "cannot be read"):
            try:
                yield
            except (sqlite3.Error, ValueError, KeyError, TypeError) as error:
                code = getattr(error, "sqlite_errorcode", None)
                if code is None or code & 0xFF in _DAMAGE_CODES:
                    raise DamagedReview(self.path, f"is damaged: {error}") from error
                raise


@contextmanager
def _told(path: Path, what: str) -> Iterator[None]:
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


def _freeze(detections: Detections) -> dict[str, bytes]:
    timeline, epochs = detections.timeline, detections.epochs
    detector = {
        "name": detections.detector,
        "settings": detections.detector_settings,
        "channel": detections.channel,
        "rate_hz": timeline.rate_hz,
    }
    integers = {
        "positions": detections.positions,
        "segment_starts": timeline.starts,
        "segment_stops": timeline.stops,
        "epoch_segments": epochs.segments,
        "epoch_starts": epochs.starts,
        "epoch_stops": epochs.stops,
    }
    return {
        "detector": to_json(detector).encode(),
        "segment_starts_s": timeline.starts_s.astype("<f8").tobytes(),
        **{name: values.astype("<i8").tobytes() for name, values in integers.items()},
    }


def _thaw(parts: Mapping[str, bytes]) -> Detections:
    def integers(*names: str) -> list[np.ndarray]:
        return [np.frombuffer(parts[name], "<i8") for name in names]

    detector = json.loads(parts["detector"])
    positions, starts, stops = integers("positions", "segment_starts", "segment_stops")
    return Detections(
        positions,
        Timeline(
            detector["rate_hz"], starts, stops, np.frombuffer(parts["segment_starts_s"], "<f8")
        ),
        Epochs(*integers("epoch_segments", "epoch_starts", "epoch_stops")),
        detector["name"],
        detector["channel"],
        detector["settings"],
    )
