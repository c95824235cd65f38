"""An evaluation as tables of text, for the terminal, the window and the report."""

import math
from collections.abc import Callable, Sequence

from algorithms.statistics.rates import DRAWS
from algorithms.statistics.subjects import RESAMPLES
from reviewer.evaluation.levels import LevelScores, MethodFigures
from reviewer.evaluation.scoring import Evaluation
from reviewer.evaluation.text_table import UNDEFINED, Table, figure_text

_RATES = {"se": "SE %", "sp": "SP %", "ppv": "PPV %", "lr_pos": "LR+", "lr_neg": "LR-"}
_LEFT_OUT = {
    "unreviewed": "unreviewed",
    "unsure": "unsure",
    "disputed": "disputed between raters",
    "unreadable": "in unreadable spans",
    "later_epochs": "beyond the first epochs",
    "bulk": "accepted in bulk",
    "suggested": "suggested",
    "near_error": "true but near an error",
}


def overall_table(scores: LevelScores) -> Table:
    """Tabulate each method's pooled rates and counts, as in the ADARRI paper's Table 1."""

    def cells(figures: MethodFigures) -> list[str]:
        rates = figures.rates._asdict() | {"auc": figures.auc}
        *shown, real = (figure_text(name, rates[name]) for name in (*_RATES, "auc", "ppv_real"))
        tp, fp, tn, fn = (f"{count:,}" for count in figures.counts)
        return [*shown, fp, fn, tp, tn, real]

    header = (*_RATES.values(), "AUC", "FP", "FN", "TP", "TN", "Real PPV %")
    note = (
        f"SE to LR- are over {DRAWS} balanced draws. Real PPV is at the labels' own prevalence, "
        "and the counts are of all scored items."
    )
    return _by_method(scores, "all subjects (Table 1)", header, cells, note)


def subjects_table(scores: LevelScores) -> Table:
    """Tabulate the median and quartiles over subjects, as in the ADARRI paper's Table 2."""

    def cells(figures: MethodFigures) -> list[str]:
        quartiles = {name: figures.quartiles[name] for name in _RATES}
        return [
            _value_with_range(name, median, (q1, q3))
            for name, (q1, median, q3) in quartiles.items()
        ]

    note = "Median (quartiles) over the subjects for whom the figure is defined."
    return _by_method(scores, "by subject (Table 2)", tuple(_RATES.values()), cells, note)


def intervals_table(scores: LevelScores) -> Table:
    """Tabulate the 95% confidence interval of each method's rates and AUC."""

    def cells(figures: MethodFigures) -> list[str]:
        return [_range_text(name, figures.intervals.get(name, ())) for name in (*_RATES, "auc")]

    note = f"Percentiles of {RESAMPLES:,} resamples of the subjects. It takes two subjects or more."
    return _by_method(scores, "95% confidence intervals", (*_RATES.values(), "AUC"), cells, note)


def thresholds_table(scores: LevelScores) -> Table:
    """Tabulate each method's best threshold, and how it performs on held-out subjects."""

    def cells(figures: MethodFigures) -> list[str]:
        if (best := figures.best) is None or figures.curves is None:
            return [UNDEFINED] * 7
        spread = f"{best.held_out_lowest:g} to {best.held_out_highest:g}"
        return [
            f"{best.value:g} {figures.score_unit}".strip(),
            *(figure_text("se", rate) for rate in (best.se, best.sp)),
            UNDEFINED if math.isnan(best.held_out_se) else spread,
            *(figure_text("se", rate) for rate in (best.held_out_se, best.held_out_sp)),
            figure_text("auc", figures.curves.pr_auc),
        ]

    header = ("Best", "SE %", "SP %", "Held out", "SE %", "SP %", "PR AUC")
    note = (
        "The threshold of best balanced accuracy on the method's score. Held out: each subject "
        "is judged by the threshold that is best for the others; their range, then SE and SP. "
        "A score with no unit is a ratio to the method's limit, or a suspicion."
    )
    return _by_method(scores, "best threshold", header, cells, note)


def labels_table(evaluation: Evaluation) -> Table:
    """Tabulate the scored labels by provenance, and the others by why they were left out."""

    def counts(scores: LevelScores) -> dict[str, int]:
        sources = {
            name.replace("bulk", "accepted in bulk"): n for name, n in scores.provenance.items()
        }
        return {
            "Scored": scores.scored,
            "  valid or true": scores.scored - scores.artifacts,
            "  artifact": scores.artifacts,
            **{f"Provenance: {name}": count for name, count in sources.items()},
            "Labelled blind": scores.blind,
            **{
                f"Left out: {words}": scores.left_out.get(key, 0)
                for key, words in _LEFT_OUT.items()
            },
        }

    epochs, peaks = map(counts, evaluation.levels.values())
    rows = [
        (name, f"{epochs[name]:,}", f"{peaks[name]:,}")
        for name in epochs
        if epochs[name] or peaks[name] or not name.startswith("Left out")
    ]
    return Table("Labels", ("", "Epochs", "Peaks"), rows)


def labels_summary(scores: LevelScores) -> str:
    sources = ", ".join(f"{count:,} {name}" for name, count in scores.provenance.items() if count)
    left_out = ", ".join(f"{n:,} {_LEFT_OUT[key]}" for key, n in scores.left_out.items() if n)
    scored = f"Scored: {scores.scored:,} {scores.level}s" + (f" ({sources})." if sources else ".")
    return f"{scored} Artifacts: {scores.artifacts:,}." + (
        f" Left out: {left_out}." if left_out else ""
    )


def method_summary(scores: LevelScores, method: str) -> str:
    """Summarise a method's PPV and best threshold. Empty until both classes are labelled."""
    figures = scores.methods.get(method)
    if figures is None or (best := figures.best) is None:
        return ""
    threshold = f"{best.value:g} {figures.score_unit}".strip()
    se, sp, ppv = (figure_text("se", rate) for rate in (best.se, best.sp, figures.rates.ppv_real))
    return f"{method}: real PPV {ppv}%. Best threshold {threshold} (SE {se}%, SP {sp}%)."


def repairs_table(evaluation: Evaluation) -> Table:
    repairs = evaluation.repairs
    rows = [
        (
            name,
            *(
                UNDEFINED if math.isnan(rate) else f"{100 * rate:.4f}"
                for rate in (c.error_before, c.error_after)
            ),
            *(f"{count:,}" for count in c),
        )
        for name, c in repairs.methods.items()
        if repairs.epochs
    ]
    header = (
        "Method",
        "Before %",
        "After %",
        "TP1",
        "FP1",
        "FN1",
        "TN2",
        "FN2",
        "FP2a",
        "TP2",
        "FP2b",
    )
    note = (
        f"Errors per real beat (Widjaja 2010), in the {repairs.epochs:,} epochs that are labelled "
        "in full. Detections: TP1 real, FP1 spurious, FN1 missed. Removed: TN2 rightly, FN2 "
        "wrongly; FP2a spurious and kept. Added: TP2 rightly, FP2b wrongly."
    )
    if not repairs.epochs:
        note = "Repairs are scored in epochs whose every peak is labelled, and there is none yet."
    return Table("Error rate before and after repair", header, rows, note, repairs.circular)


def alarms_table(evaluation: Evaluation) -> Table:
    rows = [
        (
            kind,
            *(figure_text(name, own[name]) for name in ("tpr", "tnr", "score")),
            *(f"{own[name]:,}" for name in ("tp", "fp", "tn", "fn")),
        )
        for kind, own in evaluation.alarms.figures.items()
    ]
    note = (
        "A true alarm that is kept is a TP. Score = (TP + TN) / (TP + TN + FP + 5 FN). "
        f"Left out as unreviewed or impossible to tell: {evaluation.alarms.left_out:,}."
    )
    if not rows and not evaluation.alarms.left_out:
        note = "No recording here has an alarm."
    header = ("Alarm", "TPR %", "TNR %", "Score %", "TP", "FP", "TN", "FN")
    return Table("Alarm decisions", header, rows, note)


def _by_method(
    scores: LevelScores,
    title: str,
    header: Sequence[str],
    cells: Callable[[MethodFigures], list[str]],
    note: str,
) -> Table:
    rows = [(name, *cells(figures)) for name, figures in scores.methods.items()]
    title = f"{scores.level.capitalize()}s: {title}"
    return Table(title, ("Method", *header), rows if scores.scored else [], note, scores.circular)


def _range_text(name: str, ends: Sequence[float]) -> str:
    if not ends or math.isnan(ends[0]):
        return UNDEFINED
    return "-".join(figure_text(name, end) for end in ends)


def _value_with_range(name: str, value: float, ends: Sequence[float]) -> str:
    if math.isnan(value):
        return UNDEFINED
    return f"{figure_text(name, value)} ({_range_text(name, ends)})"
