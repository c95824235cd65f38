"""Opening a recording, and finding or starting its review."""

import shutil
from collections.abc import Sequence
from contextlib import closing
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np

from algorithms.arrays import Progress, no_progress
from reviewer.errors import ReviewerError
from reviewer.formats.atomic import free_path, make_folder, replacing
from reviewer.formats.choice import NeedsChoice
from reviewer.formats.readers.registry import read_recording, recordings_in
from reviewer.model.alarms import imported_alarm_label
from reviewer.model.analysis import FROM_FILE, DetectOptions
from reviewer.model.detections import Detections
from reviewer.model.edits import Change, Edit, Entry, LabelAlarm, LabelEpochs
from reviewer.model.labels import EpochLabel, Provenance, Stamp
from reviewer.model.recording import ReadOptions, Recording
from reviewer.model.truth import CONSENSUS
from reviewer.raters.consensus_review import ConsensusReview
from reviewer.raters.rater_labels import common_detections, labels_of_raters
from reviewer.review.reference import reference_edit
from reviewer.review.review import Review
from reviewer.storage import review_lookup
from reviewer.storage.folders import is_writable
from reviewer.storage.frozen_codec import Header
from reviewer.storage.preferences import Preferences
from reviewer.storage.review_file import SUFFIX, DamagedReview, ReviewFile, create_review_file
from reviewer.storage.review_lookup import Listing, SignalMatcher
from reviewer.workflows.demo import SYNTHETIC_COMMENT
from reviewer.workflows.detecting import detect


def open_recording(path: str | Path, options: ReadOptions | None = None) -> Recording:
    """Open a recording in any supported format.

    `options` supplies what the file does not state, such as its sampling rate. If that is not
    enough, the options saved in a review beside the file are used. Raises ReviewerError if the file
    cannot be read.

    Example::

        recording = open_recording("ecg.csv", ReadOptions(rate_hz=250))
        lead = recording.leads[0]
        first_second = lead.signal[:250]
    """
    path, options = Path(path), options or ReadOptions()
    try:
        recording = read_recording(path, options)
    except NeedsChoice:
        # Only a review beside the file: one elsewhere may be of another file of the same name.
        beside = (e for e in review_lookup.listings(path.parent) if e.path.parent == path.parent)
        earlier = next((e for e in beside if e.header.file_name == path.name), None)
        if earlier is None:
            raise
        given = {name: value for name, value in asdict(options).items() if value is not None}
        recording = read_recording(path, replace(earlier.header.read_options, **given))
    synthetic = any(SYNTHETIC_COMMENT in comment for comment in recording.comments)
    return replace(recording, synthetic=True) if synthetic else recording


def recordings_at(path: Path) -> list[Path]:
    """Return `[path]` for a file, or a folder's recordings. Raises ReviewerError if it has none."""
    if not path.is_dir():
        return [path]
    if found := recordings_in(path):
        return found
    raise ReviewerError(path, "holds no recording")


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
    review = _open_log(matcher, rater, options or DetectOptions(), write, progress)
    return _as_consensus(matcher, review, write) if review.rater == CONSENSUS else review


def open_review_file(recording: Recording, path: Path) -> Review:
    """Open one particular review file for editing, whether or not it is its rater's newest."""
    review = load_review(recording, path, write=True)
    return (
        _as_consensus(SignalMatcher(recording), review, True)
        if review.rater == CONSENSUS
        else review
    )


def raters_reviews(matcher: SignalMatcher) -> list[Review]:
    """Read every rater's review, by name, and close its file. The consensus is no rater."""
    reviews = []
    for rater in sorted({entry.header.rater for entry in matcher.reviews()} - {CONSENSUS}):
        with _open_log(matcher, rater, DetectOptions(), False, no_progress) as review:
            reviews.append(review)
    return reviews


def _as_consensus(matcher: SignalMatcher, stored: Review, write: bool) -> ConsensusReview:
    try:
        reviews = raters_reviews(matcher)
        detections = common_detections(reviews) or stored.detections
    except BaseException:
        stored.close()
        raise
    if not detections.same_as(stored.detections):
        stored.close()
        notices = stored.notices
        if stored.store and stored.history.entries:
            notices.append(
                f"The rulings in {stored.store.path.name} are of other detections than the "
                "raters now have, so they are not used. That file is kept as it is."
            )
        generation = 1 + max(entry.header.generation for entry in matcher.reviews())
        stored = start_review(
            matcher, CONSENSUS, detections, [], generation=generation, write=write
        )
        stored.notices += notices
    stored.notices += [notice for review in reviews for notice in review.notices]
    return ConsensusReview(stored, labels_of_raters(reviews, detections))


def _open_log(
    matcher: SignalMatcher,
    rater: str | None,
    options: DetectOptions,
    write: bool,
    progress: Progress,
) -> Review:
    """Open or start what is stored under a name. For the consensus, that is only its rulings."""
    recording, found = matcher.recording, matcher.reviews()
    notices = _check_named_files(matcher, rater, write)
    rater = rater or _default_rater(recording, found, write)
    rater = CONSENSUS if rater.casefold() == CONSENSUS else rater
    for entry in (entry for entry in found if entry.header.rater == rater):
        try:
            review = load_review(recording, entry.path, write=write)
        except DamagedReview as error:
            notices.append(_set_aside(error, write))
            found = [other for other in found if other is not entry]
        else:
            break
    else:
        detections = _shared_detections(found) or detect(recording, options, progress)
        given = [] if rater == CONSENSUS and found else file_labels(recording, detections)
        review = start_review(matcher, rater, detections, given, write=write)
    review.unblinded.update(name for entry in found for name in entry.state.unblinded)
    review.notices[:0] = notices + _ignored_option_notices(review, options)
    return review


def load_review(recording: Recording, path: Path, *, write: bool) -> Review:
    """Open a review file. To write to a read-only one, it is copied to the fallback folder."""
    needs_copy = write and not (is_writable(path) and is_writable(path.parent))
    store = ReviewFile(_copy_to_fallback(path) if needs_copy else path, write=write)
    try:
        header, detections = store.header, store.detections()
        if detections.channel and recording.channel(detections.channel) is None:
            detections = replace(detections, channel=recording.leads[0].name)  # since renamed
        review = Review(
            recording, detections, header.signal_hash, header.rater, store.entries(), store
        )
    except BaseException:
        store.close()
        raise
    if needs_copy:
        review.notices.append(f"{path} is read-only, so the review goes on in {store.path}.")
    if write and review.read_only:
        review.notices.append(f"This review is read-only because {review.read_only}.")
    return review


def start_review(
    matcher: SignalMatcher,
    rater: str,
    detections: Detections,
    given: Sequence[Edit],
    *,
    generation: int = 0,
    write: bool = True,
) -> Review:
    """Create a review whose initial labels are the `given` edits; in memory unless `write`."""
    recording, channel = matcher.recording, detections.channel
    entries = [Entry("base", edit) for edit in given]
    if not write:
        return Review(recording, detections, matcher.hash(channel), rater, entries)
    header = Header(
        recording.path.name,
        matcher.hash(channel),
        channel,
        matcher.samples(channel),
        rater,
        generation,
        recording.options,
    )
    path = review_lookup.new_review_path(recording.path, rater)
    create_review_file(path, header, detections, entries)
    return load_review(recording, path, write=True)


def file_labels(recording: Recording, detections: Detections) -> list[Edit]:
    """Return edits for the labels in the recording's file: beat classes, epochs or the alarm."""
    if recording.beats and recording.beats.symbols:
        blank = Review(recording, detections, "", "")
        return [reference_edit(blank, recording.beats, recording.path.name)]
    changes: list[Change] = []
    if recording.run_is_artifact is not None:
        artifact = np.array(recording.run_is_artifact, bool)
        changes.append(LabelEpochs(np.flatnonzero(~artifact), EpochLabel.VALID))
        changes.append(LabelEpochs(np.flatnonzero(artifact), EpochLabel.ARTIFACT))
    if alarm := imported_alarm_label(recording):
        changes.append(LabelAlarm(alarm))
    stamp = Stamp(Provenance.IMPORTED, "study file" if recording.is_study else "header")
    return [Edit("Import the file's labels", tuple(changes), stamp)] if changes else []


def raters_of(recording: Recording) -> list[str]:
    """Return the sorted names of all raters with a review of this signal, consensus included."""
    return sorted({entry.header.rater for entry in SignalMatcher(recording).reviews()})


def _default_rater(recording: Recording, found: list[Listing], write: bool) -> str:
    preferred = Preferences.load().rater
    raters = sorted({entry.header.rater for entry in found})
    if write or not raters or preferred in raters:
        return preferred
    return CONSENSUS if len(raters) > 1 else raters[0]


def _check_named_files(matcher: SignalMatcher, rater: str | None, write: bool) -> list[str]:
    """Return notices on reviews named after this recording that are damaged or do not match."""
    notices, path = [], matcher.recording.path
    for named in review_lookup.paths_named_for(path, rater):
        try:
            header = review_lookup.listing(named).header
        except DamagedReview as error:
            notices.append(_set_aside(error, write))
            continue
        if named.parent == path.parent and not matcher.matches(header):
            notices.append(
                f"The labels in {named.name} are not used: the signal in {path.name} is not the "
                "one that they were made on. That file is kept as it is."
            )
    return notices


def _set_aside(error: DamagedReview, write: bool) -> str:
    """Rename a damaged review file and return a notice. Raises `error` unless `write`."""
    path = Path(error.path)
    if not write:
        raise error
    aside = free_path(path.parent, path.name, ".damaged")
    if not is_writable(path.parent):
        return f"{path.name} {error.cause}. It is left as it is, and its labels are not used."
    try:
        path.rename(aside)
    except OSError as failure:
        raise error from failure
    return f"{path.name} {error.cause}. It was set aside as {aside.name}; its labels are not used."


def _shared_detections(found: list[Listing]) -> Detections | None:
    for entry in found:
        try:
            with closing(ReviewFile(entry.path, write=False)) as store:
                return store.detections()
        except DamagedReview:
            continue  # reported when its own rater opens it
    return None


def _copy_to_fallback(path: Path) -> Path:
    copy = free_path(review_lookup.fallback_folder(), path.stem, SUFFIX)
    make_folder(copy.parent, "cannot hold the review")
    with replacing(copy) as temporary:
        shutil.copyfile(path, temporary)
    return copy


def _ignored_option_notices(review: Review, options: DetectOptions) -> list[str]:
    frozen = review.detections
    channel = options.channel or review.recording.options.channel
    detector = FROM_FILE if options.peaks_file else options.detector
    if not frozen.channel or (
        detector in (None, frozen.detector) and channel in (None, frozen.channel)
    ):
        return []
    return [
        f"The review keeps its frozen detections ({frozen.detector} on {frozen.channel}). "
        "Choose Detect again in the window to change them."
    ]
