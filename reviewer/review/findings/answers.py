"""The answers to a question of the queue, each with the changes that record it."""

from collections.abc import Iterator
from enum import Enum
from typing import NamedTuple

import numpy as np

from algorithms.arrays import Ints, blockwise
from algorithms.classes.result import Q, S, V
from algorithms.quality.stretches import united
from reviewer.model.edits import Change, LabelPeaks, LabelSpan
from reviewer.model.labels import PeakLabel
from reviewer.model.spans import SpanKind
from reviewer.model.stamps import How
from reviewer.review.findings.combined import Combined, Exclusion
from reviewer.review.findings.events import Event, splits_an_interval
from reviewer.review.findings.stated import Source

_SAME_TIMING, _OF_ITS_OWN = 0.04, 0.2  # the earlier a beat, the more its coupling may vary
_SAME_SHAPE = 0.25
_LARGEST_FAMILY = 0.5  # of the beats: the usual beat on time is no family
_NOISE_REACH_BEATS = 200
_NOISE_BRIDGE_BEATS = 3
_FEWEST_NOISY_BEATS = 4
_EDGE_BEATS = 20
_ONE_INTERVAL = 1.35


class Reply(Enum):
    """What an answer says, so that each can have its key."""

    ALL_NORMAL = "all normal"
    """The beats in question and both their neighbours: the jump is the heart's own."""
    NORMAL = "normal"
    SUPRAVENTRICULAR = "supraventricular"
    VENTRICULAR = "ventricular"
    OTHER = "other"
    SPURIOUS = "spurious"
    UNSURE = "unsure"
    CONFIRM = "confirm"
    DENY = "deny"
    UNREADABLE = "unreadable"
    IN_AF = "in AF"


_CLASSES = Reply.NORMAL, Reply.SUPRAVENTRICULAR, Reply.VENTRICULAR, Reply.OTHER


class Answer(NamedTuple):
    """Apply it with `review.apply(title, changes, how=how)`."""

    reply: Reply
    title: str
    changes: list[Change]
    how: How = How.DIRECT
    """`How.FAMILY` for an answer that labels the beat's lookalikes too."""


def event_answers(event: Event) -> list[Answer]:
    what = event.kind.title.lower()
    return [
        Answer(Reply.CONFIRM, f"Confirm: {what}", event.confirmation()),
        Answer(Reply.DENY, f"Deny: {what}", event.denial()),
    ]


def beat_answers(combined: Combined, first: int, stop: int, family: Ints) -> list[Answer]:
    """Return the answers for the beats from index `first` to before `stop`, and for a `family`."""
    keys, count = combined.keys[first:stop], stop - first
    these = "This beat is" if count == 1 else f"These {count} beats are"
    answers = list(_with_neighbours(combined, first, stop))
    for reply in (*_CLASSES, Reply.SPURIOUS, Reply.UNSURE):
        changes: list[Change] = [LabelPeaks(keys, PeakLabel[reply.name])]
        answers.append(Answer(reply, f"{these} {reply.value}", changes))
    for reply in _CLASSES if len(family) else ():
        title = f"This beat and {len(family):,} like it are {reply.value}"
        changes = [LabelPeaks(np.union1d(keys, family), PeakLabel[reply.name])]
        answers.append(Answer(reply, title, changes, How.FAMILY))
    return [*answers, _unreadable(combined, first, stop), *_in_af(combined, first, stop)]


def _with_neighbours(combined: Combined, first: int, stop: int) -> Iterator[Answer]:
    """Offer it only where it overrules nothing: the neighbours already count as normal."""
    around = slice(max(first - 1, 0), stop + 1)
    neighbours = np.setdiff1d(range(len(combined))[around], np.arange(first, stop))
    if len(neighbours) and not combined.classes.codes[neighbours].any():
        keys = combined.keys[around]
        changes: list[Change] = [LabelPeaks(keys, PeakLabel.NORMAL)]
        yield Answer(Reply.ALL_NORMAL, f"All {len(keys)} beats here are normal", changes)


def _unreadable(combined: Combined, first: int, stop: int) -> Answer:
    """Take in the whole noisy stretch that the beats lie in, or else only their own intervals."""
    near = np.arange(
        max(first - _NOISE_REACH_BEATS, 0), min(stop + _NOISE_REACH_BEATS, len(combined))
    )
    odd = np.isin(combined.exclusions[near], (Exclusion.IMPLAUSIBLE, Exclusion.UNREADABLE))
    odd |= combined.classes.codes[near] == Q
    noisy = near[odd & (combined.sources[near] == Source.AUTOMATIC)]
    rows = united(
        np.vstack([np.column_stack([noisy, noisy + 1]), [first, stop]]), _NOISE_BRIDGE_BEATS
    )
    low, high = rows[np.searchsorted(rows[:, 1], first, "right")]
    if np.sum((noisy >= low) & (noisy < high)) < _FEWEST_NOISY_BEATS:
        low, high = first, stop
    segments, positions = combined.beats.segments, combined.beats.positions
    own = np.searchsorted(segments, [segments[first], segments[first] + 1])
    low, high = max(low, own[0]), min(high, own[1])
    start = positions[low - 1] + 1 if low > own[0] else positions[low]
    end = positions[high] if high < own[1] else positions[high - 1] + 1
    title = f"These {(end - start) / combined.beats.rate_hz:,.1f} s are unreadable"
    return Answer(Reply.UNREADABLE, title, [LabelSpan(int(start), int(end), SpanKind.UNREADABLE)])


def af_beside(combined: Combined, first: int, stop: int) -> tuple[int, int] | None:
    """Return the positions between these beats and an episode of AF that they border on."""
    positions = combined.beats.positions
    start, end = int(positions[first]), int(positions[stop - 1]) + 1
    before, after = positions.take([first - _EDGE_BEATS, stop + _EDGE_BEATS], mode="clip")
    for af_start, af_stop in combined.af.rows.tolist():
        if before < af_stop <= start or end <= af_start < after:
            return min(af_stop, start), max(af_start, end)
    return None


def _in_af(combined: Combined, first: int, stop: int) -> Iterator[Answer]:
    if between := af_beside(combined, first, stop):
        changes: list[Change] = [LabelSpan(*between, SpanKind.ATRIAL_FIBRILLATION)]
        yield Answer(Reply.IN_AF, "The atrial fibrillation reaches to here", changes)


def lookalikes(combined: Combined, index: int) -> Ints:
    """Return the keys of the other beats of this one's class, source, shape and timing."""
    classes = combined.classes
    detection = combined.stated.indices[index]
    if detection < 0 or not combined.findings.classes.judged[detection]:
        return np.empty(0, np.int64)
    timing = classes.timing[index]
    slack = _SAME_TIMING + _OF_ITS_OWN * np.abs(timing).max()
    alike = blockwise(lambda part: np.abs(part - timing).max(axis=1) < slack, 0, classes.timing)
    at = np.flatnonzero(alike & classes.judged & (combined.stated.indices >= 0))
    (outline,) = classes.outlines_of(np.array([index]))
    apart = blockwise(lambda p: np.linalg.norm(classes.outlines_of(p) - outline, axis=1), 0, at)
    at = at[apart <= _SAME_SHAPE * np.linalg.norm(outline)]
    at = at[(classes.codes[at] == classes.codes[index]) & (at != index)]
    at = at[
        (combined.sources[at] == combined.sources[index])
        & (combined.exclusions[at] != Exclusion.AF)
    ]
    return combined.keys[at if len(at) < _LARGEST_FAMILY * len(combined) else at[:0]]


def seems_no_beat(combined: Combined, index: int) -> bool:
    """Whether a detection of no known class lies inside what would be one usual interval.

    A paced or fusion beat takes the place of a normal one; an artifact comes between two.
    """
    is_ectopic = combined.classes.codes[index] in (S, V)
    return not is_ectopic and splits_an_interval(combined, index, _ONE_INTERVAL)
