"""`ecg-reviewer study`."""

import argparse
import sys
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from reviewer.cli.common.arguments import add_read_options, count, read_options, whole_number
from reviewer.cli.common.truth_files import show
from reviewer.errors import ReviewerError
from reviewer.formats.exports.safe_json import as_json
from reviewer.raters.study.drawing import Sharing
from reviewer.raters.study.sample import Scheme
from reviewer.raters.study.sample_file import SAMPLE_FILE, read_sample
from reviewer.workflows.recordings import open_recording
from reviewer.workflows.study.overview import overview_of
from reviewer.workflows.study.overview_tables import agreement_table, overview_data, progress_table
from reviewer.workflows.study.packages import make_package, unpack_package
from reviewer.workflows.study.returns import send_back, take_in
from reviewer.workflows.study.sampling import add_to_sample, draw_sample

HAS_SUBCOMMANDS = True


def add_arguments(parser: argparse.ArgumentParser) -> None:
    jobs = parser.add_subparsers(required=True, metavar="JOB")

    def job(
        name: str, run: Callable[[argparse.Namespace], int], summary: str, *, in_study: bool = True
    ) -> argparse.ArgumentParser:
        own = jobs.add_parser(name, help=summary, description=summary)
        own.set_defaults(job=run)
        if in_study:
            own.add_argument("folder", type=Path, metavar="FOLDER", help="the study's folder")
        return own

    sample = job("sample", _sample, "draw a sample of epochs, and share it among the raters")
    _add_sharing_options(sample, needs_raters=True)
    _add_scheme_options(sample)
    add_read_options(sample)
    add = job("add", _add, "draw more epochs in the same way, and add them to the lists")
    _add_sharing_options(add, needs_raters=False)
    status = job("status", _status, "show progress, time spent, disagreements and agreement")
    status.add_argument("--rater", metavar="NAME", help="only what this rater may see, blinded")
    status.add_argument("--json", action="store_true", help="print every figure as JSON")
    package = job("package", _package, "pack what a rater at another site needs")
    package.add_argument("--rater", required=True, metavar="NAME")
    package.add_argument("--out", required=True, type=Path, metavar="PACKAGE.zip")
    unpack = job("unpack", _unpack, "unpack a package, keeping any labels", in_study=False)
    unpack.add_argument("path", type=Path, metavar="PACKAGE.zip")
    unpack.add_argument("--out", required=True, type=Path, metavar="FOLDER")
    send = job("send", _send, "pack a rater's labels, to send back to the study")
    send.add_argument("--rater", metavar="NAME", help="default: the only one who has labelled")
    send.add_argument("--out", required=True, type=Path, metavar="LABELS.zip")
    take = job("take", _take, "take in the labels that raters have sent back")
    take.add_argument("paths", nargs="+", type=Path, metavar="LABELS.zip")


def _add_sharing_options(parser: argparse.ArgumentParser, *, needs_raters: bool) -> None:
    parser.add_argument("--epochs", required=True, type=count, metavar="N", help="how many to draw")
    parser.add_argument(
        "--raters",
        required=needs_raters,
        type=lambda text: tuple(text.split(",")),
        metavar="NAME,NAME",
        help=None if needs_raters else "default: all who have a list",
    )
    parser.add_argument(
        "--overlap",
        type=_share,
        default=Sharing.overlap,
        metavar="SHARE",
        help="of the epochs, which every rater gets; default: %(default)s",
    )
    parser.add_argument(
        "--repeats",
        type=_share,
        default=Sharing.repeats,
        metavar="SHARE",
        help="of each rater's epochs, which they get twice; default: %(default)s",
    )


def _add_scheme_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--per-recording", action="store_true", help="draw N from each recording")
    parser.add_argument("--by", default="", metavar="METHOD", help="stratify by its flags")
    parser.add_argument(
        "--flagged",
        type=_share,
        metavar="SHARE",
        help=f"with --by: of the sample, from the flagged epochs; default: {Scheme.flagged_share}",
    )
    parser.add_argument("--seed", type=whole_number, default=0, metavar="N", help="default: 0")
    parser.add_argument(
        "--replace", action="store_true", help="in place of an earlier sample; every label stays"
    )


def _share(text: str) -> float:
    try:
        if 0 <= (value := float(text)) <= 1:
            return value
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text} is not a share from 0 to 1, such as 0.2")


def run(arguments: argparse.Namespace) -> int:
    return int(arguments.job(arguments))


def _sample(arguments: argparse.Namespace) -> int:
    folder = arguments.folder
    if (folder / SAMPLE_FILE).exists() and not arguments.replace:
        raise ReviewerError(folder, "has a sample already: use `study add`, or give --replace")
    if arguments.flagged is not None and not arguments.by:
        raise ReviewerError(folder, "has no strata for --flagged: give --by METHOD too")
    share = Scheme.flagged_share if arguments.flagged is None else arguments.flagged
    drawn = draw_sample(
        folder,
        Scheme(arguments.seed, arguments.per_recording, arguments.by, share),
        arguments.epochs,
        Sharing(arguments.raters, overlap=arguments.overlap, repeats=arguments.repeats),
        replace_earlier=arguments.replace,
        read=partial(open_recording, options=read_options(arguments)),
    )
    return _finish(drawn.in_words, drawn.notices, drawn.left_out)


def _add(arguments: argparse.Namespace) -> int:
    earlier = read_sample(arguments.folder)
    raters = arguments.raters or tuple(earlier.lists if earlier else ())
    sharing = Sharing(raters, overlap=arguments.overlap, repeats=arguments.repeats)
    drawn = add_to_sample(arguments.folder, arguments.epochs, sharing)
    return _finish(drawn.in_words, drawn.notices)


def _status(arguments: argparse.Namespace) -> int:
    overview = overview_of(arguments.folder, arguments.rater)
    if arguments.json:
        print(as_json(overview_data(overview)))
    else:
        tables = filter(None, [progress_table(overview), agreement_table(overview)])
        parts = [part for table in tables for part in (table, table.note)]
        show([overview.sample, *parts, "\n".join(overview.notes)])
    return 0


def _package(arguments: argparse.Namespace) -> int:
    return _finish(make_package(arguments.folder, arguments.rater, arguments.out))


def _unpack(arguments: argparse.Namespace) -> int:
    rater, notices = unpack_package(arguments.path, arguments.out)
    return _finish(f"Open the folder {arguments.out} as the rater {rater}.", notices)


def _send(arguments: argparse.Namespace) -> int:
    return _finish(send_back(arguments.folder, arguments.rater, arguments.out))


def _take(arguments: argparse.Namespace) -> int:
    statuses = []
    for path in arguments.paths:
        try:
            statuses.append(_finish(*take_in(arguments.folder, path)))
        except ReviewerError as error:
            statuses.append(_finish("", errors=[error]))
    return max(statuses)


def _finish(text: str, notices: Sequence[str] = (), errors: Sequence[ReviewerError] = ()) -> int:
    for line in (*(f"warning: {notice}" for notice in notices), *errors):
        print(f"ecg-reviewer: {line}", file=sys.stderr)
    if text:
        show([text])
    return 2 if errors else 0
