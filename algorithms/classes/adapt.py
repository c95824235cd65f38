"""Let beats follow the expert's labels on similar beats in the same recording.

A class is the answer to two of three questions: is the beat conducted from the atria; if so, is it
N or S; if not, is it V or Q. Shape decides the first and the last. The second goes by timing, so a
few labels set where this recording's line between N and S lies.
"""

from dataclasses import dataclass, replace
from functools import partial, reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from algorithms.arrays import Floats, Ints, Progress, no_progress
from algorithms.classes.beliefs import Belief, probit
from algorithms.classes.result import LETTERS, BeatClasses, N, Q, S, V
from algorithms.threads import in_threads

_MOST_EXAMPLES_A_KIND = 32
_ANCHORS = 6
_ANCHOR_CONFIDENCE = 0.75
_PREVAILING = 0.25
_LEAN = 0.8
_TINY = 1e-6
_PART_BEATS = 5000


def adapt(classes: BeatClasses, indices: ArrayLike, codes: ArrayLike) -> BeatClasses:
    """Give the beats at `indices` the classes in `codes`, and move similar beats towards them.

    Pass the classes as `classify_beats` gave them, with every label so far: confirmations count
    too, and hold their lookalikes in place. Beats that were not judged teach and learn nothing.
    """
    return Adaptation.of(classes, indices, codes).classes()


@dataclass(frozen=True, eq=False)
class Adaptation:
    """What the labels so far have taught. `of` takes the arguments of `adapt`."""

    automatic: BeatClasses
    labelled: Ints
    given: Ints
    conducted: Belief
    n_not_s: Belief
    v_not_q: Belief

    @classmethod
    def of(cls, classes: BeatClasses, indices: ArrayLike, codes: ArrayLike) -> "Adaptation":
        at, given = np.asarray(indices, np.int64), np.asarray(codes, np.int64)
        if at.shape != given.shape or ((given < 0) | (given >= len(LETTERS))).any():
            raise ValueError(
                f"expected a class from 0 to 3 for each of {at.size} beats, got {given}"
            )
        seen = replace(classes)  # so that what it caches is not kept
        chosen = _examples(seen, at, given) if len(at) else at
        anchors = _anchors(seen, at) if len(chosen) else chosen
        examples = np.append(at[chosen], anchors)
        answers = np.append(given[chosen], classes.chances[anchors].argmax(axis=1))
        likeness, beliefs = _Likeness(classes), []
        for yes, no, kernel in (
            ([N, S], [V, Q], likeness.by_shape),
            ([N], [S], likeness.by_timing),
            ([V], [Q], likeness.by_shape),
        ):
            asked = np.isin(answers, yes + no)
            chances = partial(_share, classes, yes, no)
            beliefs.append(
                Belief.of(chances, kernel, examples[asked], np.isin(answers[asked], yes))
            )
        return cls(classes, at, given, *beliefs)

    @property
    def teaches(self) -> bool:
        """Whether any beat follows the labels, which makes `classes` slow on a long recording."""
        return len(self.conducted.examples) > 0 and len(self.labelled) < len(self.automatic)

    def classes(self, progress: Progress = no_progress) -> BeatClasses:
        chances = self.automatic.chances.copy()
        starts = range(0, len(chances) if self.teaches else 0, _PART_BEATS)
        with in_threads(self._chances_from, starts) as parts:
            for start, part in zip(starts, parts, strict=True):
                chances[start : start + len(part)] = part
                progress(start / len(chances))
        chances[self.labelled] = np.eye(len(LETTERS), dtype=np.float32)[self.given]
        return self.automatic.with_chances(chances)

    def _chances_from(self, start: int) -> Floats:
        beats = np.arange(start, min(start + _PART_BEATS, len(self.automatic)))
        conducted, n, v = (b.chances(beats) for b in (self.conducted, self.n_not_s, self.v_not_q))
        n = self._leaning_to_n(n)
        shares = conducted * n, conducted * (1 - n), (1 - conducted) * v, (1 - conducted) * (1 - v)
        return np.column_stack(shares) * self.automatic.chances[beats].any(axis=1, keepdims=True)

    def _leaning_to_n(self, chances: Floats) -> Floats:
        """Favour N a little once the labels have named both N and S.

        Near the line between them the two are mixed. Calling every beat under one half S would
        lose the earliest normal beats, which weigh most in RMSSD, and so leave it too low.
        """
        both = int(min(np.sum(self.given == N), np.sum(self.given == S)))
        odds = 1 + _LEAN * both / (both + 2)
        return odds * chances / (1 + (odds - 1) * chances)

    def lessons(self, now: BeatClasses, beats: Ints, effects: Floats) -> Floats:
        """Return how far a label on each of `beats` is expected to move results through others.

        `now` has the classes as they stand. `effects` has a row for each of `beats`: the change in
        each result if it is N and not another class.
        """
        by_shape = self.conducted.lessons(beats, effects * _share(now, [N], [S], beats)[:, None])
        conducted = _share(now, [N, S], [V, Q], beats)[:, None]
        by_timing = conducted * self.n_not_s.lessons(beats, effects * conducted)
        return np.abs(by_shape) + np.abs(by_timing)


def _share(classes: BeatClasses, yes: list[int], no: list[int], beats: Ints) -> Floats:
    chances = classes.chances.take(beats, axis=0)
    ayes, noes = (reduce(np.add, (chances[..., code] for code in codes)) for codes in (yes, no))
    return (ayes + _TINY) / (ayes + noes + 1.001 * _TINY)


def _examples(classes: BeatClasses, at: Ints, given: Ints) -> Ints:
    """Choose a bounded number of the labels for each pair of automatic and given class.

    Most are taken from those that were least expected. They come in the order of the beats.
    """
    kinds = np.where(classes.judged[at], classes.codes[at] * len(LETTERS) + given, -1)
    chosen = [np.empty(0, np.int64)]
    for kind in np.unique(kinds[kinds >= 0]):
        members = np.flatnonzero(kinds == kind)
        members = members[np.lexsort((at[members], classes.chances[at[members], given[members]]))]
        ranks = np.arange(min(len(members), _MOST_EXAMPLES_A_KIND))
        chosen.append(members[ranks + (len(members) - len(ranks)) * ranks**3 // len(ranks) ** 3])
    examples = np.concatenate(chosen)
    return examples[np.argsort(at[examples])]


def _anchors(classes: BeatClasses, labelled: Ints) -> Ints:
    """Choose a few sure beats of each prevailing class to count as confirmed.

    Without them, one label on a beat that looks like the rest would turn the whole recording.
    """
    free = classes.confidence > _ANCHOR_CONFIDENCE
    free[labelled] = False
    chosen = [np.empty(0, np.int64)]
    for code in range(len(LETTERS)):
        members = np.flatnonzero(free & (classes.codes == code))
        if len(members) > _PREVAILING * len(classes):
            members = members[classes.confidence[members] >= np.median(classes.confidence[members])]
            chosen.append(members[(2 * np.arange(_ANCHORS) + 1) * len(members) // (2 * _ANCHORS)])
    return np.concatenate(chosen)


class _Timing(NamedTuple):
    """How early a beat is: against the local rhythm, the beat before, and the beat after."""

    early: Floats
    step: Floats
    rebound: Floats


class _Likeness:
    """How far the automatic classes of two beats err together.

    The sizes and widths are rounded from those that best predict each reference class of mitdb and
    svdb from those before it, among the doubtful beats of a record in random order.
    """

    def __init__(self, classes: BeatClasses) -> None:
        self._classes = classes

    def by_shape(self, one: Ints, other: Ints) -> Floats:
        ours, theirs = self._timing(one), self._timing(other)
        unlike = self._unlike(one, other)
        timing = _falling(_apart(ours.early, theirs.early, 0.28))
        family = _falling(unlike / 0.45**2) * (3.5 + 1.9 * timing)
        return family + _falling(unlike / 1.4**2) + 0.6 * _nearby(one, other, 50)

    def by_timing(self, one: Ints, other: Ints) -> Floats:
        """The last term lets the labels say that the automatic chances are too sure, or too shy."""
        ours, theirs = self._timing(one), self._timing(other)
        apart = _apart(ours.step, theirs.step, 0.5) + _apart(ours.rebound, theirs.rebound, 0.65)
        timing = _falling(apart + _apart(ours.early, theirs.early, 0.25))
        shape = _falling(self._unlike(one, other) / 0.4**2)
        return (
            timing * (2.3 + shape)
            + 0.65 * _falling(_apart(ours.step, theirs.step, 0.04))
            + 1.5 * _nearby(one, other, 75)
            + (0.4 + 0.08 * self._scores(one) * self._scores(other))
        )

    def _scores(self, beats: Ints) -> Floats:
        return probit(_share(self._classes, [N], [S], beats))

    def _timing(self, beats: Ints) -> _Timing:
        early, next_early = self._classes.timing.T
        own = early[beats]
        return _Timing(own, own - early[np.maximum(beats - 1, 0)], own - next_early[beats])

    def _unlike(self, one: Ints, other: Ints) -> Floats:
        """A large beat varies more than a small one. With no ECG, timing stands in for shape."""
        if not self._classes.outlines.shape[1]:
            a, b = self._timing(one), self._timing(other)
            return _apart(a.early, b.early, 0.2) + _apart(a.rebound, b.rebound, 0.3)
        ours, theirs = self._classes.outlines_of(one.ravel()), self._classes.outlines_of(other)
        products = _dots(ours, theirs) if one.ndim == 1 else ours @ theirs.T
        sizes = _dots(ours, ours).reshape(one.shape) + _dots(theirs, theirs)
        return np.maximum(sizes - 2 * products, 0) / (sizes + 0.02)


def _dots(one: Floats, other: Floats) -> Floats:
    return np.einsum("ij,ij->i", one, other)


def _apart(ours: Floats, theirs: Floats, width: float) -> Floats:
    return np.square(ours - theirs) / (2 * width**2)


def _nearby(one: Ints, other: Ints, reach_beats: int) -> Floats:
    return _falling(np.abs(one.astype(np.float32) - other.astype(np.float32)) / reach_beats)


def _falling(distances: Floats) -> Floats:
    return np.exp(-np.minimum(distances, 20))
