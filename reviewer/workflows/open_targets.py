"""Decide what to show for the paths a user opens: recordings, folders, reviews or ground truth."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from algorithms.arrays import Progress, no_progress
from reviewer.errors import ReviewerError
from reviewer.formats.atomic import is_pseudonym_key
from reviewer.formats.choice import NeedsChoice
from reviewer.formats.exports.pseudonym_key import looks_like_code
from reviewer.formats.inputs import protect
from reviewer.formats.readers.archive import split_member
from reviewer.model.recording import ReadOptions, Recording
from reviewer.storage import review_lookup
from reviewer.storage.file.database import SUFFIX
from reviewer.storage.known_keys import remember_key
from reviewer.storage.study_progress import last_used_ns
from reviewer.workflows.earlier_readings.carrying import EarlierReadings
from reviewer.workflows.pseudonyms.decoding import Names
from reviewer.workflows.recordings import describes_study, open_recording, recordings_at
from reviewer.workflows.reviews.starting import start_review
from reviewer.workflows.truth_import import find_recording, restore_review


@dataclass(frozen=True)
class Target:
    """What the window should open. `study` lists all the recordings to step through."""

    study: list[Path]
    recording: Recording | None
    """The recording to show first. None for ground truth whose recordings were not found."""
    origin: Path | None = None
    """What to list among the recent files."""
    rater: str | None = None
    """The rater named by an opened review or ground-truth file, to use instead of the user."""
    review_file: Path | None = None
    truth_files: list[Path] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)


def resolve(
    paths: Sequence[Path], options: ReadOptions, rater: str, progress: Progress = no_progress
) -> Target:
    """Open `paths` as a review file, ground-truth files, or a study of recordings.

    Ground truth is restored to review files beside its recordings, under its real names if a key
    to its pseudonyms is known or among `paths`. Raises ReviewerError if nothing
    can be read, or NeedsChoice if a file needs more `options`.
    """
    # A protocol stands for its study, unless it only came with the study's other files.
    paths = [p.absolute() for p in paths if not describes_study(p)] or [paths[0].absolute().parent]
    if paths[0].suffix == SUFFIX:
        return _review_target(paths[0])
    if truth_files := [path for path in paths if _is_truth(path)]:
        for key in filter(is_pseudonym_key, paths):
            remember_key(key)
        return _truth_target(truth_files, rater, progress)
    study = list(dict.fromkeys(found for path in paths for found in recordings_at(path, options)))
    protect(*study)
    target = _first_readable(_latest_first(study, rater), options)
    shown = [target.recording.path] if target.recording and len(study) == 1 else study
    return replace(target, study=shown, origin=paths[0])


def _is_truth(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            if file.read(4) != b"\x89HDF":
                return False
    except OSError:
        return False  # reported when the file is read as a recording
    from reviewer.formats.truth.file import is_truth_file

    return is_truth_file(path)


def _latest_first(study: list[Path], rater: str) -> list[Path]:
    """Sort recordings so that the one the rater last worked on comes first."""
    if len(study) == 1:
        return study
    used_ns = last_used_ns(study, rater)
    return sorted(study, key=lambda path: -used_ns.get(path, 0))


def _first_readable(paths: list[Path], options: ReadOptions) -> Target:
    errors = []
    for path in paths:
        try:
            recording = open_recording(path, options)
        except ReviewerError as error:
            errors.append(error)
        else:
            warnings = [f"{path.name}: {warning}" for warning in recording.warnings]
            return Target([], recording, notices=[*map(str, errors), *warnings])
    raise next((error for error in errors if isinstance(error, NeedsChoice)), errors[0])


def _review_target(path: Path) -> Target:
    header = review_lookup.listing(path).header
    named, options = path.with_name(Path(header.file_name).name), header.read_options
    if not split_member(named)[0].exists():
        raise ReviewerError(
            path, f"its recording {named.name} is not beside it: open the recording"
        )
    recording = open_recording(named, options)
    matcher = review_lookup.SignalMatcher(recording)
    if not matcher.matches(header):
        if path in EarlierReadings(matcher, start_review, write=False).reviews:
            return Target([named], recording, path, header.rater)
        raise ReviewerError(path, f"the signal in {named.name} has changed since it was labelled")
    return Target([named], recording, path, header.rater, path)


def _truth_target(files: list[Path], rater: str, progress: Progress) -> Target:
    from reviewer.formats.truth.file import read_truth

    truths = [(file, truth) for file in files for truth in read_truth(file)]
    names = Names([truth for _, truth in truths], {file.parent for file in files})
    found: dict[Path, Recording] = {}
    notices, raters = [], []
    for done, (file, stored) in enumerate(truths):
        progress(done / len(truths))
        truth = names.restored(stored)
        if (recording := find_recording(truth, [file.parent], names.places(stored))) is None:
            notices.append(
                f"{file.name}: the signal of {truth.file_name} is not beside it, so its labels can "
                "be evaluated but not edited."
                + " If you have its key, open both files together."
                * looks_like_code(truth.subject)
            )
        else:
            notices.append(restore_review(recording, truth))
            found.setdefault(recording.path, recording)
            raters.append(truth.rater)
    labeller = raters[0] if raters and rater not in raters else None
    if labeller:
        notices.append(
            f"These are the labels of {labeller}; any that you make here are stamped with your "
            "own name. To label the same detections by yourself, choose Raters ▸ Change rater."
        )
    first = next(iter(found.values()), None)
    return Target(list(found), first, files[0], labeller, None, files, list(filter(None, notices)))
