"""Conversion between sample positions and times.

A *position* is an index into the stored signal, in which gaps between runs take no room. The model
identifies a peak by its position; exported files give a segment and a sample instead.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from algorithms.arrays import Floats, Ints
from algorithms.beats import Beats


@dataclass(frozen=True, eq=False)
class Timeline:
    """The segments of continuous time in a channel, in order.

    For each segment, `starts` and `stops` (exclusive) are positions, and `starts_s` is the time
    from the start of the recording.
    """

    rate_hz: float
    starts: Ints
    stops: Ints
    starts_s: Floats

    def __len__(self) -> int:
        return len(self.starts)

    @property
    def stops_s(self) -> Floats:
        return self.starts_s + (self.stops - self.starts) / self.rate_hz

    @property
    def bounds(self) -> Ints:
        """The start and stop position of each segment, with shape (segments, 2)."""
        return np.column_stack([self.starts, self.stops])

    def segment_of(self, positions: ArrayLike) -> Ints:
        return np.searchsorted(self.starts[1:], np.asarray(positions), "right")

    def sample_of(self, positions: ArrayLike) -> Ints:
        """Return each position as a sample number within its own segment."""
        return np.asarray(positions, np.int64) - self.starts[self.segment_of(positions)]

    def times_s(self, positions: ArrayLike) -> Floats:
        times_s = self.sample_of(positions) / self.rate_hz
        times_s += self.starts_s[self.segment_of(positions)]
        return times_s

    def time_s(self, position: int) -> float:
        return float(self.times_s(position))

    def positions_at(self, times_s: ArrayLike) -> Ints:
        """The nearest positions. A time in a gap gives the stop of the segment before it."""
        times = np.asarray(times_s, np.float64)
        half_sample_s = 0.5 / self.rate_hz
        segments = np.maximum(np.searchsorted(self.starts_s, times + half_sample_s, "right") - 1, 0)
        samples = np.rint((times - self.starts_s[segments]) * self.rate_hz).astype(np.int64)
        starts = self.starts[segments]
        return np.clip(starts + samples, starts, self.stops[segments])

    def position_at(self, time_s: float) -> int:
        return int(self.positions_at(time_s))

    def covers(self, times_s: ArrayLike) -> np.ndarray:
        """Whether a sample was recorded at each time."""
        positions = self.positions_at(times_s)
        near = np.abs(self.times_s(positions) - np.asarray(times_s)) <= 1 / self.rate_hz
        return near & (positions < self.stops[self.segment_of(positions)])

    def beats(self, positions: Ints) -> Beats:
        return Beats(positions, self.segment_of(positions).astype(np.int32), self.rate_hz)
