"""Build the consensus, a separate review that starts from the labels the raters agree on."""

from collections.abc import Sequence

import numpy as np

from algorithms.arrays import Ints
from algorithms.matching import SAME_BEAT_S, match_beats
from reviewer.errors import ReviewerError
from reviewer.model.detections import Detections
from reviewer.model.edits import Edit
from reviewer.model.labels import (
    Labels,
    PeakLabel,
    Stamped,
    effective_peaks,
    is_ectopic,
    is_true,
    label_in_words,
)
from reviewer.model.labels_to_edits import labels_to_edits
from reviewer.model.truth import CONSENSUS, Truth
from reviewer.raters.disagreements import Disagreement
from reviewer.review.review import Review


def agreed_edits(consensus: Review, truths: Sequence[Truth]) -> list[Edit]:
    """Return edits that copy the raters' unanimous labels to items that the consensus lacks.

    Raters who left an item unreviewed do not count against it. Each label keeps the stamp of the
    first rater who gave it. Raises ReviewerError if a rater reviewed different detections.
    """
    detections, existing = consensus.detections, consensus.labels
    for truth in truths:
        if not truth.detections.same_as(detections):
            raise ReviewerError(
                consensus.recording.path,
                f"{truth.rater} reviewed other detections ({truth.detections.detector} on "
                f"{truth.detections.channel}), so there is nothing to adjudicate",
            )
    agreed = Labels.blank(detections)
    rater_labels = [truth.labels for truth in truths]
    offsets = np.cumsum([1, *(len(labels.stamps) for labels in rater_labels)])[:-1].tolist()
    agreed.stamps += [stamp for labels in rater_labels for stamp in labels.stamps]
    agreed.epochs, agreed.epoch_stamps = _unanimous(
        [(labels.epochs, labels.epoch_stamps) for labels in rater_labels], offsets, existing.epochs
    )
    agreed.peaks, agreed.peak_stamps = _unanimous(
        [effective_peaks(detections, labels) for labels in rater_labels], offsets, existing.peaks
    )
    # Peaks that only inherit from their epoch get no label of their own, so they keep following it.
    inherited = ~np.any([labels.peaks > 0 for labels in rater_labels], axis=0)
    agreed.peaks[inherited & (agreed.epochs[detections.epoch_of_peak] > 0)] = PeakLabel.UNREVIEWED
    agreed.peaks[inherited & (existing.epochs[detections.epoch_of_peak] > 0)] = PeakLabel.UNREVIEWED
    agreed.added = _added_by_all(detections, rater_labels, offsets[0], existing)
    for labels, offset in zip(rater_labels, offsets, strict=True):
        _merge_moves_spans_and_alarm(detections, agreed, labels, offset, existing)
    answers = {labels.alarm.value for labels in rater_labels} - {0}
    if len(answers) != 1 or existing.alarm.value:
        agreed.alarm = Stamped(0, 0)
    return labels_to_edits(detections, agreed, "Take what the raters agree on", CONSENSUS)


def _unanimous(
    answers: list[tuple[Ints, Ints]], offsets: list[int], existing: Ints
) -> tuple[Ints, Ints]:
    values = np.array([given for given, _ in answers])
    stamps = np.array(
        [stamps + offset for (_, stamps), offset in zip(answers, offsets, strict=True)]
    )
    first, items = np.argmax(values > 0, axis=0), np.arange(values.shape[1])
    answer = values[first, items]
    agree = np.all((values == 0) | (values == answer), axis=0) & (existing == 0)
    return np.where(agree, answer, 0), stamps[first, items]


def _added_by_all(
    detections: Detections, rater_labels: list[Labels], offset: int, existing: Labels
) -> dict[int, Stamped]:
    def among(positions: Ints, labels: Labels) -> np.ndarray:
        times_s = detections.timeline.times_s
        matched, _ = match_beats(times_s(positions), times_s(sorted(labels.added)))
        return np.isin(np.arange(len(positions)), matched)

    added = np.array(sorted(rater_labels[0].added), np.int64)
    shared = np.all([among(added, labels) for labels in rater_labels], axis=0) & ~among(
        added, existing
    )
    beats = {at: rater_labels[0].added[at] for at in added[shared].tolist()}
    return {at: Stamped(beat.value, beat.stamp + offset) for at, beat in beats.items()}


def _merge_moves_spans_and_alarm(
    detections: Detections, agreed: Labels, labels: Labels, offset: int, existing: Labels
) -> None:
    """Add one rater's unreadable spans to `agreed`, and their moves and alarm label if first."""
    for at, (to, stamp) in labels.moved.items():
        if is_true(agreed.peaks[detections.index_of(at)]):
            agreed.moved.setdefault(at, Stamped(to, stamp + offset))
    for start, (stop, stamp) in labels.unreadable.items():
        if not existing.is_unreadable(np.array([start, stop - 1])).all():
            longest = max(stop, agreed.unreadable.get(start, Stamped(0, 0)).value)
            agreed.unreadable[start] = Stamped(longest, stamp + offset)
    if labels.alarm.value and not agreed.alarm.value:
        agreed.alarm = Stamped(labels.alarm.value, labels.alarm.stamp + offset)


def ruling(consensus: Review, case: Disagreement) -> str:
    """Return in words how the consensus settled a disagreement, or empty if it has not."""
    labels = consensus.labels
    if case.kind == "added":
        reach = round(SAME_BEAT_S * consensus.detections.timeline.rate_hz)
        near = consensus.corrections.between(case.position - reach, case.position + reach + 1)
        if np.any(near.indices < 0):
            return "added"
        return "not added" if _epoch_was_ruled(consensus, case) else ""
    if case.kind == "peak":
        index = int(consensus.detections.index_of(case.position))
        given = labels.peaks[index]
        # The adjudicator's "valid" says that a peak is a beat, but not of which class.
        of_class = is_ectopic(np.array(case.answers)).any()
        if not given and not of_class and _epoch_was_ruled(consensus, case):
            given = effective_peaks(consensus.detections, labels, slice(index, index + 1))[0][0]
    else:
        given = labels.epochs[case.epoch] if case.kind == "epoch" else labels.alarm.value
    return label_in_words(type(case.answers[0])(given)) if given else ""


def _epoch_was_ruled(consensus: Review, case: Disagreement) -> bool:
    """Whether the adjudicator labelled its epoch. This searches the whole history."""
    return consensus.history.was_made_here(int(consensus.labels.epoch_stamps[case.epoch]))
