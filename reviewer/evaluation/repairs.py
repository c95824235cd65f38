"""Score each method's repairs against the labelled beats."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from algorithms.arrays import Bools, Floats, Ints
from algorithms.statistics.repair_counts import RepairCounts, count_repairs
from reviewer.evaluation.items import EvaluationOptions, items_of
from reviewer.model.labels import EpochLabel, PeakLabel, Provenance, is_true
from reviewer.model.truth import Truth


@dataclass(frozen=True)
class RepairScores:
    methods: dict[str, RepairCounts]
    epochs: int
    """The number of fully labelled epochs. Only they are scored."""
    circular: bool
    """Whether any scored epoch holds a suggested label."""


def score_repairs(truths: Sequence[Truth], options: EvaluationOptions) -> RepairScores:
    """Count each method's right and wrong repairs in the fully labelled epochs."""
    counts: dict[str, list[RepairCounts]] = {}
    epochs, circular = 0, False
    for truth in truths:
        complete, suggested = _complete_epochs(truth, options)
        epochs += int(complete.sum())
        circular |= bool(np.any(complete & suggested))
        for name, own in _counts(truth, complete).items():
            counts.setdefault(name, []).append(own)
    totals = {name: RepairCounts(*np.sum(own, axis=0).tolist()) for name, own in counts.items()}
    return RepairScores(totals, epochs, circular)


def _complete_epochs(truth: Truth, options: EvaluationOptions) -> tuple[Bools, Bools]:
    """The epochs whose every beat is known, and those that hold a suggested label."""
    detections, labels, epochs = truth.detections, truth.labels, truth.detections.epochs
    items = items_of(truth, "peak", replace(options, tolerance_peaks=0))
    epoch_of_item = detections.epoch_of_peak[items.indices]
    scored = np.bincount(epoch_of_item, minlength=len(epochs))
    complete = (scored == detections.count_by_epoch()) & (scored > 0)
    complete &= labels.epochs != EpochLabel.UNSURE
    suggested = np.zeros(len(epochs), bool)
    suggested[epoch_of_item[items.provenance == Provenance.SUGGESTED]] = True

    added = np.array([(at, *beat) for at, beat in labels.added.items()], np.int64).reshape(-1, 3)
    where, provenance = epochs.of(added[:, 0]), labels.provenance_of(added[:, 2])
    doubtful = np.any([~is_true(added[:, 1]), *options.leaves_out(provenance).values()], axis=0)
    # An epoch with no detection is known only through the beats that were added to it.
    labelled = items_of(truth, "epoch", options).indices
    complete[np.intersect1d(where[detections.count_by_epoch()[where] == 0], labelled)] = True
    complete[where[doubtful]] = False
    suggested[where[provenance == Provenance.SUGGESTED]] = True
    for start, (stop, _) in labels.unreadable.items():
        complete[epochs.of(start) : epochs.of(stop - 1) + 1] = False
    return complete, suggested


def _counts(truth: Truth, complete: Bools) -> dict[str, RepairCounts]:
    detections, labels = truth.detections, truth.labels

    def times_s(positions: Ints) -> Floats:
        return detections.timeline.times_s(positions[complete[detections.epochs.of(positions)]])

    inside, spurious = complete[detections.epoch_of_peak], labels.peaks == PeakLabel.SPURIOUS
    true_s, spurious_s = (detections.times_s[inside & kind] for kind in (~spurious, spurious))
    missed_s = times_s(np.array(list(labels.added), np.int64))
    return {
        name: count_repairs(true_s, spurious_s, missed_s, times_s(removes), times_s(adds))
        for name, result in truth.methods.items()
        if (removes := result.repair_removes) is not None
        and (adds := result.repair_adds) is not None
    }
