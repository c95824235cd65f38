"""Class beats as N, S, V or Q, from their shape and rhythm.

The parts are used in this order:

    classes = classify_beats(beats, leads, bounds, readable)  # slow: it reads the ECG
    af = find_af(beats, classes)                              # algorithms.rhythm.af
    shown = adapt(classes, corrected, their_codes)            # quick: after each correction
    shown = shown.without_s(af.inside)
    nn = nn_intervals(beats, shown) & ~af.inside
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from algorithms.arrays import Bools, Floats, Ints, Progress, Signal, no_progress
from algorithms.beats import Beats
from algorithms.classes.evidence import Evidence, Run, runs_of_beats
from algorithms.classes.network import Committees, read_committees
from algorithms.classes.pacing import in_drifting_run
from algorithms.classes.result import BeatClasses, N, Q, S, V, count_s_as_n, judged_rri_ms
from algorithms.classes.series import shifted
from algorithms.classes.shapes import ATRIAL_SIZE, OUTLINE_SIZE
from algorithms.classes.tachycardia import in_smooth_rhythm, in_sudden_tachycardia
from algorithms.processes import end_idle_helpers, in_parallel

NETWORKS_PATH = Path(__file__).with_name("networks.json")
MOST_LEADS = 3
FEWEST_BEATS = 3
_TACHYCARDIA_CHANCE = 0.8
_MANY_BEATS = 200_000
_LARGEST_HALF = float(np.finfo(np.float16).max)


def classify_beats(
    beats: Beats,
    leads: Sequence[Signal] = (),
    bounds: Ints | None = None,
    readable: Bools | None = None,
    *,
    progress: Progress = no_progress,
) -> BeatClasses:
    """Class each beat, from the ECG if `leads` has any and else from the rhythm alone.

    The leads are at the beats' rate, in any unit and polarity; the first `MOST_LEADS` are read, a
    slice at a time. `bounds` has a (start, stop) row of samples per segment. `readable` has a
    value per beat: a beat where it is False is not judged, and has no say in the others' classes.

    >>> beats = Beats.from_samples(np.cumsum([800] * 20 + [500, 1100] + [800] * 20), 1000)
    >>> np.flatnonzero(classify_beats(beats).codes).tolist()
    [20]
    """
    readable = np.ones(len(beats), bool) if readable is None else np.asarray(readable, bool)
    if readable.shape != (len(beats),):
        raise ValueError(f"expected `readable` for each of {len(beats)} beats, got {readable.size}")
    leads = leads[:MOST_LEADS]
    if readable.sum() < FEWEST_BEATS:
        reason = f"Beats cannot be classed: fewer than {FEWEST_BEATS} are readable."
        progress(1.0)
        return _unjudged(len(beats), len(leads), reason)
    runs = runs_of_beats(beats, readable, with_ecg=bool(leads))
    with in_parallel(partial(_read_and_judge, leads, bounds), runs) as judged:
        return _joined(judged, beats, len(leads), progress)


def judge(
    runs: Iterable[Evidence], beats: Beats, lead_count: int, networks: Committees
) -> BeatClasses:
    """Class the beats that the runs of evidence cover, with the given networks."""
    return _joined((_judge_run(run, networks) for run in runs), beats, lead_count, no_progress)


class _JudgedRun(NamedTuple):
    indices: Ints
    classes: BeatClasses
    paced: Floats
    """The chance of Q, less that of no beat."""


def _read_and_judge(leads: Sequence[Signal], bounds: Ints | None, run: Run) -> _JudgedRun:
    return _judge_run(run.evidence(leads, bounds), read_committees(NETWORKS_PATH))


def _judge_run(run: Evidence, networks: Committees) -> _JudgedRun:
    classes = _unjudged(len(run.indices), len(run.leads))
    chances, early = run.chances(networks), run.timing.early
    if run.leads:
        chances *= sum(lead.trust[run.inner, None] for lead in run.leads) > 0
        classes.outlines[:] = run.outlines()[run.inner].clip(-_LARGEST_HALF, _LARGEST_HALF)
        classes.atrial[:] = run.pooled([lead.atrial for lead in run.leads])[run.inner]
    else:  # intervals cannot tell paced beats from a steady sinus rhythm
        chances[:, Q] = 0
        chances /= chances.sum(axis=1, keepdims=True)
    classes.chances[:] = chances[:, :-1]
    classes.chances[:, Q] += chances[:, -1]
    classes.timing[:] = np.column_stack([early, shifted(early, 1)])[run.inner]
    return _JudgedRun(run.indices, classes, chances[:, Q])


def _joined(
    runs: Iterable[_JudgedRun], beats: Beats, lead_count: int, progress: Progress
) -> BeatClasses:
    """Put the runs together, and apply the rules that look further than one of them."""
    beat_count = len(beats)
    classes = _unjudged(beat_count, lead_count)
    paced = np.zeros(beat_count, np.float32)
    progress(0.0)
    for run in runs:
        classes.put(run.indices, run.classes)
        paced[run.indices] = run.paced
        progress(float(run.indices[-1] / beat_count))
    if beat_count > _MANY_BEATS:  # what follows is the peak of a long recording's memory
        end_idle_helpers()
    rri_ms = judged_rri_ms(beats, replace(classes))  # what it caches would be outdated below
    count_s_as_n(classes.chances, in_smooth_rhythm(rri_ms))
    moved = paced * in_drifting_run(rri_ms, paced > classes.chances[:, :Q].max(axis=1))
    classes.chances[:, Q] -= moved
    classes.chances[:, V] += moved
    racing = in_sudden_tachycardia(rri_ms)
    moved = _TACHYCARDIA_CHANCE * classes.chances[racing, N]
    classes.chances[racing, N] -= moved
    classes.chances[racing, S] += moved
    progress(1.0)
    if classes.chances.any():
        return classes
    return _unjudged(beat_count, lead_count, "Beats cannot be classed: the ECG is flat or missing.")


def _unjudged(beat_count: int, lead_count: int, reason: str = "") -> BeatClasses:
    widths = (4, 2, ATRIAL_SIZE if lead_count else 0)
    chances, timing, atrial = (np.zeros((beat_count, n), np.float32) for n in widths)
    outlines = np.zeros((beat_count, lead_count * OUTLINE_SIZE), np.float16)
    return BeatClasses(chances, outlines, timing, atrial, reason)
