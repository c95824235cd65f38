"""Which intervals are safe to count as normal-to-normal."""

import numpy as np

from algorithms.arrays import Bools
from algorithms.beats import Beats
from algorithms.classes.result import BeatClasses, N

_LEAST_CHANCE = 0.7


def nn_intervals(beats: Beats, classes: BeatClasses) -> Bools:
    """Return whether the interval that ends at each beat counts for HRV.

    This is stricter than "both beats are N", because one ectopic beat left in costs more than a
    normal one left out. It knows nothing of AF.
    """
    safe = classes.chances[:, N] > _LEAST_CHANCE
    return safe & np.roll(safe, 1) & np.isfinite(beats.rri_ms)
