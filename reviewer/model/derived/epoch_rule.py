"""The rule by which an epoch's label follows from its peaks."""

from typing import NamedTuple

import numpy as np

from algorithms.arrays import Bools, Ints
from reviewer.model.detections import Epochs
from reviewer.model.labels import EpochLabel, PeakLabel, is_true


class EpochFaults(NamedTuple):
    """Counts of errors and unsure peaks, with one value per epoch."""

    spurious: Ints
    missed: Ints
    unreadable: Ints
    """The number of unreadable spans that overlap the epoch."""
    unsure: Ints

    @property
    def implied_labels(self) -> Ints:
        """Each epoch's label: artifact if it has an error, else unsure if a peak is, else valid."""
        has_error = self.spurious + self.missed + self.unreadable > 0
        return np.select(
            [has_error, self.unsure > 0], [EpochLabel.ARTIFACT, EpochLabel.UNSURE], EpochLabel.VALID
        )


def count_faults(
    epochs: Epochs,
    positions: Ints,
    labels: Ints,
    is_added: Bools,
    unreadable: tuple[Ints, Ints],
    which: slice = slice(None),
) -> EpochFaults:
    """Count the faults in `which` epochs.

    `positions`, `labels` and `is_added` describe their detections and added beats, in any order.
    `unreadable` holds the sorted starts and stops of the unreadable spans.
    """
    starts, stops = epochs.starts[which], epochs.stops[which]

    def count(peaks: Bools) -> Ints:
        ordered = np.sort(positions[peaks])
        return np.searchsorted(ordered, stops) - np.searchsorted(ordered, starts)

    return EpochFaults(
        count(labels == PeakLabel.SPURIOUS),
        count(is_added & is_true(labels)),
        np.searchsorted(unreadable[0], stops) - np.searchsorted(unreadable[1], starts, "right"),
        count(labels == PeakLabel.UNSURE),
    )
