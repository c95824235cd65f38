"""The counts and error rates by which Widjaja 2010 judges a repair (its Table 1)."""

import math
from typing import NamedTuple

import numpy as np

from algorithms.arrays import Floats
from algorithms.matching import match_beats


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
