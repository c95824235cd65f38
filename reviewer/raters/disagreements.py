"""The items in one recording on which raters differ, for adjudication."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Literal

import numpy as np

from algorithms.arrays import Bools, Ints
from algorithms.matching import match_beats
from reviewer.model.labels import (
    AlarmLabel,
    EpochLabel,
    PeakLabel,
    Provenance,
    effective_peaks,
    label_in_words,
)
from reviewer.model.truth import Truth

NOT_ADDED = -1


@dataclass(frozen=True)
class Disagreement:
    """An epoch, peak, added beat or alarm that the raters labelled differently."""

    kind: Literal["epoch", "peak", "added", "alarm"]
    position: int
    """The epoch's start, the detection, the added beat as its first rater put it, or the alarm."""
    epoch: int
    answers: tuple[IntEnum, ...]
    """One `EpochLabel`, `PeakLabel` or `AlarmLabel` per rater; unreviewed if they gave none."""

    @property
    def answers_in_words(self) -> tuple[str, ...]:
        if self.kind == "added":
            return tuple("missed beat" if answer else "not added" for answer in self.answers)
        return tuple(map(label_in_words, self.answers))


def disagreements(truths: Sequence[Truth]) -> list[Disagreement]:
    """List the disagreements in time order, each epoch before its peaks.

    Unlike kappa, this includes unsure against a verdict and one beat class against another.
    Suggested labels are ignored. Raises ValueError if the truths have different detections.
    """
    if len(truths) < 2:
        return []
    detections = truths[0].detections
    if not all(truth.detections.same_as(detections) for truth in truths):
        raise ValueError("the raters reviewed different detections")
    epochs = np.array(
        [_without_suggested(t, t.labels.epochs, t.labels.epoch_stamps) for t in truths]
    )
    peaks = np.array(
        [_without_suggested(t, *effective_peaks(detections, t.labels)) for t in truths]
    )
    found = [
        Disagreement(
            "epoch", int(detections.epochs.starts[at]), at, _to_enums(EpochLabel, epochs[:, at])
        )
        for at in np.flatnonzero(_differ(epochs)).tolist()
    ]
    for at in np.flatnonzero(_differ(peaks)).tolist():
        position, epoch = int(detections.positions[at]), int(detections.epoch_of_peak[at])
        found.append(Disagreement("peak", position, epoch, _to_enums(PeakLabel, peaks[:, at])))
    return sorted(
        found + _added_beat_disagreements(truths) + _alarm_disagreements(truths),
        key=lambda d: (d.epoch, d.position),
    )


def added_beats(truths: Sequence[Truth]) -> Ints:
    """Match the raters' added beats: positions or `NOT_ADDED`, with shape (beats, raters)."""
    times_s = truths[0].detections.timeline.times_s
    rows = np.empty((0, len(truths)), np.int64)
    for rater, truth in enumerate(truths):
        labels = truth.labels
        sources = {at: labels.stamps[beat.stamp].provenance for at, beat in labels.added.items()}
        own = np.array(
            sorted(at for at in sources if sources[at] != Provenance.SUGGESTED), np.int64
        )
        known, matched = match_beats(times_s(rows.max(axis=1)), times_s(own))
        rows[known, rater] = own[matched]
        new = np.full((len(own) - len(matched), len(truths)), NOT_ADDED)
        new[:, rater] = np.delete(own, matched)
        rows = np.concatenate([rows, new])
    return rows


def _without_suggested(truth: Truth, values: Ints, stamps: Ints) -> Ints:
    return np.where(truth.labels.provenance_of(stamps) == Provenance.SUGGESTED, 0, values)


def _differ(answers: Ints) -> Bools:
    return np.any((answers > 0) & (answers != answers.max(axis=0)), axis=0)


def _to_enums(kind: type[IntEnum], codes: Ints) -> tuple[IntEnum, ...]:
    return tuple(map(kind, codes.tolist()))


def _added_beat_disagreements(truths: Sequence[Truth]) -> list[Disagreement]:
    found = []
    for row in added_beats(truths).tolist():
        if NOT_ADDED in row:
            position = next(at for at in row if at != NOT_ADDED)
            answers = tuple(
                PeakLabel(0 if at == NOT_ADDED else truth.labels.added[at].value)
                for at, truth in zip(row, truths, strict=True)
            )
            epoch = int(truths[0].detections.epochs.of(position))
            found.append(Disagreement("added", position, epoch, answers))
    return found


def _alarm_disagreements(truths: Sequence[Truth]) -> list[Disagreement]:
    answers = np.array([truth.labels.alarm.value for truth in truths])
    if not _differ(answers):
        return []
    detections = truths[0].detections
    position = detections.timeline.position_at(next((t.alarm.at_s for t in truths if t.alarm), 0))
    epoch = int(detections.epochs.of(position))
    return [Disagreement("alarm", position, epoch, _to_enums(AlarmLabel, answers))]
