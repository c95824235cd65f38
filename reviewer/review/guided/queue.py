"""Guided review. A place is a detection and the interval that ends at it.

The queue keeps nothing of its own: it follows from the labels and from `shape`'s suspicion of the
corrected series, so it follows every edit and undo.
"""

from collections.abc import Sequence

import numpy as np

from algorithms.flagging.method import Proposal
from algorithms.flagging.shape import SHAPE
from algorithms.flagging.shape.assessment import assess
from algorithms.flagging.shape.fixes import likeliest_fix
from reviewer.model.edits import Change, LabelEpochs, LabelPeaks
from reviewer.model.labels import EpochLabel, PeakLabel
from reviewer.review.gestures import accept_proposals
from reviewer.review.method_runs import FLAGGED
from reviewer.review.progress import settled_peaks
from reviewer.review.review import Review

METHOD = SHAPE.name
_LEAST_CHANCE_OF_A_FIX = 0.3


def most_suspect(review: Review, passed_over: Sequence[int] = ()) -> int | None:
    """The key of the most suspect unreviewed detection."""
    detections = review.detections
    open_ = ~settled_peaks(detections, review.labels)
    open_[detections.index_of(passed_over)] = False
    if not open_.any():
        return None
    return int(detections.positions[np.where(open_, review.flags[METHOD].scores, -1).argmax()])


def proposed_fix(review: Review, key: int) -> Proposal:
    """It changes nothing where the beats are most likely right as they are."""
    run = review.flags[METHOD].run
    around = review.corrections.between(key, key + 1, run.method.reach_beats)
    index = int(np.searchsorted(around.keys[around.standing], key))
    assessment = assess(around.beats, run.context)
    if assessment.fault_chance[index] < _LEAST_CHANCE_OF_A_FIX:
        kind = assessment.kinds(np.zeros(len(around.beats), bool))[index]
        return Proposal(key, assessment.reason(index, kind))
    reason = assessment.reason(index, assessment.fault[index])
    return likeliest_fix(around.beats, run.context, assessment, index, reason)


def accept_fix(review: Review, key: int, fix: Proposal) -> list[Change]:
    """The peak is true unless the fix removes it."""
    return [LabelPeaks([key], PeakLabel.NORMAL), *accept_proposals(review, [fix])]


def still_suspect(review: Review, key: int) -> int | None:
    """A beat that was added before this peak, and that seems to have another missed before it."""
    previous = review.detections.positions[review.detections.between(0, key)][-1:]
    added = review.corrections.between(int(previous[0]) + 1 if len(previous) else 0, key)
    flagged = added.keys[review.flags[METHOD].marks(added) == FLAGGED].tolist()
    return next((at for at in flagged if proposed_fix(review, at).add), None)


def outcome(review: Review, key: int) -> bool | None:
    """Whether the place turned out to hold an error. None until it has a verdict."""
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
    """Every unreviewed peak true, and every unreviewed epoch by its peaks."""
    detections, labels = review.detections, review.labels
    rest = ~settled_peaks(detections, labels)
    implied = review.corrections.epoch_faults().implied_labels
    # An epoch with no peak was never in the queue, so nothing is known of it.
    open_ = (labels.epochs == EpochLabel.UNREVIEWED) & (detections.count_by_epoch() > 0)
    return [
        LabelPeaks(detections.positions[rest], PeakLabel.NORMAL),
        LabelEpochs(np.flatnonzero(open_ & (implied == EpochLabel.ARTIFACT)), EpochLabel.ARTIFACT),
        LabelEpochs(np.flatnonzero(open_ & (implied == EpochLabel.VALID)), EpochLabel.VALID),
    ]
