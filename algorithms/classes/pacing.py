"""Telling a pacemaker's fixed rate from a heart's own, which always drifts."""

import numpy as np

from algorithms.arrays import Bools, Floats, blockwise, runs_of
from algorithms.classes.series import running_mean, running_quantile
from algorithms.classes.shapes import qrs_spread_ms

_MOST_OF_THE_TIME = 0.5
_EVEN_STEP = 0.01
_WIDE_MS = 25
_STRETCH_BEATS = 600
_FEWEST_BEATS = 200
_SAME_RATE = 0.008
_MOSTLY = 0.8
_ON_TIME = 0.08
_LEAST_DRIFT = 1.1
_FEWEST_RUN_BEATS = 8
_PASSING = 0.25  # of the beats


def seems_paced(rri_ms: Floats, outlines: Floats) -> bool:
    """Whether the rate is mostly fixed, and the beats are either wide or evenly spaced.

    Narrow beats whose intervals swing around a fixed mean may be a sinus rhythm with breathing.
    Wide ones that do so are paced beats on a tape that runs unevenly. `outlines` are those of
    `BeatClasses`.
    """
    if fixed_rate_share(rri_ms) < _MOST_OF_THE_TIME:
        return False
    steps = np.abs(np.diff(np.log(rri_ms[rri_ms > 0])))
    return bool(np.median(steps) < _EVEN_STEP or qrs_spread_ms(outlines) > _WIDE_MS)


def fixed_rate_share(rri_ms: Floats) -> float:
    """Return the share of the recording in which the rate stays within 0.8% for minutes on end.

    Early beats and the jitter of single intervals do not count. Under 200 intervals give 0.

    >>> fixed_rate_share(np.tile([830.0, 850], 200)), fixed_rate_share(np.linspace(800, 900, 400))
    (1.0, 0.0)
    """
    log_rr = np.log(rri_ms[rri_ms > 0])
    if len(log_rr) < _FEWEST_BEATS:
        return 0.0
    on_time = np.abs(log_rr - running_quantile(log_rr, 20)) < _ON_TIME
    levels, fixed = running_mean(log_rr, 24, 1.0 * on_time), []
    for stretch in np.array_split(levels, max(len(levels) // _STRETCH_BEATS, 1)):
        ordered = np.sort(stretch)
        alike = np.searchsorted(ordered, ordered + _SAME_RATE) - np.arange(len(ordered))
        fixed.append(alike.max() > _MOSTLY * len(ordered))
    return float(np.mean(fixed))


def in_drifting_run(rri_ms: Floats, like_paced: Bools) -> Bools:
    """Mark the passing runs of beats that look paced, but whose rate changes by over a tenth.

    Those are the ventricles' own rhythm. Where much looks paced, a pacemaker may be following the
    atria, and nothing is marked.
    """
    inside = np.zeros(len(rri_ms), bool)
    if like_paced.sum() > _PASSING * len(rri_ms):
        return inside
    for start, stop in runs_of(
        blockwise(lambda part: running_mean(1.0 * part, 3) > 0.5, 3, like_paced)
    ):
        run_ms = rri_ms[start:stop][np.isfinite(rri_ms[start:stop])]
        if len(run_ms) >= _FEWEST_RUN_BEATS:
            low, high = np.quantile(running_quantile(run_ms, 3), [0.1, 0.9])
            inside[start:stop] = high > _LEAST_DRIFT * low
    return inside
