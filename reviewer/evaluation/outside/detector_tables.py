"""The detectors' scores as tables of text, and as plain data."""

import math
from typing import Any

from reviewer.evaluation.outside.detectors import (
    AS_REVIEWED,
    RATES,
    DetectorFigures,
    DetectorScores,
)
from reviewer.evaluation.text_table import UNDEFINED, Table, figure_text
from reviewer.model.wording import counted, some_of

_RATE_TITLES = ("SE %", "PPV %", "F1 %")


def detector_tables(scores: DetectorScores | None) -> list[Table]:
    """Tabulate the pooled figures and, for several subjects, their intervals and each subject's."""
    if scores is None:
        return []
    rows = [
        (
            _marked(name, own),
            *(figure_text(rate, value) for rate, value in own.counts.rates.items()),
            *(f"{count:,}" for count in own.counts),
            *(UNDEFINED if math.isnan(ms) else f"{ms:z.1f}" for ms in own.timing),
        )
        for name, own in scores.detectors.items()
        if own.by_subject
    ]
    header = ("Detector", *_RATE_TITLES, "TP", "FP", "FN", "Mean ms", "SD ms", "|Median|", "|95%|")
    circular = any(own.circular for own in scores.detectors.values())
    note = " ".join([_basis(scores), *detector_cautions(scores)])
    selected = " (selected labels)" * bool(scores.chosen_by)
    pooled = Table(f"Detectors against the corrected beats{selected}", header, rows, note, circular)
    intervals = [
        (name, *("-".join(figure_text(r, end) for end in own.intervals[r]) for r in RATES))
        for name, own in scores.detectors.items()
        if own.intervals
    ]
    if not intervals:
        return [pooled]
    note = "From resamples of the subjects. With few subjects they are too narrow."
    title = f"Detectors: 95% confidence intervals{selected}"
    return [pooled, Table(title, ("Detector", *_RATE_TITLES), intervals, note, circular)]


def detector_cautions(scores: DetectorScores) -> list[str]:
    """Return what a reader must know before quoting the detectors' figures."""
    cautions = list(scores.notes)
    if scores.bulk_epochs and scores.with_bulk:
        cautions.append(
            f"{scores.bulk_epochs:,} of the epochs rest on labels accepted in bulk, which favour "
            "the reviewed detections and any detector like theirs."
        )
    elif scores.bulk_epochs:
        cautions.append(
            f"{scores.bulk_epochs:,} epochs were accepted in bulk, unseen, and are left out. "
            "To count them, give --with-bulk, or tick Count bulk labels."
        )
    if scores.chosen_by:
        cautions.append(
            f"Selected labels: the flags of {some_of(scores.chosen_by)} chose the epochs. The "
            "detectors' figures are not weighted, and do not hold for whole recordings."
        )
    elif 0 < scores.epochs < scores.all_epochs:
        cautions.append(
            "The detectors' figures are not weighted. Unless every epoch had the same chance of "
            "being reviewed, the rest may score otherwise."
        )
    if scores.epochs and (count := scores.artifact_epochs_left_out):
        cautions.append(
            f"Left out: {counted(count, 'artifact epoch')} in which not every beat is "
            "known. Errors gather there, so the detectors' figures are likely too high."
        )
    for name, own in scores.detectors.items():
        if names := own.subjects_without_peaks:
            cautions.append(f"{name} is not scored on: {some_of(names)}.")
        if own.empty_epochs and name != AS_REVIEWED:
            cautions.append(
                f"{name} has no peak at all in {own.empty_epochs:,} of the epochs. Their beats "
                "count as missed: check that it ran on the whole recording."
            )
        if own.placed_the_beats and name != AS_REVIEWED:
            cautions.append(
                f"{name} made the detections that were reviewed, so it has no timing error "
                "there, and any error that the rater overlooked counts in its favour."
            )
        if own.proposed_labels:
            cautions.append(f"Circular (*): {name} proposed {own.proposed_labels:,} of the labels.")
        if own.fitted_on:
            whose = "the reviewed detector" if name == AS_REVIEWED else name
            cautions.append(
                f"Fitted (\N{DAGGER}): {whose} was fitted on {len(own.fitted_on):,} of the "
                "recordings."
            )
    return cautions


def detectors_data(scores: DetectorScores) -> dict[str, dict[str, Any]]:
    """Return each detector's figures by name. Undefined values are NaN."""
    return {
        name: {
            **own.counts.rates,
            **own.counts._asdict(),
            **{f"timing_{key}": ms for key, ms in own.timing._asdict().items()},
            "ci95": {
                rate: dict(zip(("low", "high"), ends, strict=True))
                for rate, ends in own.intervals.items()
            },
            "subjects": len(own.by_subject),
            "subjects_without_peaks": own.subjects_without_peaks,
            "empty_epochs": own.empty_epochs,
            "placed_the_beats": own.placed_the_beats,
            "circular": own.circular,
            "fitted_on": own.fitted_on,
            "reviewed_epochs": scores.epochs,
            "all_epochs": scores.all_epochs,
            "tolerance_ms": scores.tolerance_ms,
            "selected": bool(scores.chosen_by),
            "artifact_epochs_left_out": scores.artifact_epochs_left_out,
        }
        for name, own in scores.detectors.items()
    }


def detector_subject_rows(scores: DetectorScores) -> list[dict[str, Any]]:
    return [
        {"detector": name, "subject": subject, **counts.rates, **counts._asdict()}
        for name, own in scores.detectors.items()
        for subject, counts in own.by_subject
    ]


def _marked(name: str, figures: DetectorFigures) -> str:
    marks = "*" * figures.circular + "\N{DAGGER}" * bool(figures.fitted_on)
    return f"{name} {marks}".strip()


def _basis(scores: DetectorScores) -> str:
    if not scores.epochs:
        return (
            "No epoch has all of its beats reviewed, so nothing is scored. Label some epochs "
            "valid, or correct every peak in them."
        )
    return (
        f"Over the {scores.beats:,} beats of the {scores.epochs:,} of {scores.all_epochs:,} epochs "
        f"that were reviewed in full, paired within {scores.tolerance_ms:g} ms. Timing is the "
        "peak's time less the beat's: its mean and SD, then the median and 95th percentile of its "
        f"size, in ms. Of the beats, {scores.placed_by_rater:,} were added or moved, and the rest "
        "lie where the reviewed detector put them: there, timing is against that detector."
    )
