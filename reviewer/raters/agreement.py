"""How well raters agree on the same detections."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np

from algorithms.arrays import Ints
from algorithms.matching import match_beats
from algorithms.statistics.kappa import cohens_kappa, confusion_table, fleiss_kappa
from reviewer.model.labels import PeakLabel, Provenance, effective_peaks, is_true
from reviewer.model.provenance import epoch_provenance
from reviewer.model.truth import CONSENSUS, LEFT_OUT, Truth

NOT_ADDED = -1

Pair = tuple[int, int]
_Reviews = dict[int, Truth]
"""One signal's truths, by the number of their rater."""


@dataclass(frozen=True)
class Tally:
    """The number of items compared, the number on which raters differ, and kappa."""

    compared: int
    disagreements: int
    kappa: float
    """Cohen's for two raters and Fleiss's for more. NaN where all labels are of one kind."""


@dataclass(frozen=True, eq=False)
class LevelAgreement:
    """Agreement on either epochs or peaks."""

    categories: tuple[str, str]
    overall: Tally
    expert_only: Tally
    """Without the labels that were imported or accepted in bulk."""
    tables: dict[Pair, Ints]
    """A 2 x 2 table per pair of raters: the first's answers in rows, the second's in columns."""
    provenance: list[dict[str, int]]
    """For each rater, the number of compared labels of each provenance."""
    left_out: int
    """Items with only one verdict: the other raters' are unreviewed, unsure or suggested."""


class AddedBeats(NamedTuple):
    """The number of missed beats added by both raters of a pair, or by only one."""

    both: int
    only_first: int
    only_second: int


@dataclass(frozen=True, eq=False)
class Agreement:
    """Inter-rater agreement on epochs, peaks and added beats. A `Pair` indexes `raters`."""

    raters: tuple[str, ...]
    recordings: int
    """The number of recordings that two or more raters reviewed."""
    epoch: LevelAgreement
    peak: LevelAgreement
    added: dict[Pair, AddedBeats]
    notes: tuple[str, ...]

    @property
    def kappa_name(self) -> str:
        return "Fleiss's" if len(self.raters) > 2 else "Cohen's"


class _Answers(NamedTuple):
    """Both arrays have shape (raters, items)."""

    verdicts: Ints
    provenance: Ints


def split_by_rater(truths: Iterable[Truth]) -> list[list[Truth]]:
    """Group truths by rater. A second review of a signal under one name counts as another's.

    The consensus is left out, unless fewer than two raters would remain.
    """
    raters: list[list[Truth]] = []
    for truth in truths:
        for own in raters:
            if own[0].rater == truth.rater and all(t.signal_hash != truth.signal_hash for t in own):
                own.append(truth)
                break
        else:
            raters.append([truth])
    people = [own for own in raters if own[0].rater.casefold() != CONSENSUS]
    return people if len(people) > 1 else raters


def agreement(truths_by_rater: Sequence[Sequence[Truth]]) -> Agreement:
    """Compare valid against artifact epochs, and true against spurious detections."""
    recordings = _by_signal(truths_by_rater)
    # A rater who shares nothing would turn Cohen's kappa between the other two into Fleiss's.
    sharing = sorted({rater for reviews in recordings if len(reviews) > 1 for rater in reviews})
    truths_by_rater = [truths_by_rater[rater] for rater in sharing] or truths_by_rater
    shared = [reviews for reviews in _by_signal(truths_by_rater) if len(reviews) > 1]
    raters = len(truths_by_rater)
    epoch = _level_agreement(("valid", "artifact"), _answers(shared, raters, _epoch_answers))
    peak = _level_agreement(("true", "spurious"), _answers(shared, raters, _peak_answers))
    added = {pair: _count_added_beats(shared, pair) for pair in combinations(range(raters), 2)}
    notes = [
        *_pairing_notes(recordings),
        *_level_notes("epoch", epoch),
        *_level_notes("peak", peak),
    ]
    return Agreement(_names(truths_by_rater), len(shared), epoch, peak, added, tuple(notes))


def tally_of(table: Ints) -> Tally:
    """Summarise two raters' confusion table, with Cohen's kappa."""
    return Tally(int(table.sum()), int(table.sum() - np.trace(table)), cohens_kappa(table))


def _by_signal(truths_by_rater: Sequence[Sequence[Truth]]) -> list[_Reviews]:
    found: dict[str, _Reviews] = {}
    for rater, truths in enumerate(truths_by_rater):
        for truth in truths:
            found.setdefault(truth.signal_hash, {}).setdefault(rater, truth)
    return list(found.values())


def _names(truths_by_rater: Sequence[Sequence[Truth]]) -> tuple[str, ...]:
    names = [(truths[0].rater if truths else "") or "unnamed" for truths in truths_by_rater]
    return tuple(
        f"{name} ({number})" if names.count(name) > 1 else name
        for number, name in enumerate(names, 1)
    )


def _peak_answers(truth: Truth) -> tuple[Ints, Ints, Ints]:
    positions = truth.detections.positions
    labels, stamps = effective_peaks(truth.detections, truth.labels)
    verdicts = np.select([labels == PeakLabel.SPURIOUS, is_true(labels)], [1, 0], LEFT_OUT)
    verdicts[truth.labels.is_unreadable(positions)] = LEFT_OUT
    return positions, verdicts, truth.labels.provenance_of(stamps)


def _epoch_answers(truth: Truth) -> tuple[Ints, Ints, Ints]:
    """Return keys, verdicts and provenance. Keys match only if the epochs' detections do."""
    detections = truth.detections
    keys = [
        hash((epoch, *detections.positions[detections.in_epoch(epoch)].tolist()))
        for epoch in range(len(detections.epochs))
    ]
    return np.array(keys, np.int64), truth.epoch_artifact, epoch_provenance(truth)


def _answers(
    shared: list[_Reviews],
    raters: int,
    read: Callable[[Truth], tuple[Ints, Ints, Ints]],
) -> _Answers:
    blocks = [np.empty((2, raters, 0), np.int8)]
    for recording in shared:
        given = {rater: read(truth) for rater, truth in recording.items()}
        items = np.unique(np.concatenate([keys for keys, _, _ in given.values()]))
        block = np.full((2, raters, len(items)), LEFT_OUT, np.int8)
        for rater, (keys, verdicts, provenance) in given.items():
            block[:, rater, np.searchsorted(items, keys)] = verdicts, provenance
        blocks.append(block)
    verdicts, provenance = np.concatenate(blocks, axis=2)
    return _Answers(np.where(provenance == Provenance.SUGGESTED, LEFT_OUT, verdicts), provenance)


def _level_agreement(categories: tuple[str, str], answers: _Answers) -> LevelAgreement:
    verdicts, provenance = answers
    given = verdicts != LEFT_OUT
    compared = given & (given.sum(axis=0) > 1)
    counted = [
        np.bincount(own[which], minlength=len(Provenance))
        for own, which in zip(provenance, compared, strict=True)
    ]
    sources = (Provenance.EXPERT, Provenance.IMPORTED, Provenance.BULK)
    return LevelAgreement(
        categories,
        _tally(verdicts),
        _tally(np.where(provenance == Provenance.EXPERT, verdicts, LEFT_OUT)),
        {pair: _table(verdicts, pair) for pair in combinations(range(len(verdicts)), 2)},
        [{source.name.lower(): int(own[source]) for source in sources} for own in counted],
        int(np.sum(given.sum(axis=0) == 1)),
    )


def _table(verdicts: Ints, pair: Pair) -> Ints:
    first, second = verdicts[list(pair)]
    both = (first != LEFT_OUT) & (second != LEFT_OUT)
    return confusion_table(first[both], second[both], 2)


def _tally(verdicts: Ints) -> Tally:
    if len(verdicts) == 2:
        return tally_of(_table(verdicts, (0, 1)))
    votes = np.column_stack([np.sum(verdicts == verdict, axis=0) for verdict in (0, 1)])
    votes = votes[votes.sum(axis=1) > 1]
    return Tally(len(votes), int(np.sum(votes.min(axis=1) > 0)), fleiss_kappa(votes))


def _count_added_beats(shared: list[_Reviews], pair: Pair) -> AddedBeats:
    both = [[one[rater] for rater in pair] for one in shared if set(pair) <= set(one)]
    rows = np.concatenate([np.empty((0, 2)), *map(added_beats, both)])
    first, second = rows.T != NOT_ADDED
    return AddedBeats(*(int(np.sum(c)) for c in (first & second, first & ~second, second & ~first)))


def _pairing_notes(recordings: Iterable[_Reviews]) -> list[str]:
    notes, alone = [], []
    for first, *others in (recording.values() for recording in recordings):
        if not others:
            alone.append(first.subject)
        elif not all(other.detections.same_as(first.detections) for other in others):
            notes.append(
                f"The raters of {first.subject} reviewed different detections: only peaks at the "
                "same sample, and epochs with the same peaks, are compared."
            )
    if alone:
        more = f" and {len(alone) - 5} more" if len(alone) > 5 else ""
        notes.append(f"Not compared, as only one rater has them: {', '.join(alone[:5])}{more}.")
    return notes


def _level_notes(item: str, level: LevelAgreement) -> list[str]:
    overall, notes = level.overall, []
    if not overall.compared:
        return [f"No {item} has a verdict from two raters."]
    if not_expert := overall.compared - level.expert_only.compared:
        notes.append(
            f"{not_expert:,} of the {overall.compared:,} compared {item}s rest on imported or "
            "bulk-accepted labels, which show nothing of how the raters agree."
        )
    if np.isnan(overall.kappa):
        notes.append(f"Kappa is undefined for {item}s: every compared label is the same.")
    return notes


def added_beats(truths: Sequence[Truth]) -> Ints:
    """Match the raters' added beats: positions or `NOT_ADDED`, with shape (beats, raters)."""
    times_s = truths[0].detections.timeline.times_s
    rows = np.empty((0, len(truths)), np.int64)
    for rater, truth in enumerate(truths):
        labels = truth.labels
        sources = {at: labels.stamps[beat.stamp].provenance for at, beat in labels.added.items()}
        own = np.array(
            sorted(at for at in sources if sources[at] != Provenance.SUGGESTED), np.int64
        )
        known, matched = match_beats(times_s(rows.max(axis=1)), times_s(own))
        rows[known, rater] = own[matched]
        new = np.full((len(own) - len(matched), len(truths)), NOT_ADDED)
        new[:, rater] = np.delete(own, matched)
        rows = np.concatenate([rows, new])
    return rows
