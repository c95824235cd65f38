"""The changes that can be made to labels. Pass them to `Review.apply`.

Peaks are identified by their position, in samples (see `reviewer.model.timeline`).
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from algorithms.arrays import Ints
from reviewer.model.detections import Detections
from reviewer.model.labels import AlarmLabel, EpochLabel, Labels, PeakLabel, Stamp, Stamped

__all__ = [
    "AddBeats",
    "Change",
    "Edit",
    "Entry",
    "LabelAlarm",
    "LabelEpochs",
    "LabelPeaks",
    "MarkSpan",
    "MovePeak",
    "Patch",
    "SetNote",
]


@dataclass(eq=False)
class Patch:
    """Writes one edit's changes to the labels, and keeps the old values for undo."""

    detections: Detections
    labels: Labels
    stamp: int
    """The index in `labels.stamps` that the new labels are given."""
    disturbed: list[int] = field(default_factory=list)
    """Positions where a beat was added, removed or moved, which changes the RR intervals."""
    changed_entries: bool = False
    """Whether `set_entry` was called."""
    _restores: list[Callable[[], object]] = field(default_factory=list)

    def set_items(self, values: Ints, stamps: Ints, indices: Ints, value: int) -> None:
        """Set `values[indices]` and their stamps. Clearing a label also clears its stamp."""
        for array, new in ((values, value), (stamps, self.stamp if value else 0)):
            self._restores.append(partial(array.put, indices, array[indices]))
            array[indices] = new

    def set_entry(self, entries: dict[Any, Any], key: object, value: object) -> None:
        """Set `entries[key]`, or remove it if `value` is None."""
        self._restores.append(partial(_put, entries, key, entries.get(key)))
        self.changed_entries = True
        _put(entries, key, value)

    def revert(self) -> None:
        """Restore everything that this patch overwrote."""
        for restore in reversed(self._restores):
            restore()


def _put(entries: dict[Any, Any], key: object, value: object) -> None:
    if value is None:
        entries.pop(key, None)
    else:
        entries[key] = value


def _integers(values: ArrayLike) -> Ints:
    return np.asarray(values, np.int64).ravel()


@dataclass(frozen=True, eq=False)
class LabelPeaks:
    """Label the detections and added beats at `positions`; other positions are ignored.

    A spurious or unreviewed label removes an added beat, and returns a moved detection to where it
    was detected.
    """

    positions: ArrayLike
    label: PeakLabel

    def apply(self, patch: Patch) -> None:
        labels, positions = patch.labels, _integers(self.positions)
        indices = patch.detections.index_of(positions)
        detected, others = indices[indices >= 0], positions[indices < 0].tolist()
        flips = (labels.peaks[detected] == PeakLabel.SPURIOUS) != (self.label == PeakLabel.SPURIOUS)
        patch.disturbed += patch.detections.positions[detected[flips]].tolist()
        patch.set_items(labels.peaks, labels.peak_stamps, detected, PeakLabel(self.label))
        gone = self.label in (PeakLabel.SPURIOUS, PeakLabel.UNREVIEWED)
        for at in filter(labels.added.__contains__, others):
            patch.set_entry(labels.added, at, None if gone else Stamped(self.label, patch.stamp))
            patch.disturbed.append(at)
        if gone and labels.moved:
            for at in filter(labels.moved.__contains__, positions.tolist()):
                MovePeak(at, at).apply(patch)


@dataclass(frozen=True, eq=False)
class LabelEpochs:
    """Label the epochs with these indices."""

    epochs: ArrayLike
    label: EpochLabel

    def apply(self, patch: Patch) -> None:
        labels, epochs = patch.labels, _integers(self.epochs)
        patch.set_items(labels.epochs, labels.epoch_stamps, epochs, EpochLabel(self.label))


@dataclass(frozen=True, eq=False)
class AddBeats:
    """Add missed beats. A position that is already a detection labels that detection instead."""

    positions: ArrayLike
    label: PeakLabel = PeakLabel.NORMAL

    def apply(self, patch: Patch) -> None:
        positions = _integers(self.positions)
        detected = patch.detections.index_of(positions) >= 0
        if detected.any():
            LabelPeaks(positions[detected], self.label).apply(patch)
        for at in positions[~detected].tolist():
            patch.set_entry(patch.labels.added, at, Stamped(PeakLabel(self.label), patch.stamp))
            patch.disturbed.append(at)


@dataclass(frozen=True)
class MovePeak:
    """Move the detection at `position` to `to`. Later changes still identify it by `position`."""

    position: int
    to: int

    def apply(self, patch: Patch) -> None:
        moved = None if self.to == self.position else Stamped(int(self.to), patch.stamp)
        patch.set_entry(patch.labels.moved, int(self.position), moved)
        patch.disturbed.append(int(self.position))


@dataclass(frozen=True)
class MarkSpan:
    """Mark the positions from `start` to just before `stop` as unreadable, or readable again.

    Existing spans that overlap it are trimmed.
    """

    start: int
    stop: int
    unreadable: bool = True

    def apply(self, patch: Patch) -> None:
        spans, first, last = patch.labels.unreadable, int(self.start), int(self.stop)
        if last <= first:
            return
        for start, (stop, stamp) in list(spans.items()):
            if start < last and stop > first:
                patch.set_entry(spans, start, Stamped(first, stamp) if start < first else None)
                if stop > last:
                    patch.set_entry(spans, last, Stamped(stop, stamp))
        if self.unreadable:
            patch.set_entry(spans, first, Stamped(last, patch.stamp))


@dataclass(frozen=True)
class SetNote:
    """Set the note on an epoch (`key` is its index) or a peak (its position).

    Empty text removes the note.
    """

    target: Literal["epoch", "peak"]
    key: int
    text: str

    def apply(self, patch: Patch) -> None:
        patch.set_entry(patch.labels.notes, (self.target, int(self.key)), self.text or None)


@dataclass(frozen=True)
class LabelAlarm:
    """Label the recording's ICU alarm."""

    label: AlarmLabel

    def apply(self, patch: Patch) -> None:
        alarm = Stamped(AlarmLabel(self.label), patch.stamp if self.label else 0)
        patch.set_entry(vars(patch.labels), "alarm", alarm)


Change = LabelPeaks | LabelEpochs | AddBeats | MovePeak | MarkSpan | SetNote | LabelAlarm


@dataclass(frozen=True, eq=False)
class Edit:
    """One undo step: its changes, their stamp, and the epoch and selection to restore."""

    title: str
    changes: tuple[Change, ...]
    stamp: Stamp
    epoch: int | None = None
    selection: tuple[int, ...] = ()


class Entry(NamedTuple):
    """One row of a review's log.

    A `base` entry holds labels from elsewhere, such as an import, and cannot be undone. `undo` and
    `redo` entries hold no edit.
    """

    kind: Literal["base", "edit", "undo", "redo"]
    edit: Edit | None = None
