"""`ecg-reviewer hrv`."""

import argparse
from pathlib import Path

from algorithms.flagging.registry import METHODS
from algorithms.hrv.indices import per_five_minutes
from reviewer.cli import series_options as shared
from reviewer.cli.batch import warn
from reviewer.formats.exports.nn_text import write_nn_text
from reviewer.formats.exports.safe_csv import write_csv
from reviewer.formats.exports.safe_json import as_json
from reviewer.workflows.hrv import ROWS, Hrv, nn_series, suggestion_warnings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("path", type=Path, metavar="PATH")
    parser.add_argument(
        "--clean", choices=list(METHODS), metavar="METHOD", help=f"one of {', '.join(METHODS)}"
    )
    parser.add_argument("--json", action="store_true")
    parser.add_argument("--nn", type=Path, metavar="FILE.txt", help="write NN intervals for Kubios")
    parser.add_argument("--table", type=Path, metavar="FILE.csv", help="write HRV per 5 minutes")
    parser.add_argument(
        "--short", action="store_true", help="estimate LF and HF even from under 5 minutes"
    )
    shared.add_cleaning_options(parser)
    shared.add_series_options(parser)


def run(arguments: argparse.Namespace) -> int:
    snapshot, warnings = shared.open_snapshot(arguments.path, arguments)
    snapshot = shared.with_settings(snapshot, arguments.clean, arguments.set)
    for output in filter(None, (arguments.nn, arguments.table)):
        shared.prepare_output(output, [arguments.path, snapshot.recording.path, arguments.peaks])
    series = nn_series(snapshot, arguments.clean, edited=not arguments.raw)
    hrv = Hrv.of(series, allow_short=arguments.short)
    warnings += hrv.warnings + ([] if arguments.raw else suggestion_warnings(snapshot))
    if arguments.nn:
        write_nn_text(arguments.nn, series.kept_ms)
    if arguments.table:
        write_csv(arguments.table, per_five_minutes(series))
    if arguments.json:
        how = {
            "windows": hrv.spectrum.windows,
            "window_s": hrv.spectrum.window_s,
            "clean": arguments.clean,
            "settings": snapshot.settings.get(arguments.clean, {}),
            "age_years": snapshot.context.age_years,
        }
        print(as_json({**hrv.values, **how, "warnings": warnings}))
    else:
        print("\n".join(f"{title:<14}{hrv.text(name):>12}" for name, title in ROWS.items()))
    warn(arguments.path, warnings)
    return 0
