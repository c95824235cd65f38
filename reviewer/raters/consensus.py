"""A consensus: a review of its own, which starts from all that the raters agree on."""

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
    """What the raters who labelled an item all say of it, where the consensus has nothing yet.

    Each label keeps the stamp of the first rater who gave it.
    """
    detections, have = consensus.detections, consensus.labels
    for truth in truths:
        if not truth.detections.same_as(detections):
            raise ReviewerError(
                consensus.recording.path,
                f"{truth.rater} reviewed other detections ({truth.detections.detector} on "
                f"{truth.detections.channel}), so there is nothing to adjudicate",
            )
    agreed = Labels.blank(detections)
    every = [truth.labels for truth in truths]
    offsets = np.cumsum([1, *(len(labels.stamps) for labels in every)])[:-1].tolist()
    agreed.stamps += [stamp for labels in every for stamp in labels.stamps]
    agreed.epochs, agreed.epoch_stamps = _unanimous(
        [(labels.epochs, labels.epoch_stamps) for labels in every], offsets, have.epochs
    )
    agreed.peaks, agreed.peak_stamps = _unanimous(
        [effective_peaks(detections, labels) for labels in every], offsets, have.peaks
    )
    # What is true only through an agreed epoch stays so, and follows that epoch's label.
    inherited = ~np.any([labels.peaks > 0 for labels in every], axis=0)
    agreed.peaks[inherited & (agreed.epochs[detections.epoch_of_peak] > 0)] = PeakLabel.UNREVIEWED
    agreed.peaks[inherited & (have.epochs[detections.epoch_of_peak] > 0)] = PeakLabel.UNREVIEWED
    agreed.added = _added_by_all(detections, every, offsets[0], have)
    for labels, offset in zip(every, offsets, strict=True):
        _take_the_rest(detections, agreed, labels, offset, have)
    answers = {labels.alarm.value for labels in every} - {0}
    if len(answers) != 1 or have.alarm.value:
        agreed.alarm = Stamped(0, 0)
    return labels_to_edits(detections, agreed, "Take what the raters agree on", CONSENSUS)


def _unanimous(
    answers: list[tuple[Ints, Ints]], offsets: list[int], have: Ints
) -> tuple[Ints, Ints]:
    values = np.array([given for given, _ in answers])
    stamps = np.array(
        [stamps + offset for (_, stamps), offset in zip(answers, offsets, strict=True)]
    )
    first, items = np.argmax(values > 0, axis=0), np.arange(values.shape[1])
    answer = values[first, items]
    agree = np.all((values == 0) | (values == answer), axis=0) & (have == 0)
    return np.where(agree, answer, 0), stamps[first, items]


def _added_by_all(
    detections: Detections, every: list[Labels], offset: int, have: Labels
) -> dict[int, Stamped]:
    def among(positions: Ints, labels: Labels) -> np.ndarray:
        times_s = detections.timeline.times_s
        matched, _ = match_beats(times_s(positions), times_s(sorted(labels.added)))
        return np.isin(np.arange(len(positions)), matched)

    added = np.array(sorted(every[0].added), np.int64)
    shared = np.all([among(added, labels) for labels in every], axis=0) & ~among(added, have)
    beats = {at: every[0].added[at] for at in added[shared].tolist()}
    return {at: Stamped(beat.value, beat.stamp + offset) for at, beat in beats.items()}


def _take_the_rest(
    detections: Detections, agreed: Labels, labels: Labels, offset: int, have: Labels
) -> None:
    """Any rater's unreadable spans hold, as does the first rater's move of an agreed peak."""
    for at, (to, stamp) in labels.moved.items():
        if is_true(agreed.peaks[detections.index_of(at)]):
            agreed.moved.setdefault(at, Stamped(to, stamp + offset))
    for start, (stop, stamp) in labels.unreadable.items():
        if not have.is_unreadable(np.array([start, stop - 1])).all():
            longest = max(stop, agreed.unreadable.get(start, Stamped(0, 0)).value)
            agreed.unreadable[start] = Stamped(longest, stamp + offset)
    if labels.alarm.value and not agreed.alarm.value:
        agreed.alarm = Stamped(labels.alarm.value, labels.alarm.stamp + offset)


def ruling(consensus: Review, case: Disagreement) -> str:
    """How the consensus has settled a disagreement, or empty."""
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
