"""The class of each beat of the corrected series: its label's, or else the automatic one."""

import numpy as np

from algorithms.arrays import Bools, Floats, Progress, blockwise
from algorithms.beats import Beats
from algorithms.classes.adapt import Adaptation
from algorithms.classes.classify import classify_beats
from algorithms.classes.result import LETTERS, BeatClasses, N, Q, S, V
from algorithms.classes.series import running_sum
from reviewer.review.findings.stated import NO_CLASS, StatedBeats
from reviewer.review.snapshot import Snapshot
from reviewer.review.species_scale import slowed

_CONTEXT_BEATS = 60
_MOSTLY_PACED = 0.5


def corrected_classes(
    snapshot: Snapshot,
    frozen: BeatClasses,
    stated: StatedBeats,
    readable: Bools,
    progress: Progress,
) -> tuple[BeatClasses, Adaptation]:
    """Give each beat its stated class, and let the beats that have none follow similar ones.

    `frozen` has the detections' classes. What the edits changed is judged anew by its rhythm,
    unless the rater is blinded. The chances that are returned are the caller's to change.
    """
    given = stated.codes != NO_CLASS
    if len(stated.indices) == len(frozen) and stated.indices.min(initial=0) == 0:
        found = frozen.with_chances(frozen.chances.copy())
    else:
        found = frozen.picked(stated.indices)
    found.chances[~(readable | given)] = 0
    if not snapshot.blind:
        _rejudge(found.chances, slowed(snapshot.peaks.beats, snapshot.detections), stated, readable)
    teaches = np.flatnonzero(given & ~stated.unsure)
    adaptation = Adaptation.of(found, teaches, stated.codes[teaches])

    def adapted() -> Floats:
        return adaptation.classes(progress).chances

    if snapshot.kept and adaptation.teaches:
        inputs = found.chances, stated.indices, teaches, adaptation.given
        chances = snapshot.kept.array("adapted", inputs, adapted)
    else:
        chances = adapted()
    chances[given] = np.eye(len(LETTERS), dtype=np.float32)[stated.codes[given]]
    return found.with_chances(chances), adaptation


def _rejudge(chances: Floats, beats: Beats, stated: StatedBeats, readable: Bools) -> None:
    """Judge anew the beats that were added or called readable, and those beside a mended fault.

    A false or missed detection makes its neighbours seem early, so those keep only what their
    shape says: the chance of V.
    """
    indices = stated.indices
    mended = np.zeros(len(indices), bool)
    mended[1:] = (np.diff(indices) != 1) | (indices[:-1] < 0)
    unjudged = chances.sum(axis=1) == 0
    wanted = readable & (stated.codes == NO_CLASS) & (unjudged | _any_within(mended, -1, 2))
    if not wanted.any():
        return
    near = np.flatnonzero(_any_within(wanted, -_CONTEXT_BEATS, _CONTEXT_BEATS))
    pieces = beats.segments[near] + np.cumsum(np.diff(near, prepend=near[0]) > 1)
    excerpts = Beats(beats.positions[near], pieces, beats.rate_hz)
    anew = classify_beats(excerpts, readable=readable[near]).chances[wanted[near]]
    old = chances[wanted]
    judged_near = running_sum(1.0 - unjudged[near], -8, 8)
    paced = (running_sum(chances[near, Q], -8, 8) > _MOSTLY_PACED * judged_near)[wanted[near]]
    kept = old * (np.arange(len(LETTERS)) == V)
    kept[:, Q] = np.where(stated.true[wanted] & ~paced, 0, old[:, Q])
    rest = 1 - kept.sum(axis=1)
    kept[:, N], kept[:, S] = rest * anew[:, N], rest * (1 - anew[:, N])
    chances[wanted] = np.select(
        [unjudged[wanted, None], anew.any(axis=1)[:, None]], [anew, kept], old
    )


def _any_within(marked: Bools, first: int, last: int) -> Bools:
    """Tell for each beat whether any from `first` to `last` beats later is marked."""
    return blockwise(lambda part: running_sum(part, first, last) > 0, last - first, marked)
