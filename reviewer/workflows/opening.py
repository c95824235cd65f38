"""Opening a recording, and finding or starting its review."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np

from algorithms.arrays import Progress, no_progress
from reviewer.errors import ReviewerError
from reviewer.formats.atomic import is_pseudonym_key
from reviewer.formats.choice import NeedsChoice
from reviewer.formats.inputs import protect
from reviewer.formats.readers.registry import is_zip_of_recordings, read_recording, recordings_in
from reviewer.model.alarms import imported_alarm_label
from reviewer.model.analysis import FROM_FILE, DetectOptions
from reviewer.model.detections import Detections
from reviewer.model.edits import Change, Edit, Entry, LabelAlarm, LabelEpochs
from reviewer.model.labels import EpochLabel, Provenance, Stamp
from reviewer.model.recording import ReadOptions, Recording
from reviewer.model.truth import CONSENSUS
from reviewer.raters.consensus_review import ConsensusReview
from reviewer.raters.rater_labels import common_detections, labels_of_raters
from reviewer.review.copies.merging import current_of, in_time_order, is_work
from reviewer.review.reference import reference_edit
from reviewer.review.review import Review
from reviewer.storage import review_lookup
from reviewer.storage.file.contents import Contents
from reviewer.storage.file.salvage import read_or_salvage
from reviewer.storage.frozen_codec import Header
from reviewer.storage.preferences import Preferences
from reviewer.storage.review_lookup import Listing, SignalMatcher
from reviewer.workflows.demo import SYNTHETIC_COMMENT
from reviewer.workflows.detecting import detect
from reviewer.workflows.earlier_labels import has_later_work_elsewhere, offer_notices
from reviewer.workflows.earlier_readings import EarlierReadings
from reviewer.workflows.stored_reviews import (
    Copies,
    find_copies,
    open_copies,
    refuse_if_only_damaged,
    unlisted,
)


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
        own = (e for e in beside if e.header.file_name == path.name)
        earlier = max(own, key=lambda entry: entry.used_ns, default=None)
        if earlier is None:
            raise
        given = {name: value for name, value in asdict(options).items() if value is not None}
        recording = read_recording(path, replace(earlier.header.read_options, **given))
    protect(path, recording.path)
    synthetic = any(SYNTHETIC_COMMENT in comment for comment in recording.comments)
    return replace(recording, synthetic=True) if synthetic else recording


def recordings_at(path: Path, options: ReadOptions | None = None) -> list[Path]:
    """List a folder's or zip file's recordings, else `[path]`. Raises ReviewerError if none."""
    is_one_member = options and options.member
    if not (path.is_dir() or (not is_one_member and is_zip_of_recordings(path))):
        return [path]
    if found := [each for each in recordings_in(path) if not is_pseudonym_key(each)]:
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
    review = _open_log(matcher, rater, options or DetectOptions(), write, progress)
    return _as_consensus(matcher, review, write) if review.rater == CONSENSUS else review


def open_review_file(recording: Recording, path: Path) -> Review:
    """Open one review for editing, with its copies, whether or not it is its rater's newest."""
    matcher, rater = SignalMatcher(recording), review_lookup.listing(path).header.rater
    copies = find_copies(matcher, rater, matcher.reviews())
    chosen = next((copy for copy in copies.complete if copy.path == path), None)
    is_current = chosen is None or chosen in current_of(copies.complete)
    if is_current:
        return open_review(recording, rater)
    review = open_copies(matcher, copies, write=True, chosen=chosen)
    return _as_consensus(matcher, review, True) if rater == CONSENSUS else review


def raters_reviews(matcher: SignalMatcher) -> list[Review]:
    """Read every rater's review, by name, and close its file. The consensus is no rater."""
    reviews, listed = [], _raters(matcher)
    # A file that has lost its header may be the only one of a rater, who must not be left out.
    theirs = {error.path for rater in listed for error in unlisted(matcher.recording.path, rater)}
    for error in unlisted(matcher.recording.path, None):
        if error.path not in theirs:
            raise error
    for rater in sorted(listed - {CONSENSUS}):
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
        generation = 1 + max((entry.header.generation for entry in matcher.reviews()), default=0)
        known = stored.store.known_ids if stored.store else ()
        stored = start_review(
            matcher, CONSENSUS, detections, [], generation=generation, absorbed=known, write=write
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
    recording, found, named = matcher.recording, matcher.reviews(), rater
    earlier = EarlierReadings(matcher, start_review, write)
    raters = {*earlier.reviews.values(), *(entry.header.rater for entry in found)}
    rater = rater or _default_rater(sorted(raters), write)
    rater = CONSENSUS if rater.casefold() == CONSENSUS else rater
    copies = find_copies(matcher, rater, found)
    if not write:
        refuse_if_only_damaged(copies)
    if not (write or named or found):
        for error in unlisted(recording.path, None):
            raise error
    if copies.complete:
        review = open_copies(matcher, copies, write=write)
    elif carried := earlier.carry(rater):
        review = carried
    else:
        protect(options.peaks_file)
        detections = (
            _shared_detections(found)
            or earlier.detections()
            or detect(recording, options, progress)
        )
        given = [] if rater == CONSENSUS and raters else file_labels(recording, detections)
        review = start_review(matcher, rater, detections, given, write=write, salvaged=copies)
    review = earlier.with_true_gaps(review)
    review.unblinded.update(name for entry in found for name in entry.state.unblinded)
    changed = earlier.still_true(_changed_signal_notices(matcher, named))
    review.notices[:0] = changed + _ignored_option_notices(review, options)
    review.notices += _similar_name_notices(rater, found, is_new=not copies.complete)
    is_untouched = all(entry.kind == "base" for entry in review.history.entries)
    if copies.damaged or (is_untouched and (write or not found)):
        known = review.store.known_ids if review.store else ()
        review.notices += offer_notices(matcher, rater if write else named, known)
    elif review.store and has_later_work_elsewhere(matcher, review.store):
        review.notices += offer_notices(matcher, rater, review.store.known_ids)
    return review


def start_review(
    matcher: SignalMatcher,
    rater: str,
    detections: Detections,
    given: Sequence[Edit],
    *,
    generation: int = 0,
    absorbed: Collection[str] | None = None,
    write: bool = True,
    salvaged: Copies | None = None,
) -> Review:
    """Create a review whose initial labels are the `given` edits; in memory unless `write`.

    `absorbed` are the ids of the rows of earlier reviews that it replaces: no others are carried
    over later. `salvaged` are damaged files, whose rows it takes if they fit.
    """
    recording, channel = matcher.recording, detections.channel
    if not write:
        entries = [Entry("base", edit) for edit in given]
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
    given = in_time_order(detections, given)
    new = Contents.new(recording.path.parent, header, detections, given, absorbed)
    return open_copies(matcher, salvaged or Copies(), write=True, chosen=new)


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
    return sorted(_raters(SignalMatcher(recording)))


def _raters(matcher: SignalMatcher) -> set[str]:
    """Those whose review still waits to be carried over from a wrong reading count too."""
    waiting = EarlierReadings(matcher, start_review, write=False).reviews.values()
    return {*waiting, *(entry.header.rater for entry in matcher.reviews())}


def _default_rater(raters: Sequence[str], write: bool) -> str:
    preferred = Preferences.load().rater
    if write or not raters or preferred in raters:
        return preferred
    return CONSENSUS if len(raters) > 1 else raters[0]


def _changed_signal_notices(matcher: SignalMatcher, rater: str | None) -> list[str]:
    """Return notices on reviews named after this recording that were made on another signal."""
    notices, path = [], matcher.recording.path
    for named in review_lookup.paths_named_for(path, rater):
        with suppress(ReviewerError):
            entry = review_lookup.listing(named)
            header, is_ours = entry.header, entry.recording == path.absolute()
            if not (is_ours or named.parent == path.parent) or matcher.matches(header):
                continue
            if any(map(is_work, read_or_salvage(named).rows.values())):
                notices.append(
                    f"The labels in {named.name} are not used: the signal in {path.name} is not "
                    f"the one that they were made on{_as_read(header, matcher.recording)}. That "
                    "file is kept as it is."
                )
    return notices


def _as_read(header: Header, recording: Recording) -> str:
    """Name the options with which a review's recording was read, where they differ from now."""
    then, now = header.read_options, recording.options
    pairs = {
        "rate": (then.rate_hz, now.rate_hz),
        "unit": (then.unit, now.unit),
        "kind": (then.kind, now.kind),
    }
    differing = [
        f"--{name} {was}" for name, (was, given) in pairs.items() if was not in (None, given)
    ]
    return f", which was read with {' '.join(differing)}" if differing else ""


def _similar_name_notices(rater: str, found: list[Listing], *, is_new: bool) -> list[str]:
    names = {entry.header.rater for entry in found}
    return [
        f"{name} and {other} differ only in letter case, and count as two raters."
        for name in (sorted(names) if rater == CONSENSUS else [rater] * is_new)
        for other in review_lookup.spelled_alike(name, names)
        if name < other or rater != CONSENSUS
    ]


def _shared_detections(found: list[Listing]) -> Detections | None:
    """The detections of the current review of the rater who ranks first."""
    for rater in dict.fromkeys(entry.header.rater for entry in found):
        copies = [read_or_salvage(entry.path) for entry in found if entry.header.rater == rater]
        if complete := [copy for copy in copies if copy.is_complete]:
            return current_of(complete)[0].detections
    return None


def _ignored_option_notices(review: Review, options: DetectOptions) -> list[str]:
    frozen, notices = review.detections, []
    channel = options.channel or review.recording.options.channel
    detector = FROM_FILE if options.peaks_file else options.detector
    if frozen.channel and not (
        detector in (None, frozen.detector) and channel in (None, frozen.channel)
    ):
        notices.append(
            f"The review keeps its frozen detections ({frozen.detector} on {frozen.channel}). "
            "Choose Detect again in the window to change them."
        )
    if options.species not in (None, frozen.species.name):
        notices.append(
            f"--species {options.species} is not used: the review keeps its species "
            f"({frozen.species.name}). Choose Detect again in the window to change it."
        )
    return notices
