"""The species whose ECG can be analysed, and how each scales what was made for humans.

A small animal's ECG is much like a human's played fast. So whatever takes samples and a sampling
rate, and returns samples, serves an animal when it is given `Species.slowed_hz` as the rate:

    rate_hz = SPECIES["mouse"].slowed_hz(true_rate_hz)
    DETECTORS[name].detect(ecg, rate_hz)
    detect_in_chunks(detector, signal, rate_hz, bounds)
    best_lead(signals, [rate_hz, ...])
    snap_to_qrs(ecg, rate_hz, near)

Models fitted on humans, such as `shape`, likewise want `Beats` at that rate.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from algorithms.arrays import Floats, Signal
from algorithms.detection.detector import LOWEST_RATE_HZ
from algorithms.detection.robust import ROBUST
from algorithms.flagging.method import Method, SettingValue
from algorithms.matching import SAME_BEAT_S


@dataclass(frozen=True)
class Species:
    """The time scale and HRV conventions of one species. Take one from `SPECIES`."""

    name: str
    time_scale: float
    """How many times faster than a human's its heart is. Limits in ms are divided by this."""
    pause_s: float
    """The shortest interval that counts as a pause."""
    band_edges_hz: tuple[float, float, float, float]
    """Where VLF starts, LF starts, HF starts and HF ends."""
    window_s: float
    """The length of a window of the HRV spectrum."""
    resampling_hz: float
    """The rate to which NN intervals are resampled for the spectrum: at least 4 times HF's end."""
    pnn_ms: float
    """The threshold that plays the part of pNN50's 50 ms."""

    @property
    def same_beat_s(self) -> float:
        """Two annotations at most this far apart mark the same beat."""
        return SAME_BEAT_S / self.time_scale

    @property
    def lowest_rate_hz(self) -> float:
        """The lowest sampling rate at which its beats can be detected."""
        return LOWEST_RATE_HZ * max(self.time_scale / 2, 1)

    def slowed_hz(self, rate_hz: float) -> float:
        """Return the sampling rate at which this species' ECG looks like a human's.

        A coarse recording is slowed only as far as the detectors allow. Under `lowest_rate_hz` the
        result is one that they refuse: call `check_rate` first for a message with the true rate.

        >>> SPECIES["rabbit"].slowed_hz(600), SPECIES["human"].slowed_hz(600)
        (200.0, 600.0)
        """
        slowed_hz = rate_hz / self.time_scale
        return max(slowed_hz, LOWEST_RATE_HZ) if rate_hz >= self.lowest_rate_hz else slowed_hz

    def check_rate(self, rate_hz: float) -> None:
        """Raise ValueError unless the sampling rate is finite and at least `lowest_rate_hz`."""
        if not self.lowest_rate_hz <= rate_hz < np.inf:
            raise ValueError(
                f"a rate of {rate_hz:g} Hz cannot hold a {self.name}'s QRS complex: "
                f"detection needs at least {self.lowest_rate_hz:g} Hz"
            )

    def settings(
        self, method: Method, chosen: Mapping[str, SettingValue] | None = None
    ) -> dict[str, SettingValue]:
        """Return all of a method's settings, with its defaults in ms scaled to this species.

        `chosen` values are the user's own, and are validated but not scaled.

        >>> from algorithms import METHODS
        >>> SPECIES["mouse"].settings(METHODS["rri_limits"])
        {'low_ms': 50.0, 'high_ms': 333.3}
        """
        scaled = {
            setting.name: max(round(float(setting.default) / self.time_scale, 1), setting.low)
            for setting in method.settings
            if setting.unit == "ms"
        }
        return method.settings_with({**scaled, **(chosen or {})})


# The dog's, rabbit's and mouse's bands, windows and pNN thresholds are table 3 of Behar et al.
# (2018), PhysioZoo. It has no rat, whose bands are the customary ones.
HUMAN = Species("human", 1.0, 2.0, (0.003, 0.04, 0.15, 0.5), 300.0, 2.0, 50.0)
SPECIES: dict[str, Species] = {
    species.name: species
    for species in (
        HUMAN,
        # A resting dog's sinus arrhythmia has gaps as long as a human's.
        Species("dog", 1.5, 2.0, (0.0033, 0.067, 0.235, 0.877), 300.0, 4.0, 25.0),
        Species("rabbit", 3.0, 0.7, (0.0033, 0.088, 0.341, 1.155), 300.0, 6.0, 17.0),
        Species("rat", 4.0, 0.5, (0.0056, 0.2, 0.75, 2.5), 180.0, 10.0, 10.0),
        Species("mouse", 6.0, 0.35, (0.0056, 0.152, 1.24, 5.0), 180.0, 20.0, 5.0),
    )
}

# A dog's rate is a human's, so no dog is ever suggested.
_USUAL_BPM = {"rabbit": (170, 310), "rat": (310, 430), "mouse": (430, 900)}
_FASTEST_HUMAN_BPM = 200  # but for a tachycardia, which seldom lasts a whole recording
_LEAST_INTERVALS = 12
_LEAST_RABBIT_S = 240.0
_STEADY_CHANGE = 0.12
_STEADY_SHARE = 0.7
_EXCERPTS = 5
_EXCERPT_S = 6.0
_LEAST_LIKENESS = 0.8
_WIDEST_QRS_S = 0.014  # at half its height


def suggest_species(ecg: Signal, rate_hz: float) -> Species | None:
    """Return the small animal that a lead seems to come from, or None. It reads at most 30 s.

    Most excerpts must show fast, steady, like complexes, narrower than a human's. The rates of
    rabbits, rats and mice overlap, so the answer is one to offer, never to apply unasked.
    """
    probe = SPECIES["rat"]  # its scale finds the beats of all three
    if not probe.lowest_rate_hz <= rate_hz < np.inf:
        return None
    length = round(_EXCERPT_S * rate_hz)
    count = min(max(len(ecg) // length, 1), _EXCERPTS)
    intervals_s = []
    for nth in range(count):
        start = max((2 * nth + 1) * len(ecg) // (2 * count) - length // 2, 0)
        excerpt = np.asarray(ecg[start : start + length], float)
        beats = ROBUST.detect(excerpt, probe.slowed_hz(rate_hz))
        if _steady(np.diff(beats)) and _narrow_and_alike(excerpt, beats, rate_hz):
            intervals_s.append(np.median(np.diff(beats)) / rate_hz)
    return _by_rate(60 / float(np.median(intervals_s))) if len(intervals_s) > count / 2 else None


def suggest_species_from_intervals(rri_ms: ArrayLike) -> Species | None:
    """Return the small animal that a beat series seems to come from, or None.

    With no QRS to measure, a rabbit is told from a human tachycardia only by a rate over 200 a
    minute in a series of four minutes or more. NaN intervals are ignored.
    """
    intervals_ms = np.asarray(rri_ms, float)
    intervals_ms = intervals_ms[intervals_ms > 0]
    if not _steady(intervals_ms):
        return None
    # By time, not by count: a tachycardia has many beats for its length.
    ordered = np.sort(intervals_ms)
    bpm = 60_000 / float(ordered[np.searchsorted(ordered.cumsum(), ordered.sum() / 2)])
    species = _by_rate(bpm)
    lasting = bpm > _FASTEST_HUMAN_BPM and ordered.sum() >= 1000 * _LEAST_RABBIT_S
    return species if lasting or species is not SPECIES["rabbit"] else None


def _by_rate(bpm: float) -> Species | None:
    names = (name for name, (low, high) in _USUAL_BPM.items() if low <= bpm < high)
    return SPECIES.get(next(names, ""))


def _steady(intervals: np.ndarray) -> bool:
    if len(intervals) < _LEAST_INTERVALS:
        return False
    return bool(np.mean(np.abs(np.diff(np.log(intervals))) < _STEADY_CHANGE) >= _STEADY_SHARE)


def _narrow_and_alike(ecg: Floats, beats: np.ndarray, rate_hz: float) -> bool:
    reach = int(np.median(np.diff(beats)) / 2)
    strips = ecg.take(beats[:, None] + np.arange(-reach, reach + 1), mode="clip")
    strips = strips[np.isfinite(strips).all(axis=1)]
    if len(strips) < _LEAST_INTERVALS:
        return False
    strips -= np.linspace(strips[:, 0], strips[:, -1], strips.shape[1], axis=1)
    strips -= np.median(strips, axis=1, keepdims=True)
    template = np.median(strips, axis=0)
    norms = np.linalg.norm(strips, axis=1) * np.linalg.norm(template)
    alike = np.mean(strips @ template > _LEAST_LIKENESS * norms) > 0.5
    low = np.flatnonzero(template * np.sign(template[reach]) < abs(template[reach]) / 2) - reach
    width = low[low > 0].min(initial=reach) - low[low < 0].max(initial=-reach) - 1
    return bool(alike and width <= _WIDEST_QRS_S * rate_hz)
