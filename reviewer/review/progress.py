"""How far a review has come."""

import numpy as np

from algorithms.arrays import Bools
from reviewer.model.detections import Detections
from reviewer.model.labels import Labels, effective_peaks
from reviewer.storage.state import LabelCounts


def own_epochs(labels: Labels) -> Bools:
    return labels.is_own(labels.epoch_stamps)


def settled_peaks(detections: Detections, labels: Labels) -> Bools:
    """The detections that need no more looking at."""
    return (effective_peaks(detections, labels)[0] > 0) | labels.is_unreadable(detections.positions)


def tally(detections: Detections, labels: Labels) -> LabelCounts:
    return LabelCounts(
        len(detections.epochs),
        int(np.count_nonzero(labels.epochs)),
        int(own_epochs(labels).sum()),
        len(detections),
        int(settled_peaks(detections, labels).sum()),
    )
