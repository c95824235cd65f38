"""Pan and Tompkins's detector (1985), as the ADARRI study ran it.

The study's epoch labels describe this detector's mistakes, so they are kept: it looks for the
maximum of the filtered signal even in an inverted lead, and a large artifact can blind it.
"""

from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats, Ints
from algorithms.detection.detector import Detector

_BAND_HZ = (5.0, 15.0)
_ORDER = 3
_INTEGRATION_S = 0.15
_REFRACTORY_S = 0.2
_LEARNING_S = 2.0
_T_WAVE_S = 0.36
_REGULAR = (0.92, 1.16)
_SEARCH_BACK = 1.66
_AVERAGED_INTERVALS = 8


def _find(ecg: Floats, rate_hz: float) -> Ints:
    from scipy import signal

    sections = signal.butter(_ORDER, _BAND_HZ, "bandpass", fs=rate_hz, output="sos")
    filtered = signal.sosfiltfilt(sections, ecg.astype(float), padlen=min(6 * _ORDER, len(ecg) - 1))
    slope = np.convolve(filtered, [1, 2, 0, -2, -1])
    integrated = np.convolve(slope**2, np.ones(round(_INTEGRATION_S * rate_hz)))
    candidates, _ = signal.find_peaks(integrated, distance=round(_REFRACTORY_S * rate_hz))
    search = _Search(filtered, integrated, rate_hz)
    for candidate in candidates.tolist():
        search.judge(candidate)
    return np.array(search.peaks, np.int64)


@dataclass
class _Levels:
    """The running heights of one signal's beats and noise, and the thresholds between them."""

    signal: float
    noise: float
    threshold: float
    search_threshold: float

    @classmethod
    def learnt_from(cls, opening: Floats) -> "_Levels":
        signal, noise = float(opening.max()) / 3, float(opening.mean()) / 2
        return cls(signal, noise, signal, noise)

    def add_beat(self, height: float, weight: float = 0.125) -> None:
        self.signal += weight * (height - self.signal)

    def add_noise(self, height: float) -> None:
        self.noise += 0.125 * (height - self.noise)

    def renew_thresholds(self) -> None:
        self.threshold = self.noise + 0.25 * abs(self.signal - self.noise)
        self.search_threshold = self.threshold / 2


class _Search:
    """The adaptive threshold search over the peaks ("humps") of the integrated signal.

    Humps above threshold set the rhythm. Those that the band-passed signal confirms are R peaks.
    """

    def __init__(self, filtered: Floats, integrated: Floats, rate_hz: float) -> None:
        self.peaks: list[int] = []
        self._humps: list[int] = []
        self._filtered, self._integrated = filtered, integrated
        self._window = round(_INTEGRATION_S * rate_hz)
        self._refractory = round(_REFRACTORY_S * rate_hz)
        self._t_wave = round(_T_WAVE_S * rate_hz)
        learning = round(_LEARNING_S * rate_hz)
        self._energy = _Levels.learnt_from(integrated[:learning])
        self._height = _Levels.learnt_from(filtered[:learning])
        self._regular_interval = 0.0

    def judge(self, hump: int) -> None:
        expected = self._follow_rhythm()
        if expected and hump - self._humps[-1] >= round(_SEARCH_BACK * expected):
            self._search_back(hump)
        energy = self._integrated.item(hump)
        peak, height = self._filtered_maximum(hump)
        if energy >= self._energy.threshold and not self._is_t_wave(hump):
            self._humps.append(hump)
            self._energy.add_beat(energy)
            if height >= self._height.threshold:
                self.peaks.append(peak)
                self._height.add_beat(height)
        else:
            self._energy.add_noise(energy)
            self._height.add_noise(height)
        self._energy.renew_thresholds()
        self._height.renew_thresholds()

    def _follow_rhythm(self) -> float:
        """Halve the thresholds after an irregular beat; give the interval to expect, or 0."""
        humps = self._humps
        if len(humps) <= _AVERAGED_INTERVALS:
            return 0.0
        mean = (humps[-1] - humps[-1 - _AVERAGED_INTERVALS]) / _AVERAGED_INTERVALS
        if _REGULAR[0] * mean < humps[-1] - humps[-2] < _REGULAR[1] * mean:
            self._regular_interval = mean
        else:
            self._energy.threshold /= 2
            self._height.threshold /= 2
        return self._regular_interval or mean

    def _search_back(self, before: int) -> None:
        start, stop = self._humps[-1] + self._refractory, before - self._refractory + 1
        if stop <= start:
            return
        hump = start + int(self._integrated[start:stop].argmax())
        energy = self._integrated.item(hump)
        if energy > self._energy.search_threshold:
            self._humps.append(hump)
            self._energy.add_beat(energy, 0.25)
            peak, height = self._filtered_maximum(hump)
            if height > self._height.search_threshold:
                self.peaks.append(peak)
                self._height.add_beat(height, 0.25)

    def _filtered_maximum(self, hump: int) -> tuple[int, float]:
        start = min(max(hump - self._window, 0), len(self._filtered) - 1)
        peak = start + int(self._filtered[start : hump + 1].argmax())
        return peak, self._filtered.item(peak)

    def _is_t_wave(self, hump: int) -> bool:
        if len(self._humps) < 3 or hump - self._humps[-1] > self._t_wave:
            return False
        return self._rise(hump) <= self._rise(self._humps[-1]) / 2

    def _rise(self, hump: int) -> float:
        foot = max(hump - self._window // 2, 0)
        return abs(self._integrated.item(hump) - self._integrated.item(foot))


PAN_TOMPKINS = Detector(
    "pan_tompkins",
    "Pan-Tompkins",
    {
        "version": 1,
        "low_hz": _BAND_HZ[0],
        "high_hz": _BAND_HZ[1],
        "integration_s": _INTEGRATION_S,
        "refractory_s": _REFRACTORY_S,
        "t_wave_s": _T_WAVE_S,
        "search_back": _SEARCH_BACK,
    },
    _find,
)
