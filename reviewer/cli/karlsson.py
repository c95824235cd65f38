"""`ecg-reviewer karlsson`."""

import argparse
import math
from pathlib import Path

import numpy as np

from algorithms.hrv.experiment import run_experiment
from algorithms.hrv.spectrum import Spectrum
from reviewer.cli.common import series_options as shared
from reviewer.cli.common.arguments import positive, read_options, whole_number
from reviewer.cli.common.batch import Batch, warn
from reviewer.cli.common.pseudonym_options import add_pseudonyms_option
from reviewer.errors import ReviewerError
from reviewer.formats.atomic import check_not_input, make_folder
from reviewer.formats.exports.safe_csv import write_csv
from reviewer.formats.exports.safe_json import as_json
from reviewer.formats.outside.ages import read_ages
from reviewer.reports.karlsson.changes import cohort_data, cohort_text, subject_data
from reviewer.reports.karlsson.cohort import POWERS, Cohort, Subject
from reviewer.review.snapshot import Snapshot
from reviewer.workflows.pseudonyms.coding import Pseudonyms, key_warnings
from reviewer.workflows.recordings import distinct_stems
from reviewer.workflows.results.hrv import edited_beats


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", type=Path, metavar="PATH", help="files or folders")
    parser.add_argument("--seed", type=whole_number, default=0, metavar="N")
    parser.add_argument(
        "--percent", type=_percent, default=1.0, help="of the beats to make ectopic; default 1"
    )
    parser.add_argument(
        "--longest-seconds",
        type=positive,
        metavar="S",
        help="leave longer intervals out of the edited data, as a technician would; try 2",
    )
    parser.add_argument("--json", action="store_true")
    parser.add_argument(
        "--report", type=Path, metavar="FILE.pdf", help="the paper's tables and figures"
    )
    parser.add_argument("--tables", type=Path, metavar="DIR", help="write the tables as CSV")
    parser.add_argument(
        "--figures", type=Path, metavar="DIR", help="write the figures as PNG and SVG"
    )
    parser.add_argument(
        "--ages", type=Path, metavar="FILE.csv", help="columns subject (the file's name) and age"
    )
    add_pseudonyms_option(parser)
    shared.add_series_options(parser)


def run(arguments: argparse.Namespace) -> int:
    batch, recordings, subjects = Batch(arguments.paths, read_options(arguments)), [], []
    _check_outputs(arguments)
    ages = read_ages(arguments.ages) if arguments.ages else {}
    pseudonyms = Pseudonyms(arguments.pseudonyms) if arguments.pseudonyms else None
    for path, stem in zip(batch.paths, distinct_stems(batch.paths), strict=True):
        with batch.attempt(path):
            snapshot, warnings = shared.open_snapshot(path, arguments)
            listed = [ages[name] for name in (stem, path.name, path.stem) if name in ages]
            if ages and not listed:
                warnings.append(f"{arguments.ages.name} does not give its age")
            name = pseudonyms.of_recording(snapshot.recording) if pseudonyms else stem
            age_years = listed[0] if listed else snapshot.context.age_years
            subjects.append(subject := _experiment(name, snapshot, age_years, arguments))
            own = subject.warnings()
            warn(path, warnings + own)
            # A reader's warnings may hold names.
            shown = (name, own) if pseudonyms else (str(path), warnings + own)
            recordings.append(subject_data(subject, *shown))
    if pseudonyms:
        pseudonyms.save()
        folders = arguments.report and arguments.report.parent, arguments.tables, arguments.figures
        warn(arguments.pseudonyms, key_warnings(arguments.pseudonyms, *folders))
    if subjects:
        cohort = Cohort(subjects, arguments.seed, arguments.percent, arguments.longest_seconds)
        if arguments.json:
            print(as_json(cohort_data(cohort, recordings)))
        else:
            print(cohort_text(cohort, recordings))
        _write(cohort, arguments)
    return batch.status


def _check_outputs(arguments: argparse.Namespace) -> None:
    """Fail before the slow work."""
    if arguments.report:
        if arguments.report.suffix.lower() != ".pdf":
            raise ReviewerError(arguments.report, "does not end in .pdf")
        check_not_input(arguments.report)
    folders = arguments.report and arguments.report.parent, arguments.tables, arguments.figures
    for folder in filter(None, folders):
        make_folder(folder)


def _write(cohort: Cohort, arguments: argparse.Namespace) -> None:
    if arguments.tables:
        tables = {
            "table1": [row for row in cohort.means if row["index"] in POWERS],
            "table2": cohort.equivalence,
            "table3": [row for row in cohort.means if row["index"] not in POWERS],
            "anova": cohort.anova,
            "subjects": cohort.by_subject(),
        }
        for name, rows in tables.items():
            write_csv(arguments.tables / f"{name}.csv", {k: [r[k] for r in rows] for k in rows[0]})
    if arguments.report or arguments.figures:
        from reviewer.reports.karlsson import document

        if arguments.report:
            document.write_report(arguments.report, cohort)
        if arguments.figures:
            document.write_figures(arguments.figures, cohort)


def _experiment(
    name: str, snapshot: Snapshot, age_years: float | None, arguments: argparse.Namespace
) -> Subject:
    spectra: dict[tuple[str, str], Spectrum] = {}
    edited, excluded = edited_beats(snapshot)
    excluded = excluded | (edited.rri_ms > 1000 * (arguments.longest_seconds or math.inf))
    longest_s = float(np.nan_to_num(edited.rri_ms[~excluded]).max(initial=0)) / 1000
    outcome = run_experiment(
        snapshot.detections.beats,
        edited,
        excluded,
        age_years,
        share=arguments.percent / 100,
        seed=arguments.seed,
        on_spectrum=lambda data, choice, power: spectra.update({(data, choice): power}),
    )
    return Subject(name, age_years, outcome, spectra, bool(snapshot.labels.peaks.any()), longest_s)


def _percent(text: str) -> float:
    if not 0 <= (percent := float(text)) <= 20:
        raise argparse.ArgumentTypeError(f"{text} is not from 0 to 20")
    return percent
