"""Telling sustained supraventricular tachycardia from sinus tachycardia, by how they start."""

import numpy as np

from algorithms.arrays import Bools, Floats, blockwise, runs_of
from algorithms.classes.series import running_quantile, running_sum

_SLOWEST_MS = 500.0
_FEWEST_BEATS = 8
_FAST_REACH_BEATS = 3
_LEAST_JUMP = 1.25
_MOST_UNREST = 0.04
_MOST_DRIFT = 1.35
_SMOOTH_STEP = 0.08
_SMOOTH_REACH_BEATS = 20


def in_smooth_rhythm(rri_ms: Floats) -> Bools:
    """Mark beats with no abrupt change of interval near them. However fast, those are not early."""
    return blockwise(_are_smooth, _SMOOTH_REACH_BEATS + 1, rri_ms)


def _are_smooth(rri_ms: Floats) -> Bools:
    abrupt = np.abs(np.diff(rri_ms, prepend=np.nan)) > _SMOOTH_STEP * rri_ms
    return running_sum(1.0 * abrupt, -_SMOOTH_REACH_BEATS, _SMOOTH_REACH_BEATS) == 0


def in_sudden_tachycardia(rri_ms: Floats) -> Bools:
    """Mark steady runs of over 120 beats a minute that both start and stop at a stroke.

    The sinus node speeds up and slows down gradually. A run whose start or end is hidden, by a NaN
    interval or an end of the recording, is not marked.
    """
    inside = np.zeros(len(rri_ms), bool)
    runs = runs_of(blockwise(_are_fast, _FAST_REACH_BEATS, rri_ms))
    for start, stop in runs[runs[:, 1] - runs[:, 0] >= _FEWEST_BEATS]:
        run = rri_ms[start:stop]
        before, after = rri_ms[max(start - 12, 0) : start][::-1], rri_ms[stop : stop + 12]
        if _jumps(run[:5], before) and _jumps(run[-5:], after) and _steady(run):
            inside[start:stop] = True
    return inside


def _are_fast(rri_ms: Floats) -> Bools:
    known_ms = np.nan_to_num(rri_ms, nan=2 * _SLOWEST_MS)
    return running_quantile(known_ms, _FAST_REACH_BEATS) < _SLOWEST_MS


def _jumps(edge_ms: Floats, beyond_ms: Floats) -> bool:
    """Whether the rhythm is slower at once and stays so, which a missed beat or two do not fake."""
    if len(beyond_ms) < 4:
        return False
    pairs_ms = (beyond_ms[1:] + beyond_ms[:-1]) / 2
    return bool(
        np.minimum(pairs_ms[:3].mean(), np.median(pairs_ms)) > _LEAST_JUMP * np.median(edge_ms)
    )


def _steady(run_ms: Floats) -> bool:
    low, high = np.nanquantile(run_ms, [0.1, 0.9])
    return is_regular(run_ms) and bool(high < _MOST_DRIFT * low)


def is_regular(run_ms: Floats) -> bool:
    """Whether most intervals are almost as long as the one before."""
    return bool(np.nanmedian(np.abs(np.diff(run_ms))) < _MOST_UNREST * np.nanmedian(run_ms))
