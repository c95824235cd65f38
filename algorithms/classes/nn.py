"""Which intervals are safe to count as normal-to-normal."""

import numpy as np

from algorithms.arrays import Bools, Floats, blockwise, runs_of
from algorithms.beats import Beats
from algorithms.classes.plausible import out_of_step
from algorithms.classes.result import BeatClasses, N, S, judged_rri_ms
from algorithms.classes.series import running_mean, running_quantile, running_sum
from algorithms.classes.tachycardia import is_regular

_MOST_RISK = 0.04
_RISK_REACH_BEATS = 1000
_FAST_RATIO = 0.7
_FEWEST_RUN_BEATS = 8
_MOST_RUN_CHANCE = 0.1


def nn_intervals(beats: Beats, classes: BeatClasses) -> Bools:
    """Return whether the interval that ends at each beat counts for HRV. It knows nothing of AF.

    Both beats must be N. Also left out are intervals so long that a beat is missing, those beside
    a doubtful beat that would move RMSSD much, and those of a fast run that may be
    supraventricular. A beat whose class is certain, as `adapt` makes a labelled one, is never
    doubtful.
    """
    rri_ms, normal = judged_rri_ms(beats, classes), classes.codes == N
    counted = normal & np.roll(normal, 1) & np.isfinite(rri_ms)
    if not counted.any():
        return counted
    long, short = out_of_step(rri_ms, counted)
    counted &= ~(long | short)
    safe = blockwise(_are_safe, _RISK_REACH_BEATS + 1, rri_ms, counted, classes.chances[:, N])
    racing = _in_doubtful_run(rri_ms, counted, classes.chances[:, S])
    safe &= ~(racing & (classes.chances[:, N] < 1))
    return counted & safe & np.roll(safe, 1)


def _in_doubtful_run(rri_ms: Floats, counted: Bools, s_chances: Floats) -> Bools:
    """Mark the regular runs that are far faster than the sinus rhythm around them, and may be S.

    Inside such a run no beat is early against its neighbours, so many pass for N. They hardly move
    RMSSD, but together they move SDNN.
    """
    runs = runs_of(blockwise(_are_fast, _RISK_REACH_BEATS, rri_ms, counted))
    inside = np.zeros(len(rri_ms), bool)
    for start, stop in runs[runs[:, 1] - runs[:, 0] >= _FEWEST_RUN_BEATS]:
        if s_chances[start:stop].mean() > _MOST_RUN_CHANCE:
            inside[start:stop] = is_regular(rri_ms[start:stop])
    return inside


def _are_fast(rri_ms: Floats, counted: Bools) -> Bools:
    sinus_ms = running_mean(np.nan_to_num(rri_ms), _RISK_REACH_BEATS, 1.0 * counted)
    return running_quantile(np.nan_to_num(rri_ms, nan=np.inf), 3) < _FAST_RATIO * sinus_ms


def _are_safe(rri_ms: Floats, counted: Bools, n_chances: Floats) -> Bools:
    return (1 - n_chances) * _shares_of_rmssd(np.where(counted, rri_ms, np.nan)) < _MOST_RISK


def _shares_of_rmssd(nn_ms: Floats) -> Floats:
    """Return each beat's share of the squared successive differences in about half an hour.

    A shorter recording is scaled to that length, so that its every beat does not count as large.
    """
    squares = np.nan_to_num(np.diff(nn_ms, prepend=np.nan)) ** 2
    total = 2 * _RISK_REACH_BEATS * running_mean(squares, _RISK_REACH_BEATS)
    return running_sum(squares, 0, 2) / (total + 1e-9)
