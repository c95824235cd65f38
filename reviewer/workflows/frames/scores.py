"""The scores of methods and detectors, the user's own among them, as DataFrames."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from algorithms.detection.registry import DETECTORS
from reviewer.evaluation.cautions import all_cautions
from reviewer.evaluation.items import LEVELS, EvaluationOptions
from reviewer.evaluation.levels import method_names
from reviewer.evaluation.outside.detector_tables import detector_cautions
from reviewer.evaluation.outside.detectors import check_detector_name
from reviewer.evaluation.plain_data import evaluation_rows
from reviewer.evaluation.scoring import Evaluation, evaluate
from reviewer.formats.outside.plugins import is_detector
from reviewer.formats.outside.rows import Rows, read_rows, rows_of
from reviewer.model.recording import Recording
from reviewer.model.truth import Truth
from reviewer.workflows.frames.sources import (
    PathLike,
    TruthSource,
    as_list,
    check_choice,
    frame_of_rows,
    load_truth,
    warn,
)
from reviewer.workflows.results.other_detectors import read_peaks
from reviewer.workflows.results.own_work import Joined, OwnWork

if TYPE_CHECKING:
    from pandas import DataFrame

_Tables = Mapping[str, Any]
"""By name: a DataFrame, the path of a file, or a list of paths."""
_SCORE_TABLES = {"pooled": "methods", "subject": "subjects", "weighted": "weighted"}


def score_frame(
    source: TruthSource,
    *,
    flags: _Tables | None = None,
    by: Literal["pooled", "subject", "weighted"] = "pooled",
    rater: str | None = None,
    **options: Any,
) -> "DataFrame":
    """Score every method as `evaluate` does, and return a row for each `level` and `method`.

    `flags` adds your own methods by name, each a DataFrame or a CSV file with the columns `time_s`
    and `flag`, and optionally `score` and `subject`. `by="subject"` gives each subject's counts,
    and `by="weighted"` a random sample's estimates for the whole recordings. The `options` are
    `tolerance_peaks`, `first_epochs`, `without_bulk`, `without_suggested`, `without_proposed` and
    `seed`. Rates are fractions. Read `attrs["notes"]` before you quote one.

    Example::

        scores = score_frame("truth.h5", flags={"mine": "mine.csv"})
        scores.query("level == 'peak'")[["method", "se", "sp", "auc"]]
    """
    check_choice("by", by, _SCORE_TABLES)
    truths = _with_flags(load_truth(source, rater=rater), flags)
    return _frame(evaluate(truths, EvaluationOptions(**options)), _SCORE_TABLES[by])


def comparison_frame(
    source: TruthSource,
    first: str,
    second: str = "adarri",
    *,
    flags: _Tables | None = None,
    rater: str | None = None,
    **options: Any,
) -> "DataFrame":
    """Compare two methods on the same labels, with a row for each `level` and `figure`.

    `difference` is the first less the second. Its 95% interval, from `low` to `high`, comes from
    resampling subjects, and is missing for fewer than two. The rest is as in `score_frame`.

    Example::

        comparison_frame("truth.h5", "mine", "adarri", flags={"mine": my_table})
    """
    truths, pair = _with_flags(load_truth(source, rater=rater), flags), (first, second)
    check_choice("first", first, method_names(truths))
    check_choice("second", second, (name for name in method_names(truths) if name != first))
    truths = [replace(t, methods={n: t.methods[n] for n in pair if n in t.methods}) for t in truths]
    evaluation = evaluate(truths, EvaluationOptions(**options, compare=pair))
    rows = [
        {"level": level, "figure": figure, "first": found.first[figure]}
        | {"second": found.second[figure], "difference": difference, "low": low, "high": high}
        | {"subjects": found.subjects, "selected": bool(evaluation.levels[level].selection)}
        | {"circular": evaluation.levels[level].circular}
        for level in LEVELS
        if (found := evaluation.levels[level].comparison)
        for figure, (difference, low, high) in found.difference.items()
    ]
    return frame_of_rows(rows, _notes(evaluation))


def detector_frame(
    source: TruthSource,
    *,
    peaks: _Tables | None = None,
    detectors: Sequence[str] = (),
    recordings: PathLike | None = None,
    by: Literal["pooled", "subject"] = "pooled",
    with_bulk: bool = False,
    rater: str | None = None,
) -> "DataFrame":
    """Score detectors against the corrected beats: SE, PPV, F1 and timing error, a row each.

    `peaks` gives your own by name, each a DataFrame or a file with `time_s` and optionally
    `subject`. The registered `detectors` are run on the signals, which are sought beside `source`
    and in the folder `recordings`. Only epochs whose every beat was reviewed count, and those
    accepted in bulk only `with_bulk`.

    Example::

        detector_frame("study", detectors=["hilbert"], peaks={"mine": "peaks.csv"})
    """
    check_choice("by", by, ("pooled", "subject"))
    if not (peaks or detectors):
        raise ValueError("give peaks, or the names of detectors")
    for name in detectors:
        if not is_detector(name):
            check_choice("a detector", name, DETECTORS)
    for name in peaks or ():
        check_detector_name(name)
    items = as_list(source)
    truths = [replace(truth, methods={}) for truth in load_truth(items, rater=rater)]
    paths = [i.path if isinstance(i, Recording) else i for i in items if not isinstance(i, Truth)]
    places = [Path(place) for place in (*filter(None, [recordings]), *paths)]
    folders = [place if place.is_dir() else place.parent for place in places]
    tables = _read(peaks, lambda path: read_peaks(path, truths), with_flags=False)
    joined = _joined(OwnWork(peaks=tables, detectors=detectors), truths, folders)
    options = EvaluationOptions(detectors_with_bulk=with_bulk)
    evaluation = evaluate(truths, options, peaks=joined.peaks)
    rows = evaluation_rows(evaluation).get("detectors" + "_by_subject" * (by == "subject"), [])
    cautions = detector_cautions(evaluation.detectors) if evaluation.detectors else []
    return frame_of_rows(rows, [*cautions, *evaluation.notes])


def _with_flags(truths: list[Truth], flags: _Tables | None) -> list[Truth]:
    return _joined(OwnWork(_read(flags, read_rows, with_flags=True)), truths, []).truths


def _joined(work: OwnWork, truths: list[Truth], folders: Sequence[Path]) -> Joined:
    joined = work.join(truths, folders)
    for error in joined.refused.values():
        raise error
    warn(map(str, joined.left_out))
    return joined


def _read(
    tables: _Tables | None, read: Callable[[Path], Rows], *, with_flags: bool
) -> dict[str, list[Rows]]:
    def rows(name: str, table: Any) -> list[Rows]:
        if isinstance(table, str | os.PathLike | list | tuple):
            return [read(Path(path)) for path in as_list(table)]
        import pandas as pd

        # As text, so that a frame is checked exactly as a file is.
        frame = pd.DataFrame(table)
        frame = frame.reset_index() if set(frame.index.names) - {None, *frame.columns} else frame
        cells = frame.astype(object).where(frame.notna(), "").map(str).to_numpy().tolist()
        header = list(map(str, frame.columns))
        return [
            rows_of(Path(f"<table {name}>"), header, enumerate(cells, 1), with_flags=with_flags)
        ]

    return {name: rows(name, table) for name, table in (tables or {}).items()}


def _frame(evaluation: Evaluation, table: str) -> "DataFrame":
    return frame_of_rows(evaluation_rows(evaluation).get(table, []), _notes(evaluation))


def _notes(evaluation: Evaluation) -> list[str]:
    """Return every note, and warn of those that put a method of the user's own in doubt."""
    methods = (each for scores in evaluation.levels.values() for each in scores.methods.items())
    warn(f"{name}: {doubt}" for name, own in methods if own.outside for doubt in own.outside.doubts)
    missing = (scores.missing for scores in evaluation.levels.values() if scores.missing)
    return [*all_cautions(evaluation), *evaluation.notes, *missing]
