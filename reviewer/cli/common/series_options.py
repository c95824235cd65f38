"""Options and loading shared by the `hrv`, `repair` and `karlsson` commands."""

import argparse
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np

from algorithms.arrays import runs_of
from algorithms.flagging.registry import METHODS
from algorithms.hrv.series import NNSeries
from reviewer.cli.common import arguments as shared
from reviewer.errors import ReviewerError
from reviewer.formats.atomic import check_output_path, is_pseudonym_key, make_folder
from reviewer.formats.exports.nn_text import write_nn_text, write_timed_nn
from reviewer.formats.outside.ages import OLDEST_YEARS
from reviewer.review.snapshot import Snapshot
from reviewer.workflows.rater_reviews import read_snapshot
from reviewer.workflows.recordings import open_recording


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


def add_interval_outputs(parser: argparse._ActionsContainer) -> None:
    parser.add_argument(
        "--kubios", type=Path, metavar="FILE.txt", help="write each NN interval with its time, in s"
    )
    parser.add_argument(
        "--nn", type=Path, metavar="FILE.txt", help="write the NN intervals alone, in ms"
    )


def write_intervals(series: NNSeries, arguments: argparse.Namespace) -> list[str]:
    """Write the files of `--kubios` and `--nn`, and return a warning if one closes gaps."""
    if arguments.kubios:
        write_timed_nn(arguments.kubios, series.times_s, series.nn_ms)
    if not arguments.nn:
        return []
    write_nn_text(arguments.nn, series.kept_ms)
    has_gaps = len(runs_of(~np.isnan(series.nn_ms))) > 1
    return ["--nn closes the gaps between the NN intervals; --kubios keeps their times."] * has_gaps


def open_snapshot(path: Path, arguments: argparse.Namespace) -> tuple[Snapshot, list[str]]:
    """Return a snapshot of the recording's review, and warnings. No file is written."""
    recording = open_recording(path, shared.read_options(arguments))
    options = shared.detect_options(arguments)
    snapshot, warnings = read_snapshot(recording, arguments.rater, options, arguments.reference)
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


def prepare_outputs(
    paths: Iterable[Path | None], arguments: argparse.Namespace, source: Path | None = None
) -> None:
    """Check that the paths given differ and would overwrite no input, and make their folders."""
    seen = {arguments.pseudonyms.resolve()} if arguments.pseudonyms else set()
    for path in filter(None, paths):
        if path.resolve() in seen and not is_pseudonym_key(path):
            raise ReviewerError(path, "is named for two outputs: give each its own file")
        seen.add(path.resolve())
        check_output_path(path, list(filter(None, [source, arguments.peaks])))
        make_folder(path.parent)


def _age(text: str) -> float:
    if not 0 <= (years := float(text)) <= OLDEST_YEARS:
        raise argparse.ArgumentTypeError(f"{text} is not an age from 0 to {OLDEST_YEARS}")
    return years
