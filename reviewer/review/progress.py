"""Count how much of a review is labelled."""

import numpy as np

from algorithms.arrays import Bools
from reviewer.model.detections import Detections
from reviewer.model.labels import Labels, effective_peaks
from reviewer.storage.state import LabelCounts


def own_epochs(labels: Labels) -> Bools:
    """Return a mask of the epochs labelled by a rater, not imported or suggested."""
    return labels.is_own(labels.epoch_stamps)


def reviewed_peaks(detections: Detections, labels: Labels, which: slice = slice(None)) -> Bools:
    """Return a mask of the detections that are labelled, in a valid epoch, or unreadable."""
    labelled = effective_peaks(detections, labels, which)[0] > 0
    return labelled | labels.is_unreadable(detections.positions[which])


def count_labels(detections: Detections, labels: Labels) -> LabelCounts:
    return LabelCounts(
        len(detections.epochs),
        int(np.count_nonzero(labels.epochs)),
        int(own_epochs(labels).sum()),
        len(detections),
        int(reviewed_peaks(detections, labels).sum()),
    )
