"""What might be wrong in the NN series, how likely it is, and how far it would move the result."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np

from algorithms.arrays import Bools, Floats, Ints, blockwise, runs_of
from algorithms.classes.result import N, S
from algorithms.classes.series import running_mean, shifted
from algorithms.hrv.influence import indices_if, rmssd_and_sdnn
from algorithms.quality.stretches import lengths
from algorithms.rhythm.patterns import sudden_runs
from reviewer.review.findings.combined import Combined, Exclusion
from reviewer.review.findings.spans import Spans
from reviewer.review.findings.stated import Source

# The chances of being wrong that the classes do not give. Those for beats
# with no label were set by benchmarks/holter_review.py; the rest are guesses.
_ANY_BEAT = 0.002
_AT_A_JUMP = 0.15
_FOUND_S = 0.006
_IMPORTED_CLASS, _OVERRULES_IMPORT = 0.002, 0.4
_STRAY_INTERVAL = 0.3
_SUDDEN_RUN = 0.3
_EPISODE = 0.1

_SURE = 0.98
_USUAL_REACH_BEATS = 100
_WITH_NEXT = np.array([0, 1], np.int32)
_TACHYCARDIA_BPM = 90
_TEMPERING = 0.8  # the classes are a little too sure that a beat is not normal
_TAUGHT = 1.5
_MOST_LEARNERS = 300
_SHORT_RUN, _ALL_OF_IT = 8, 0.3  # a few beats on end are seldom all normal
_LARGE_JUMP = 4.0  # in usual successive differences
_WORTH_ASKING = 0.001
_OF_BEATS = Exclusion.NONE, Exclusion.ECTOPIC, Exclusion.DOUBTFUL


class Topic(IntEnum):
    """What is in doubt."""

    JUMP = 0
    """A beat that counts as normal, at a jump in the NN series."""
    LEFT_OUT = 1
    """A beat, or a few on end, that are left out but may be normal."""
    INTERVAL = 2
    """An interval that is left out as implausible."""
    RUN = 3
    """Beats that count as normal, though their faster rate sets in at once."""
    AF = 4
    UNREADABLE = 5
    PAUSE = 6
    """It is never NN, so it cannot move HRV. It is a result in itself."""


@dataclass(frozen=True, eq=False)
class Doubts:
    """Each array has a row per doubt."""

    topics: Ints
    rows: Ints
    """The (first, stop) indices of its beats."""
    chances: Floats
    """The probability that the series is wrong there."""
    moves: Floats
    """The change in RMSSD and in SDNN if it is, as fractions of `now_ms`."""
    now_ms: Floats
    """RMSSD and SDNN as they stand."""
    combined: Combined

    @classmethod
    def of(cls, combined: Combined) -> "Doubts":
        nn_ms = np.where(combined.nn, combined.beats.rri_ms, np.nan)
        now_ms, parts = rmssd_and_sdnn(nn_ms), []

        def moves_to(then_ms: Floats) -> Floats:
            moves = (then_ms - now_ms) / np.where(now_ms > 0, now_ms, np.nan)
            # Where there is no result yet, whatever would give one changes all.
            return np.where(np.isnan(moves), then_ms > 0, moves).astype(np.float32)

        for topic, rows, chances, other_ms in _by_topic(combined, nn_ms):
            rows = rows.astype(np.int32, copy=False)
            moves = blockwise(moves_to, 0, indices_if(nn_ms, other_ms, rows + _WITH_NEXT))
            topics = np.full(len(rows), topic, np.int8)
            parts.append((topics, rows, chances.astype(np.float32, copy=False), moves))
        topics, rows, chances, moves = map(np.concatenate, zip(*parts, strict=True))
        return cls(topics, rows, chances, moves, now_ms, combined)

    @cached_property
    def weights(self) -> Floats:
        """The expected change of the result, by which the queue is ordered.

        Similar beats follow an answer, so a doubt on one beat also weighs by what it would teach.
        """
        weights = self.chances * np.abs(self.moves).sum(axis=1)
        single = (self.topics <= Topic.LEFT_OUT) & (lengths(self.rows) == 1)
        learns = self.combined.classes.judged & (self.combined.sources == Source.AUTOMATIC)
        at = np.flatnonzero(single)[learns[self.rows[single, 0]]]
        at = at[np.argsort(-weights[at], kind="stable")[:_MOST_LEARNERS]]
        if_normal = self.moves[at] * np.where(self.topics[at] == Topic.JUMP, -1, 1)[:, None]
        lessons = self.combined.adaptation.lessons(
            self.combined.classes, self.rows[at, 0], if_normal
        )
        weights[at] += _TAUGHT * lessons.sum(axis=1)
        return weights


def _by_topic(combined: Combined, nn_ms: Floats) -> Iterator[tuple[Topic, Ints, Floats, Floats]]:
    """Yield each topic's rows, their chances, and the NN series if all of them were wrong."""
    runs = _sudden_runs(combined)  # first, while little else is held
    yield Topic.JUMP, *_counted_beats(combined, nn_ms)
    for each in _left_out_beats(combined):
        yield Topic.LEFT_OUT, *each
    yield Topic.INTERVAL, *_stray_intervals(combined, nn_ms)
    yield Topic.RUN, *runs
    yield Topic.AF, *_episodes(combined, nn_ms, combined.af, Exclusion.AF)
    yield Topic.UNREADABLE, *_episodes(combined, nn_ms, combined.unreadable, Exclusion.UNREADABLE)


def _is_open(combined: Combined) -> Bools:
    """Mark the beats whose class no rater has given or declared unsure."""
    return combined.sources != Source.EXPERT


def _against_imports(combined: Combined) -> Floats:
    """Return the added chance that an imported class is wrong, where the automatic one differs."""
    stated, found = combined.stated, combined.findings.classes
    at = np.flatnonzero((stated.sources == Source.IMPORTED) & (stated.indices >= 0))
    normal, judged = found.chances[stated.indices[at], N], found.judged[stated.indices[at]]
    chances = np.zeros(len(combined), np.float32)
    chances[at] = _OVERRULES_IMPORT * judged * np.abs((stated.codes[at] == N) - normal)
    return chances


def _counted_beats(combined: Combined, nn_ms: Floats) -> tuple[Ints, Floats, Floats]:
    at = np.flatnonzero((combined.nn | np.roll(combined.nn, -1)) & _is_open(combined))
    chances = blockwise(_chances_at_jumps, _USUAL_REACH_BEATS + 1, nn_ms)
    chances += 1 - combined.classes.chances[:, N] + _against_imports(combined)
    return _singly(at), (chances[at] + _ANY_BEAT).clip(0, 0.9), _no_intervals(combined)


def _singly(indices: Ints) -> Ints:
    return indices.astype(np.int32)[:, None] + _WITH_NEXT


def _no_intervals(combined: Combined) -> Floats:
    return np.broadcast_to(np.nan, len(combined))


def _chances_at_jumps(nn_ms: Floats) -> Floats:
    oddness = np.square(np.square(_oddness(nn_ms)))
    return (_AT_A_JUMP * oddness / (oddness + _LARGE_JUMP**4)).astype(np.float32)


def _oddness(nn_ms: Floats) -> Floats:
    """Return how early each beat seems, or how late, in usual successive differences."""
    log_nn = np.log(nn_ms)
    step = np.diff(log_nn, prepend=np.nan)
    usual = running_mean(
        np.nan_to_num(np.abs(step)).clip(0, 0.2), _USUAL_REACH_BEATS, 1.0 * np.isfinite(step)
    )
    level = running_mean(np.nan_to_num(log_nn), 5, 1.0 * np.isfinite(log_nn))
    early = np.fmax(np.fmax(-step, shifted(step, 1)), level - log_nn)
    late = np.fmax(step, -shifted(step, 1))
    return np.nan_to_num(np.fmax(early, 0.7 * late) / (usual + 0.004)).clip(0)


def _left_out_beats(combined: Combined) -> Iterator[tuple[Ints, Floats, Floats]]:
    """Yield the doubts on single beats, and then those on several beats on end."""
    chances, rri_ms = combined.classes.chances, combined.beats.rri_ms
    is_n = combined.classes.codes == N
    held_back = (combined.exclusions == Exclusion.DOUBTFUL) & is_n & np.roll(is_n, 1)
    beside_nn = combined.nn | np.roll(combined.nn, -1)
    risky = (held_back | np.roll(held_back, -1)) & ~beside_nn & (chances[:, N] < _SURE)
    safe = is_n & ~risky
    chance = chances[:, N] ** _TEMPERING + _FOUND_S * chances[:, S]
    imported = combined.sources == Source.IMPORTED
    chance[imported] = _IMPORTED_CLASS + _against_imports(combined)[imported]
    usable = np.isin(combined.exclusions, _OF_BEATS) & (rri_ms <= 1000 * combined.pause_s)
    doubtful = ~safe & _is_open(combined) & (chance > _WORTH_ASKING)
    doubtful &= usable | np.roll(usable, -1)
    normal = safe | doubtful
    other_ms = np.where(usable & normal & np.roll(normal, 1), rri_ms, np.nan)
    at = np.flatnonzero(doubtful)
    yield (
        _singly(at),
        chance[at].clip(0, 1),
        np.where(doubtful & np.roll(doubtful, 1), np.nan, other_ms),
    )
    rows = runs_of(doubtful)
    rows = rows[lengths(rows) > 1]
    sums = np.append(0, np.cumsum(np.log(chance[at].astype(float) + 1e-9)))
    usual = np.exp(lengths(sums[np.searchsorted(at, rows)]) / lengths(rows))
    yield rows, usual * np.where(lengths(rows) > _SHORT_RUN, 1, _ALL_OF_IT), other_ms


def _stray_intervals(combined: Combined, nn_ms: Floats) -> tuple[Ints, Floats, Floats]:
    rri_ms, seen = combined.beats.rri_ms, combined.stated.seen
    stray = (combined.exclusions == Exclusion.IMPLAUSIBLE) & (rri_ms <= 1000 * combined.pause_s)
    at = np.flatnonzero(stray & ~seen)
    other_ms = np.where(stray, rri_ms, nn_ms)
    return np.column_stack([at - 1, at + 1]), np.full(len(at), _STRAY_INTERVAL), other_ms


def _sudden_runs(combined: Combined) -> tuple[Ints, Floats, Floats]:
    rows = sudden_runs(combined.beats.rri_ms)
    rates_bpm = 60 * lengths(rows) / np.diff(combined.times_at_s(rows - 1))[:, 0]
    rows = rows[rates_bpm > _TACHYCARDIA_BPM * combined.snapshot.detections.species.time_scale]
    open_ = np.flatnonzero(combined.nn & _is_open(combined))
    rows = rows[2 * lengths(np.searchsorted(open_, rows)) > lengths(rows)]
    return rows, np.full(len(rows), _SUDDEN_RUN), _no_intervals(combined)


def _episodes(
    combined: Combined, nn_ms: Floats, spans: Spans, cause: Exclusion
) -> tuple[Ints, Floats, Floats]:
    rows = np.searchsorted(combined.beats.positions, spans.rows[spans.sources == Source.AUTOMATIC])
    rri_ms, classes = combined.beats.rri_ms, combined.classes
    normal = (classes.codes == N) | ~classes.judged
    freed = (combined.exclusions == cause) & normal & np.roll(normal, 1)
    freed &= rri_ms <= 1000 * combined.pause_s
    return rows, np.full(len(rows), _EPISODE), np.where(freed, rri_ms, nn_ms)
