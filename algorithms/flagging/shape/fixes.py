"""Propose the most likely correction for a suspect detection."""

import numpy as np

from algorithms.beats import Beats, evenly_between
from algorithms.flagging.method import Context, Proposal
from algorithms.flagging.shape.assessment import REACH_BEATS, Assessment, Kind, assess

_ROOM_FOR_ANOTHER = 1.4  # expected intervals
_MOST_ROUNDS = 8
_WORTH_REMOVING = 0.3
_LONGEST_EVEN_FILL = 10  # beats; a longer gap is a dropout, where no one knows the beats' times


def likeliest_fix(
    beats: Beats, context: Context, assessment: Assessment, index: int, reason: str
) -> Proposal:
    """Propose removing the beat at `index`, or adding the beats missed next to it.

    The proposal is empty if beats seem to be missing but cannot be located, and after a pause.
    """
    at = int(beats.positions[index])
    if assessment.after_pause[index] and assessment.fault_chance[index] < _WORTH_REMOVING:
        return Proposal(at, reason)
    if assessment.fault[index] == Kind.SPURIOUS:
        return Proposal(at, reason, remove=(at,))
    if np.isnan(assessment.missed_s[index]):
        return Proposal(at, reason, add=_evenly(beats, assessment, index))
    added = [at + round(float(assessment.missed_s[index]) * beats.rate_hz)]
    if assessment.fault[index] == Kind.MISSED_BEFORE:
        added = _with_the_rest_of_the_gap(beats, context, assessment, index, added)
    return Proposal(at, reason, add=tuple(added))


def _evenly(beats: Beats, assessment: Assessment, index: int) -> tuple[int, ...]:
    parts = max(round(float(assessment.before_s[index] / assessment.expected_s[index])), 2)
    start, stop = beats.positions[index - 1 : index + 1].tolist()
    if parts > min(_LONGEST_EVEN_FILL + 1, stop - start):
        return ()
    return evenly_between(start, stop, parts)


def _with_the_rest_of_the_gap(
    beats: Beats, context: Context, assessment: Assessment, index: int, added: list[int]
) -> list[int]:
    """Insert the beats found so far and assess again, until no more are found in the gap."""
    if assessment.before_s[index] < (1 + _ROOM_FOR_ANOTHER) * assessment.expected_s[index]:
        return added
    first = max(index - REACH_BEATS, 0)
    run, here = beats[first : index + REACH_BEATS + 1], index - first
    for _ in range(_MOST_ROUNDS):
        positions = np.insert(run.positions, here, added)
        segments = np.insert(run.segments, [here] * len(added), run.segments[here])
        trial = assess(Beats(positions, segments, run.rate_hz), context)
        gaps = np.arange(here, here + len(added) + 1)
        gaps = gaps[(trial.missed_chance[gaps] > 0.5) & (trial.missed_s[gaps] < 0)]
        if not len(gaps):
            break
        more = positions[gaps] + np.rint(trial.missed_s[gaps] * run.rate_hz).astype(np.int64)
        added = sorted({*added, *more.tolist()})
    return added
