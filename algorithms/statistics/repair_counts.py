"""The counts and error rates by which Widjaja 2010 judges a repair (its Table 1)."""

import math
from typing import NamedTuple

import numpy as np

from algorithms.arrays import Bools, Floats, Ints
from algorithms.matching import SAME_BEAT_S, match_beats


class RepairCounts(NamedTuple):
    """Detection counts before repair (names with 1), and what the repair did (names with 2)."""

    tp1: int
    """Real beats detected."""
    fp1: int
    """Spurious detections."""
    fn1: int
    """Missed beats."""
    tn2: int
    """Spurious detections removed."""
    fn2: int
    """Real beats removed."""
    fp2a: int
    """Spurious detections kept."""
    tp2: int
    """Beats added where a real one was lacking."""
    fp2b: int
    """Beats added elsewhere."""

    @property
    def error_before(self) -> float:
        """Spurious and missed beats per real beat, before the repair."""
        return self._per_real_beat(self.fp1 + self.fn1)

    @property
    def error_after(self) -> float:
        """Spurious and missed beats per real beat, after the repair."""
        return self._per_real_beat(self.fn2 + self.fp2a + self.fp2b + self.fn1 - self.tp2)

    def _per_real_beat(self, errors: int) -> float:
        return errors / (self.tp1 + self.fn1) if self.tp1 + self.fn1 else math.nan


def count_repairs(
    true_s: Floats, spurious_s: Floats, missed_s: Floats, removed_s: Floats, added_s: Floats
) -> RepairCounts:
    """Count what a repair got right and wrong, against labelled beat times.

    `removed_s` must be exact times from `true_s` or `spurious_s`. An added beat is right if it is
    within 150 ms of a real one that was missed, or that the repair itself removed.
    """
    lost_s = true_s[np.isin(true_s, removed_s)]
    caught = int(np.isin(spurious_s, removed_s).sum())
    restored = len(match_beats(added_s, np.concatenate([missed_s, lost_s]))[0])
    before = len(true_s), len(spurious_s), len(missed_s)
    after = caught, len(lost_s), len(spurious_s) - caught, restored, len(added_s) - restored
    return RepairCounts(*before, *after)


class IntervalCounts(NamedTuple):
    """How the intervals of a series compare with the real ones."""

    real: int
    """The intervals between real beats."""
    right: int
    wrong: int
    """Intervals of the series that match no real one."""

    @property
    def wrong_share(self) -> float:
        """The share of the series that is wrong."""
        return self.wrong / (self.right + self.wrong) if self.right + self.wrong else math.nan

    @property
    def lost_share(self) -> float:
        """The share of the real intervals that the series lacks."""
        return 1 - self.right / self.real if self.real else math.nan


def count_intervals(
    real_ms: Floats, series_ms: Floats, real_beats: Ints, replaced: Bools
) -> IntervalCounts:
    """Count a series' right and wrong intervals. An interval that is NaN does not count.

    `real_beats` has, for each beat of the series, the index of the real beat that it stands for,
    or -1. A measured interval is right if it joins two successive real beats. A `replaced` one is
    right if it ends at a real beat, and is within 150 ms of the real interval that ends there.
    """
    expected_ms = np.append(real_ms, np.nan)[real_beats]
    before = np.concatenate([[-1], real_beats])[:-1]
    joins = (before >= 0) & (real_beats == before + 1) & ~np.isnan(expected_ms)
    close = np.abs(series_ms - expected_ms) <= 1000 * SAME_BEAT_S
    right = np.where(replaced, close, joins)[~np.isnan(series_ms)]
    return IntervalCounts(int(np.sum(~np.isnan(real_ms))), int(right.sum()), int(np.sum(~right)))
