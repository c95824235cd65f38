"""The option `--pseudonyms`, which several commands share."""

import argparse
from contextlib import suppress
from pathlib import Path

from reviewer.cli.common.arguments import read_options
from reviewer.cli.common.batch import warn
from reviewer.errors import ReviewerError
from reviewer.model.detections import Detections
from reviewer.workflows.recordings import distinct_stems, open_recording


def add_pseudonyms_option(parser: argparse._ActionsContainer) -> None:
    parser.add_argument(
        "--pseudonyms",
        type=Path,
        metavar="KEY.csv",
        help="replace names with codes; this key is made or added to, and stays with you",
    )


def output_names(
    paths: list[Path], arguments: argparse.Namespace, *, with_leads: bool = False
) -> list[str]:
    """Return a distinct name for each recording's results: its stem, or its code.

    `with_leads` gives their leads codes now, so that parallel jobs all use the same ones.
    """
    if not arguments.pseudonyms:
        return distinct_stems(paths)
    from reviewer.workflows.pseudonyms.coding import Pseudonyms

    pseudonyms, codes = Pseudonyms(arguments.pseudonyms), []
    for path in paths:
        code = "unreadable"  # reported when its turn comes
        with suppress(ReviewerError):
            recording = open_recording(path, read_options(arguments))
            code = pseudonyms.of_recording(recording)
            for lead in recording.leads if with_leads else ():
                pseudonyms.code("channel", lead.name)
        codes.append(code)
    pseudonyms.save()
    warn(arguments.pseudonyms, pseudonyms.warnings(arguments.out))
    seen = [codes[:nth].count(code) for nth, code in enumerate(codes)]
    return [f"{code}_{n + 1}" if n else code for code, n in zip(codes, seen, strict=True)]


def lead_codes(detections: Detections, arguments: argparse.Namespace) -> dict[str, str]:
    """Return the code of each lead that beats were found on, or nothing without a key."""
    if not arguments.pseudonyms:
        return {}
    from reviewer.workflows.pseudonyms.coding import Pseudonyms

    pseudonyms = Pseudonyms(arguments.pseudonyms)
    names = detections.channel, *(each.channel for each in detections.borrowed)
    codes = {name: pseudonyms.code("channel", name) for name in names}
    pseudonyms.save()
    return codes
