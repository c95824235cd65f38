"""Turn the rows of a review, which may come from several copies, into one undo history."""

import secrets
from collections.abc import Container, Mapping, Sequence
from time import time_ns

from reviewer.model.detections import Detections
from reviewer.model.edits import Edit, Entry
from reviewer.model.stamps import Stamp
from reviewer.storage.edit_codec import decode_edit, encode_edit
from reviewer.storage.log.rows import Kind, Row
from reviewer.storage.log.twin_beats import with_twins_joined


class Log:
    """A set of rows, and the `entries` that `History` replays. Equal sets give equal entries."""

    def __init__(self, rows: Mapping[str, Row], detections: Detections) -> None:
        ordered = sorted(rows.values())
        self.rows = {row.id: row for row in ordered}
        edits = {row.id: decode_edit(row.edit) for row in ordered if row.edit}
        self._edits = with_twins_joined(ordered, edits, detections)
        self._heads = tuple(sorted(rows.keys() - {name for row in ordered for name in row.after}))
        self._latest_ns = ordered[-1].time_ns if ordered else 0
        self._done: list[str] = []
        self._undone: list[str] = []
        self.entries: list[Entry] = []
        for kind, name in _steps(ordered, self._edits):
            self._step(self._entry(kind, name), name)

    def entries_of(self, names: Container[str]) -> list[Entry]:
        """The entries of only some of the rows that this log was made from."""
        some = [row for row in self.rows.values() if row.id in names]
        return [self._entry(*step) for step in _steps(some, self._edits)]

    def rows_for(self, entries: Sequence[Entry], later_than_ns: int = 0) -> list[Row]:
        """Make the rows that record these entries now. An undo or redo must come alone."""
        first_ns = max(time_ns(), self._latest_ns + 1, later_than_ns + 1)
        rows: list[Row] = []
        for kind, edit in entries:
            target = "" if edit else (self._done if kind == "undo" else self._undone)[-1]
            text, after = encode_edit(edit) if edit else "", (rows[-1].id,) if rows else self._heads
            rows.append(Row(first_ns + len(rows), secrets.token_hex(8), kind, text, target, after))
        return rows

    def extend(self, rows: Sequence[Row], entries: Sequence[Entry]) -> None:
        """Add what `rows_for` made, once it is stored."""
        for row, entry in zip(rows, entries, strict=True):
            self.rows[row.id], self._heads, self._latest_ns = row, (row.id,), row.time_ns
            self._step(entry, row.id)

    def _entry(self, kind: Kind, name: str) -> Entry:
        return Entry(kind, self._edits[name] if kind in ("base", "edit") else None)

    def _step(self, entry: Entry, name: str) -> None:
        self.entries.append(entry)
        if entry.kind == "edit":
            self._done.append(name)
        elif entry.kind == "undo":
            self._undone.append(self._done.pop())
        elif entry.kind == "redo":
            self._done.append(self._undone.pop())


def _steps(ordered: Sequence[Row], edits: Mapping[str, Edit]) -> list[tuple[Kind, str]]:
    """Give each row as a kind and its edit's id, such that undo and redo act on the last edit.

    That holds by itself in a log from one writer. After a merge, the edit that was undone may lie
    under the other copy's edits: it is then left out, as if it had never been made.
    """
    steps: list[tuple[Kind, str]] = []
    done: dict[str, None] = {}
    undone: list[str] = []
    left_out_before: dict[str, int] = {}
    for row in ordered:
        kind, name = row.kind, row.id if row.edit else row.target
        if name not in edits or (kind == "undo" and name not in done):
            continue
        if kind == "undo" and name == next(reversed(done)):
            undone.append(done.popitem()[0])
            steps.append((kind, name))
            continue
        if name in done:
            del done[name]
            left_out_before[name] = len(steps)
        if kind == "undo":
            continue
        if kind == "redo" and undone[-1:] == [name]:
            undone.pop()
        elif kind != "base" or edits[name].stamp != Stamp():
            kind = "base" if kind == "base" else "edit"
            undone.clear()
        if kind != "base":
            done[name] = None
        steps.append((kind, name))
    return [step for nth, step in enumerate(steps) if nth >= left_out_before.get(step[1], 0)]
