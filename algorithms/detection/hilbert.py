"""The Hilbert-transform detector of Sadr et al. (2015)."""

import numpy as np

from algorithms.arrays import Floats, Ints
from algorithms.detection.baseline import MEDIAN_WIDTHS_S, remove_baseline
from algorithms.detection.detector import Detector
from algorithms.detection.filters import windows

_BAND_HZ = (8.0, 20.0)
_WINDOW_S = 3.0
_REFRACTORY_S = 0.2
_NOISY_RMS = 0.18
_NOISY_THRESHOLD = 0.39
_QUIET_THRESHOLD = 1.6
_FLOOR = 0.15
_FLOOR_WINDOWS = 5  # on either side


def _find(ecg: Floats, rate_hz: float) -> Ints:
    from scipy import signal

    level = remove_baseline(ecg, rate_hz)
    transform = np.abs(_transform(level, rate_hz))
    thresholds = _thresholds(transform, round(_WINDOW_S * rate_hz))
    return signal.find_peaks(transform, thresholds, distance=round(_REFRACTORY_S * rate_hz))[0]


def _transform(ecg: Floats, rate_hz: float) -> Floats:
    """The Hilbert transform of the slope: it peaks where the slope crosses zero, at the R wave."""
    from scipy import fft, signal

    sections = signal.butter(2, _BAND_HZ, "bandpass", fs=rate_hz, output="sos")
    slope = np.gradient(signal.sosfiltfilt(sections, ecg, padlen=0)).astype(np.float32)
    length = fft.next_fast_len(len(slope) + round(rate_hz), real=True)
    return fft.irfft(-1j * fft.rfft(slope, length), length)[: len(slope)]


def _thresholds(transform: Floats, window: int) -> Floats:
    starts = np.arange(max(len(transform) // window, 1)) * window
    lengths = np.diff(starts, append=len(transform))
    maxima = np.maximum.reduceat(transform, starts)
    rms = np.sqrt(np.add.reduceat(transform**2, starts) / lengths)
    previous = np.concatenate([maxima[:1], maxima[:-1]])
    trusted = np.where(maxima > 2 * previous, previous, maxima)
    noisy = rms >= _NOISY_RMS * maxima
    thresholds = np.where(noisy, _NOISY_THRESHOLD * trusted, _QUIET_THRESHOLD * rms)
    # In a pause, and just after one, the paper's threshold sinks into the noise.
    usual = np.sort(windows(maxima, _FLOOR_WINDOWS))[:, -3]
    return np.repeat(np.maximum(thresholds, _FLOOR * usual), lengths)


def _window_samples(rate_hz: float) -> int:
    return round(_WINDOW_S * rate_hz)


HILBERT = Detector(
    "hilbert",
    "Hilbert transform",
    {
        "version": 1,
        "short_median_s": MEDIAN_WIDTHS_S[0],
        "long_median_s": MEDIAN_WIDTHS_S[1],
        "low_hz": _BAND_HZ[0],
        "high_hz": _BAND_HZ[1],
        "window_s": _WINDOW_S,
        "refractory_s": _REFRACTORY_S,
    },
    _find,
    grid=_window_samples,
)
