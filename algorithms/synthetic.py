"""Synthetic ECG with known beats: a general generator, and the demo recording made with it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from algorithms.arrays import Floats, Ints


class Wave(NamedTuple):
    """One Gaussian bump of a beat, placed relative to the R peak."""

    offset_s: float
    height_mv: float
    width_s: float
    """The standard deviation of the Gaussian."""


Shape = tuple[Wave, ...]

_QRST = (
    Wave(-0.028, -0.10, 0.008),
    Wave(0.0, 1.15, 0.010),
    Wave(0.028, -0.25, 0.009),
    Wave(0.215, 0.11, 0.055),
    Wave(0.265, 0.22, 0.036),
)
SHAPES: Mapping[str, Shape] = {
    "N": (Wave(-0.165, 0.13, 0.022), *_QRST),
    "A": (Wave(-0.125, -0.09, 0.017), *_QRST),
    "V": (Wave(0.0, 1.5, 0.023), Wave(0.062, -0.55, 0.026), Wave(0.27, -0.5, 0.06)),
}
"""A limb lead's normal, supraventricular and ventricular beats, by WFDB symbol."""

_CHEST_QRST = (Wave(-0.026, 0.22, 0.009), Wave(0.0, -0.8, 0.012), Wave(0.25, 0.17, 0.048))
_CHEST_SHAPES: Mapping[str, Shape] = {
    "N": (Wave(-0.175, 0.06, 0.016), Wave(-0.14, -0.04, 0.016), *_CHEST_QRST),
    "A": (Wave(-0.125, 0.08, 0.016), *_CHEST_QRST),
    "V": (Wave(0.0, -1.3, 0.027), Wave(0.26, 0.45, 0.06)),
}
_QRS_REACH_S = 0.1
_BREATH_HZ = 0.23


def synthetic_ecg(
    beat_times_s: ArrayLike,
    rate_hz: float,
    *,
    duration_s: float | None = None,
    symbols: Sequence[str] | None = None,
    shapes: Mapping[str, Shape] = SHAPES,
    gains: ArrayLike = 1.0,
    noise_mv: float = 0.0,
    wander_mv: float = 0.0,
    seed: int = 0,
) -> Floats:
    """Generate one ECG lead in mV, as float32. By default it ends 1 s after the last beat.

    Each beat has the shape of its symbol ("N" by default) times its gain. At fast rates the P and
    T waves close in on the QRS, as they do in a heart.
    """
    times = np.asarray(beat_times_s, np.float64)
    if duration_s is None:
        duration_s = times.max(initial=0.0) + 1
    ecg = np.zeros(round(duration_s * rate_hz))
    kinds = np.array(["N"] * len(times) if symbols is None else list(symbols), str)
    scales = np.broadcast_to(np.asarray(gains, np.float64), times.shape)
    intervals_s = np.gradient(times) if len(times) > 1 else np.ones(len(times))
    paces = np.clip(intervals_s / 0.8, 0.2, 1.3) ** 0.6
    for kind in np.unique(kinds):
        chosen = kinds == kind
        for wave in shapes[kind]:
            stretch = np.where(abs(wave.offset_s) > _QRS_REACH_S, paces[chosen], 1.0)
            centres = (times[chosen] + wave.offset_s * stretch) * rate_hz
            _add_bumps(
                ecg, centres, wave.height_mv * scales[chosen], wave.width_s * stretch * rate_hz
            )
    random = np.random.default_rng(seed)
    if noise_mv:
        ecg += random.normal(0, noise_mv, len(ecg))
    if wander_mv:
        ecg += wander_mv * band_noise(len(ecg), rate_hz, (0.05, 0.35), random)
    return ecg.astype(np.float32)


def band_noise(
    length: int, rate_hz: float, band_hz: tuple[float, float], random: np.random.Generator
) -> Floats:
    """Generate band-limited Gaussian noise of RMS 1, or zeros if too short for the band."""
    if not length:
        return np.zeros(0)
    frequencies = np.fft.rfftfreq(length, 1 / rate_hz)
    inside = (frequencies >= band_hz[0]) & (frequencies <= band_hz[1])
    spectrum = np.zeros(len(frequencies), complex)
    spectrum[inside] = random.normal(size=(inside.sum(), 2)) @ [1, 1j]
    noise = np.fft.irfft(spectrum, length)
    return noise / (noise.std() or 1.0)


def _add_bumps(ecg: Floats, centres: Floats, heights: Floats, widths: Floats) -> None:
    reach = int(4.5 * widths.max()) + 1
    samples = np.rint(centres).astype(np.int64)[:, None] + np.arange(-reach, reach + 1)
    bumps = heights[:, None] * np.exp(-0.5 * ((samples - centres[:, None]) / widths[:, None]) ** 2)
    inside = (samples >= 0) & (samples < len(ecg))
    ecg += np.bincount(samples[inside], bumps[inside], len(ecg))


@dataclass(frozen=True, eq=False)
class DemoEcg:
    """The demo recording and its true beats."""

    leads: dict[str, Floats]
    """The samples of each lead in mV, by name."""
    rate_hz: float
    beats: Ints
    """The sample of every true R peak."""
    symbols: tuple[str, ...]
    """The WFDB symbol of each beat: N, A or V."""


_DEMO_RATE_HZ = 250.0
_DEMO_S = 600.0
_ECTOPIC_S = {"A": (21, 137, 163, 331), "V": (42, 148, 152, 312, 340, 488)}
# Faults lie in the second, fourth, seventh and ninth minute. Of the six valid ones, three have
# ectopic beats, which interval rules flag, and three have nothing at all.
_MOTION_S = ((70, 76), (198, 206), (500, 507))
_POPS_S = (84, 103, 215, 372, 401, 520)
_FADES_S = (93, 226, 385, 410, 530)


def demo_ecg() -> DemoEcg:
    """Generate ten minutes of two leads with artifacts that mislead detectors, the same each time.

    Electrode pops look like a QRS with no P or T wave. In a fade, a beat all but vanishes from
    the first lead and stays plain in the second.
    """
    random = np.random.default_rng(2018)
    times_s, symbols = _demo_rhythm(random)
    beats = np.rint(times_s * _DEMO_RATE_HZ).astype(np.int64)
    times_s = beats / _DEMO_RATE_HZ
    breathing = 1 + 0.06 * np.sin(2 * np.pi * _BREATH_HZ * times_s + 1)
    fading = np.ones(len(beats))
    fading[np.searchsorted(times_s, _FADES_S)] = 0.07

    leads = {}
    for seed, (name, shapes, gains, noise_mv, pop_mv) in enumerate(
        [("II", SHAPES, fading, 0.006, 1.1), ("V1", _CHEST_SHAPES, 1.0, 0.016, 0.0)]
    ):
        ecg = synthetic_ecg(
            times_s,
            _DEMO_RATE_HZ,
            duration_s=_DEMO_S,
            symbols=symbols,
            shapes=shapes,
            gains=breathing * gains,
            noise_mv=noise_mv,
            wander_mv=0.05,
            seed=seed,
        )
        _add_motion(ecg, random)
        _add_pops(ecg, times_s, pop_mv)
        leads[name] = ecg
    return DemoEcg(leads, _DEMO_RATE_HZ, beats, symbols)


def _demo_rhythm(random: np.random.Generator) -> tuple[Floats, tuple[str, ...]]:
    due = sorted((time_s, kind) for kind, times in _ECTOPIC_S.items() for time_s in times)
    times, symbols = [0.6], ["N"]
    sinus_s = times[0]
    while sinus_s < _DEMO_S - 1.6:
        swings = np.sin(2 * np.pi * sinus_s * np.array([_BREATH_HZ, 0.095, 0.004]))
        interval_s = 0.84 + float(swings @ [0.026, 0.018, 0.05]) + random.normal(0, 0.006)
        kind = due.pop(0)[1] if due and sinus_s >= due[0][0] else "N"
        times.append(sinus_s + interval_s * {"N": 1.0, "A": 0.68, "V": 0.62}[kind])
        symbols.append(kind)
        # An atrial beat resets the sinus node; a ventricular one leaves it running.
        sinus_s = times[-1] + 0.06 * (kind == "A") if kind != "V" else sinus_s + interval_s
    return np.array(times), tuple(symbols)


def _add_motion(ecg: Floats, random: np.random.Generator) -> None:
    for start_s, stop_s in _MOTION_S:
        burst = ecg[round(start_s * _DEMO_RATE_HZ) : round(stop_s * _DEMO_RATE_HZ)]
        noise = sum(
            rms_mv * band_noise(len(burst), _DEMO_RATE_HZ, band_hz, random)
            for rms_mv, band_hz in [(0.35, (0.4, 3.0)), (0.2, (3.0, 12.0)), (0.05, (12.0, 70.0))]
        )
        burst += noise * np.sqrt(np.hanning(len(burst)))


def _add_pops(ecg: Floats, beat_times_s: Floats, height_mv: float) -> None:
    after = np.searchsorted(beat_times_s, _POPS_S)
    centres = (0.45 * beat_times_s[after - 1] + 0.55 * beat_times_s[after]) * _DEMO_RATE_HZ
    ones = np.ones(len(centres))
    _add_bumps(ecg, centres, height_mv * ones, 0.009 * _DEMO_RATE_HZ * ones)
    _add_bumps(ecg, centres + 6, -0.45 * height_mv * ones, 0.012 * _DEMO_RATE_HZ * ones)
