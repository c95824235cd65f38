"""Options and loading shared by the `hrv`, `repair` and `karlsson` commands."""

import argparse
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from algorithms.flagging.registry import METHODS
from reviewer.cli.common import arguments as shared
from reviewer.errors import ReviewerError
from reviewer.formats.atomic import check_output_path, make_folder
from reviewer.formats.inputs import protect
from reviewer.review.reference import labelled_by_reference, reference_path
from reviewer.review.snapshot import Snapshot
from reviewer.review.species_scale import species_warnings
from reviewer.workflows.opening import open_recording
from reviewer.workflows.rater_reviews import read_review


def add_series_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--age", type=_age, metavar="YEARS", help="default: the header's")
    shared.add_rater_option(parser)
    parser.add_argument(
        "--reference", metavar="EXT", help="take the labels from this annotation file, such as atr"
    )
    shared.add_detect_options(parser)
    shared.add_read_options(parser)


def add_cleaning_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="SETTING=VALUE",
        help="one of the method's settings, such as limit_percent=30",
    )
    parser.add_argument("--raw", action="store_true", help="ignore all labels")


def open_snapshot(path: Path, arguments: argparse.Namespace) -> tuple[Snapshot, list[str]]:
    """Return a snapshot of the recording's review, and warnings. No file is written."""
    recording = open_recording(path, shared.read_options(arguments))
    options = shared.detect_options(arguments)
    review = read_review(recording, arguments.rater, options)
    warnings, reference = [*recording.warnings, *review.notices], arguments.reference
    warnings += [] if arguments.species else species_warnings(recording, review.detections)
    protect(reference_path(recording.path, reference) if reference else None)
    snapshot = (labelled_by_reference(review, reference) if reference else review).snapshot()
    if arguments.age is not None:
        snapshot = replace(snapshot, context=replace(snapshot.context, age_years=arguments.age))
    return snapshot, warnings


def with_settings(snapshot: Snapshot, method: str | None, given: Iterable[str]) -> Snapshot:
    """Return the snapshot with the method's settings overridden by the `--set` values given."""
    pairs = (text.removeprefix(f"{method}.").partition("=") for text in given)
    chosen = {name: value for name, _, value in pairs}
    if method is None:
        if chosen:
            raise ReviewerError(snapshot.recording.path, "--set needs a method: give --clean")
        return snapshot
    if method == "karlsson" and "limit_percent" in chosen:
        chosen.setdefault("by_age", "false")  # or a header's age would overrule it
    try:
        settings = METHODS[method].settings_with({**snapshot.settings.get(method, {}), **chosen})
    except ValueError as error:
        raise ReviewerError(snapshot.recording.path, f"--set: {error}") from error
    return replace(snapshot, settings={**snapshot.settings, method: settings})


def prepare_output(path: Path, sources: Iterable[Path | None]) -> None:
    """Check that writing `path` would overwrite no input, and create its folder."""
    check_output_path(path, [source for source in sources if source])
    make_folder(path.parent)


def _age(text: str) -> float:
    if not 0 <= (years := float(text)) <= 130:
        raise argparse.ArgumentTypeError(f"{text} is not an age from 0 to 130")
    return years
