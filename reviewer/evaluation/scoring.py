"""Scoring every method against ground truth."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats, Progress, no_progress
from algorithms.statistics.density import log_density
from reviewer.evaluation.alarms import AlarmScores, score_alarms
from reviewer.evaluation.items import LEVELS, EvaluationOptions, Items, Level, items_of
from reviewer.evaluation.levels import LevelScores, score_method
from reviewer.evaluation.repairs import RepairScores, score_repairs
from reviewer.model.truth import Truth
from reviewer.raters.agreement import Agreement, agreement, split_by_rater
from reviewer.raters.choice import one_per_recording

CIRCULAR = (
    "Circular: some peak labels were suggested from the intervals themselves, so figures scored "
    "against them are no evidence of accuracy."
)


@dataclass(frozen=True, eq=False)
class Evaluation:
    """The result of `evaluate`."""

    truths: Sequence[Truth]
    """Each recording once. A recording counts as one subject."""
    options: EvaluationOptions
    levels: dict[Level, LevelScores]
    densities: dict[str, Floats]
    """The density of log adRRI at `density.GRID_MS`, for `true` and for `artifact` peaks."""
    repairs: RepairScores
    alarms: AlarmScores
    agreement: Agreement | None
    """None unless two or more raters reviewed the same recording."""
    notes: tuple[str, ...]

    @property
    def circular(self) -> bool:
        """Whether any score rests on labels that were suggested from the intervals."""
        return self.repairs.circular or any(level.circular for level in self.levels.values())


def evaluate(
    truths: Iterable[Truth],
    options: EvaluationOptions | None = None,
    progress: Progress = no_progress,
) -> Evaluation:
    """Compute the ADARRI paper's tables and curves, and the repair and alarm scores.

    A recording with several raters counts once; see `one_per_recording`.
    """
    options, given = options or EvaluationOptions(), list(truths)
    chosen, notes = one_per_recording(given)
    methods = list(dict.fromkeys(name for truth in chosen for name in truth.methods))
    levels = {}
    for done, level in enumerate(LEVELS):
        items, figures = [items_of(truth, level, options) for truth in chosen], {}
        for nth, name in enumerate(methods):
            progress((done + nth / len(methods)) / len(LEVELS))
            figures[name] = score_method(name, items, options.seed)
        levels[level] = LevelScores(level, items, figures)
    return Evaluation(
        chosen,
        options,
        levels,
        _densities(levels["peak"].items),
        score_repairs(chosen, options),
        score_alarms(chosen),
        _agreement(given) if len(given) > len(chosen) else None,
        (*notes, *_pooling_notes(chosen, methods)),
    )


def _agreement(truths: Sequence[Truth]) -> Agreement | None:
    found = agreement(split_by_rater(truths))
    return found if found.recordings else None


def _densities(all_items: Sequence[Items]) -> dict[str, Floats]:
    true, artifact = [np.empty(0)], [np.empty(0)]
    for items in all_items:
        beats = items.truth.detections.beats
        # 0 has no logarithm, so use at least half a sample.
        adrri_ms = np.maximum(beats.adrri_ms[items.indices], 500 / beats.rate_hz)
        defined = ~np.isnan(adrri_ms)
        true.append(adrri_ms[defined & ~items.artifact])
        artifact.append(adrri_ms[defined & items.artifact])
    return {
        "true": log_density(np.concatenate(true)),
        "artifact": log_density(np.concatenate(artifact)),
    }


def _pooling_notes(truths: Sequence[Truth], methods: Sequence[str]) -> list[str]:
    """Warn of synthetic data, and of detectors, methods or settings that differ by recording."""
    notes = []
    if synthetic := sum(truth.synthetic for truth in truths):
        notes.append(f"Synthetic data, not a patient's: {synthetic} of {len(truths)} recordings.")
    if len(detectors := sorted({truth.detections.detector for truth in truths})) > 1:
        notes.append(f"The recordings were detected differently: {', '.join(detectors)}.")
    for name in methods:
        settings = [truth.methods[name].settings for truth in truths if name in truth.methods]
        if len(settings) < len(truths):
            notes.append(f"{name} is scored on only {len(settings)} of {len(truths)} recordings.")
        if any(own != settings[0] for own in settings):
            notes.append(f"The settings of {name} differ between recordings.")
    return notes
