"""Intervals that no sinus rhythm would make, whatever the class of their beats."""

import numpy as np

from algorithms.arrays import Bools, Floats, blockwise
from algorithms.classes.series import running_quantile

_LONGEST_RATIO, _SHORTEST_RATIO = 1.75, 0.45
_REACH_BEATS = 8


def out_of_step(nn_ms: Floats, counted: Bools | bool = True) -> tuple[Bools, Bools]:
    """Mark the intervals that are far longer than those around them, and those far shorter.

    A missed or a false beat makes them. Intervals that are NaN or not `counted` are skipped.

    >>> long, short = out_of_step(np.array([800.0] * 9 + [1600] + [800] * 9))
    >>> np.flatnonzero(long).tolist(), bool(short.any())
    ([9], False)
    """
    known = (nn_ms > 0) & counted
    marks = np.zeros((len(nn_ms), 2), bool)
    marks[known] = blockwise(_long_and_short, _REACH_BEATS, nn_ms[known])
    return marks[:, 0], marks[:, 1]


def _long_and_short(nn_ms: Floats) -> Bools:
    ratios = nn_ms / running_quantile(nn_ms, _REACH_BEATS) if len(nn_ms) else nn_ms
    return np.column_stack([ratios >= _LONGEST_RATIO, ratios <= _SHORTEST_RATIO])
