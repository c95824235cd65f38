"""How far a review, and a study of them, has come."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from algorithms.arrays import Bools
from reviewer.model import catalogue
from reviewer.model.detections import Detections
from reviewer.model.labels import Labels, effective_peaks
from reviewer.model.state import LabelCounts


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


def study_tallies(paths: Sequence[Path], rater: str) -> dict[Path, LabelCounts]:
    """As last stored. Found by file name, which spares reading any signal."""
    tallies = {}
    for folder in {path.parent for path in paths}:
        for entry in reversed(catalogue.listings(folder)):
            if entry.header.rater == rater and entry.state.counts:
                tallies[folder / entry.header.file_name] = entry.state.counts
    return tallies
