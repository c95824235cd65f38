"""The option `--pseudonyms`, which several commands share."""

import argparse
from contextlib import suppress
from pathlib import Path

from reviewer.cli.arguments import read_options
from reviewer.errors import ReviewerError
from reviewer.workflows.exporting import distinct_stems
from reviewer.workflows.opening import open_recording
from reviewer.workflows.pseudonyms.coding import Pseudonyms


def add_pseudonyms_option(parser: argparse._ActionsContainer) -> None:
    parser.add_argument(
        "--pseudonyms",
        type=Path,
        metavar="KEY.csv",
        help="replace names with codes; this key is made or added to, and stays with you",
    )


def output_names(paths: list[Path], arguments: argparse.Namespace) -> list[str]:
    """Return a distinct name for each recording's results: its stem, or its code."""
    if not arguments.pseudonyms:
        return distinct_stems(paths)
    pseudonyms, codes = Pseudonyms(arguments.pseudonyms), []
    for path in paths:
        code = "unreadable"  # reported when its turn comes
        with suppress(ReviewerError):
            code = pseudonyms.of_recording(open_recording(path, read_options(arguments)))
        codes.append(code)
    pseudonyms.save()
    seen = [codes[:nth].count(code) for nth, code in enumerate(codes)]
    return [f"{code}_{n + 1}" if n else code for code, n in zip(codes, seen, strict=True)]
