"""Intervals that no sinus rhythm would make, whatever the class of their beats."""

import numpy as np

from algorithms.arrays import Bools, Floats
from algorithms.classes.nn import LONGEST_RATIO, SHORTEST_RATIO
from algorithms.classes.series import running_quantile

_REACH_BEATS = 8


def out_of_step(nn_ms: Floats) -> tuple[Bools, Bools]:
    """Mark the intervals that are far longer than those around them, and those far shorter.

    A missed or a false beat makes them. NaN intervals are skipped.

    >>> long, short = out_of_step(np.array([800.0] * 9 + [1600] + [800] * 9))
    >>> np.flatnonzero(long).tolist(), bool(short.any())
    ([9], False)
    """
    ratios, known = np.ones(len(nn_ms)), nn_ms > 0
    if known.any():
        ratios[known] = nn_ms[known] / running_quantile(nn_ms[known], _REACH_BEATS)
    return ratios >= LONGEST_RATIO, ratios <= SHORTEST_RATIO
