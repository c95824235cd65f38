"""The consensus of several raters, derived from their present labels and the rulings."""

from functools import cached_property

import numpy as np

from algorithms.arrays import Bools, Ints
from reviewer.model.detections import Detections
from reviewer.model.labels import AlarmLabel, EpochLabel, Labels, PeakLabel, Verdict, is_true
from reviewer.model.spans import Presence, SpanKey, SpanKind
from reviewer.model.stamps import Stamped
from reviewer.model.truth import ConsensusStatus
from reviewer.model.wording import counted, listed
from reviewer.raters.ballot import DISPUTED_STAMP, Ballot
from reviewer.raters.ballots import Ballots
from reviewer.raters.sources import Role, Sources

# Indexed by `Verdict`.
LABEL_OF_VERDICT = np.array(
    [PeakLabel.UNREVIEWED, PeakLabel.TRUE, PeakLabel.SPURIOUS, PeakLabel.UNSURE]
)


class Consensus:
    """Nothing here is stored. A disputed item is unsure, under the stamp `DISPUTED`.

    Peaks that nobody labelled inherit from the consensus's epoch label, as in any `Labels`.
    """

    def __init__(self, detections: Detections, sources: Sources) -> None:
        self.detections, self.sources = detections, sources
        self.ballots = ballots = Ballots(detections, sources)
        rulings = sources.rows[-1]
        labels = self.labels = Labels.blank(detections)
        labels.stamps, labels.notes = list(sources.stamps), dict(rulings.notes)
        labels.ruled_on = dict(rulings.ruled_on)
        labels.epochs[:], labels.epoch_stamps[:] = _or_unsure(ballots.epochs, EpochLabel.UNSURE)
        alarm, stamp = _or_unsure(ballots.alarm, AlarmLabel.IMPOSSIBLE_TO_TELL)
        labels.alarm = Stamped(AlarmLabel(alarm.item()), stamp.item())
        self._take_beats()
        self._take_stretches()
        for row, own in enumerate(sources.rows):
            labels.samples |= {
                name if each.shared else f"{name} ({row + 1})": each
                for name, each in own.samples.items()
            }

    @property
    def status(self) -> ConsensusStatus:
        every = self.ballots.all()
        return ConsensusStatus(
            tuple(self.sources.names),
            sum(int(ballot.open.sum()) for ballot in every),
            sum(
                int((ballot.changed_since_ruling | self.contradicts(ballot)).sum())
                for ballot in every
            ),
            self.sources.raters_per_item,
            sum(int(ballot.awaiting.sum()) for ballot in every),
        )

    def contradicts(self, ballot: Ballot) -> Bools:
        """Which items are a rater's spurious or missed beat in an epoch that stands as valid."""
        error = {"peak": Verdict.SPURIOUS, "added": Verdict.TRUE}.get(ballot.kind)
        if error is None:
            return np.zeros(len(ballot.keys), bool)
        found = (ballot.outcome[0] == error) & (ballot.deciding_role == Role.RATER)
        found[found] = self._called_valid[self.detections.epochs.of(ballot.keys[found])]
        return found

    @cached_property
    def _called_valid(self) -> Bools:
        by_a_person = self.ballots.epochs.deciding_role >= Role.RATER
        return by_a_person & (self.labels.epochs == EpochLabel.VALID)

    def _take_beats(self) -> None:
        ballots, labels, detected = self.ballots, self.labels, len(self.detections)
        both = (_or_unsure(ballot, Verdict.UNSURE) for ballot in (ballots.peaks, ballots.added))
        verdicts, stamps = map(np.concatenate, zip(*both, strict=True))
        classes, class_stamps = ballots.classes.outcome
        codes, keys = (
            np.where(classes > 0, classes, LABEL_OF_VERDICT[verdicts]),
            ballots.classes.keys,
        )
        labels.peaks[:], labels.peak_stamps[:] = codes[:detected], stamps[:detected]
        self._take_moves()
        moved_to = np.array([to for to, _ in labels.moved.values()])
        same_beat = self.detections.species.same_beat_s * self.detections.timeline.rate_hz
        for key, code, stamp in zip(
            *(a[detected:][~ballots.added.awaiting].tolist() for a in (keys, codes, stamps)),
            strict=True,
        ):
            if code == PeakLabel.SPURIOUS:
                labels.denied_beats[key] = Stamped(PeakLabel.SPURIOUS, stamp)
            # One rater may have moved a detection onto the beat that another added.
            elif labels.stamps[stamp].ruling or not np.any(np.abs(moved_to - key) <= same_beat):
                labels.added[key] = Stamped(PeakLabel(code), stamp)
        for item in np.flatnonzero((class_stamps > 0) & (class_stamps != stamps)).tolist():
            key, stamp = int(keys[item]), int(class_stamps[item])
            if labels.stamps[stamp] != labels.stamps[stamps[item]] and (
                item < detected or key in labels.added
            ):
                labels.class_stamps[key] = stamp

    def _take_moves(self) -> None:
        """A true peak lies where the adjudicator put it, or else where the first rater did."""
        sources, labels = self.sources, self.labels
        for row in (-1, *range(len(sources.rows) - 1)):
            moved = sources.rows[row].moved
            true = is_true(labels.peaks[self.detections.index_of(list(moved))])
            for (key, (to, stamp)), stands in zip(moved.items(), true, strict=True):
                if stands and sources.role_of(row, stamp):
                    labels.moved.setdefault(
                        key, Stamped(to, int(sources.numbered(row, np.array(stamp))))
                    )

    def _take_stretches(self) -> None:
        labels = self.labels
        for name, ballot in self.ballots.categories.items():
            for epoch, presence, stamp in zip(
                *(a.tolist() for a in (ballot.keys, *ballot.outcome)), strict=True
            ):
                if presence:
                    labels.categories[epoch, name] = Stamped(Presence(presence), stamp)
        for each in self.ballots.spans:
            # Where raters differ on whether a stretch is readable, its peaks are left out.
            disputed = Presence.PRESENT if each.kind == SpanKind.UNREADABLE else Presence.NOT_SAID
            presences, stamps = _or_unsure(each.ballot, disputed)
            firsts = np.flatnonzero(np.diff(presences, prepend=-1) | np.diff(stamps, prepend=-1))
            for first, last in zip(firsts, [*(firsts[1:] - 1), -1], strict=True):
                if presences[first]:
                    start = int(each.ballot.keys[first])
                    entries, key = labels.span_entry(
                        SpanKey(each.kind, each.name, Presence(presences[first]), start)
                    )
                    entries[key] = Stamped(int(each.stops[last]), int(stamps[first]))


def status_in_words(status: ConsensusStatus) -> str:
    """Such as "the consensus of ann and bob, with 3 disagreements open and left out"."""
    count = status.open_disagreements
    raters = status.raters or ("raters whose reviews are not here",)
    text = f"the consensus of {listed(raters, len(raters))}, with "
    text += f"{counted(count, 'disagreement')} open" + " and left out" * bool(count)
    if count := status.to_recheck:
        text += f"; {count:,} settled {'item needs' if count == 1 else 'items need'} another look"
    if count := status.awaiting_raters:
        text += (
            f"; {count:,} {'item is' if count == 1 else 'items are'} left out until "
            f"{status.raters_per_item} raters have labelled {'it' if count == 1 else 'them'}"
        )
    return text


def _or_unsure(ballot: Ballot, unsure: int) -> tuple[Ints, Ints]:
    answers, stamps = ballot.outcome
    return np.where(stamps == DISPUTED_STAMP, unsure, answers), stamps
