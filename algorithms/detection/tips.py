"""Choose the fiducial point of each QRS complex, consistently from beat to beat."""

import numpy as np

from algorithms.arrays import Floats, Ints
from algorithms.detection.filters import windows

_REACH = 9
_CORE = 2
_EDGE_WEIGHTS = np.array([[0.65], [0.3]], np.float32)
_SLOPE_WEIGHT = 0.25
_FIRST_WAVE_BONUS = 0.4  # an R wave is marked unless the S wave is half as deep again
_CLEAR_POLARITY = 0.8
_VOTERS = 15
_HYSTERESIS = 0.25


def find_tips(wave: Floats, places: Ints) -> Floats:
    """Return the R or S tip of the complex at each place, in fractional working-rate samples."""
    strips = windows(wave, _REACH + 1)[places].T
    heights = _peak_heights(strips), _peak_heights(-strips)
    highs, lows = (side.argmax(axis=0) for side in heights)
    sizes = np.maximum([side.max(axis=0) for side in heights], 1e-9)
    polarity = np.log(sizes[0] / sizes[1]) + _FIRST_WAVE_BONUS * np.sign(lows - highs)
    tips = places + np.where(_upright(polarity), highs, lows) - _REACH
    before, at, after = wave.take(tips + np.arange(-1, 2)[:, None], mode="clip").astype(float)
    bend = before - 2 * at + after
    shifts = np.divide(before - after, 2 * bend, out=np.zeros(len(tips)), where=bend != 0)
    return tips + np.clip(shifts, -0.5, 0.5)


def _peak_heights(strips: Floats) -> Floats:
    """Weigh each sample as a tip. `strips` has a column per complex, and a spare row at each end.

    A slope counts for little. So does a wave at the edge that does not reach into the core of the
    complex, since it may be an artifact beside it.
    """
    strips = np.ascontiguousarray(strips)
    is_peak = strips[1:-1] >= np.maximum(strips[:-2], strips[2:])
    heights = strips[1:-1] * np.maximum(is_peak, np.float32(_SLOPE_WEIGHT))
    for outwards, weighed in ((strips[1:-1], heights), (strips[-2:0:-1], heights[::-1])):
        apart = (outwards[_REACH + _CORE : -len(_EDGE_WEIGHTS)] <= 0).any(axis=0)
        weighed[-len(_EDGE_WEIGHTS) :] *= np.maximum(~apart, _EDGE_WEIGHTS)
    return heights


def _upright(polarity: Floats) -> np.ndarray:
    """Decide for each beat whether to mark its maximum rather than its minimum.

    A clearly upright or inverted beat keeps its own polarity. A biphasic one follows the average of
    its neighbours, with hysteresis.
    """
    upright = polarity > 0
    voters = np.flatnonzero(np.abs(polarity) < 1.5 * _CLEAR_POLARITY)
    if not len(voters):
        return upright
    votes = windows(np.pad(polarity[voters], _VOTERS, "symmetric"), _VOTERS)
    local_polarity = votes[_VOTERS:-_VOTERS].mean(axis=1)
    firm = np.abs(local_polarity) > _HYSTERESIS
    last_firm = np.maximum.accumulate(np.where(firm, np.arange(len(local_polarity)), firm.argmax()))
    choice = (
        local_polarity[last_firm] > 0
        if firm.any()
        else np.full(len(local_polarity), local_polarity.mean() > 0)
    )
    unsure = np.abs(polarity[voters]) < _CLEAR_POLARITY
    upright[voters[unsure]] = choice[unsure]
    return upright
