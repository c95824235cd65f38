"""The review queue. A queue item is a detection and the RR interval that ends at it.

The queue has no state. It is derived from the labels and from the `shape` method's scores on the
corrected series, so it reflects every edit and undo.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from algorithms.flagging.method import FLAGGED, Proposal
from algorithms.flagging.shape import SHAPE
from algorithms.flagging.shape.assessment import assess
from algorithms.flagging.shape.fixes import likeliest_fix
from reviewer.model.edits import Change, LabelEpochs, LabelPeaks
from reviewer.model.labels import EpochLabel, PeakLabel
from reviewer.review.gestures import accept_proposals
from reviewer.review.progress import reviewed_peaks
from reviewer.review.review import Review
from reviewer.review.species_scale import in_true_time, slowed

METHOD = SHAPE.name
_MIN_FAULT_CHANCE = 0.3


def most_suspect(review: Review, skipped: Sequence[int] = ()) -> int | None:
    """Return the key of the highest-scoring unreviewed detection not passed over, or None."""
    detections = review.detections
    pending = ~reviewed_peaks(detections, review.labels)
    pending[detections.index_of(skipped)] = False
    if not pending.any():
        return None
    return int(detections.positions[np.where(pending, review.flags[METHOD].scores, -1).argmax()])


def proposed_fix(review: Review, key: int) -> Proposal:
    """Return the likeliest repair for a queue item; an empty one if a fault is unlikely."""
    run = review.flags[METHOD].run
    around = review.corrections.between(key, key + 1, run.method.reach_beats)
    if key in around.keys[~around.standing]:  # an audit shows these too
        return Proposal(key, "it was labelled spurious along with others", remove=(key,))
    index = int(np.searchsorted(around.keys[around.standing], key))
    beats = slowed(around.beats, review.detections)
    assessment = assess(beats, run.context)
    if assessment.fault_chance[index] < _MIN_FAULT_CHANCE:
        kind = assessment.kinds(np.zeros(len(beats), bool))[index]
        fix = Proposal(key, assessment.reason(index, kind))
    else:
        reason = assessment.reason(index, assessment.fault[index])
        fix = likeliest_fix(beats, run.context, assessment, index, reason)
    return replace(fix, reason=in_true_time(fix.reason, review.detections))


def accept_fix(review: Review, key: int, fix: Proposal) -> list[Change]:
    """Return changes that apply `fix`, and label the peak true unless `fix` relabels it."""
    return [LabelPeaks([key], PeakLabel.TRUE), *accept_proposals(review, [fix])]


def still_suspect(review: Review, key: int) -> int | None:
    """Return a beat added just before this peak that seems to follow another missed beat.

    Returns None if there is none.
    """
    previous = review.detections.positions[review.detections.between(0, key)][-1:]
    added = review.corrections.between(int(previous[0]) + 1 if len(previous) else 0, key)
    flagged = added.keys[review.flags[METHOD].marks(added) == FLAGGED].tolist()
    return next((at for at in flagged if proposed_fix(review, at).add), None)


def outcome(review: Review, key: int) -> bool | None:
    """Return whether the queue item held an error, or None if it is unreviewed or unsure.

    An error is a spurious peak, a missed beat just before it, or an unreadable span over it.
    """
    around = review.corrections.between(key, key + 1, 1)
    (here,) = around.find(np.array([key]))
    label = around.labels[here]
    missed_before = here > 0 and around.indices[here - 1] < 0
    if (
        label == PeakLabel.SPURIOUS
        or missed_before
        or review.corrections.is_unreadable(around.keys)[here]
    ):
        return True
    return None if label in (PeakLabel.UNREVIEWED, PeakLabel.UNSURE) else False


def accept_the_rest(review: Review) -> list[Change]:
    """Return changes that label unreviewed peaks true, and unreviewed epochs by their peaks.

    Epochs with no detection, or whose peaks imply unsure, stay unreviewed.
    """
    detections, labels = review.detections, review.labels
    rest = ~reviewed_peaks(detections, labels)
    implied = review.corrections.epoch_faults().implied_labels
    # An epoch with no peak was never in the queue, so nothing is known of it.
    pending = (labels.epochs == EpochLabel.UNREVIEWED) & (detections.count_by_epoch() > 0)
    return [
        LabelPeaks(detections.positions[rest], PeakLabel.TRUE),
        LabelEpochs(
            np.flatnonzero(pending & (implied == EpochLabel.ARTIFACT)), EpochLabel.ARTIFACT
        ),
        LabelEpochs(np.flatnonzero(pending & (implied == EpochLabel.VALID)), EpochLabel.VALID),
    ]
