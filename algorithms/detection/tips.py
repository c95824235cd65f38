"""The point of each QRS complex to mark: the same one from beat to beat."""

import numpy as np

from algorithms.arrays import Floats, Ints
from algorithms.detection.filters import windows

_REACH = 9
_FIRST_WAVE_BONUS = 0.4  # an R wave is marked unless the S wave is half as deep again
_PLAIN = 0.8
_VOTERS = 15
_HYSTERESIS = 0.25


def find_tips(wave: Floats, places: Ints) -> Floats:
    """In fractional working samples."""
    strips = windows(wave, _REACH)[places]
    highs, lows = strips.argmax(axis=1), strips.argmin(axis=1)
    rows = np.arange(len(places))
    sizes = np.maximum([strips[rows, highs], -strips[rows, lows]], 1e-9)
    leaning = np.log(sizes[0] / sizes[1]) + _FIRST_WAVE_BONUS * np.sign(lows - highs)
    tips = places + np.where(_upright(leaning), highs, lows) - _REACH
    before, at, after = wave.take(tips + np.arange(-1, 2)[:, None], mode="clip").astype(float)
    bend = before - 2 * at + after
    shifts = np.divide(before - after, 2 * bend, out=np.zeros(len(tips)), where=bend != 0)
    return tips + np.clip(shifts, -0.5, 0.5)


def _upright(leaning: Floats) -> np.ndarray:
    """Plainly one-sided beats choose for themselves. The rest vote, and keep to their choice."""
    upright = leaning > 0
    voters = np.flatnonzero(np.abs(leaning) < 1.5 * _PLAIN)
    if not len(voters):
        return upright
    votes = windows(np.pad(leaning[voters], _VOTERS, "symmetric"), _VOTERS)
    mood = votes[_VOTERS:-_VOTERS].mean(axis=1)
    firm = np.abs(mood) > _HYSTERESIS
    last_firm = np.maximum.accumulate(np.where(firm, np.arange(len(mood)), firm.argmax()))
    choice = mood[last_firm] > 0 if firm.any() else np.full(len(mood), mood.mean() > 0)
    unsure = np.abs(leaning[voters]) < _PLAIN
    upright[voters[unsure]] = choice[unsure]
    return upright
