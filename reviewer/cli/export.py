"""`ecg-reviewer export`."""

import argparse
from pathlib import Path

from reviewer.cli.common import arguments as shared
from reviewer.cli.common.batch import Batch, tell_reading, warn
from reviewer.cli.common.pseudonym_options import add_pseudonyms_option
from reviewer.formats.atomic import make_folder
from reviewer.model.truth import Truth
from reviewer.workflows import exporting
from reviewer.workflows.pseudonyms.coding import Pseudonyms
from reviewer.workflows.recordings import distinct_stems, open_recording


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", type=Path, metavar="PATH", help="files or folders")
    parser.add_argument("--out", required=True, type=Path, metavar="FILE.h5|FILE.mat")
    whose = parser.add_mutually_exclusive_group()
    whose.add_argument(
        "--rater", metavar="NAME", help="default: the consensus of several raters, or the only one"
    )
    whose.add_argument("--all-raters", action="store_true", help="every rater, and the consensus")
    parser.add_argument(
        "--reference", metavar="EXT", help="take this annotation file as the truth, such as atr"
    )
    parser.add_argument(
        "--suggested", action="store_true", help="include unconfirmed suggestions, marked as such"
    )
    parser.add_argument(
        "--tables",
        type=Path,
        metavar="DIR",
        help="also write peaks, epochs and spans as CSV, and WFDB annotations",
    )
    group = parser.add_argument_group("privacy")
    add_pseudonyms_option(group)
    group.add_argument(
        "--keep-notes", action="store_true", help="with codes, keep notes and the names of windows"
    )
    group.add_argument(
        "--keep-dates", action="store_true", help="with codes, keep the time of each label"
    )
    shared.add_detect_options(parser)
    shared.add_read_options(parser)


def run(arguments: argparse.Namespace) -> int:
    batch = Batch(arguments.paths, shared.read_options(arguments))
    exporting.check_export_path(arguments.out)
    options = exporting.ExportOptions(
        arguments.rater,
        arguments.all_raters,
        arguments.reference,
        arguments.suggested,
        shared.detect_options(arguments),
    )
    pseudonyms = arguments.pseudonyms and Pseudonyms(
        arguments.pseudonyms, keep_notes=arguments.keep_notes, keep_dates=arguments.keep_dates
    )
    truths: list[Truth] = []
    for path, stem in zip(batch.paths, distinct_stems(batch.paths), strict=True):
        with batch.attempt(path):
            recording = open_recording(path, shared.read_options(arguments))
            tell_reading(recording)
            subject = pseudonyms.of_recording(recording) if pseudonyms else stem
            found, warnings = exporting.truths_of(recording, subject, options)
            warn(path, warnings)
            truths += found
    if truths and pseudonyms:
        truths = pseudonyms.of_truths(truths)
        pseudonyms.save()
        warn(arguments.pseudonyms, pseudonyms.warnings(arguments.tables))
    if truths:
        make_folder(arguments.out.parent)
        warn(arguments.out, exporting.write_ground_truth(arguments.out, truths))
    if truths and arguments.tables:
        make_folder(arguments.tables)
        exporting.write_tables(arguments.tables, truths)
    return batch.status
