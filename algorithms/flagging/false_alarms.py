"""Berntson's FA-edit: clear the flags that neither a missed nor an extra beat would explain."""

import numpy as np

from algorithms.arrays import Bools
from algorithms.beats import Beats


def false_alarms(beats: Beats, threshold_ms: float) -> Bools:
    """Return a mask of the beats whose adRRI is above the threshold but whose flag is cleared.

    The authors' published code never reaches this test; here it runs.
    """
    adrri = beats.adrri_ms
    cleared = np.zeros(len(beats), bool)
    calm = adrri < threshold_ms
    at = np.flatnonzero((adrri[1:-2] > threshold_ms) & calm[:-3] & calm[3:]) + 1
    if not len(at):
        return cleared
    earlier, before, own, after, later = beats.rri_samples[at + np.arange(-2, 3)[:, None]]
    half_falls_short = np.minimum(before, after) - own / 2
    sum_overshoots = np.where(
        before < after,
        own + before - np.maximum(earlier, after),
        own + after - np.maximum(before, later),
    )
    misfit = np.where(own > before, half_falls_short, sum_overshoots)
    cleared[at] = misfit * 1000 / beats.rate_hz > threshold_ms
    return cleared
