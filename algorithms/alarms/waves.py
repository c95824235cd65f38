"""Filtering and comparing the waves of single beats."""

import numpy as np

from algorithms.arrays import Floats


def band(samples: Floats, rate_hz: float, low_hz: float, high_hz: float) -> Floats:
    """Band-pass with zero phase and the gain of a second-order Butterworth filter run both ways."""
    if len(samples) < 2:
        return np.zeros(len(samples))
    pad = min(round(2 * rate_hz), len(samples) - 1)
    padded = np.pad(samples - samples.mean(), pad, "edge")
    length = 1 << (len(padded) - 1).bit_length()
    hz = np.fft.rfftfreq(length, 1 / rate_hz)
    gain = hz**4 / (hz**4 + low_hz**4 + 1e-30) / (1 + (hz / high_hz) ** 4)
    return np.fft.irfft(np.fft.rfft(padded, length) * gain, length)[pad : pad + len(samples)]


def cut_out(samples: Floats, rate_hz: float, times_s: Floats, offsets_s: Floats) -> Floats:
    """Return the signal at `offsets_s` from each time, one row per time.

    Times count from the first sample. Beyond its ends the signal keeps its first or last value.
    """
    at = (times_s[:, None] + offsets_s) * rate_hz
    return np.interp(at, np.arange(len(samples)), samples) if len(samples) else np.zeros(at.shape)


def moving_mean(samples: Floats, width: int) -> Floats:
    """Return the trailing mean over `width` samples, with zeros before the start."""
    sums = np.cumsum(samples)
    sums[width:] -= sums[:-width].copy()
    return sums / width
