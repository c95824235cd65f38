"""`ecg-reviewer hrv`."""

import argparse
from pathlib import Path

from algorithms.hrv.indices import per_five_minutes
from reviewer.cli.common import series_options as shared
from reviewer.cli.common.batch import warn
from reviewer.errors import ReviewerError
from reviewer.formats.exports.nn_text import write_nn_text
from reviewer.formats.exports.safe_csv import write_csv
from reviewer.formats.exports.safe_json import as_json
from reviewer.review.findings.combined import Combined
from reviewer.review.findings.hrv_remarks import left_in
from reviewer.review.findings.totals import Totals
from reviewer.workflows.results.hrv import (
    AUTO,
    CLEANINGS,
    ROWS,
    Hrv,
    combined_of,
    nn_series,
    series_warnings,
    suggestion_warnings,
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("path", type=Path, metavar="PATH")
    parser.add_argument(
        "--clean", choices=CLEANINGS, metavar="METHOD", help=f"one of {', '.join(CLEANINGS)}"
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
    is_auto = arguments.clean == AUTO
    if is_auto and arguments.set:
        raise ReviewerError(arguments.path, "--set: auto has no settings")
    snapshot = shared.with_settings(snapshot, None if is_auto else arguments.clean, arguments.set)
    for output in filter(None, (arguments.nn, arguments.table)):
        shared.prepare_output(output, [arguments.path, snapshot.recording.path, arguments.peaks])
    edited = not arguments.raw
    combined = combined_of(snapshot, edited=edited)
    series = combined.series if is_auto else nn_series(snapshot, arguments.clean, edited=edited)
    warnings += series_warnings(series, arguments.clean, combined)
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
            "species": snapshot.detections.species.name,
            "reading": snapshot.recording.how_read,
            "left_out": _left_out(combined) if is_auto else None,
            "left_in": {cause.name.lower(): n for cause, n in left_in(series, combined).items()},
        }
        print(as_json({**hrv.values, **how, "warnings": warnings}))
    else:
        print("\n".join(f"{hrv.title(name):<14}{hrv.text(name):>12}" for name in ROWS))
        for cause, share in Totals.of(combined).left_out.items() if is_auto else ():
            shares = f"{share.of_beats:.1%} of the beats, {share.of_time:.1%} of the time"
            print(f"Left out: {cause.words}, {shares}")
    warn(arguments.path, warnings)
    return 0


def _left_out(combined: Combined) -> dict[str, dict[str, float]]:
    return {
        cause.name.lower(): {"intervals": count, "share_of_beats": beats, "share_of_time": time}
        for cause, (count, beats, time) in Totals.of(combined).left_out.items()
    }
