"""Find candidate QRS complexes, and compute the waveform features of each."""

from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats, Ints
from algorithms.detection.filters import Filter, gaussian, low_pass, to_working_rate, windows

LEVEL_BLOCK = 256
"""The length in working-rate samples (about 2 s) of the blocks in which beat height is measured."""
STRIP_REACH = 14
_SLOW_REACH = 13
SHAPE_FEATURES = 2 * (STRIP_REACH + _SLOW_REACH + 1)
"""How many of the first features are the waveform: the QRS, then the slow waves around it."""

_QRS_BAND = Filter(low_pass(32, 16) - low_pass(8, 16))
_SMOOTHING = Filter(gaussian(0.02, 8))
_WITHOUT_BASELINE = Filter(gaussian(0.001, 20) - gaussian(0.06, 20))
_SLOW_WAVES = Filter(low_pass(13, 10))
_APART = 6
_SILENCE = 2e-6  # of the signal's range: below it lies the rounding of float32
_NEGLIGIBLE = np.log(0.03)


@dataclass(frozen=True, eq=False)
class Candidates:
    """The local maxima of the QRS-band envelope.

    Their features do not depend on the lead's gain.
    """

    wave: Floats
    """The ECG at the working rate, less its baseline."""
    places: Ints
    """The index of each candidate in `wave`."""
    log_heights: Floats
    strips: Floats
    """The wave around each candidate, scaled by its envelope height."""
    features: Floats
    """The network's input, one row per candidate. Inverting the lead does not change it."""


def find_candidates(ecg: Floats, rate_hz: float) -> Candidates:
    """Find the candidates in a lead that has been scaled as `Detector.find` requires."""
    working = to_working_rate(ecg, rate_hz)
    band, wave = _QRS_BAND(working), _WITHOUT_BASELINE(working)
    envelope = 0.5 * np.log(_SMOOTHING(band * band) + np.float32(_SILENCE**2))
    near = _pooled(envelope, 8)
    far = _pooled(near, 8)
    levels = _levels(envelope, _pooled(far, LEVEL_BLOCK // 64))

    places = _maxima(envelope)
    least = np.maximum(levels[:, :2].min(axis=1) + _NEGLIGIBLE, np.log(2 * _SILENCE))
    places = places[envelope[places] > least[places // LEVEL_BLOCK]]
    log_heights = envelope[places]
    gains = np.exp(-log_heights)[:, None] / 2
    strips = windows(wave, STRIP_REACH)[places] * gains

    slow = windows(_SLOW_WAVES(working), _SLOW_REACH, 4)[places]
    slow -= slow.mean(axis=1, keepdims=True)
    shape = np.hstack([strips, slow * gains])
    shape *= _polarities(strips)
    shape /= 1 + np.abs(shape) / 3
    context = np.hstack(
        [
            windows(near, 12)[places // 8],
            windows(far, 6)[places // 64],
            levels[places // LEVEL_BLOCK],
        ]
    )
    context -= log_heights[:, None]
    np.clip(context, -5, 4, out=context)
    # A complex cut off by an end of the signal looks different, so that distance is a feature.
    ends = np.minimum(np.column_stack([places, len(wave) - 1 - places]), 50).astype(np.float32)
    features = np.hstack([shape, context / 2, 1 - ends / 50])
    return Candidates(wave, places, log_heights, strips, features)


def _maxima(envelope: Floats) -> Ints:
    highest = np.pad(envelope, _APART, constant_values=-np.inf)
    for shift in (1, 2, 4, 2 * _APART + 1 - 8):
        highest = np.maximum(highest[:-shift], highest[shift:])
    rising = np.concatenate([[True], envelope[1:] > envelope[:-1]])
    return np.flatnonzero((envelope == highest) & rising)


def _pooled(values: Floats, size: int) -> Floats:
    pooled = values[::size].copy()
    for offset in range(1, size):
        part = values[offset::size]
        np.maximum(pooled[: len(part)], part, out=pooled[: len(part)])
    return pooled


def _levels(envelope: Floats, tops: Floats) -> Floats:
    """Return each block's typical envelope maxima (before, after, around) and mean levels."""
    starts = np.arange(0, len(envelope), LEVEL_BLOCK)
    floors = np.add.reduceat(envelope, starts) / np.diff(starts, append=len(envelope))
    around = np.arange(len(tops))[:, None] + np.arange(-12, 13)
    around = np.pad(np.arange(len(tops)), 12, "symmetric")[around + 12]
    near_tops = tops[around]
    return np.column_stack(
        [
            np.sort(near_tops[:, 8:13])[:, 2],
            np.sort(near_tops[:, 12:17])[:, 2],
            np.sort(near_tops)[:, [4, 12, 21]],
            floors,
            np.sort(floors[around])[:, [4, 12]],
        ]
    ).astype(np.float32)


def _polarities(strips: Floats) -> Floats:
    core = strips[:, STRIP_REACH - 4 : STRIP_REACH + 5]
    skew = np.einsum("ij,ij->i", core * core, core)
    return np.where(skew < 0, np.float32(-1), np.float32(1))[:, None]
