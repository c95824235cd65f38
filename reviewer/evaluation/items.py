"""Which peaks and epochs of a recording are scored, and why the others are not."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from algorithms.arrays import Bools, Floats, Ints
from reviewer.model.labels import EpochLabel, PeakLabel, Provenance, effective_peaks, is_true
from reviewer.model.provenance import epoch_provenance, peak_provenance
from reviewer.model.stamps import DISPUTED
from reviewer.model.truth import LEFT_OUT, Truth

Level = Literal["epoch", "peak"]
LEVELS: tuple[Level, ...] = ("epoch", "peak")
TOLERANCE_PEAKS = 2
"""One wrong detection disturbs the adRRI of up to three peaks."""


@dataclass(frozen=True)
class EvaluationOptions:
    """Which labels are scored, and how strictly."""

    tolerance_peaks: int = 0
    """Credit a flag within this many peaks of an error. True peaks that near are not scored."""
    without_bulk: bool = False
    without_suggested: bool = False
    first_epochs: int | None = None
    """Score only the first so many valid and artifact epochs of each recording."""
    seed: int = 0

    def leaves_out(self, provenance: Ints) -> dict[str, Bools]:
        """Return, by reason, a mask of the labels that these options exclude."""
        return {
            "bulk": (provenance == Provenance.BULK) & self.without_bulk,
            "suggested": (provenance == Provenance.SUGGESTED) & self.without_suggested,
        }


@dataclass(frozen=True, eq=False)
class Items:
    """The scored peaks or epochs of one recording.

    `indices` refer to its detections or epochs, and `artifact` and `provenance` line up with them.
    `blind` counts the items labelled blind, and `left_out` the unscored ones by reason.
    """

    truth: Truth
    level: Level
    indices: Ints
    artifact: Bools
    provenance: Ints
    blind: int
    left_out: dict[str, int]
    near_errors: Ints | None = None
    """With a tolerance, one row per artifact: the indices of the peaks whose flags count for it."""

    def flags(self, method: str) -> Bools:
        result = self.truth.methods[method]
        return self._scored_values(
            result.peak_flags if self.level == "peak" else result.epoch_flags
        )

    def scores(self, method: str) -> Floats:
        result = self.truth.methods[method]
        return self._scored_values(
            result.peak_scores if self.level == "peak" else result.epoch_scores
        )

    def _scored_values(self, values: np.ndarray) -> np.ndarray:
        picked = values[self.indices]
        if self.near_errors is not None:
            picked[self.artifact] = np.fmax.reduce(values[self.near_errors], axis=1)
        return picked


def items_of(truth: Truth, level: Level, options: EvaluationOptions) -> Items:
    """Select the epochs or peaks of a recording that can be scored."""
    return _epoch_items(truth, options) if level == "epoch" else _peak_items(truth, options)


def _epoch_items(truth: Truth, options: EvaluationOptions) -> Items:
    labels, provenance = truth.labels, epoch_provenance(truth)
    scored, left_out = _apply_exclusions(
        unreviewed=labels.epochs == EpochLabel.UNREVIEWED,
        disputed=_disputed(truth, labels.epoch_stamps),
        unsure=labels.epochs == EpochLabel.UNSURE,
        later_epochs=_later_epochs(truth, options.first_epochs),
        **options.leaves_out(provenance),
    )
    at = np.flatnonzero(scored)
    blind = _count_blind(truth, labels.epoch_stamps[at])
    return Items(truth, "epoch", at, truth.epoch_artifact[at] == 1, provenance[at], blind, left_out)


def _peak_items(truth: Truth, options: EvaluationOptions) -> Items:
    detections, provenance = truth.detections, peak_provenance(truth)
    labels, stamps = effective_peaks(detections, truth.labels)
    follows_dispute = is_true(labels) & (truth.peak_artifact == LEFT_OUT)
    scored, left_out = _apply_exclusions(
        unreadable=truth.labels.is_unreadable(detections.positions),
        unreviewed=labels == PeakLabel.UNREVIEWED,
        disputed=_disputed(truth, stamps) | follows_dispute,
        unsure=labels == PeakLabel.UNSURE,
        later_epochs=_later_epochs(truth, options.first_epochs)[detections.epoch_of_peak],
        **options.leaves_out(provenance),
    )
    artifact, near = truth.peak_artifact == 1, None
    if options.tolerance_peaks:
        errors = np.flatnonzero(scored & artifact)
        near = _neighbours(errors, detections.beats.segments, options.tolerance_peaks)
        excused = np.unique(near[scored[near] & ~artifact[near]])
        scored[excused], left_out["near_error"] = False, len(excused)
    at = np.flatnonzero(scored)
    blind = _count_blind(truth, stamps[at])
    return Items(truth, "peak", at, artifact[at], provenance[at], blind, left_out, near)


def _apply_exclusions(**reasons: Bools) -> tuple[Bools, dict[str, int]]:
    """Return a mask of the items kept, and count the rest under the first reason that applies."""
    scored, left_out = np.ones_like(reasons["unreviewed"]), {}
    for reason, applies in reasons.items():
        left_out[reason] = int(np.count_nonzero(scored & applies))
        scored &= ~applies
    return scored, left_out


def _later_epochs(truth: Truth, first: int | None) -> Bools:
    later = np.full(len(truth.epoch_artifact), first is not None)
    for kind in (0, 1):
        later[np.flatnonzero(truth.epoch_artifact == kind)[:first]] = False
    return later


def _neighbours(peaks: Ints, segments: Ints, reach: int) -> Ints:
    near = np.clip(peaks[:, None] + np.arange(-reach, reach + 1), 0, len(segments) - 1)
    return np.where(segments[near] == segments[peaks, None], near, peaks[:, None])


def _count_blind(truth: Truth, stamps: Ints) -> int:
    return int(np.array([stamp.blind for stamp in truth.labels.stamps])[stamps].sum())


def _disputed(truth: Truth, stamps: Ints) -> Bools:
    return truth.labels.stamps_where(lambda stamp: stamp == DISPUTED, stamps)
