"""The `Detector` type, and the input checks and scaling that all detectors share."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from algorithms.arrays import Bools, Floats, Ints, distinct

LOWEST_RATE_HZ = 50.0
_SHORTEST_S = 0.2
_FLAT_REACH_S = 0.08


def _any_sample(rate_hz: float) -> int:
    return 1


@dataclass(frozen=True, eq=False)
class Detector:
    """An R-peak detector. Take one from `DETECTORS` and call `detect`."""

    name: str
    title: str
    settings: dict[str, float | str]
    """The parameters that a review stores with the detections, to record how they were made."""
    find: Callable[[Floats, float], Ints]
    """The algorithm itself.

    It takes finite float32 samples in -1..1, not all equal, and the rate.
    """
    grid: Callable[[float], int] = _any_sample
    """The block length in samples at a given rate. Chunks start on multiples of it.

    That way a chunk is divided into the same blocks as the whole recording.
    """

    def detect(self, ecg: ArrayLike, rate_hz: float) -> Ints:
        """Detect the R peaks of one lead, and return their sample numbers in increasing order.

        The ECG may be in any unit, with NaN for missing samples. No peak lies in a gap or a flat
        stretch. Raises ValueError if `ecg` is not one-dimensional or the rate is under 50 Hz.

        >>> from algorithms import DETECTORS
        >>> time_s = np.arange(1250) / 250
        >>> ecg = np.exp(-(((time_s % 1 - 0.5) / 0.015) ** 2))  # one spike a second
        >>> DETECTORS["pan_tompkins"].detect(ecg, rate_hz=250).tolist()
        [125, 375, 625, 875, 1125]
        """
        check_rate(rate_hz)
        lead = prepared(ecg, rate_hz)
        if lead is None:
            return np.empty(0, np.int64)
        found = self.find(lead.samples, float(rate_hz))
        beats = distinct(np.clip(found, 0, len(lead.samples) - 1)).astype(np.int64)
        return beats[lead.known[beats] & _varies_near(lead.samples, beats, rate_hz)] + lead.start


@dataclass(frozen=True, eq=False)
class Prepared:
    """A lead that has been trimmed, interpolated and scaled for `Detector.find`."""

    samples: Floats
    """From the first known sample to the last, with gaps bridged by straight lines."""
    known: Bools
    """False where a sample was missing."""
    start: int
    """The index of `samples[0]` in the original lead."""


def prepared(ecg: ArrayLike, rate_hz: float) -> Prepared | None:
    """Prepare a lead for `Detector.find`.

    Returns None if it is flat or too short to hold a beat.
    """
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
    """Raise ValueError unless the sampling rate is finite and at least `LOWEST_RATE_HZ`."""
    if not LOWEST_RATE_HZ <= rate_hz < np.inf:
        raise ValueError(
            f"a rate of {rate_hz:g} Hz cannot hold a QRS complex: "
            f"detection needs at least {LOWEST_RATE_HZ:g} Hz"
        )


def _scaled(samples: np.ndarray, low: float, high: float) -> Floats:
    """Scale samples of any unit and offset into -1..1, where float32 can square them safely."""
    exact = (
        samples if samples.dtype.kind == "f" and samples.itemsize >= 4 else samples.astype(float)
    )
    scaled = exact - min(max(0.0, low), high)
    scaled /= high - low
    return scaled.astype(np.float32, copy=False)


def _varies_near(ecg: Floats, beats: Ints, rate_hz: float) -> np.ndarray:
    """Return False for beats in a flat stretch, which can only be filter ringing."""
    offsets = np.rint(np.linspace(-1, 1, 9) * _FLAT_REACH_S * rate_hz).astype(np.int64)
    return (ecg.take(beats[:, None] + offsets, mode="clip") != ecg[beats, None]).any(axis=1)
