"""Finding or starting a recording's review."""

from dataclasses import replace
from pathlib import Path

from algorithms.arrays import Progress, no_progress
from reviewer.errors import ReviewerError
from reviewer.model.analysis import DetectOptions
from reviewer.model.detections import Detections
from reviewer.model.recording import Recording
from reviewer.model.truth import CONSENSUS
from reviewer.raters.consensus_review import ConsensusReview
from reviewer.raters.rater_labels import common_detections, labels_of_raters
from reviewer.review.copies.merging import current_of
from reviewer.review.review import Review
from reviewer.storage import review_lookup
from reviewer.storage.review_lookup import SignalMatcher
from reviewer.workflows.earlier_readings.carrying import EarlierReadings
from reviewer.workflows.reviews.conforming import conformed, follow_protocol
from reviewer.workflows.reviews.notices import ignored_option_notices
from reviewer.workflows.reviews.rater_log import open_log
from reviewer.workflows.reviews.starting import start_review
from reviewer.workflows.reviews.superseding import supersede
from reviewer.workflows.settling import option_notices, settled
from reviewer.workflows.stored_reviews import (
    find_copies,
    open_copies,
    unlisted,
)


def open_review(
    recording: Recording,
    rater: str | None = None,
    options: DetectOptions | None = None,
    *,
    write: bool = True,
    progress: Progress = no_progress,
) -> Review:
    """Open a rater's review of a recording, or start one.

    A new review reuses another rater's detections if there are any, and otherwise detects peaks
    with `options`. `rater` defaults to the name in the preferences. Check `Review.notices` for
    warnings.

    The study's protocol is followed: the one in `options`, or else in the recording's folder. A
    review with another epoch length than is asked for, or other detections than the protocol's, is
    superseded by one with the labels that carry over. Its file is kept.

    Copies of the review, such as a sync client's conflicted copy, are merged.

    With `write=False` no file is created, locked or moved: a stored review is read-only and a new
    one stays in memory. If the default rater then has no review, the only other rater's is opened,
    or the consensus of several.

    The rater "consensus" is derived from the raters' labels as they are when it is opened. Edits to
    it are an adjudicator's rulings.

    Example::

        with open_review(open_recording("100.hea"), "ana") as review:
            review.apply("Label epoch", [LabelEpochs([0], EpochLabel.VALID)])
    """
    matcher = SignalMatcher(recording, progress)
    given = _with_protocol(recording, options)
    review = _under_protocol(
        matcher, open_log(matcher, rater, given, write, progress), given, write
    )
    review.notices[:0] = option_notices(recording, given) + ignored_option_notices(review, given)
    return review


def open_review_file(
    recording: Recording, path: Path, options: DetectOptions | None = None
) -> Review:
    """Open one review for editing, with its copies, whether or not it is its rater's newest."""
    matcher, rater = SignalMatcher(recording), review_lookup.listing(path).header.rater
    copies = find_copies(matcher, rater, matcher.reviews())
    chosen = next((copy for copy in copies.complete if copy.path == path), None)
    is_current = chosen is None or chosen in current_of(copies.complete)
    if is_current:
        return open_review(recording, rater, options)
    given = _with_protocol(recording, options)
    review = open_copies(matcher, copies, write=True, chosen=chosen)
    return _under_protocol(matcher, review, given, True)


def raters_reviews(matcher: SignalMatcher, options: DetectOptions | None = None) -> list[Review]:
    """Read every rater's review, by name, and close its file. The consensus is no rater.

    Each has the epochs and detections that `options` or the protocol ask for, in memory.
    """
    options = _with_protocol(matcher.recording, options)
    reviews, listed = [], _raters(matcher)
    # A file that has lost its header may be the only one of a rater, who must not be left out.
    theirs = {error.path for rater in listed for error in unlisted(matcher.recording.path, rater)}
    for error in unlisted(matcher.recording.path, None):
        if error.path not in theirs:
            raise error
    for rater in sorted(listed - {CONSENSUS}):
        with open_log(matcher, rater, options, False, no_progress) as review:
            follow_protocol(review, options, write=False)
            reviews.append(review)
    return reviews


def _with_protocol(recording: Recording, options: DetectOptions | None) -> DetectOptions:
    """Read the protocol once, and before any file is made or locked."""
    return replace(options or DetectOptions(), protocol=settled(recording, options)[1])


def _under_protocol(
    matcher: SignalMatcher, stored: Review, options: DetectOptions, write: bool
) -> Review:
    if stored.rater != CONSENSUS:
        follow_protocol(stored, options, write=write)
        return stored
    try:
        reviews = raters_reviews(matcher, options)
        detections = common_detections(reviews)
        rulings = _rulings_on(matcher, stored, detections, options, write)
    except BaseException:
        stored.close()
        raise
    rulings.notices += [notice for review in reviews for notice in review.notices]
    consensus = ConsensusReview(rulings, labels_of_raters(reviews, rulings.detections))
    follow_protocol(consensus, options, write=write)
    return consensus


def _rulings_on(
    matcher: SignalMatcher,
    stored: Review,
    raters: Detections | None,
    options: DetectOptions,
    write: bool,
) -> Review:
    """Return the rulings on the detections that the raters have, if they have labelled any."""
    old = stored.detections
    if raters is None:
        return conformed(matcher, stored, options, write, no_progress)
    if raters.same_as(old) and raters.species is old.species:
        return stored
    if write and stored.read_only:
        raise ReviewerError(
            matcher.recording.path,
            "has its consensus open in another window, on other epochs or detections: close that",
        )
    return supersede(matcher, stored, raters, settled(matcher.recording, options)[1], write=write)


def raters_of(recording: Recording) -> list[str]:
    """Return the sorted names of all raters with a review of this signal, consensus included."""
    return sorted(_raters(SignalMatcher(recording)))


def _raters(matcher: SignalMatcher) -> set[str]:
    """Those whose review still waits to be carried over from a wrong reading count too."""
    waiting = EarlierReadings(matcher, start_review, write=False).reviews.values()
    return {*waiting, *(entry.header.rater for entry in matcher.reviews())}
