"""What a label given to a whole family would do to the labels that its beats already have."""

from typing import NamedTuple

from algorithms.arrays import Bools, Ints
from reviewer.model.labels import CLASS_OF, VERDICT_OF, PeakLabel, Provenance, stated_classes
from reviewer.review.review import Review


class FamilyOverlap(NamedTuple):
    kept: int
    """The number of beats that a rater labelled one by one, which the family's label leaves."""
    imported: Ints
    """The keys of the detections whose imported verdict or class it would change."""


def family_overlap(review: Review, keys: Ints, label: PeakLabel) -> FamilyOverlap:
    labels, indices = review.labels, review.detections.index_of(keys)
    keys, indices = keys[indices >= 0], indices[indices >= 0]
    codes, stamps = labels.peaks[indices], labels.peak_stamps[indices]
    classes, class_stamps = stated_classes(labels, keys, codes, stamps)
    single = labels.stamps_where(lambda stamp: stamp.outranks_family, stamps)

    def imported(of: Ints) -> Bools:
        return labels.provenance_of(of) == Provenance.IMPORTED

    other_verdict = imported(stamps) & (VERDICT_OF[codes] != VERDICT_OF[label])
    # Under a rater's own verdict, only another class can take the place of a class.
    reaches_class = (CLASS_OF[label] > 0) | (~single & (label != PeakLabel.TRUE))
    other_class = imported(class_stamps) & reaches_class & (classes != CLASS_OF[label])
    return FamilyOverlap(int(single.sum()), keys[other_verdict | other_class])
