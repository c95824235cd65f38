"""Whose word a piece of ground truth rests on."""

from collections.abc import Iterable

import numpy as np

from algorithms.arrays import Ints
from reviewer.model.labels import PeakLabel, Provenance, effective_peaks
from reviewer.model.truth import LEFT_OUT, Truth

CONSENSUS = "consensus"


def epoch_provenance(truth: Truth) -> Ints:
    return truth.labels.provenance_of(truth.labels.epoch_stamps)


def peak_provenance(truth: Truth) -> Ints:
    """The provenance of `Truth.peak_artifact`.

    A true detection that is an artifact only through a suggested or bulk-accepted missed beat
    takes that beat's provenance, so that neither passes as an expert's.
    """
    detections, labels = truth.detections, truth.labels
    peaks, stamps = effective_peaks(detections, labels)
    provenance = labels.provenance_of(stamps)
    added = {at: beat for at, beat in labels.added.items() if beat.value != PeakLabel.UNSURE}
    if not added:
        return provenance
    positions = np.array(list(added), np.int64)
    sources = labels.provenance_of(np.array([beat.stamp for beat in added.values()]))
    standing = np.flatnonzero(peaks != PeakLabel.SPURIOUS)
    nexts = np.searchsorted(detections.positions[standing], positions)
    followed = nexts < len(standing)
    after, sources = standing[nexts[followed]], sources[followed]
    counts = (truth.peak_artifact[after] == 1) & (provenance[after] != Provenance.SUGGESTED)
    counts &= ~np.isin(after, after[np.isin(sources, (Provenance.EXPERT, Provenance.IMPORTED))])
    for weak in (Provenance.BULK, Provenance.SUGGESTED):
        provenance[after[counts & (sources == weak)]] = weak
    return provenance


def by_recording(truths: Iterable[Truth]) -> list[list[Truth]]:
    """The truths grouped by their signal, in the order of first appearance."""
    groups: dict[str, list[Truth]] = {}
    for truth in truths:
        groups.setdefault(truth.signal_hash, []).append(truth)
    return list(groups.values())


def one_per_recording(truths: Iterable[Truth]) -> tuple[list[Truth], list[str]]:
    """Each recording once, and a sentence on each that came more than once.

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


def rater_name(truth: Truth) -> str:
    return truth.rater or "an unnamed rater"


def _preference(truth: Truth) -> tuple[bool, int, int]:
    labelled = np.concatenate([truth.peak_artifact, truth.epoch_artifact]) != LEFT_OUT
    expert = np.concatenate([peak_provenance(truth), epoch_provenance(truth)]) == Provenance.EXPERT
    return truth.rater.casefold() == CONSENSUS, int((labelled & expert).sum()), int(labelled.sum())
