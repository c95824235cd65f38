"""Baseline removal by two median filters, as in Sadr et al. (2015)."""

import numpy as np
from numpy.typing import ArrayLike

from algorithms.arrays import Floats

MEDIAN_WIDTHS_S = (0.2, 0.6)
"""The first removes QRS complexes and P waves, the second T waves."""


def remove_baseline(ecg: ArrayLike, rate_hz: float) -> Floats:
    """The ECG less its baseline, with no delay. Missing samples stay NaN and spoil no others."""
    from scipy.ndimage import median_filter

    samples = np.asarray(ecg)
    samples = samples.astype(np.result_type(samples, np.float32), copy=False)
    known = np.isfinite(samples)
    if not known.any():
        return np.full_like(samples, np.nan)
    baseline = samples
    if not known.all():
        baseline = np.interp(np.arange(len(samples)), np.flatnonzero(known), samples[known])
    for width_s in MEDIAN_WIDTHS_S:
        reach = min(round(width_s * rate_hz / 2), (len(samples) - 1) // 2)
        baseline = median_filter(baseline, 2 * reach + 1, mode="reflect")
    return np.where(known, samples - baseline, np.nan).astype(samples.dtype, copy=False)
