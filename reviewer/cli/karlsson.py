"""`ecg-reviewer karlsson`."""

import argparse
import math
from dataclasses import asdict
from pathlib import Path
from typing import Any

from algorithms.hrv.experiment import FILTERS, UNFILTERED, limit_percent, run_experiment, tost
from algorithms.hrv.indices import TITLES
from algorithms.hrv.spectrum import LEAST_USED_SHARE
from reviewer.cli.common import series_options as shared
from reviewer.cli.common.arguments import read_options, whole_number
from reviewer.cli.common.batch import Batch, warn
from reviewer.formats.exports.safe_json import as_json
from reviewer.workflows.results.hrv import edited_beats

_SHORT_TITLES = {name: title.partition(",")[0] for name, title in TITLES.items()}
_SETS = {"edited": "edited", "noisy": "with planted ectopics", "unedited": "unedited"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", type=Path, metavar="PATH", help="files or folders")
    parser.add_argument("--seed", type=whole_number, default=0, metavar="N")
    parser.add_argument(
        "--percent", type=_percent, default=1.0, help="of the beats to make ectopic; default 1"
    )
    parser.add_argument("--json", action="store_true")
    shared.add_series_options(parser)


def run(arguments: argparse.Namespace) -> int:
    batch, recordings = Batch(arguments.paths, read_options(arguments)), []
    for path in batch.paths:
        with batch.attempt(path):
            recordings.append(_experiment(path, arguments))
    tests = _equivalence([each["indices"] for each in recordings if each["in_tost"]])
    if recordings and arguments.json:
        how = {"seed": arguments.seed, "percent": arguments.percent}
        print(as_json({**how, "recordings": recordings, "tost": tests}))
    elif recordings:
        print("\n\n".join([*map(_changes_text, recordings), _tost_text(tests)]))
    return batch.status


def _experiment(path: Path, arguments: argparse.Namespace) -> dict[str, Any]:
    snapshot, warnings = shared.open_snapshot(path, arguments)
    unedited, age_years = snapshot.detections.beats, snapshot.context.age_years
    edited, excluded = edited_beats(snapshot)
    outcome = run_experiment(
        unedited, edited, excluded, age_years, share=arguments.percent / 100, seed=arguments.seed
    )
    baseline = outcome["edited"][UNFILTERED]
    if not snapshot.labels.peaks.any():
        warnings.append("no beat is labelled, so its edited data are its unedited data")
    if age_years is None:
        warnings.append("the age is unknown, so the limit by age is 20%")
    if not (enough := baseline["used_share"] > LEAST_USED_SHARE):
        warnings.append(f"left out of TOST: its spectrum uses {baseline['used_share']:.0%} of it")
    warn(path, warnings)
    changes = {
        name: {choice: _change(values, baseline) for choice, values in by_filter.items()}
        for name, by_filter in outcome.items()
    }
    return {
        "file": str(path),
        "age_years": age_years,
        "age_limit_percent": limit_percent("age", age_years),
        "in_tost": enough,
        "indices": outcome,
        "change": changes,
        "warnings": warnings,
    }


def _change(values: dict[str, float], baseline: dict[str, float]) -> dict[str, float]:
    return {name: values[name] / (baseline[name] or math.nan) - 1 for name in TITLES}


def _equivalence(outcomes: list[Any]) -> list[dict[str, Any]]:
    """Each filtered set against the edited data, as they are and filtered alike."""
    if len(outcomes) < 2:
        return []
    pairs = [(name, False) for name in _SETS] + [("noisy", True), ("unedited", True)]
    return [
        {
            "data": name,
            "against": "edited_filtered" if filtered else "edited",
            "filter": choice,
            "index": index,
            **asdict(
                tost(
                    [each[name][choice][index] for each in outcomes],
                    [
                        each["edited"][choice if filtered else UNFILTERED][index]
                        for each in outcomes
                    ],
                )
            ),
        }
        for name, filtered in pairs
        for choice in FILTERS
        for index in TITLES
    ]


def _line(first: str, cells: list[str]) -> str:
    return f"{first:<9}" + "".join(f"{cell:>9}" for cell in cells)


def _filter_text(choice: str) -> str:
    return f"  {choice}%" if choice.isdigit() else f"  {choice}"


def _signed(change: float) -> str:
    return "-" if math.isnan(change) else f"{change:+.1%}"


def _changes_text(recording: dict[str, Any]) -> str:
    lines = [
        f"{recording['file']}: change from the edited, unfiltered data "
        f"(limit by age {recording['age_limit_percent']:.1f}%)",
        _line("filter", [*_SHORT_TITLES.values(), "used"]),
    ]
    for name, by_filter in recording["change"].items():
        lines.append(_SETS[name])
        for choice, changes in by_filter.items():
            used = f"{recording['indices'][name][choice]['used_share']:.0%}"
            lines.append(_line(_filter_text(choice), [*map(_signed, changes.values()), used]))
    return "\n".join(lines)


def _tost_text(tests: list[dict[str, Any]]) -> str:
    if not tests:
        return "TOST needs two or more recordings whose spectra use over 70% of the time."
    lines = [
        "TOST: mean change over the recordings; = marks equivalence within 5% (p < 0.05)",
        _line("filter", list(_SHORT_TITLES.values())),
    ]
    for first in range(0, len(tests), len(TITLES)):
        row = tests[first : first + len(TITLES)]
        if row[0]["filter"] == FILTERS[0]:
            against = row[0]["against"].replace("_", " and ")
            lines.append(f"{_SETS[row[0]['data']]}, filtered, against {against}")
        cells = [_signed(test["ratio"] - 1) + ("=" if test["equivalent"] else " ") for test in row]
        lines.append(_line(_filter_text(row[0]["filter"]), cells))
    return "\n".join(lines)


def _percent(text: str) -> float:
    if not 0 <= (percent := float(text)) <= 20:
        raise argparse.ArgumentTypeError(f"{text} is not from 0 to 20")
    return percent
