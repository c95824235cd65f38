"""Collect ground truth from reviews, and write it to files."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from reviewer.errors import ReviewerError
from reviewer.formats.choice import NeedsChoice
from reviewer.model.analysis import DetectOptions
from reviewer.model.recording import Recording
from reviewer.model.truth import Truth
from reviewer.raters.choice import one_per_recording
from reviewer.review.guided.suggestions import with_suggestions
from reviewer.review.reference import labelled_by_reference
from reviewer.review.snapshot import Snapshot
from reviewer.storage.review_lookup import name_for_files
from reviewer.workflows.opening import open_recording, open_review, raters_of

EXPORT_SUFFIXES = (".h5", ".hdf5", ".mat")


@dataclass(frozen=True)
class ExportOptions:
    """Whose labels to export, and how to detect peaks where there is no review."""

    rater: str | None = None
    all_raters: bool = False
    reference: str | None = None
    """The extension of an annotation file to take as the truth."""
    suggested: bool = False
    """Fill unreviewed peaks of artifact epochs with suggestions, marked as such."""
    detect: DetectOptions = field(default_factory=DetectOptions)


def truths_of(
    recording: Recording, subject: str, options: ExportOptions, current: Snapshot | None = None
) -> tuple[list[Truth], list[str]]:
    """Return one truth per chosen rater, and warnings. No review file is created or changed.

    `current` is a snapshot of the review open in the window, whose flags are reused.
    """
    raters: Sequence[str | None] = raters_of(recording) if options.all_raters else []
    truths, snapshots, warnings = [], [], list(recording.warnings)
    for rater in raters or [options.rater]:
        if current and current.recording is recording and current.rater == rater:
            snapshots.append(current)
        else:
            snapshots.append(_stored_snapshot(recording, rater, options, warnings))
    if len(snapshots) > 1:
        # Someone who only opened the recording is no rater, and would distort the agreement.
        snapshots = [s for s in snapshots if s.truth(methods=()).has_rater_labels] or snapshots
    for snapshot in snapshots:
        if options.suggested:
            labels = with_suggestions(snapshot.detections, snapshot.labels)
            snapshot = replace(snapshot, labels=labels)
        truths.append(replace(snapshot.truth(), subject=subject))
    return truths, warnings


def _stored_snapshot(
    recording: Recording, rater: str | None, options: ExportOptions, warnings: list[str]
) -> Snapshot:
    with open_review(recording, rater, options.detect, write=False) as review:
        warnings += review.notices
        if review.store is None and rater and (others := raters_of(recording)):
            warnings.append(f"has no review by {rater}, only by {', '.join(others)}")
        if not options.reference:
            return review.snapshot()
        if review.history.next_undo:
            warnings.append(f"the labels of {review.rater} are left out: --reference is the truth")
        return labelled_by_reference(review, options.reference).snapshot()


def write_ground_truth(path: Path, truths: Sequence[Truth]) -> list[str]:
    """Write HDF5 or the study's `measures.mat`, by the file's extension, and return warnings."""
    check_export_path(path)
    if path.suffix.lower() == ".mat":
        from reviewer.formats.exports.measures_mat import write_measures

        return write_measures(path, *one_per_recording(truths))
    from reviewer.formats.truth.file import write_truth

    write_truth(path, truths)
    return []


def check_export_path(path: Path) -> None:
    """Raise ReviewerError if `path` has the wrong extension or may hold a recording."""
    if path.suffix.lower() not in EXPORT_SUFFIXES:
        raise ReviewerError(path, f"ends in {path.suffix or 'nothing'!r}, expected .h5 or .mat")
    if path.is_file() and path.stat().st_size and _may_be_recording(path):
        raise ReviewerError(path, "holds a recording, and those are never written over")


def _may_be_recording(path: Path) -> bool:
    try:
        open_recording(path)
    except ReviewerError as error:
        return isinstance(error, NeedsChoice)
    return True


def write_tables(folder: Path, truths: Sequence[Truth]) -> None:
    """Write peaks, epochs and spans as CSV, and the corrected beats as WFDB annotations."""
    from reviewer.formats.exports.truth_csv import write_truth_csv
    from reviewer.formats.exports.wfdb_annotations import write_annotations

    subjects = [truth.subject for truth in truths]
    for nth, truth in enumerate(truths):
        stem = truth.subject
        if subjects.count(stem) > 1:
            stem += f"_{subjects[:nth].count(stem) + 1}_{name_for_files(truth.rater)}"
        write_truth_csv(folder, stem, truth)
        write_annotations(folder / f"{stem}.rev", truth)


def distinct_stems(paths: Sequence[Path]) -> list[str]:
    """Return a unique output name per path: its stem, extended only where two would collide."""
    stems = [path.stem.casefold() for path in paths]
    taken = {stem for stem in stems if stems.count(stem) == 1}
    names = []
    for path, stem in zip(paths, stems, strict=True):
        name = path.stem
        if stems.count(stem) > 1:
            beside = [p for p in paths if p.name.casefold() == path.name.casefold()]
            base = f"{path.absolute().parent.name}_{path.stem}" if len(beside) > 1 else path.name
            name, number = base, 1
            while name.casefold() in taken:
                number += 1
                name = f"{base}_{number}"
            taken.add(name.casefold())
        names.append(name)
    return names
