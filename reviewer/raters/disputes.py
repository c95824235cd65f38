"""The list that an adjudicator works through, and what taking a rater's side changes."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

import numpy as np

from reviewer.model.detections import Detections
from reviewer.model.edits import (
    AddBeats,
    Change,
    DenyBeats,
    LabelAlarm,
    LabelCategory,
    LabelEpochs,
    LabelPeaks,
    LabelSpan,
)
from reviewer.model.labels import OVERLAPS_FORMER, AlarmLabel, EpochLabel, PeakLabel, label_in_words
from reviewer.model.spans import Presence, SpanKind, kind_in_words
from reviewer.raters.ballot import Ballot
from reviewer.raters.ballots import NOT_ADDED, Ballots
from reviewer.raters.consensus import LABEL_OF_VERDICT, Consensus
from reviewer.raters.denied_runs import denial_at
from reviewer.raters.sources import Role


class State(Enum):
    """Each value is what the adjudicator is told of it."""

    OPEN = ""
    CHANGED = "The ruling stands, but a rater has changed their label since."
    CONTRADICTED = "It stands, but its epoch is labelled valid."
    RULED = "It has been ruled on."


class Answer(NamedTuple):
    words: str
    changes: tuple[Change, ...]
    """What makes it the ruling. Empty where there is no answer."""


@dataclass(frozen=True)
class Dispute:
    """An item that the raters differ on, or that the adjudicator should look at again."""

    kind: str
    """Epoch, peak, class, added, alarm, category or span."""
    position: int
    """The peak's, or where the epoch or span starts."""
    epoch: int
    state: State
    answers: tuple[Answer, ...]
    """One a rater, in the order of `Sources.names`."""
    outcome: str
    """The label that stands, in words. Empty while the item is open."""
    question: str
    """The kind in full, which tells apart the categories or spans that start at one place."""

    @property
    def order(self) -> tuple[int, bool, int, str]:
        return self.epoch, self.kind != "epoch", self.position, self.question

    def is_ruled_by(self, changes: Iterable[Change]) -> bool:
        """Whether the changes label this epoch, peak, class or added beat."""
        for change in changes:
            match self.kind, change:
                case "epoch", LabelEpochs(epochs, label):
                    ruled = bool(label) and self.epoch in np.ravel(epochs)
                case "class", LabelPeaks(positions, verdict):
                    ruled = verdict not in _NO_CLASS and self.position in np.ravel(positions)
                case "peak" | "added", LabelPeaks(positions, verdict) | AddBeats(
                    positions, verdict
                ):
                    ruled = bool(verdict) and self.position in np.ravel(positions)
                case "added", DenyBeats(positions, denied):
                    ruled = denied and self.position in np.ravel(positions)
                case _:
                    ruled = False
            if ruled:
                return True
        return False


_NO_ANSWER = Answer("no label", ())
_NO_CLASS = (PeakLabel.UNREVIEWED, PeakLabel.TRUE)


def disputes_of(consensus: Consensus, alarm_position: int = 0) -> list[Dispute]:
    """Return the disputes in time order, each epoch before its peaks."""
    found = []
    for ballot in consensus.ballots.all():
        ruled = ballot.raters_differ & (ballot.deciding_role == Role.RULING)
        states = np.select(
            [ballot.open, ballot.changed_since_ruling, consensus.contradicts(ballot), ruled],
            range(len(State)),
            -1,
        )
        kind = ballot.kind.split()[0]
        for item in np.flatnonzero(states >= 0).tolist():
            epoch, position = _place(
                consensus.detections, kind, int(ballot.keys[item]), alarm_position
            )
            said = ballot.raters_answers[:, item].tolist()
            answers = tuple(
                _answer(consensus, ballot, item, value, row) for row, value in enumerate(said)
            )
            stands = 0 if ballot.open[item] else int(ballot.outcome[0][item])
            outcome = _answer(consensus, ballot, item, stands).words if stands else ""
            state = list(State)[states[item]]
            found.append(Dispute(kind, position, epoch, state, answers, outcome, ballot.kind))
    return sorted(found, key=lambda dispute: dispute.order)


def _place(detections: Detections, kind: str, key: int, alarm_position: int) -> tuple[int, int]:
    if kind in ("epoch", "category"):
        return key, int(detections.epochs.starts[key])
    position = alarm_position if kind == "alarm" else key
    return int(detections.epochs.of(position)), position


def _answer(
    consensus: Consensus, ballot: Ballot, item: int, value: int, row: int | None = None
) -> Answer:
    """The answer `value` on an item, as the rater in `row` gave it."""
    ballots, key = consensus.ballots, int(ballot.keys[item])
    if ballot is ballots.peaks and not value and row is not None:
        epoch = consensus.detections.epoch_of_peak[item]
        if ballots.epochs.raters_answers[row, epoch] == EpochLabel.VALID:
            return Answer("valid epoch", (LabelPeaks([key], PeakLabel.TRUE),))
    if ballot is ballots.epochs and not value and row is not None:
        for name in OVERLAPS_FORMER.values():
            if (key, name) in consensus.sources.rows[row].categories:
                return Answer(name, ())
    if not value:
        if ballot is ballots.classes and row is not None and (span := denial_at(ballot, row, item)):
            denial = LabelSpan(span.start, span.stop, span.kind, span.name, span.presence)
            return Answer(kind_in_words(span.kind, span.name, span.presence), (denial,))
        return _NO_ANSWER
    if ballot is ballots.epochs:
        return Answer(label_in_words(EpochLabel(value)), (LabelEpochs([key], EpochLabel(value)),))
    if ballot is ballots.alarm:
        return Answer(label_in_words(AlarmLabel(value)), (LabelAlarm(AlarmLabel(value)),))
    if ballot is ballots.added:
        at = (
            key
            if row is None or ballots.added_at[row, item] == NOT_ADDED
            else int(ballots.added_at[row, item])
        )
        return _added_beat(key, at, PeakLabel(LABEL_OF_VERDICT[value]))
    if ballot is ballots.peaks or ballot is ballots.classes:
        label = PeakLabel(value if ballot is ballots.classes else LABEL_OF_VERDICT[value])
        return Answer(label_in_words(label), (LabelPeaks([key], label),))
    return _stretch(ballots, ballot, item, Presence(value))


def _added_beat(key: int, at: int, label: PeakLabel) -> Answer:
    if label == PeakLabel.SPURIOUS:
        return Answer("no beat", (DenyBeats([key]),))
    earlier_ruling = DenyBeats([key], denied=False)
    words = "missed beat" if label == PeakLabel.TRUE else "unsure"
    return Answer(words, (earlier_ruling, AddBeats([at], label)))


def _stretch(ballots: Ballots, ballot: Ballot, item: int, presence: Presence) -> Answer:
    key = int(ballot.keys[item])
    for each in ballots.spans:
        if each.ballot is ballot:
            change = LabelSpan(key, int(each.stops[item]), each.kind, each.name, presence)
            return Answer(kind_in_words(each.kind, each.name, presence), (change,))
    name = next(name for name, each in ballots.categories.items() if each is ballot)
    words = kind_in_words(SpanKind.CATEGORY, name, presence)
    return Answer(words, (LabelCategory([key], name, presence),))
