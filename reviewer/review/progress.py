"""How far a review has come."""

import numpy as np

from algorithms.arrays import Bools
from reviewer.model.detections import Detections
from reviewer.model.labels import Labels, effective_peaks
from reviewer.storage.state import LabelCounts


def own_epochs(labels: Labels) -> Bools:
    return labels.is_own(labels.epoch_stamps)


def settled_peaks(detections: Detections, labels: Labels, which: slice = slice(None)) -> Bools:
    """The detections that need no more looking at: labelled, or in an unreadable span."""
    labelled = effective_peaks(detections, labels, which)[0] > 0
    return labelled | labels.is_unreadable(detections.positions[which])


def count_labels(detections: Detections, labels: Labels) -> LabelCounts:
    return LabelCounts(
        len(detections.epochs),
        int(np.count_nonzero(labels.epochs)),
        int(own_epochs(labels).sum()),
        len(detections),
        int(settled_peaks(detections, labels).sum()),
    )
