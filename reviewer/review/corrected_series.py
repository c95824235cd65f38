"""The corrected series: detections with the expert's edits, built for one stretch at a time."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from algorithms.arrays import Bools, Floats, Ints
from algorithms.beats import Beats
from reviewer.model.derived.epoch_rule import EpochFaults, count_faults
from reviewer.model.detections import Detections
from reviewer.model.labels import Labels, PeakLabel, Stamped, effective_peaks, within_spans


@dataclass(frozen=True, eq=False)
class Peaks:
    """Detections, spurious ones too, and added beats, in time order."""

    source: Detections
    keys: Ints
    """The position that identifies each peak in edits and selections. A move keeps it."""
    positions: Ints
    indices: Ints
    """Each peak's index in the frozen detections, or -1 for an added beat."""
    labels: Ints

    def __len__(self) -> int:
        return len(self.keys)

    @cached_property
    def times_s(self) -> Floats:
        if self.is_unedited:
            return self.source.times_s
        return self.source.timeline.times_s(self.positions)

    @cached_property
    def is_unedited(self) -> bool:
        """Whether these are all the detections as they were frozen, whose arrays then serve."""
        return np.array_equal(self.positions, self.source.positions) and bool(self.standing.all())

    @cached_property
    def standing(self) -> Bools:
        """A mask of the peaks that are not spurious, which make up the corrected series."""
        return self.labels != PeakLabel.SPURIOUS

    @cached_property
    def beats(self) -> Beats:
        if self.is_unedited:
            return self.source.beats
        return self.source.timeline.beats(self.positions[self.standing])

    @cached_property
    def rri_ms(self) -> Floats:
        """The corrected RR interval ending at each peak; for a spurious one, the detected."""
        return self._merge_intervals(self.beats.rri_ms, self.source.beats.rri_ms)

    @cached_property
    def adrri_ms(self) -> Floats:
        """The absolute difference of successive RR intervals, per peak as in `rri_ms`."""
        return self._merge_intervals(self.beats.adrri_ms, self.source.beats.adrri_ms)

    @cached_property
    def previous_rri_ms(self) -> Floats:
        """The RR interval before `rri_ms`, for the Poincaré plot. NaN for a spurious peak."""
        previous = np.full(len(self), np.nan)
        previous[np.flatnonzero(self.standing)[1:]] = self.beats.rri_ms[:-1]
        return previous

    def find(self, keys: Ints) -> Ints:
        """Return the indices of `keys` in these arrays, omitting keys that are absent."""
        if not len(self):
            return np.empty(0, np.int64)
        nearest = np.minimum(np.searchsorted(self.keys, keys), len(self) - 1)
        return nearest[self.keys[nearest] == keys]

    def _merge_intervals(self, corrected: Floats, frozen: Floats) -> Floats:
        values = np.empty(len(self))
        values[self.standing] = corrected
        values[~self.standing] = frozen[self.indices[~self.standing]]
        return values


class CorrectedSeries:
    """Gives the corrected peaks of any stretch, at a cost independent of recording length.

    Build a new one after added beats, moves or unreadable spans change.
    """

    def __init__(self, detections: Detections, labels: Labels) -> None:
        self._detections, self._labels = detections, labels
        self.added, self._added_labels = _sorted_arrays(labels.added)
        self._moved_from, self._moved_to = _sorted_arrays(labels.moved)
        self.unreadable_starts, self.unreadable_stops = _sorted_arrays(labels.unreadable)

    def whole(self) -> Peaks:
        return self.between(0, np.iinfo(np.int64).max)

    def between(self, start: int, stop: int, margin_beats: int = 0) -> Peaks:
        """Return the peaks with keys from `start` to just before `stop`.

        The range is first widened by `margin_beats` non-spurious detections on either side.
        """
        detections = self._detections
        if margin_beats:
            start, stop = self._widened(start, stop, margin_beats)
        which = detections.between(start, stop)
        keys = positions = detections.positions[which]
        indices = np.arange(which.start, which.stop, dtype=np.int32)
        labels, _ = effective_peaks(detections, self._labels, which)
        moved = slice(*np.searchsorted(self._moved_from, [start, stop]))
        if moved.stop > moved.start:
            positions = keys.copy()
            positions[np.searchsorted(keys, self._moved_from[moved])] = self._moved_to[moved]
        added = slice(*np.searchsorted(self.added, [start, stop]))
        if added.stop > added.start:
            new = self.added[added]
            at = np.searchsorted(keys, new)
            keys, positions = np.insert(keys, at, new), np.insert(positions, at, new)
            indices = np.insert(indices, at, -1)
            labels = np.insert(labels, at, self._added_labels[added])
        return Peaks(detections, keys, positions, indices, labels)

    def is_unreadable(self, positions: Ints) -> Bools:
        return within_spans(positions, self.unreadable_starts, self.unreadable_stops)

    def epoch_faults(self, which: slice = slice(None)) -> EpochFaults:
        """Count the labelled errors and unsure peaks in consecutive epochs."""
        epochs = self._detections.epochs
        peaks = self.between(int(epochs.starts[which][0]), int(epochs.stops[which][-1]))
        unreadable = self.unreadable_starts, self.unreadable_stops
        return count_faults(epochs, peaks.keys, peaks.labels, peaks.indices < 0, unreadable, which)

    def _widened(self, start: int, stop: int, beats: int) -> tuple[int, int]:
        positions, peaks = self._detections.positions, self._labels.peaks
        inside = self._detections.between(start, stop)
        before = _nth_beat_index(peaks[: inside.start][::-1], beats)
        after = _nth_beat_index(peaks[inside.stop :], beats)
        return (
            0 if before is None else int(positions[inside.start - 1 - before]),
            np.iinfo(np.int64).max if after is None else int(positions[inside.stop + after]) + 1,
        )


def _nth_beat_index(labels: Ints, beats: int) -> int | None:
    """The index of the `beats`-th peak that is not spurious, if there are so many."""
    length = 2 * beats
    while True:
        standing = np.flatnonzero(labels[:length] != PeakLabel.SPURIOUS)
        if len(standing) >= beats:
            return int(standing[beats - 1])
        if length >= len(labels):
            return None
        length *= 8


def _sorted_arrays(entries: dict[int, Stamped]) -> tuple[Ints, Ints]:
    keys = np.fromiter(entries, np.int64, len(entries))
    values = np.array([entry[0] for entry in entries.values()], np.int64)
    order = np.argsort(keys)
    return keys[order], values[order]
