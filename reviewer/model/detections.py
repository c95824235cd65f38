"""The detected R-peaks and the epochs, frozen when a review starts so that labels stay aligned."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from algorithms.arrays import Bools, Floats, Ints
from algorithms.beats import Beats
from algorithms.flagging.method import SettingValue
from algorithms.species import HUMAN, SPECIES, Species
from reviewer.model.timeline import Timeline

EPOCH_S = 60.0

# Review and truth files keep these among the detector's settings, where older versions ignore them.
_SPECIES, _OTHER_LEADS, _EPOCH_SECONDS = "species", "other_leads", "epoch_seconds"


class BorrowedStretch(NamedTuple):
    """The positions from `start` to before `stop`, whose beats were found on another channel."""

    channel: str
    start: int
    stop: int
    gain: float
    """The factor that gives that channel's QRS the size and sign of the chosen one's."""


@dataclass(frozen=True, eq=False)
class Epochs:
    """Epochs as sorted ranges of positions, each within one segment.

    Each array has one value per epoch, and `stops` are exclusive. An epoch of a study file may be
    empty.
    """

    segments: Ints
    starts: Ints
    stops: Ints

    @classmethod
    def tiling(cls, timeline: Timeline, seconds: float = EPOCH_S) -> "Epochs":
        """Cut each segment into epochs of `seconds`. A segment's last epoch may be shorter."""
        length = seconds * timeline.rate_hz
        counts = np.maximum(np.ceil((timeline.stops - timeline.starts) / length), 1).astype(int)
        segments = np.repeat(np.arange(len(timeline)), counts)
        nth = np.arange(len(segments)) - np.repeat(np.cumsum(counts) - counts, counts)
        origins, ends = timeline.starts[segments], timeline.stops[segments]
        starts = origins + np.floor(nth * length).astype(np.int64)
        stops = origins + np.floor((nth + 1) * length).astype(np.int64)
        return cls(segments, starts, np.minimum(stops, ends))

    def __len__(self) -> int:
        return len(self.starts)

    def of(self, positions: ArrayLike) -> Ints:
        """Return the index of the epoch that each position falls in."""
        return np.searchsorted(self.starts[1:], np.asarray(positions), "right")


@dataclass(frozen=True, eq=False)
class Detections:
    """The R-peaks that a detector found in one channel, with the segments and epochs."""

    positions: Ints
    """Sorted sample positions; see `reviewer.model.timeline`."""
    timeline: Timeline
    epochs: Epochs
    detector: str
    channel: str = ""
    """Empty for a recording with no ECG."""
    detector_settings: dict[str, SettingValue] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.positions)

    @property
    def species(self) -> Species:
        return SPECIES.get(str(self.detector_settings.get(_SPECIES)), HUMAN)

    @property
    def epoch_seconds(self) -> float:
        """The length that the epochs were cut to. A study file's are its cells, and give 60."""
        seconds = self.detector_settings.get(_EPOCH_SECONDS)
        return float(seconds) if isinstance(seconds, float | int) and seconds > 0 else EPOCH_S

    @property
    def slowed_hz(self) -> float:
        """The sampling rate to give whatever was fitted on humans."""
        rate_hz = self.timeline.rate_hz
        return (
            self.species.slowed_hz(rate_hz) if self.channel else rate_hz / self.species.time_scale
        )

    @cached_property
    def borrowed(self) -> tuple[BorrowedStretch, ...]:
        """Where `channel` was lost and the beats come from another lead, in time order."""
        try:
            rows = json.loads(str(self.detector_settings.get(_OTHER_LEADS, "[]")))
            return tuple(BorrowedStretch(str(c), int(a), int(b), float(g)) for c, a, b, g in rows)
        except (TypeError, ValueError):  # someone else's setting of the same name
            return ()

    @property
    def plain_settings(self) -> dict[str, SettingValue]:
        """The detector's settings for a reader: without `borrowed` and the epoch length."""
        ours = _OTHER_LEADS, _EPOCH_SECONDS
        return {k: value for k, value in self.detector_settings.items() if k not in ours}

    def of_species(self, species: Species) -> "Detections":
        settings = {k: value for k, value in self.detector_settings.items() if k != _SPECIES}
        animal = {} if species is HUMAN else {_SPECIES: species.name}
        return replace(self, detector_settings={**settings, **animal})

    def cut_into(self, seconds: float) -> "Detections":
        """Return the same peaks with epochs of this length."""
        settings = {k: value for k, value in self.detector_settings.items() if k != _EPOCH_SECONDS}
        settings |= {} if seconds == EPOCH_S else {_EPOCH_SECONDS: float(seconds)}
        epochs = Epochs.tiling(self.timeline, seconds)
        return replace(self, epochs=epochs, detector_settings=settings)

    def with_borrowed(self, positions: Ints, stretches: Sequence[BorrowedStretch]) -> "Detections":
        """Return detections at `positions`, of which those in `stretches` are other leads'."""
        settings = {**self.detector_settings, _OTHER_LEADS: json.dumps(list(stretches))}
        return replace(self, positions=positions, detector_settings=settings)

    @cached_property
    def beats(self) -> Beats:
        return self.timeline.beats(self.positions)

    @cached_property
    def times_s(self) -> Floats:
        return self.timeline.times_s(self.positions)

    @cached_property
    def epoch_of_peak(self) -> Ints:
        return self.epochs.of(self.positions).astype(np.int32)

    @cached_property
    def epoch_spans_s(self) -> Floats:
        """The start and stop time of each epoch, with shape (epochs, 2)."""
        timeline, epochs = self.timeline, self.epochs
        samples = np.column_stack([epochs.starts, epochs.stops])
        samples = samples - timeline.starts[epochs.segments, None]
        return timeline.starts_s[epochs.segments, None] + samples / timeline.rate_hz

    def between(self, start: int, stop: int) -> slice:
        """The indices of the detections from position `start` to just before `stop`."""
        first, last = np.searchsorted(self.positions, [start, stop])
        return slice(int(first), int(last))

    def in_epoch(self, epoch: int) -> slice:
        """Return the indices of the detections in an epoch."""
        return self.between(self.epochs.starts[epoch], self.epochs.stops[epoch])

    def index_of(self, positions: ArrayLike) -> Ints:
        """The index of each position, -1 where nothing was detected."""
        queried = np.asarray(positions, np.int64)
        if not len(self):
            return np.full(queried.shape, -1)
        nearest = np.minimum(np.searchsorted(self.positions, queried), len(self) - 1)
        return np.where(self.positions[nearest] == queried, nearest, -1)

    def same_as(self, other: "Detections") -> bool:
        """Whether both have the same peaks and the same epochs, so that labels line up."""
        return self.same_peaks(other) and np.array_equal(self.epochs.starts, other.epochs.starts)

    def same_peaks(self, other: "Detections") -> bool:
        return np.array_equal(self.positions, other.positions)

    def count_by_epoch(self, peaks: Bools | None = None) -> Ints:
        """Count the detections in each epoch, or only those that the mask `peaks` selects."""
        epochs = self.epoch_of_peak if peaks is None else self.epoch_of_peak[peaks]
        return np.bincount(epochs, minlength=len(self.epochs))

    def max_by_epoch(self, values: Floats) -> Floats:
        """Return each epoch's maximum of per-detection `values`, or NaN if it has none."""
        largest = np.full(len(self.epochs), np.nan)
        filled = np.flatnonzero(self.count_by_epoch())
        if len(filled):
            firsts = np.searchsorted(self.epoch_of_peak, filled)
            largest[filled] = np.fmax.reduceat(values, firsts)
        return largest
