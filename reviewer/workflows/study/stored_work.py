"""What the raters of a study have stored, read from their review files and not from any signal."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from algorithms.arrays import Progress, no_progress
from reviewer.errors import ReviewerError
from reviewer.formats.protocol.file import protocol_for
from reviewer.model.analysis import FROM_FILE
from reviewer.model.protocol import Protocol
from reviewer.model.recording import Recording
from reviewer.model.truth import CONSENSUS
from reviewer.model.wording import some_of
from reviewer.raters.study.repeats import (
    RepeatReview,
    answered_epochs,
    repeat_times_ns,
    second_answers,
)
from reviewer.raters.study.sample import Item, SampledRecording, StudySample
from reviewer.raters.study.sample_file import read_sample
from reviewer.review.copies.merging import current_of, merge
from reviewer.review.review import Review
from reviewer.storage import review_lookup
from reviewer.storage.file.contents import Contents
from reviewer.storage.file.salvage import read_or_salvage
from reviewer.storage.review_file import ReviewFile
from reviewer.storage.review_lookup import Listing
from reviewer.workflows.recordings import recordings_at


@dataclass
class RecordingWork:
    """The reviews of one recording. They are read-only, and their `recording` has no signal."""

    path: Path
    number: int | None = None
    """Its index in the study's sample, if it is in that."""
    reviews: dict[str, Review] = field(default_factory=dict)
    """By rater. The consensus's holds only the rulings."""
    times_ns: dict[str, set[int]] = field(default_factory=dict)
    """By rater, when each edit, undo and redo was made."""
    change: str = ""
    """Why the sample no longer fits it."""
    notices: list[str] = field(default_factory=list)

    def finished(self, rater: str) -> set[Item]:
        review = self.reviews.get(rater)
        return set() if review is None else finished_items(review, self.number or 0)


@dataclass(frozen=True)
class StudyWork:
    folder: Path
    protocol: Protocol
    sample: StudySample | None
    recordings: list[RecordingWork]
    """Those of the sample first, in its order."""


def finished_items(review: Review, recording: int) -> set[Item]:
    """Return every item that this review answers, whether or not it is on a list."""
    first = answered_epochs(review.labels)
    if isinstance(review, RepeatReview):
        first.add(review.epoch)
    second = answered_epochs(second_answers(review))
    return {Item(recording, n) for n in first} | {Item(recording, n, True) for n in second}


def study_recordings(folder: Path) -> list[Path]:
    """List a study's recordings. Raises ReviewerError unless it is a folder that holds some."""
    if not folder.is_dir():
        cause = "is not a folder: give the study's folder" if folder.exists() else "no such folder"
        raise ReviewerError(folder, cause)
    return recordings_at(folder)


def read_work(
    folder: Path, rater: str | None = None, progress: Progress = no_progress
) -> StudyWork:
    """Read every rater's reviews in a study's folder, or only one's. Nothing is written."""
    folder = folder.absolute()
    paths, protocol, sample = study_recordings(folder), protocol_for(folder), read_sample(folder)
    sampled = sample.recordings if sample else ()
    found = [RecordingWork(folder / each.file_name, nth) for nth, each in enumerate(sampled)]
    known = {work.path for work in found}
    found += [RecordingWork(path) for path in paths if path not in known]
    listed = [e for e in review_lookup.listings(folder) if rater in (None, e.header.rater)]
    for done, work in enumerate(found):
        progress(done / len(found))
        drawn_on = None if work.number is None else sampled[work.number]
        _read_reviews(work, _listings_of(work.path, drawn_on, listed), protocol)
        if drawn_on:
            missing = "it is no longer in the folder" * (work.path not in paths)
            work.change = missing or _change(drawn_on, work, protocol)
    return StudyWork(folder, protocol, sample, found)


def _listings_of(
    path: Path, drawn_on: SampledRecording | None, listed: Sequence[Listing]
) -> list[Listing]:
    """Reviews are found by their signal, so those made under another file name count too."""
    signals = {entry.header.signal_hash for entry in listed if entry.recording == path}
    signals |= {drawn_on.signal_hash} if drawn_on else set()
    return [entry for entry in listed if entry.header.signal_hash in signals]


def _read_reviews(work: RecordingWork, listed: Sequence[Listing], protocol: Protocol) -> None:
    by_rater = defaultdict(list)
    for entry in listed:
        by_rater[entry.header.rater].append(entry)
    try:
        for path in review_lookup.paths_named_for(work.path, None):
            review_lookup.listing(path)
    except ReviewerError as error:
        work.notices.append(f"{error}. Open the recording to recover its labels.")
    for rater, entries in by_rater.items():
        signal = entries[0].header.signal_hash  # the latest, where the lead was changed
        try:
            copies = [read_or_salvage(e.path) for e in entries if e.header.signal_hash == signal]
            work.notices += [
                f"{copy.path.name} {copy.damage}. Open the recording to recover its labels."
                for copy in copies
                if copy.damage
            ]
            if complete := [copy for copy in copies if copy.is_complete]:
                review = work.reviews[rater] = review_of(
                    merge(current_of(complete)[0], complete).contents, work.path
                )
                review.follow_protocol(protocol)
                rows = (row for copy in complete for row in copy.rows.values())
                times_ns = {row.time_ns for row in rows if row.kind != "base"}
                work.times_ns[rater] = times_ns.union(repeat_times_ns(review))
        except ReviewerError as error:
            work.notices.append(f"{error}. Its labels are not counted.")


def review_of(contents: Contents, recording: Path) -> Review:
    """Replay a review file without its signal. Raises ReviewerError if its log is damaged."""
    header, store = contents.header, ReviewFile(contents)
    try:
        return Review(
            Recording(recording),
            contents.detections,
            header.signal_hash,
            header.rater,
            store.entries(),
            store,
        )
    except (ValueError, LookupError, TypeError) as error:
        raise ReviewerError(contents.path, f"is damaged: {error}") from error


def _change(drawn_on: SampledRecording, work: RecordingWork, protocol: Protocol) -> str:
    """A review follows a changed protocol only when it is next opened, so that is checked too."""
    for rater, review in work.reviews.items():
        if rater == CONSENSUS:
            continue
        frozen = review.detections
        if change := drawn_on.difference(review.signal_hash, frozen):
            return f"{change} in the review by {rater}"
        length_s = None if drawn_on.has_own_epochs else protocol.epoch_seconds
        if length_s not in (None, frozen.epoch_seconds):
            return f"the protocol now has epochs of {length_s:g} s, not {frozen.epoch_seconds:g} s"
        if frozen.detector != FROM_FILE and protocol.detector not in (None, frozen.detector):
            return f"the protocol now has the detector {protocol.detector}, not {frozen.detector}"
    return ""


def change_notices(work: StudyWork) -> list[str]:
    """Say, once for each cause, which recordings the sample no longer fits."""
    names = defaultdict(list)
    for each in work.recordings:
        if each.change:
            names[each.change].append(each.path.name)
    return [
        f"The sample no longer fits {some_of(own)}: {change}. Those items are left off the "
        "lists and out of the estimates. Change it back, or draw again, which loses no label."
        for change, own in names.items()
    ]
