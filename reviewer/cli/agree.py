"""`ecg-reviewer agree`."""

import argparse
from pathlib import Path

from reviewer.cli.common.pseudonym_options import add_pseudonyms_option
from reviewer.cli.common.truth_files import read_all, show
from reviewer.errors import ReviewerError
from reviewer.evaluation.agreement_data import agreement_data
from reviewer.evaluation.agreement_tables import agreement_tables
from reviewer.formats.exports.safe_json import as_json
from reviewer.raters.agreement import OWN_CONSENSUS_NOTE, agreement, split_by_rater
from reviewer.workflows.results.coded_reports import under_codes


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "paths",
        nargs="+",
        type=Path,
        metavar="TRUTH.h5",
        help="a file a rater, or one that holds several raters",
    )
    parser.add_argument("--json", action="store_true", help="print every figure as JSON")
    add_pseudonyms_option(parser)


def run(arguments: argparse.Namespace) -> int:
    truths, status = read_all(arguments.paths)
    truths, _ = under_codes(arguments.pseudonyms, truths)
    found = agreement(split_by_rater(truths)) if truths else None
    if found is None or not found.recordings:
        if status:
            return status
        files = ", ".join(map(str, arguments.paths))
        if found and OWN_CONSENSUS_NOTE in found.notes:
            raise ReviewerError(files, "a consensus cannot be compared with its own raters")
        raise ReviewerError(files, "no two raters have the same recording, going by its signal")
    if arguments.json:
        print(as_json(agreement_data(found)))
    else:
        show([*agreement_tables(found), "\n".join(found.notes)])
    return status
