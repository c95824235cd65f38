"""Correct the network at real pauses, which its fit hardly saw and takes for missed beats."""

import numpy as np

from algorithms.arrays import Bools, Floats
from algorithms.beats import Beats
from algorithms.flagging.method import Context
from algorithms.flagging.shape.rhythm import Rhythm
from algorithms.quality.empty_gaps import are_empty

_PAUSE_S = 2.0
_SHORTEST_S, _FEWEST_INTERVALS = 1.2, 1.5
_WORTH_A_LOOK = 0.05


def beside_pauses(
    beats: Beats, context: Context, rhythm: Rhythm, chances: dict[str, Floats]
) -> tuple[Bools, Bools]:
    """Mark the beats that end a long, clean and empty interval, and those that start one.

    An interval under 2 s, such as that of one blocked beat, is looked at only if it is suspected.
    """
    after_pause = np.zeros(len(beats), bool)
    if context.ecg is not None:
        long = rhythm.before_s > np.maximum(_SHORTEST_S, _FEWEST_INTERVALS * rhythm.expected_s)
        suspected = np.maximum(chances["wrong"], chances["missed_before"]) > _WORTH_A_LOOK
        ends = np.flatnonzero((rhythm.before_s > _PAUSE_S) | (long & suspected))
        bounds = context.segment_bounds
        bounds = np.array([[0, len(context.ecg)]]) if bounds is None else bounds
        gaps = beats.positions[ends[:, None] + np.array([-1, 0])]
        after_pause[ends] = are_empty(context.ecg, bounds, beats, gaps)
    return after_pause, np.append(after_pause[1:], False)


def discount_pauses(chances: dict[str, Floats], after_pause: Bools, before_pause: Bools) -> None:
    """Leave the beats beside a pause only the chance that they are themselves spurious."""
    chances["missed_before"][after_pause] = 0
    own = np.maximum(chances["spurious"], chances["missed_before"])
    for name in ("wrong", "epoch"):
        np.minimum(chances[name], own, out=chances[name], where=after_pause | before_pause)
