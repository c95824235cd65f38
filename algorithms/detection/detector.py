"""What every detector has in common: its description, and the care it takes of its input."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from algorithms.arrays import Floats, Ints

LOWEST_RATE_HZ = 50.0
_SHORTEST_S = 0.2
_FLAT_REACH_S = 0.08


@dataclass(frozen=True, eq=False)
class Detector:
    name: str
    title: str
    settings: dict[str, float | str]
    """What a review freezes beside the detections."""
    find: Callable[[Floats, float], Ints]
    """Given float32 samples that are finite, at most 1 in size and not all equal."""

    def detect(self, ecg: ArrayLike, rate_hz: float) -> Ints:
        """The samples of the beats, strictly increasing. None lies in a gap or a flat stretch."""
        check_rate(rate_hz)
        samples = np.asarray(ecg)
        if samples.ndim != 1:
            raise ValueError(f"expected one lead, got an array of shape {samples.shape}")
        known = np.isfinite(samples)
        if np.count_nonzero(known) < _SHORTEST_S * rate_hz:
            return np.empty(0, np.int64)
        # Thresholds are learnt at the start, which must not be a gap.
        start, stop = int(known.argmax()), len(known) - int(known[::-1].argmax())
        samples, known = samples[start:stop], known[start:stop]
        if not known.all():
            samples = np.interp(np.arange(len(known)), np.flatnonzero(known), samples[known])
        low, high = float(samples.min()), float(samples.max())
        if low == high:
            return np.empty(0, np.int64)
        scaled = _scaled(samples, low, high)
        beats = np.unique(np.clip(self.find(scaled, float(rate_hz)), 0, len(scaled) - 1))
        beats = beats[known[beats] & _varies_near(scaled, beats, rate_hz)]
        return beats.astype(np.int64) + start


def check_rate(rate_hz: float) -> None:
    if not LOWEST_RATE_HZ <= rate_hz < np.inf:
        raise ValueError(
            f"a rate of {rate_hz:g} Hz cannot hold a QRS complex: "
            f"detection needs at least {LOWEST_RATE_HZ:g} Hz"
        )


def _scaled(samples: np.ndarray, low: float, high: float) -> Floats:
    """Any unit and any offset, brought to where float32 can square them."""
    exact = (
        samples if samples.dtype.kind == "f" and samples.itemsize >= 4 else samples.astype(float)
    )
    scaled = exact - min(max(0.0, low), high)
    scaled /= high - low
    return scaled.astype(np.float32, copy=False)


def _varies_near(ecg: Floats, beats: Ints, rate_hz: float) -> np.ndarray:
    """False where a filter only rang into a stretch of equal samples."""
    offsets = np.rint(np.linspace(-1, 1, 9) * _FLAT_REACH_S * rate_hz).astype(np.int64)
    return (ecg.take(beats[:, None] + offsets, mode="clip") != ecg[beats, None]).any(axis=1)
