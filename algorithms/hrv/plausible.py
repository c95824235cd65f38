"""Intervals that no sinus rhythm would make, whatever the class of their beats."""

import numpy as np

from algorithms.arrays import Bools, Floats
from algorithms.classes.series import running_quantile

_REACH_BEATS = 8
_LONGEST_RATIO, _SHORTEST_RATIO = 1.75, 0.45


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
    return ratios >= _LONGEST_RATIO, ratios <= _SHORTEST_RATIO
