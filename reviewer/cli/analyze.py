"""`ecg-reviewer analyze`."""

import argparse
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path

from algorithms.flagging.method import Context, SettingValue
from algorithms.flagging.registry import BUILT_IN, METHODS
from reviewer.cli.common import arguments as shared
from reviewer.cli.common.batch import Batch, warn
from reviewer.cli.common.parallel import in_processes
from reviewer.cli.common.pseudonym_options import add_pseudonyms_option, output_names
from reviewer.formats.atomic import check_not_input, make_folder
from reviewer.formats.exports.analysis_tables import epoch_table, peak_table
from reviewer.formats.exports.safe_csv import write_csv
from reviewer.formats.outside.plugins import unless_plugin_fails
from reviewer.model.detections import Detections
from reviewer.model.truth import MethodResult
from reviewer.review.flags.method_runs import context_of, run_method
from reviewer.review.species_scale import species_warnings
from reviewer.workflows.detecting import detect
from reviewer.workflows.recordings import open_recording
from reviewer.workflows.settling import option_notices, settled

_Outcome = tuple[list[str], str]
"""A file's warnings and its summary line."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", type=Path, metavar="PATH", help="files or folders")
    parser.add_argument("--out", required=True, type=Path, metavar="DIR")
    parser.add_argument(
        "--methods",
        type=_methods,
        default=list(METHODS),
        metavar="A,B",
        help=f"default: all of {', '.join(METHODS)}",
    )
    parser.add_argument(
        "--set",
        type=_setting,
        action="append",
        default=[],
        metavar="METHOD.SETTING=VALUE",
        help="such as adarri.peak_threshold_ms=100",
    )
    parser.add_argument("--age", type=shared.positive, metavar="YEARS", help="for karlsson")
    parser.add_argument("--jobs", type=shared.count, default=1, metavar="N", help="files at a time")
    add_pseudonyms_option(parser)
    shared.add_detect_options(parser)
    shared.add_read_options(parser)


def run(arguments: argparse.Namespace) -> int:
    batch = Batch(arguments.paths, shared.read_options(arguments))
    make_folder(arguments.out)
    for path, outcome in zip(batch.paths, _outcomes(batch.paths, arguments), strict=True):
        with batch.attempt(path):
            warnings, summary = outcome()
            warn(path, warnings)
            print(f"{path}: {summary}", file=sys.stderr)
    return batch.status


def _outcomes(paths: list[Path], arguments: argparse.Namespace) -> Iterator[Callable[[], _Outcome]]:
    processes = min(arguments.jobs, len(paths))
    tasks = [
        partial(_analyze, path, stem, arguments, alone=processes <= 1)
        for path, stem in zip(paths, output_names(paths, arguments), strict=True)
    ]
    return in_processes(tasks, processes)


def _analyze(path: Path, stem: str, arguments: argparse.Namespace, *, alone: bool) -> _Outcome:
    peaks_csv, epochs_csv = (arguments.out / f"{stem}.{table}.csv" for table in ("peaks", "epochs"))
    for output in (peaks_csv, epochs_csv):
        check_not_input(output)  # before the slow work, and before one of the two is written
    recording = open_recording(path, shared.read_options(arguments))
    options, _ = settled(recording, shared.detect_options(arguments))
    options = replace(options, workers=2 if alone else 1)
    detections = detect(recording, options, partial(_show_progress, alone))
    context = context_of(recording, detections, arguments.age)
    results = _results(path, detections, context, arguments)
    write_csv(peaks_csv, peak_table(detections, results))
    write_csv(epochs_csv, epoch_table(detections, results))
    how = f" by {detections.detector} on {detections.channel}" if detections.channel else ""
    unasked = [] if options.species else species_warnings(recording, detections)
    summary = f"{len(detections):,} peaks{how}, in {stem}.peaks.csv"
    summary += f"; read as {recording.how_read}" * recording.reader_decided
    return [*recording.warnings, *option_notices(recording, options), *unasked], summary


def _results(
    path: Path, detections: Detections, context: Context, arguments: argparse.Namespace
) -> dict[str, MethodResult]:
    """The quick methods run in a thread, so that no helper is idle while they do."""

    def result(name: str) -> MethodResult:
        chosen = {setting: value for method, setting, value in arguments.set if method == name}
        return run_method(METHODS[name], detections, context, chosen).result

    names, results = arguments.methods, {}
    quick = [name for name in names if name in BUILT_IN and not METHODS[name].reads_ecg]
    with ThreadPoolExecutor(1) as thread:
        quick_results = thread.map(result, quick)
        for name in names:
            if name not in quick:
                with unless_plugin_fails(path):
                    results[name] = result(name)
        results.update(zip(quick, quick_results, strict=True))
    return {name: results[name] for name in names if name in results}


def _show_progress(enabled: bool, done: float) -> None:
    if enabled and sys.stderr.isatty():
        print(f"{done:4.0%}", end="\r", file=sys.stderr, flush=True)


def _methods(text: str) -> list[str]:
    names = list(dict.fromkeys(name.strip() for name in text.split(",") if name.strip()))
    if unknown := [name for name in names if name not in METHODS]:
        raise argparse.ArgumentTypeError(
            f"no method is named {unknown[0]!r}; there are {', '.join(METHODS)}"
        )
    return names


def _setting(text: str) -> tuple[str, str, SettingValue]:
    target, _, value = text.partition("=")
    method, _, setting = target.partition(".")
    if not (setting and _methods(method)):
        raise argparse.ArgumentTypeError(f"{text!r} is not METHOD.SETTING=VALUE")
    try:
        return method, setting, METHODS[method].settings_with({setting: value})[setting]
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from error
