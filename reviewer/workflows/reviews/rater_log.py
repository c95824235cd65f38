"""Open or start what is stored under one name: a rater's labels, or the consensus's rulings."""

from collections.abc import Sequence

from algorithms.arrays import Progress
from reviewer.formats.inputs import protect
from reviewer.model.analysis import DetectOptions
from reviewer.model.detections import Detections
from reviewer.model.recording import Recording
from reviewer.model.truth import CONSENSUS
from reviewer.review.review import Review
from reviewer.storage.preferences import Preferences
from reviewer.storage.review_lookup import SignalMatcher
from reviewer.workflows.detecting import detect
from reviewer.workflows.earlier_readings.carrying import EarlierReadings
from reviewer.workflows.reviews import notices
from reviewer.workflows.reviews.conforming import conformed, conforming_detections
from reviewer.workflows.reviews.starting import file_labels, shared_detections, start_review
from reviewer.workflows.stored_reviews import (
    Copies,
    find_copies,
    open_copies,
    refuse_if_only_damaged,
    unlisted,
)


def open_log(
    matcher: SignalMatcher,
    named: str | None,
    options: DetectOptions,
    write: bool,
    progress: Progress,
) -> Review:
    """Open the review of the rater `named`, or of the default one, as `options` ask for it.

    The rulings are left on their own detections, since they have to follow the raters'.
    """
    found, earlier = matcher.reviews(), EarlierReadings(matcher, start_review, write)
    raters = sorted({*earlier.reviews.values(), *(entry.header.rater for entry in found)})
    rater = named or _default_rater(raters, write)
    rater = CONSENSUS if rater.casefold() == CONSENSUS else rater
    copies = find_copies(matcher, rater, found)
    if not write:
        _refuse_partial_labels(matcher.recording, copies, anyones=not (named or found))
    if copies.complete:
        review = open_copies(matcher, copies, write=write)
    elif carried := earlier.carry(rater):
        review = carried
    else:
        detections = _first_detections(matcher, earlier, options, progress)
        given = [] if rater == CONSENSUS and raters else file_labels(matcher.recording, detections)
        review = start_review(matcher, rater, detections, given, write=write, salvaged=copies)
    review = earlier.with_true_gaps(review)
    review.notices[:0] = earlier.still_true(notices.changed_signal_notices(matcher, named))
    review.notices += notices.similar_name_notices(rater, found, is_new=not copies.complete)
    review.notices += notices.unused_work_notices(
        matcher, review, named, write=write, damaged=bool(copies.damaged), alone=not found
    )
    if rater != CONSENSUS:
        review = conformed(matcher, review, options, write, progress)
    review.unblinded.update(name for entry in found for name in entry.state.unblinded)
    return review


def _default_rater(raters: Sequence[str], write: bool) -> str:
    preferred = Preferences.load().rater
    if write or not raters or preferred in raters:
        return preferred
    return CONSENSUS if len(raters) > 1 else raters[0]


def _refuse_partial_labels(recording: Recording, copies: Copies, *, anyones: bool) -> None:
    """Keep a command from going on as if a damaged review held no labels."""
    refuse_if_only_damaged(copies)
    for error in unlisted(recording.path, None) if anyones else ():
        raise error


def _first_detections(
    matcher: SignalMatcher, earlier: EarlierReadings, options: DetectOptions, progress: Progress
) -> Detections:
    """Those of the other raters, if there are any, so that all label the same peaks."""
    protect(options.peaks_file)
    if shared := shared_detections(matcher.reviews()) or earlier.detections():
        return conforming_detections(matcher, shared, options, progress)[0]
    return detect(matcher.recording, options, progress)
