"""Correct the network at real pauses, which its fit hardly saw and takes for missed beats."""

import numpy as np

from algorithms.arrays import Bools, Floats
from algorithms.beats import Beats
from algorithms.flagging.method import Context
from algorithms.flagging.shape.evidence import READ_S
from algorithms.flagging.shape.rhythm import Rhythm
from algorithms.quality.empty_gaps import are_empty

_PAUSE_S = 2.0
_SHORTEST_S, _FEWEST_INTERVALS = 1.2, 1.5
_WORTH_A_LOOK = 0.05


def beside_pauses(
    beats: Beats, context: Context, rhythm: Rhythm, chances: dict[str, Floats]
) -> tuple[Bools, Bools]:
    """Mark the beats that end a long, clean and empty gap, and those that start one.

    An interval under 2 s, such as that of one blocked beat, is looked at only if it is suspected.
    So is the gap between a segment's last beat and its end.
    """
    after_pause, last = np.zeros(len(beats), bool), np.zeros(len(beats), bool)
    if (ecg := context.ecg) is None:
        return after_pause, last
    bounds = np.array([[0, len(ecg)]]) if context.segment_bounds is None else context.segment_bounds
    positions, rate_hz = beats.positions, beats.rate_hz

    long = rhythm.before_s > np.maximum(_SHORTEST_S, _FEWEST_INTERVALS * rhythm.expected_s)
    suspected = np.maximum(chances["wrong"], chances["missed_before"]) > _WORTH_A_LOOK
    ends = np.flatnonzero((rhythm.before_s > _PAUSE_S) | (long & suspected))
    after_pause[ends] = are_empty(ecg, bounds, beats, positions[ends[:, None] + np.array([-1, 0])])

    stops = np.minimum(bounds[beats.segments, 1], positions + round(READ_S * rate_hz))
    roomy = np.isnan(rhythm.after_s) & (stops - positions > _PAUSE_S * rate_hz)
    asked = roomy & (chances["missed_after"] > _WORTH_A_LOOK)
    last[asked] = are_empty(ecg, bounds, beats, np.column_stack([positions, stops])[asked])
    return after_pause, np.append(after_pause[1:], False) | last


def discount_pauses(chances: dict[str, Floats], after_pause: Bools, before_pause: Bools) -> None:
    """Take from the beats beside a pause the chance that a beat was missed in it."""
    chances["missed_before"][after_pause] = 0
    chances["missed_after"][before_pause] = 0
    left = np.maximum(chances["spurious"], chances["missed_before"])
    for name in ("wrong", "epoch"):
        np.minimum(chances[name], left, out=chances[name], where=after_pause | before_pause)
