"""The stamps behind each peak's or epoch's truth, and whether anyone judged it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from algorithms.arrays import Bools, Ints
from reviewer.model.derived.provenance import epoch_provenance, peak_provenance
from reviewer.model.labels import EpochLabel, PeakLabel, effective_peaks, is_true
from reviewer.model.stamps import How, Provenance, Stamp
from reviewer.model.truth import Truth

Level = Literal["epoch", "peak"]

_IMPLIED = (How.PROPOSAL, How.REST_OF_EPOCH, How.REST_OF_RECORDING)


@dataclass(frozen=True, eq=False)
class Sources:
    """Where the truth of one recording's peaks or epochs came from. Masks cover every item.

    An item rests on its own or inherited label. An artifact may also rest on errors that were
    labelled elsewhere: a detection on the missed beats before it, and an epoch that was labelled
    by its peaks on the spurious and missed beats in it.
    """

    truth: Truth
    level: Level

    @property
    def artifact(self) -> Ints:
        return self.truth.peak_artifact if self.level == "peak" else self.truth.epoch_artifact

    @cached_property
    def provenance(self) -> Ints:
        return (peak_provenance if self.level == "peak" else epoch_provenance)(self.truth)

    @cached_property
    def stamps(self) -> Ints:
        """The index of each item's own or inherited stamp."""
        if self.level == "epoch":
            return self.truth.labels.epoch_stamps
        return effective_peaks(self.truth.detections, self.truth.labels)[1]

    @cached_property
    def unreadable(self) -> Bools:
        if self.level == "epoch":
            return np.zeros(len(self.artifact), bool)
        return self.truth.labels.is_unreadable(self.truth.detections.positions)

    @cached_property
    def unjudged(self) -> Bools:
        """The items that nobody looked at: unreviewed, accepted in bulk, or only suggested."""
        detections, labels = self.truth.detections, self.truth.labels
        unseen = np.isin(self.provenance, (Provenance.BULK, Provenance.SUGGESTED))
        if self.level == "peak":
            unreviewed = effective_peaks(detections, labels)[0] == PeakLabel.UNREVIEWED
            return (unseen | unreviewed) & ~self.unreadable
        if unseen.any():  # an epoch is known if each of its peaks is
            open_peaks = detections.count_by_epoch(Sources(self.truth, "peak").unjudged)
            unseen &= (open_peaks > 0) | (detections.count_by_epoch() == 0)
        return unseen | (labels.epochs == EpochLabel.UNREVIEWED)

    @cached_property
    def proposed(self) -> Bools:
        """The items whose truth would be unknown or different but for an accepted proposal."""
        items, stamps = self._errors
        accepted = self._passing(lambda stamp: stamp.how == How.PROPOSAL)
        proposed = accepted[self.stamps]
        proposed[np.setdiff1d(items, items[~accepted[stamps]])] = True
        return proposed

    def count_by(self, name_of: Callable[[Stamp], str | None], among: Bools) -> dict[str, int]:
        """Count the items of `among` under the name of each stamp that they rest on, if any."""
        names = [name_of(stamp) for stamp in self.truth.labels.stamps]
        counts = {}
        for name in sorted({name for name in names if name is not None}):
            (items, stamps), named = self._errors, np.array([own == name for own in names])
            rests = named[self.stamps]
            rests[items[named[stamps]]] = True
            counts[name] = int(np.count_nonzero(rests & among))
        return {name: count for name, count in counts.items() if count}

    def _passing(self, test: Callable[[Stamp], bool]) -> Bools:
        return np.array([test(stamp) for stamp in self.truth.labels.stamps], bool)

    @cached_property
    def _errors(self) -> tuple[Ints, Ints]:
        """For each error that an artifact rests on: that item's index, and the error's stamp."""
        detections, labels = self.truth.detections, self.truth.labels
        if self.level == "peak":
            missed, items = self.truth.after_missed_beats
            stamps = np.array([labels.added[at].stamp for at in missed.tolist()], int)
            rests = self.artifact[items] == 1
            return items[rests], stamps[rests]
        added = np.array([(at, *beat) for at, beat in labels.added.items()], int).reshape(-1, 3)
        added, spurious = added[is_true(added[:, 1])], labels.peaks == PeakLabel.SPURIOUS
        items = detections.epochs.of(np.append(detections.positions[spurious], added[:, 0]))
        stamps = np.append(labels.peak_stamps[spurious], added[:, 2])
        implied = self._passing(lambda s: s.how in _IMPLIED or s.provenance == Provenance.BULK)
        rests = (self.artifact[items] == 1) & implied[self.stamps[items]]
        return items[rests], stamps[rests]
