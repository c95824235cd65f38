"""A series of beats, and the intervals between them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from algorithms.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Beats:
    """Beats in time order. Every derived array has one value a beat.

    `positions` are increasing sample numbers, counted through the stored signal.
    `segments` says which stretch of continuous time holds each beat; no interval spans two.
    """

    positions: Ints
    segments: Ints
    rate_hz: float

    @classmethod
    def from_samples(cls, samples: ArrayLike, rate_hz: float) -> "Beats":
        """Make the beats of one continuous signal from their increasing sample numbers.

        >>> Beats.from_samples([0, 200, 410], rate_hz=250).rri_ms.tolist()
        [nan, 800.0, 840.0]
        """
        positions = np.asarray(samples, dtype=np.int64)
        return cls(positions, np.zeros(len(positions), np.int32), rate_hz)

    def __len__(self) -> int:
        return len(self.positions)

    def __getitem__(self, which: slice | np.ndarray) -> "Beats":
        return Beats(self.positions[which], self.segments[which], self.rate_hz)

    @cached_property
    def rri_samples(self) -> Floats:
        """The RR interval that ends at each beat, in samples. NaN at a segment's first beat."""
        return self._intervals()

    @cached_property
    def rri_ms(self) -> Floats:
        """The RR interval that ends at each beat. NaN at a segment's first beat."""
        return self._in_ms(self._intervals())

    @cached_property
    def adrri_ms(self) -> Floats:
        """The absolute difference between each beat's RR interval and the previous one.

        NaN at a segment's first two beats. The difference is taken in whole samples, so that a tie
        with a threshold is exact.
        """
        return self._in_ms(np.abs(np.diff(self._intervals(), prepend=np.nan)))

    def _intervals(self) -> Floats:
        intervals = np.full(len(self), np.nan)
        np.subtract(self.positions[1:], self.positions[:-1], out=intervals[1:])
        intervals[1:][self.segments[1:] != self.segments[:-1]] = np.nan
        return intervals

    def _in_ms(self, samples: Floats) -> Floats:
        samples *= 1000
        samples /= self.rate_hz
        return samples


def evenly_between(start: int, stop: int, parts: int) -> tuple[int, ...]:
    """Return the positions of the beats that split an interval into `parts` equal intervals."""
    return tuple(start + (stop - start) * nth // parts for nth in range(1, parts))
