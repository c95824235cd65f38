"""Whose labels are compared: raters, an imported reference, or a consensus of other people."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reviewer.model.labels import Provenance, Stamp
from reviewer.model.truth import Truth
from reviewer.raters.compared_answers import Reviews


class Party(NamedTuple):
    """One side of a comparison."""

    truths: Sequence[Truth]
    reference: str = ""
    """If it stands for an imported reference and not for a rater, that reference's name."""

    @property
    def speaks_by(self) -> Provenance:
        """The provenance of the labels that are its own answers."""
        return Provenance.IMPORTED if self.reference else Provenance.EXPERT


def by_signal(parties: Sequence[Party]) -> list[Reviews]:
    found: dict[str, Reviews] = {}
    for number, party in enumerate(parties):
        for truth in party.truths:
            found.setdefault(truth.signal_hash, {}).setdefault(number, truth)
    return list(found.values())


def choose_parties(given: Sequence[Party]) -> tuple[list[Party], list[Party]]:
    """Return the parties to compare, and the references to compare each of them with apart.

    Files that hold only imported labels are a reference, which is a party only where there are not
    two raters.
    """
    raters: list[Party] = []
    references: dict[frozenset[tuple[str, str]], Party] = {}
    for party in given:
        used = [(truth.signal_hash, stamp) for truth in party.truths for stamp in _used(truth)]
        sources = frozenset((at, s.rater) for at, s in used if s.provenance == Provenance.IMPORTED)
        if any(stamp.by_rater for _, stamp in used):
            raters.append(party)
        elif sources and not any(sources <= known for known in references):
            references = {known: p for known, p in references.items() if not known & sources}
            first, *more = sorted({name for _, name in sources})
            name = f"{first} and {len(more)} more" if more else first
            references[sources] = Party(party.truths, name or "unnamed")
    if sharing := _sharing(raters):
        return sharing, list(references.values())
    return _sharing([*raters, *references.values()]) or _sharing(given) or list(given), []


def without_own_consensus(parties: Sequence[Party]) -> list[Party]:
    """Leave out a recording's consensus where one of those it rests on is present too."""
    repeated: set[Truth] = set()
    for reviews in by_signal(parties):
        for truth in reversed(reviews.values()):
            others = (t for t in reviews.values() if t is not truth and t not in repeated)
            if truth.is_consensus and any(_rests_on(truth, other) for other in others):
                repeated.add(truth)
    return [Party([truth for truth in party.truths if truth not in repeated]) for party in parties]


def _rests_on(consensus: Truth, other: Truth) -> bool:
    """A consensus of format version 1 does not name its raters, so it may rest on anyone."""
    if not any(stamp.by_rater for stamp in _used(other)):
        return False
    if consensus.consensus is None or (other.is_consensus and other.consensus is None):
        return True
    names = other.consensus.raters if other.consensus else (other.rater,)
    return bool({*map(str.casefold, names)} & {*map(str.casefold, consensus.consensus.raters)})


def _sharing(parties: Sequence[Party]) -> list[Party]:
    # One who shares nothing would turn Cohen's kappa between the other two into Fleiss's.
    numbers = {n for reviews in by_signal(parties) if len(reviews) > 1 for n in reviews}
    return [parties[n] for n in sorted(numbers)]


def _used(truth: Truth) -> list[Stamp]:
    labels = truth.labels
    entries = labels.added, labels.moved, labels.unreadable, labels.spans, labels.categories
    used = {said.stamp for kind in entries for said in kind.values()}
    used |= {labels.alarm.stamp, *labels.class_stamps.values()}
    used |= {*np.union1d(labels.peak_stamps, labels.epoch_stamps).tolist()}
    return [labels.stamps[n] for n in used]
