"""Count a missed beat once, where two copies of a review each added it a few samples apart."""

from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import reduce
from itertools import pairwise
from operator import or_

import numpy as np

from reviewer.model.detections import Detections
from reviewer.model.edits import AddBeats, Change, DenyBeats, Edit, LabelPeaks, SetNote
from reviewer.model.labels import PeakLabel
from reviewer.storage.log.rows import Row

_MOST_OF_AN_INTERVAL = 0.4  # for an animal that is reviewed as a human
_NO_BEAT = (PeakLabel.SPURIOUS, PeakLabel.UNREVIEWED)


def with_twins_joined(
    ordered: Sequence[Row], edits: dict[str, Edit], detections: Detections
) -> dict[str, Edit]:
    """Return `edits`, by row id, with the later of two such beats at the earlier's position.

    Beats that a rater added with the other in sight stay two.
    """
    if all(row.after == (before.id,) for before, row in pairwise(ordered)):
        return edits
    if not (crowded := _crowded(edits.values(), detections)):
        return edits
    named = {name: list(_named(edit, crowded)) for name, edit in edits.items()}
    beats = _Beats(ordered, {name for name, positions in named.items() if positions})
    result = dict(edits)
    for row in (row for row in ordered if named.get(row.id)):
        moves = {}
        for position, exists in named[row.id]:
            moves[position] = beats.joined(row, position, crowded[position])
            if exists is not None:
                beats.said[moves[position]].append((row, exists))
        changes = tuple(_moved(change, moves) for change in edits[row.id].changes)
        result[row.id] = replace(edits[row.id], changes=changes)
    return result


class _Beats:
    """What the rows so far have said of the added beats, and which rows each writer had seen."""

    def __init__(self, ordered: Sequence[Row], edits: set[str]) -> None:
        self.said: dict[int, list[tuple[Row, bool]]] = defaultdict(list)
        """By position, the rows that add a beat there (True) or remove it."""
        self._retraced: dict[str, list[Row]] = defaultdict(list)
        self._bits: dict[str, int] = {}
        self._seen: dict[str, int] = {}
        self._twins: dict[int, list[tuple[Row, Row, int]]] = defaultdict(list)
        for row in ordered:
            if row.id in edits or row.target in edits:
                self._bits[row.id] = 1 << len(self._bits)
                self._retraced[row.target].append(row)
            earlier = (self._seen.get(name, 0) for name in row.after)
            self._seen[row.id] = reduce(or_, earlier, self._bits.get(row.id, 0))

    def joined(self, row: Row, position: int, neighbours: Sequence[int]) -> int:
        """The position of the beat that `row` means: its own, or a neighbour that it never saw."""
        for adding, unseen, there in reversed(self._twins[position]):
            if self._saw(row, adding) and not self._saw(row, unseen):
                return there
        for there in (position, *neighbours):
            stands, rows = self._stands(there, lambda other: not self._saw(other, row))
            if stands and there == position:
                break
            if stands and not self._stands(there, lambda other: self._saw(row, other))[0]:
                unseen = max(other for other in rows if not self._saw(row, other))
                self._twins[position].append((row, unseen, there))
                return there
        return position

    def _saw(self, row: Row, other: Row) -> bool:
        return bool(self._seen[row.id] & self._bits[other.id])

    def _stands(self, position: int, counts: Callable[[Row], bool]) -> tuple[bool, list[Row]]:
        """Whether there is a beat, going by the rows that count; and those rows."""
        rows, in_force = [], []
        for edit, exists in self.said[position]:
            if own := list(filter(counts, [edit, *self._retraced[edit.id]])):
                rows += own
                in_force += [(own[-1], exists)] * (own[-1].kind != "undo")
        return bool(in_force) and max(in_force)[1], rows


def _crowded(edits: Iterable[Edit], detections: Detections) -> dict[int, list[int]]:
    """Map each position at which a beat was ever added to the others close by, if it has any."""
    changes = (change for edit in edits for change in edit.changes if isinstance(change, AddBeats))
    added = np.unique([at for change in changes for at in np.ravel(change.positions)]).astype(int)
    added, reach = added[detections.index_of(added) < 0], _reach(detections)
    firsts, stops = np.searchsorted(added, [added - reach, added + reach + 1])
    return {
        at: [other for other in added[first:stop].tolist() if other != at]
        for at, first, stop in zip(added.tolist(), firsts, stops, strict=True)
        if stop - first > 1
    }


def _named(edit: Edit, positions: Container[int]) -> Iterator[tuple[int, bool | None]]:
    """Yield those of `positions` that the edit adds (True), removes (False) or only names."""
    for change in edit.changes:
        if isinstance(change, SetNote) and change.target == "peak" and change.key in positions:
            yield change.key, None
        elif isinstance(change, AddBeats | LabelPeaks | DenyBeats):
            removes = isinstance(change, DenyBeats) or change.label in _NO_BEAT
            exists = False if removes else True if isinstance(change, AddBeats) else None
            yield from (
                (at, exists) for at in np.ravel(change.positions).tolist() if at in positions
            )


def _reach(detections: Detections) -> int:
    usual = np.median(np.diff(detections.positions)) if len(detections) > 1 else np.inf
    same_beat = detections.species.same_beat_s * detections.timeline.rate_hz
    return max(int(min(same_beat, _MOST_OF_AN_INTERVAL * usual)), 1)


def _moved(change: Change, moves: Mapping[int, int]) -> Change:
    if isinstance(change, AddBeats | LabelPeaks | DenyBeats):
        positions = np.ravel(change.positions).tolist()
        return replace(change, positions=[moves.get(at, at) for at in positions])
    if isinstance(change, SetNote) and change.target == "peak":
        return replace(change, key=moves.get(change.key, change.key))
    return change
