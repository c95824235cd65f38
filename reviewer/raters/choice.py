"""Choosing whose labels count, where several raters have the same recording."""

from collections.abc import Iterable

import numpy as np

from reviewer.model.labels import Provenance
from reviewer.model.provenance import epoch_provenance, peak_provenance
from reviewer.model.truth import CONSENSUS, LEFT_OUT, Truth, rater_name


def by_recording(truths: Iterable[Truth]) -> list[list[Truth]]:
    """The truths grouped by their signal, in the order of first appearance."""
    groups: dict[str, list[Truth]] = {}
    for truth in truths:
        groups.setdefault(truth.signal_hash, []).append(truth)
    return list(groups.values())


def one_per_recording(truths: Iterable[Truth]) -> tuple[list[Truth], list[str]]:
    """Choose one truth per recording, and return them with a note on each duplicate.

    The consensus is preferred, and then the rater who labelled most.
    """
    chosen, notes = [], []
    for group in by_recording(truths):
        best = group[0] if len(group) == 1 else max(group, key=_preference)
        chosen.append(best)
        if len(group) > 1:
            raters = ", ".join(rater_name(truth) for truth in group)
            notes.append(
                f"{best.subject} is there {len(group)} times ({raters}) and counts once, "
                f"with the labels of {rater_name(best)}."
            )
    return chosen, notes


def _preference(truth: Truth) -> tuple[bool, int, int]:
    labelled = np.concatenate([truth.peak_artifact, truth.epoch_artifact]) != LEFT_OUT
    expert = np.concatenate([peak_provenance(truth), epoch_provenance(truth)]) == Provenance.EXPERT
    return truth.rater.casefold() == CONSENSUS, int((labelled & expert).sum()), int(labelled.sum())
