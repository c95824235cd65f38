"""Baseline removal by two median filters, as in Sadr et al. (2015)."""

import numpy as np
from numpy.typing import ArrayLike

from algorithms.arrays import Floats, interpolate_missing

MEDIAN_WIDTHS_S = (0.2, 0.6)
"""The first removes QRS complexes and P waves, the second T waves."""


def remove_baseline(ecg: ArrayLike, rate_hz: float) -> Floats:
    """Subtract the baseline from the ECG, with no delay.

    Missing samples stay NaN and do not spread.
    """
    from scipy.ndimage import median_filter

    samples = np.asarray(ecg)
    samples = samples.astype(np.result_type(samples, np.float32), copy=False)
    known = np.isfinite(samples)
    if not known.any():
        return np.full_like(samples, np.nan)
    baseline = samples
    if not known.all():
        baseline = interpolate_missing(samples)
    for width_s in MEDIAN_WIDTHS_S:
        reach = min(round(width_s * rate_hz / 2), (len(samples) - 1) // 2)
        baseline = median_filter(baseline, 2 * reach + 1, mode="reflect")
    return np.where(known, samples - baseline, np.nan).astype(samples.dtype, copy=False)
