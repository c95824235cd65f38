"""Collect ground truth from reviews, and write it to files."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from reviewer.errors import ReviewerError
from reviewer.formats.atomic import check_not_input
from reviewer.formats.choice import NeedsChoice
from reviewer.formats.inputs import protect
from reviewer.model.analysis import DetectOptions
from reviewer.model.derived.labels_to_edits import only_labels
from reviewer.model.recording import Recording
from reviewer.model.stamps import Stamp
from reviewer.model.truth import CONSENSUS, Truth
from reviewer.raters.choice import one_per_recording
from reviewer.raters.rater_labels import has_labelled
from reviewer.review.guided.suggestions import with_suggestions
from reviewer.review.reference import labelled_by_reference, reference_path
from reviewer.review.snapshot import Snapshot
from reviewer.storage.review_lookup import name_for_files
from reviewer.workflows.opening import raters_of
from reviewer.workflows.rater_reviews import default_truth_rater, labelling_raters, read_review
from reviewer.workflows.recordings import open_recording
from reviewer.workflows.study.design import with_design

EXPORT_SUFFIXES = (".h5", ".hdf5", ".mat")


@dataclass(frozen=True)
class ExportOptions:
    """Whose labels to export, and how to detect peaks where there is no review."""

    rater: str | None = None
    """None is the consensus where there are several raters, and else the only one."""
    all_raters: bool = False
    reference: str | None = None
    """The extension of an annotation file to take as the truth."""
    suggested: bool = False
    """Fill unreviewed peaks of artifact epochs with suggestions, marked as such."""
    detect: DetectOptions = field(default_factory=DetectOptions)
    own_only: bool = False
    """Leave out all that blinding hides from the rater: imports, suggestions, others' labels."""
    must_exist: bool = True
    """Whether it is an error that only others have reviewed a recording, or just a warning."""


def truths_of(
    recording: Recording, subject: str, options: ExportOptions, current: Snapshot | None = None
) -> tuple[list[Truth], list[str]]:
    """Return one truth per chosen rater, and warnings. No review file is created or changed.

    `current` is a snapshot of the review open in the window, whose flags are reused.
    """
    current = None if current and current.is_repeat else current  # a second answer is no truth
    if current and current.recording is recording and options.detect == DetectOptions():
        options = replace(options, detect=current.options)
    truths, snapshots, warnings = [], [], list(recording.warnings)
    for rater in _raters_to_export(recording, options):
        if current and current.recording is recording and current.rater == rater != CONSENSUS:
            snapshots.append(current)
            continue
        try:
            snapshot = _stored_snapshot(recording, rater, options, warnings)
        except ReviewerError as error:
            if not (snapshots and rater == CONSENSUS):
                raise
            warnings.append(error.cause)
        else:
            snapshots.append(_with_runs_of(current, snapshot))
    for snapshot in snapshots:
        if options.own_only:
            own = only_labels(
                snapshot.detections, snapshot.labels, partial(Stamp.is_by, rater=snapshot.rater)
            )
            snapshot = replace(snapshot, labels=replace(own, samples=snapshot.labels.samples))
        elif options.suggested:
            labels = with_suggestions(snapshot.detections, snapshot.labels)
            snapshot = replace(snapshot, labels=labels)
        truth = replace(snapshot.truth(), subject=subject)
        truths.append(with_design(truth, recording.path, warnings))
    return truths, warnings


def _raters_to_export(recording: Recording, options: ExportOptions) -> Sequence[str | None]:
    if not options.all_raters and (options.rater or options.reference):
        return [options.rater]
    if not options.all_raters:
        return [default_truth_rater(recording, options.detect)]
    # Someone who only opened the recording is no rater, and would distort the agreement.
    labelling = labelling_raters(recording, options.detect)
    has_consensus = len(labelling) > 1 or CONSENSUS in raters_of(recording)
    return [*labelling, *[CONSENSUS] * has_consensus] or raters_of(recording) or [None]


def _stored_snapshot(
    recording: Recording, rater: str | None, options: ExportOptions, warnings: list[str]
) -> Snapshot:
    must_exist = options.must_exist and not options.reference
    review = read_review(recording, rater, options.detect, must_exist=must_exist)
    warnings += [notice for notice in review.notices if notice not in warnings]
    if not options.reference:
        return review.snapshot()
    protect(reference_path(recording.path, options.reference))
    if has_labelled(review):
        warnings.append(f"the labels of {review.rater} are left out: --reference is the truth")
    referenced = labelled_by_reference(review, options.reference).snapshot()
    return replace(referenced, options=review.options)


def _with_runs_of(current: Snapshot | None, snapshot: Snapshot) -> Snapshot:
    """Reuse the flags that the window has, where they would come out the same."""
    if (
        current
        and current.signal_hash == snapshot.signal_hash
        and current.detections.same_as(snapshot.detections)
        and (current.settings, current.context.age_years)
        == (snapshot.settings, snapshot.context.age_years)
    ):
        return replace(snapshot, runs=current.runs)
    return snapshot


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
    check_not_input(path)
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
