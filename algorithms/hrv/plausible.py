"""Intervals that no sinus rhythm would make, whatever the class of their beats."""

import numpy as np

from algorithms.arrays import Bools, Floats
from algorithms.classes.series import running_quantile

_REACH_BEATS = 5
_LONG, _SHORT = np.log(1.75), -np.log(0.45)
_OVER_USUAL_CHANGE = 4.0


def out_of_step(nn_ms: Floats) -> Bools:
    """Mark the intervals that are far from those around them, as a missed or false beat makes them.

    NaN intervals are skipped. Where the rhythm itself swings widely, an interval must lie further.

    >>> np.flatnonzero(out_of_step(np.array([800.0] * 9 + [1600] + [800] * 9))).tolist()
    [9]
    """
    marked, known = np.zeros(len(nn_ms), bool), nn_ms > 0
    if known.sum() > _REACH_BEATS:
        log_nn = np.log(nn_ms[known])
        change = running_quantile(np.abs(np.diff(log_nn, prepend=log_nn[0])), 6 * _REACH_BEATS, 0.7)
        away = log_nn - running_quantile(log_nn, _REACH_BEATS)
        far = np.where(away > 0, _LONG, _SHORT)
        marked[known] = np.abs(away) > np.maximum(far, _OVER_USUAL_CHANGE * change)
    return marked
