"""The rows of a review's log, each with an id and a time that are the same in every copy."""

import hashlib
import json
import zlib
from collections.abc import Iterable, Mapping
from datetime import UTC, datetime
from typing import Literal, NamedTuple

from reviewer.storage.edit_codec import to_json

Kind = Literal["base", "edit", "undo", "redo"]
Stored = tuple[int, Kind, str]
"""A row as the table holds it: its number in that file, its kind and its text."""

SECOND_NS = 10**9
_PREFIX = '{"row":'
_DECODER = json.JSONDecoder()


class Row(NamedTuple):
    """One edit, undo or redo. Rows sort in the order in which they are replayed."""

    time_ns: int
    """Later than every row that its writer had seen, even if a computer's clock is wrong."""
    id: str
    kind: Kind
    edit: str = ""
    """The encoded edit. An undo or redo has a `target` instead."""
    target: str = ""
    """The id of the edit that is undone or redone."""
    after: tuple[str, ...] = ()
    """The ids of the last rows that its writer had seen."""


def checksum(number: int, kind: str, text: str) -> int:
    return zlib.crc32(f"{number} {kind} {text}".encode())


def encode_row(row: Row) -> str:
    about = {"id": row.id, "time_ns": row.time_ns, "target": row.target, "after": row.after}
    return _PREFIX + to_json(about) + (f",{row.edit[1:]}" if row.edit else "}")


def decode_rows(stored: Iterable[Stored]) -> dict[str, Row]:
    """Decode a file's rows, given in its order, by id. Numbers may be missing, after damage.

    A row that was stored with no id, as in format version 1, gets one from its content and number,
    and a time from its stamp. Copies therefore agree on the rows that they share.
    """
    rows: list[Row] = []
    done: list[str] = []
    undone: list[str] = []
    second_ns, expected = 0, 0
    for number, kind, text in stored:
        done += [""] * (number - expected)  # a lost row was most likely an edit
        expected = number + 1
        if text.startswith(_PREFIX):
            rows.append(_stated_row(kind, text))
            continue
        target = ""
        if kind in ("undo", "redo"):
            source, destination = (done, undone) if kind == "undo" else (undone, done)
            destination.append(target := source.pop() if source else "")
        else:
            second_ns = max(second_ns, stamp_time_ns(json.loads(text)["stamp"]["time"]))
        name = hashlib.sha256(f"{number} {kind} {text}{target}".encode()).hexdigest()[:16]
        time_ns = max(second_ns + number, rows[-1].time_ns + 1 if rows else 0)
        rows.append(Row(time_ns, name, kind, text, target, (rows[-1].id,) if rows else ()))
        done += [name] * (kind == "edit")
    return {row.id: row for row in sorted(rows)}


def _stated_row(kind: Kind, text: str) -> Row:
    about, end = _DECODER.raw_decode(text, len(_PREFIX))
    edit = "{" + text[end + 1 :] if text[end] == "," else ""
    return Row(about["time_ns"], about["id"], kind, edit, about["target"], tuple(about["after"]))


def stamp_time_ns(time: str) -> int:
    """A stamp's time, or 0 if it has none."""
    try:
        moment = datetime.fromisoformat(time)
    except ValueError:
        return 0
    return max(int(moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()), 0) * SECOND_NS


def united(copies: Iterable[Mapping[str, Row]]) -> dict[str, Row]:
    """Every row of the copies, once. The result does not depend on their order."""
    rows: dict[str, Row] = {}
    for copy in copies:
        for name, row in copy.items():
            rows[name] = max(row, rows.get(name, row))
    return rows
