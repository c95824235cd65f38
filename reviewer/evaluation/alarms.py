"""Score alarm decisions against the alarms' labels."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from algorithms.statistics.alarm_score import challenge_score
from algorithms.statistics.rates import Counts, rates_of
from reviewer.model.labels import AlarmLabel
from reviewer.model.truth import AlarmResult, Truth


@dataclass(frozen=True)
class AlarmScores:
    figures: dict[str, dict[str, float]]
    """By alarm type, and then `overall`. Empty with no labelled alarm."""
    left_out: int
    """The number of alarms that are unreviewed or impossible to tell."""


def score_alarms(truths: Sequence[Truth]) -> AlarmScores:
    alarms = [(truth.alarm, truth.labels.alarm.value) for truth in truths if truth.alarm]
    known = [(a, label) for a, label in alarms if label in (AlarmLabel.TRUE, AlarmLabel.FALSE)]
    return AlarmScores(figures_by_kind(known), len(alarms) - len(known))


def figures_by_kind(known: Sequence[tuple[AlarmResult, int]]) -> dict[str, dict[str, float]]:
    """Return TPR, TNR, Challenge score and counts, per alarm type and `overall`.

    `known` pairs each decision with its `AlarmLabel`, which must be true or false.
    """
    kinds = np.array([alarm.kind for alarm, _ in known])
    kept = np.array([alarm.keep for alarm, _ in known], bool)
    true = np.array([label == AlarmLabel.TRUE for _, label in known], bool)
    groups = {kind: kinds == kind for kind in sorted(set(kinds.tolist()))}
    if known:
        groups["overall"] = np.ones(len(known), bool)
    return {kind: _figures(Counts.of(true[own], kept[own])) for kind, own in groups.items()}


def _figures(counts: Counts) -> dict[str, float]:
    tpr, tnr, *_ = rates_of(counts).tolist()
    return {"tpr": tpr, "tnr": tnr, "score": challenge_score(counts), **counts._asdict()}
