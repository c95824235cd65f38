"""What every detector has in common: its description, and the care it takes of its input."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from algorithms.arrays import Bools, Floats, Ints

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
    grid: Callable[[float], int] = lambda rate_hz: 1
    """Samples in the blocks that it works in: a chunk cut on them is judged as in the whole."""

    def detect(self, ecg: ArrayLike, rate_hz: float) -> Ints:
        """The samples of the beats, strictly increasing. None lies in a gap or a flat stretch."""
        check_rate(rate_hz)
        lead = prepared(ecg, rate_hz)
        if lead is None:
            return np.empty(0, np.int64)
        found = self.find(lead.samples, float(rate_hz))
        beats = np.unique(np.clip(found, 0, len(lead.samples) - 1)).astype(np.int64)
        return beats[lead.known[beats] & _varies_near(lead.samples, beats, rate_hz)] + lead.start


@dataclass(frozen=True, eq=False)
class Prepared:
    samples: Floats
    """From the first known sample to the last, with gaps bridged by straight lines."""
    known: Bools
    start: int


def prepared(ecg: ArrayLike, rate_hz: float) -> Prepared | None:
    """A lead as `Detector.find` takes it, or None if it is flat or too short to hold a beat."""
    samples = np.asarray(ecg)
    if samples.ndim != 1:
        raise ValueError(f"expected one lead, got an array of shape {samples.shape}")
    known = np.isfinite(samples)
    count, start = np.count_nonzero(known), 0
    if count < _SHORTEST_S * rate_hz:
        return None
    if count < len(samples):
        places = np.flatnonzero(known)
        start, stop = int(places[0]), int(places[-1]) + 1
        samples, known = (
            np.interp(np.arange(start, stop), places, samples[places]),
            known[start:stop],
        )
    low, high = float(samples.min()), float(samples.max())
    return Prepared(_scaled(samples, low, high), known, start) if low < high else None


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
