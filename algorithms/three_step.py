"""The ADARRI study's labelling of peaks (Rebergen 2018, section 2.4.2).

It learns thresholds from a subject's labelled epochs, flags the peaks beyond them and applies
FA-edit. The paper stops there. One wrong detection flags up to three real beats with it, so
`explain_flags` goes on to find the few removals and additions that explain each run of flags.
"""

from typing import Literal

import numpy as np

from algorithms.arrays import Bools, Floats, Ints, runs_of
from algorithms.beats import Beats, evenly_between
from algorithms.flagging.false_alarms import false_alarms

Feature = Literal["adrri", "rri"]

_PAPER_ADRRI_MS = 85.0
_USUAL_RRI_MS = (300.0, 2000.0)
_EDIT_COST = 0.45
"""In normal intervals. A beat 45% early, with its pause, costs as much as replacing it."""
_MOST_REMOVED_IN_A_ROW = 8


def flag_peaks(
    beats: Beats, in_valid: Bools, in_artifact: Bools, feature: Feature = "adrri"
) -> tuple[Bools, tuple[float, ...]]:
    """Flag peaks in artifact epochs by the paper's three steps; return the flags and thresholds.

    `in_valid` and `in_artifact` say which beats lie in epochs with each label. The thresholds are
    in ms: one on adRRI, or a low and a high one on RRI.
    """
    if feature not in ("adrri", "rri"):
        raise ValueError(f"feature is {feature!r}, expected adrri or rri")
    adrri, rri = beats.adrri_ms, beats.rri_ms
    adrri_ms = _best_limit(adrri[in_valid], adrri[in_artifact], _PAPER_ADRRI_MS)
    flagged = adrri > adrri_ms
    thresholds_ms: tuple[float, ...] = (adrri_ms,)
    if feature == "rri":
        low_ms = -_best_limit(-rri[in_valid], -rri[in_artifact], -_USUAL_RRI_MS[0])
        high_ms = _best_limit(rri[in_valid], rri[in_artifact], _USUAL_RRI_MS[1])
        flagged, thresholds_ms = (rri < low_ms) | (rri > high_ms), (low_ms, high_ms)
    return flagged & in_artifact & ~false_alarms(beats, adrri_ms), thresholds_ms


def _best_limit(valid: Floats, artifact: Floats, default: float) -> float:
    """Return the upper limit with the best balanced accuracy, or `default` if a class is empty.

    Taking logarithms first would keep the order, and so give the same limit.
    """
    valid, artifact = (np.sort(values[~np.isnan(values)]) for values in (valid, artifact))
    if not len(valid) or not len(artifact):
        return default
    limits = np.unique(valid)
    below = [np.searchsorted(values, limits, "right") / len(values) for values in (valid, artifact)]
    gain = below[0] - below[1]
    return float(limits[np.argmax(gain)]) if gain.max() > 0 else float(limits[-1])


def explain_flags(beats: Beats, suspect: Bools, normal_samples: Floats) -> tuple[Ints, Ints]:
    """Find the removals and additions that best explain each run of suspect beats.

    Returns the sample positions of the detections to remove and of the missed beats to add.
    `normal_samples` is the interval expected at each beat.
    """
    suspect = suspect & ~np.isnan(beats.rri_samples) & (normal_samples > 0)
    removed: list[int] = []
    added: list[int] = []
    for first, stop in runs_of(suspect).tolist():
        closed = stop < len(beats) and beats.segments[stop] == beats.segments[first]
        run = beats.positions[first - 1 : stop + bool(closed)].tolist()
        gone, new = _explain(run, float(normal_samples[first]), closed=bool(closed))
        removed += gone
        added += new
    return np.sort(np.array(removed, np.int64)), np.sort(np.array(added, np.int64))


def _explain(run: list[int], normal: float, *, closed: bool) -> tuple[list[int], list[int]]:
    """Return the positions to remove and to add that make a run regular at the least cost.

    The first beat of the run is taken to be real, and so is the last if `closed`.
    """
    costs, steps = [0.0], [(0, 1)]
    for beat in range(1, len(run)):
        options = []
        for before in range(max(beat - 1 - _MOST_REMOVED_IN_A_ROW, 0), beat):
            length = (run[beat] - run[before]) / normal
            parts = 1 if closed and beat == len(run) - 1 else max(round(length), 1)
            for count in {1, parts}:
                edits = beat - before - 1 + count - 1
                cost = costs[before] + abs(length - count) + _EDIT_COST * edits
                options.append((cost, before, count))
        cost, before, count = min(options)
        costs.append(cost)
        steps.append((before, count))
    beat = last = len(run) - 1
    if not closed:
        beat = min(range(len(run)), key=lambda end: costs[end] + _EDIT_COST * (last - end))
    removed = run[beat + 1 :]
    added: list[int] = []
    while beat:
        before, count = steps[beat]
        removed += run[before + 1 : beat]
        added += evenly_between(run[before], run[beat], count)
        beat = before
    # A beat put back where one was taken out was never wrong.
    same = set(removed) & set(added)
    return [at for at in removed if at not in same], [at for at in added if at not in same]
