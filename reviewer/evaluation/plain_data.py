"""An evaluation as plain data, for JSON and CSV. Undefined is None."""

from dataclasses import asdict
from typing import Any

from algorithms.statistics.rates import DRAWS, Rates, rates_of
from algorithms.statistics.subjects import RESAMPLES
from reviewer.evaluation.agreement_data import agreement_data, agreement_rows
from reviewer.evaluation.levels import LevelScores, MethodFigures
from reviewer.evaluation.scoring import CIRCULAR, Evaluation
from reviewer.formats.exports.safe_json import with_nulls
from reviewer.model.truth import Truth
from reviewer.version import VERSION

Data = dict[str, Any]


def evaluation_data(evaluation: Evaluation) -> Data:
    levels, repairs = evaluation.levels, evaluation.repairs
    data: Data = {
        level: {name: _method_data(own, scores.circular) for name, own in scores.methods.items()}
        for level, scores in levels.items()
    }
    data["circular"] = evaluation.circular
    data["labels"] = {level: _labels_data(scores) for level, scores in levels.items()}
    data["repair"] = {
        name: counts._asdict()
        | {"error_before": counts.error_before, "error_after": counts.error_after}
        | {"epochs": repairs.epochs, "circular": repairs.circular}
        for name, counts in repairs.methods.items()
    }
    data["alarms"] = evaluation.alarms.figures
    data["agreement"] = evaluation.agreement and agreement_data(evaluation.agreement)
    data["recordings"] = [_recording_data(truth) for truth in evaluation.truths]
    data["options"] = asdict(evaluation.options) | {"draws": DRAWS, "resamples": RESAMPLES}
    data["notes"] = [*[CIRCULAR] * evaluation.circular, *evaluation.notes]
    data["version"] = VERSION
    return dict(with_nulls(data))


def evaluation_rows(evaluation: Evaluation) -> dict[str, list[Data]]:
    """Return the evaluation as flat CSV tables by name, omitting empty ones."""
    data, levels = evaluation_data(evaluation), evaluation.levels
    tables = {
        "methods": [
            {"level": level, "method": name, **own}
            for level in levels
            for name, own in data[level].items()
        ],
        "subjects": [row for scores in levels.values() for row in _subject_rows(scores)],
        "labels": [{"level": level, **own} for level, own in data["labels"].items()],
        "repair": [{"method": name, **own} for name, own in data["repair"].items()],
        "alarms": [{"alarm": kind, **own} for kind, own in data["alarms"].items()],
        "agreement": agreement_rows(evaluation.agreement) if evaluation.agreement else [],
    }
    return {name: [_flatten(row) for row in rows] for name, rows in tables.items() if rows}


def _method_data(figures: MethodFigures, circular: bool) -> Data:
    return {
        **figures.rates._asdict(),
        "n": sum(figures.counts),
        "auc": figures.auc,
        "pr_auc": figures.curves and figures.curves.pr_auc,
        **figures.counts._asdict(),
        "circular": circular,
        "subjects": len(figures.by_subject),
        "best_threshold": figures.best and {**asdict(figures.best), "unit": figures.score_unit},
        "ci95": {name: _as_dict(own, "low", "high") for name, own in figures.intervals.items()},
        "over_subjects": {
            n: _as_dict(own, "q1", "median", "q3") for n, own in figures.quartiles.items()
        },
    }


def _labels_data(scores: LevelScores) -> Data:
    return {
        "n": scores.scored,
        "artifact": scores.artifacts,
        "valid": scores.scored - scores.artifacts,
        "provenance": scores.provenance,
        "blind": scores.blind,
        "left_out": scores.left_out,
        "circular": scores.circular,
        "missing": scores.missing or None,
    }


def _recording_data(truth: Truth) -> Data:
    return {
        "subject": truth.subject,
        "rater": truth.rater,
        "signal_hash": truth.signal_hash,
        "detector": truth.detections.detector,
        "synthetic": truth.synthetic,
    }


def _subject_rows(scores: LevelScores) -> list[Data]:
    circular = scores.circular
    return [
        {"level": scores.level, "method": name, "subject": scores.items[recording].truth.subject}
        | counts._asdict()
        | with_nulls(Rates(*rates_of(counts).tolist())._asdict())
        | {"circular": circular}
        for name, figures in scores.methods.items()
        for recording, counts in figures.by_subject.items()
    ]


def _as_dict(values: tuple[float, ...], *keys: str) -> Data:
    return dict(zip(keys, values, strict=True))


def _flatten(row: Data, prefix: str = "") -> Data:
    flat: Data = {}
    for key, value in row.items():
        flat |= (
            _flatten(value, f"{prefix}{key}_") if isinstance(value, dict) else {prefix + key: value}
        )
    return flat
