"""The density of log adRRI, as in Figure 2 of Rebergen 2018."""

import numpy as np

from algorithms.arrays import Floats

BANDWIDTH_DECADES = 0.15
"""Wide enough to smooth over the steps of adRRI, which is a whole number of samples."""

_STEP_DECADES = 0.01
_LOG_MS = np.arange(-150, 551) * _STEP_DECADES
GRID_MS = 10**_LOG_MS


def log_density(values_ms: Floats) -> Floats:
    """Estimate the density per decade of positive values at `GRID_MS`, with a Gaussian kernel.

    The result is all zeros if there are no values.
    """
    bins = np.rint((np.log10(values_ms) - _LOG_MS[0]) / _STEP_DECADES).astype(np.int64)
    counts = np.bincount(np.clip(bins, 0, len(_LOG_MS) - 1), minlength=len(_LOG_MS))
    kernel = np.exp(-0.5 * (np.arange(-75, 76) * _STEP_DECADES / BANDWIDTH_DECADES) ** 2)
    smooth = np.convolve(counts, kernel / kernel.sum(), "same")
    return smooth / (max(len(values_ms), 1) * _STEP_DECADES)
