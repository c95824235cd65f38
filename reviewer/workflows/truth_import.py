"""Restore the labels in a ground-truth file as reviews of their recordings."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from reviewer.errors import ReviewerError
from reviewer.formats.readers.registry import recordings_in
from reviewer.model.alarms import alarm_of
from reviewer.model.derived.labels_to_edits import labels_to_edits, only_labels
from reviewer.model.derived.stamp_order import same_labels
from reviewer.model.labels import Labels
from reviewer.model.recording import ReadOptions, Recording
from reviewer.model.truth import CONSENSUS, Truth
from reviewer.review.copies.merging import RESTORED_TITLE
from reviewer.storage.review_lookup import SignalMatcher
from reviewer.storage.state import AlarmChoice
from reviewer.workflows.pseudonyms.coding import undated
from reviewer.workflows.pseudonyms.decoding import Names
from reviewer.workflows.recordings import open_recording
from reviewer.workflows.reviews.starting import start_review
from reviewer.workflows.stored_reviews import every_review


def find_recording(
    truth: Truth, folders: Sequence[Path], places: Sequence[Path] = ()
) -> Recording | None:
    """Find the truth's recording by signal hash: at `places`, then in `folders`, by name first."""
    named = [*places, *(folder / Path(truth.file_name).name for folder in folders)]
    for candidates in (named, (path for folder in folders for path in recordings_in(folder))):
        for recording in (each for path in candidates for each in readings_of(path, truth)):
            with suppress(ReviewerError):
                if SignalMatcher(recording).hash(truth.detections.channel) == truth.signal_hash:
                    return recording
    return None


def readings_of(path: Path, truth: Truth) -> Iterator[Recording]:
    """Yield the file opened with default options, then with the truth's channel and rate.

    An attempt that fails is skipped.
    """
    hints = ReadOptions(truth.detections.channel or None, truth.detections.timeline.rate_hz)
    for options in (ReadOptions(), hints):
        try:
            yield open_recording(path, options)
        except (ReviewerError, OSError):
            continue


def restore_review(recording: Recording, truth: Truth) -> str:
    """Store a truth as its rater's review, and return a notice for the user, or empty.

    An existing review is never changed. Whichever was edited last becomes current, and the other
    keeps its own file. Raises ReviewerError if the recording has a different signal.
    """
    matcher = SignalMatcher(recording)
    if matcher.hash(truth.detections.channel) != truth.signal_hash:
        raise ReviewerError(recording.path, "is not the signal that these labels were made on")
    if truth.rater == CONSENSUS:
        truth = replace(truth, labels=_to_keep_of_consensus(matcher, truth))
    existing = every_review(matcher, truth.rater)
    for path, review in existing.items():
        if review.detections.same_as(truth.detections) and _holds(review.labels, truth.labels):
            return "" if path == next(iter(existing)) else _newer_review_notice(truth, path)
    stores = [review.store for review in existing.values() if review.store]
    latest = [review.labels.last_change for review in existing.values()]
    is_older = bool(latest) and truth.labels.last_change <= latest[0] != ""
    generations = [store.header.generation for store in stores] or [-1]
    generation = min(generations) - 1 if is_older else max(generations) + 1
    replaced = stores[0].known_ids if stores and not is_older else None
    given = labels_to_edits(truth.detections, truth.labels, RESTORED_TITLE, truth.rater)
    with start_review(
        matcher, truth.rater, truth.detections, given, generation=generation, absorbed=replaced
    ) as new:
        settings = {name: result.settings for name, result in truth.methods.items()}
        # Labels with no time do not show by themselves that their rater was unblinded.
        made = (s for s in truth.labels.stamps if s.by_rater and s.how and not s.time)
        sighted = tuple(sorted({stamp.rater for stamp in made if not stamp.blind}))
        state = replace(new.state, settings=settings, unblinded=sighted)
        usual = alarm_of(recording)
        if truth.alarm and not (
            usual and (usual.kind, usual.at_s) == (truth.alarm.kind, truth.alarm.at_s)
        ):
            state = replace(state, alarm=AlarmChoice(truth.alarm.kind, truth.alarm.at_s))
        new.set_state(state)
        if is_older and new.store:
            return _newer_review_notice(truth, new.store.path)
    if latest and latest[0]:
        return f"The earlier review by {truth.rater} is kept as {stores[0].path.name}."
    return ""


def _holds(review: Labels, exported: Labels) -> bool:
    """Whether these are a review's labels, but for what an export under codes leaves out."""
    if not exported.notes:
        review = replace(review, notes={})
    if not exported.last_change:
        review = undated(review)
    return same_labels(replace(review, ruled_on=exported.ruled_on), exported)


def _to_keep_of_consensus(matcher: SignalMatcher, truth: Truth) -> Labels:
    """The rulings alone, unless some of its raters are not here to derive the rest from."""
    here = {entry.header.rater for entry in matcher.reviews()}
    if truth.consensus is None or not truth.consensus.raters or set(truth.consensus.raters) - here:
        return truth.labels
    return only_labels(truth.detections, truth.labels, lambda stamp: stamp.ruling)


def _newer_review_notice(truth: Truth, path: Path) -> str:
    return (
        f"The review by {truth.rater} here has later labels than the file, so it stays in use. "
        f"To work on the file's labels, open {path.name}."
    )


def restore_raters(recording: Recording, path: Path) -> list[str]:
    """Restore each of a ground-truth file's reviews of this recording. Returns notices."""
    from reviewer.formats.truth.file import read_truth

    matcher = SignalMatcher(recording)
    stored = read_truth(path)
    named = map(Names(stored, [path.parent]).restored, stored)
    truths = [t for t in named if matcher.hash(t.detections.channel) == t.signal_hash]
    if not truths:
        raise ReviewerError(path, f"holds no labels made on the signal in {recording.path.name}")
    return [notice for truth in truths if (notice := restore_review(recording, truth))]
