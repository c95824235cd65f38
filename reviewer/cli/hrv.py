"""`ecg-reviewer hrv`."""

import argparse
from functools import partial
from pathlib import Path
from unicodedata import east_asian_width

from algorithms.hrv.options import KARLSSON, RECIPES, SPECTRA, WELCH, Edges, HrvOptions, parse_edges
from algorithms.hrv.titles import ROWS
from reviewer.cli.common import series_options as shared
from reviewer.cli.common.arguments import count, read_options
from reviewer.cli.common.batch import Batch, warn
from reviewer.cli.common.parallel import in_processes
from reviewer.cli.common.pseudonym_options import add_pseudonyms_option, lead_codes, output_names
from reviewer.errors import ReviewerError
from reviewer.formats.exports.safe_csv import write_csv
from reviewer.formats.exports.safe_json import as_json
from reviewer.formats.outside.window_table import read_window_table
from reviewer.workflows.pseudonyms.coding import Pseudonyms
from reviewer.workflows.results.hrv import AUTO, CLEANINGS
from reviewer.workflows.results.hrv_study import (
    HrvRequest,
    Record,
    RecordingHrv,
    code_windows,
    summary_columns,
)
from reviewer.workflows.results.hrv_windows import LABELS, MARKERS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", type=Path, metavar="PATH", help="files or folders")
    parser.add_argument(
        "--clean", choices=CLEANINGS, metavar="METHOD", help=f"one of {', '.join(CLEANINGS)}"
    )
    shared.add_cleaning_options(parser)
    parser.add_argument(
        "--windows",
        metavar="SOURCE",
        help=f"compare named windows: {LABELS} (the review's), {MARKERS} (the file's), or a CSV "
        "file with the columns name, start_s, stop_s",
    )
    parser.add_argument("--jobs", type=count, default=1, metavar="N", help="files at a time")
    how = parser.add_argument_group("the analysis")
    how.add_argument("--recipe", choices=RECIPES, default=KARLSSON, help="default: karlsson")
    how.add_argument(
        "--detrend", type=_lambda, metavar="LAMBDA", help="by smoothness priors, such as 500"
    )
    how.add_argument(
        "--bands",
        type=_edges,
        metavar="HZ,HZ,HZ,HZ",
        help="where VLF, LF and HF start, and HF ends",
    )
    how.add_argument(
        "--spectrum", choices=SPECTRA, default=WELCH, help="lomb is Lomb-Scargle; default: welch"
    )
    how.add_argument(
        "--short", action="store_true", help="estimate LF and HF even from under 5 minutes"
    )
    out = parser.add_argument_group("outputs")
    out.add_argument("--json", action="store_true")
    out.add_argument("--summary", type=Path, metavar="FILE.csv", help="write a row a recording")
    out.add_argument("--table", type=Path, metavar="FILE.csv", help="write HRV per 5 minutes")
    shared.add_interval_outputs(out)
    add_pseudonyms_option(out)
    shared.add_series_options(parser)


def run(arguments: argparse.Namespace) -> int:
    request, first = _request(arguments), arguments.paths[0]
    batch = Batch(arguments.paths, read_options(arguments))
    outputs = [arguments.summary, *_outputs_of_one(arguments)]
    is_one = len(batch.paths) == len(arguments.paths) == 1 and not first.is_dir()
    if not is_one and arguments.windows:  # that file may lie among the recordings
        table = Path(arguments.windows).resolve()
        batch.paths = [path for path in batch.paths if path.resolve() != table]
    if len(batch.paths) > 1 and any(_outputs_of_one(arguments)):
        raise ReviewerError(first, "--nn, --kubios and --table take one recording: use --summary")
    shared.prepare_outputs(outputs, arguments)
    arguments.out = next((path.parent for path in outputs if path), None)
    names = output_names(batch.paths, arguments, with_leads=True)
    named = zip(batch.paths, names, strict=True)
    tasks = [partial(_analyse, path, name, request, arguments) for path, name in named]
    outcomes, records = in_processes(tasks, min(arguments.jobs, len(tasks))), []
    for path, outcome in zip(batch.paths, outcomes, strict=True):
        with batch.attempt(path):
            record, text, warnings = outcome()
            records.append(record)
            if not arguments.json and (is_one or not arguments.summary):
                print(text if is_one else f"{record['recording']}\n{text}\n", flush=True)
            warn(path, warnings)
    if arguments.pseudonyms:
        code_windows(records, Pseudonyms(arguments.pseudonyms))
    if arguments.json and records:
        print(as_json(records[0] if is_one else records))
    if arguments.summary and records:
        write_csv(arguments.summary, summary_columns(records))
    return batch.status


def _request(arguments: argparse.Namespace) -> HrvRequest:
    if arguments.set and arguments.clean == AUTO:
        raise ReviewerError(arguments.paths[0], "--set: auto has no settings")
    windows = arguments.windows
    if windows and windows not in (LABELS, MARKERS):
        windows = read_window_table(Path(windows))
    options = HrvOptions(
        arguments.recipe, arguments.detrend, arguments.bands, arguments.spectrum, arguments.short
    )
    return HrvRequest(arguments.clean, options, not arguments.raw, windows)


def _outputs_of_one(arguments: argparse.Namespace) -> list[Path | None]:
    return [arguments.nn, arguments.kubios, arguments.table]


def _analyse(
    path: Path, name: str, request: HrvRequest, arguments: argparse.Namespace
) -> tuple[Record, str, list[str]]:
    """Write one recording's own files, and return its record, its text and its warnings."""
    snapshot, notices = shared.open_snapshot(path, arguments)
    method = None if request.clean == AUTO else request.clean
    snapshot = shared.with_settings(snapshot, method, arguments.set)
    shared.prepare_outputs(_outputs_of_one(arguments), arguments, snapshot.recording.path)
    found = RecordingHrv.of(snapshot, request, notices)
    warnings = found.warnings + shared.write_intervals(found.whole.series, arguments)
    if arguments.table:
        write_csv(arguments.table, found.whole.table())
    codes = lead_codes(snapshot.detections, arguments) if arguments.pseudonyms else None
    return found.record(name, codes), _text(found), warnings


def _text(found: RecordingHrv) -> str:
    """A column for the whole recording and for each window, then what they rest on."""
    whole, windows = found.whole, found.windows or {}
    results = [whole, *windows.values()]
    rows = [["", "whole", *windows]] if windows else []
    rows += [[whole.hrv.title(key), *(each.hrv.text(key) for each in results)] for key in ROWS]
    widths = [max(map(_width, column)) + 2 for column in zip(*rows, strict=True)]
    lines = [
        title.ljust(widths[0]) + "".join(map(_to_the_right, cells, widths[1:]))
        for title, *cells in rows
    ]
    lines += ["", *whole.basis, *whole.hrv.reasons()]
    for name, result in windows.items():
        said = [result.left_out_in_words, *result.hrv.reasons()]
        lines += [f"{name}: {line}" for line in said]
    return "\n".join(lines)


def _width(text: str) -> int:
    """A console gives a Chinese or Japanese character two columns."""
    return sum(1 + (east_asian_width(character) in "WF") for character in text)


def _to_the_right(text: str, width: int) -> str:
    return " " * (width - _width(text)) + text


def _lambda(text: str) -> float | None:
    try:
        return HrvOptions(detrend=float(text)).detrend
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from error


def _edges(text: str) -> Edges:
    try:
        return parse_edges(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from error
