"""Mend a stretch in one step: put the beats that a detector finds in place of the present ones."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from algorithms.arrays import Bools, Ints
from algorithms.detection.registry import DETECTORS
from algorithms.detection.stretch import detect_in_stretch
from algorithms.matching import match_beats
from reviewer.model.detections import Detections
from reviewer.model.edits import AddBeats, Change, LabelPeaks, MovePeak
from reviewer.model.labels import PeakLabel
from reviewer.model.recording import Channel, Recording
from reviewer.model.stamps import Provenance
from reviewer.review.corrected_series import Peaks
from reviewer.review.lead_views import AlignedLead
from reviewer.review.review import Review

POLARITIES = {"as the detector finds": 0, "upward": 1, "downward": -1}
_EDGE_S = 1.0


class Search(NamedTuple):
    """One way of detecting again."""

    lead: Channel
    polarity: int = 0
    detector: str = "robust"

    def __str__(self) -> str:
        turned = {0: "", 1: ", QRS upward", -1: ", QRS downward"}[self.polarity]
        return f"{self.detector} on {self.lead.name}{turned}"


@dataclass(frozen=True)
class Mending:
    """The changes that mend a stretch, and counts of what they do."""

    changes: list[Change]
    removed: int
    added: int
    restored: int
    """Peaks that had been labelled spurious, and are beats again."""
    moved: int
    kept: int
    """Beats that were not found, and stay because a rater had said that they are true."""
    kept_out: int
    """Peaks that were found, and stay spurious because a rater had said so of each."""

    def __str__(self) -> str:
        counts = {
            "removed": self.removed,
            "added": self.added,
            "brought back": self.restored,
            "moved": self.moved,
        }
        done = ", ".join(f"{n:,} {verb}" for verb, n in counts.items() if n) or "no change"
        kept = {"true": self.kept, "spurious": self.kept_out}
        return done + "".join(f"; kept {n:,} labelled {label}" for label, n in kept.items() if n)


def beats_found(
    recording: Recording, detections: Detections, start: int, stop: int, search: Search
) -> Ints:
    """Detect from `start` to `stop` and a little beyond, as positions of the review's timeline.

    Raises ValueError if the lead's rate is too low.
    """
    own = recording.channel(detections.channel) or search.lead
    signal = own.signal if search.lead is own else AlignedLead(search.lead, own)
    rate_hz, edge = detections.slowed_hz, round(_EDGE_S * detections.slowed_hz)
    detector, wider = DETECTORS[search.detector], (start - edge, stop + edge)
    found = [
        detect_in_stretch(detector, signal, rate_hz, wider, (first, last), search.polarity)
        for first, last in detections.timeline.bounds.tolist()
        if first < stop and last > start
    ]
    return np.concatenate([np.empty(0, np.int64), *found])


def mending(review: Review, start: int, stop: int, found: Ints, *, move: bool) -> Mending:
    """Return the changes after which the stretch holds the `found` beats.

    A beat that a rater or an import gave stays, and so does a peak that was removed by itself.
    Peaks removed together can come back. Unreadable spans are left alone. With `move`, a
    detection goes to the beat found beside it.
    """
    peaks = review.corrections.between(start, stop, 4)
    readable = ~review.corrections.is_unreadable(peaks.positions)
    inside = (peaks.positions >= start) & (peaks.positions < stop) & readable
    vouched = _vouched_for(review, peaks)
    partners = _partners(review, peaks, found, vouched)
    paired, detected = partners >= 0, peaks.indices >= 0
    rejected = _removed_singly(review, peaks)
    free = inside & ~vouched & ~rejected
    removed, restored = free & peaks.standing & ~paired, free & ~peaks.standing & paired
    new = np.setdiff1d(found, partners)
    new = new[(new >= start) & (new < stop) & ~review.corrections.is_unreadable(new)]
    shifted = free & paired & (partners != peaks.positions) & move
    moved = shifted & detected & _keeps_order(peaks, partners)
    replaced = shifted & ~detected
    changes: list[Change] = [
        LabelPeaks(peaks.keys[removed & detected], PeakLabel.SPURIOUS),
        LabelPeaks(peaks.keys[(removed | replaced) & ~detected], PeakLabel.UNREVIEWED),
        LabelPeaks(peaks.keys[restored | moved], PeakLabel.TRUE),
        *map(MovePeak, peaks.keys[moved].tolist(), partners[moved].tolist()),
        AddBeats(np.append(new, partners[replaced]), PeakLabel.TRUE),
    ]
    counts = int(removed.sum()), len(new), int(restored.sum()), int((moved | replaced).sum())
    kept = int((inside & vouched & ~paired).sum()), int((inside & rejected & paired).sum())
    return Mending(changes if any(counts) else [], *counts, *kept)


def _removed_singly(review: Review, peaks: Peaks) -> Bools:
    """The stamp is the same for one peak and for a stretch, so the edits have to tell."""
    singly = np.zeros(len(peaks), bool)
    for edit in review.history.standing:
        for change in edit.changes:
            if isinstance(change, LabelPeaks) and change.label == PeakLabel.SPURIOUS:
                keys = np.ravel(change.positions)
                by_itself = len(keys) == 1 and edit.stamp.provenance == Provenance.EXPERT
                singly[np.isin(peaks.keys, keys)] = by_itself
    return singly & ~peaks.standing


def _vouched_for(review: Review, peaks: Peaks) -> Bools:
    labels = review.labels
    stamps = [
        labels.added[key].stamp if index < 0 else labels.peak_stamps[index]
        for key, index in zip(peaks.keys.tolist(), peaks.indices.tolist(), strict=True)
    ]
    said = labels.stamps_where(
        lambda stamp: stamp.provenance in (Provenance.EXPERT, Provenance.IMPORTED),
        np.array(stamps, np.int64),
    )
    return said & peaks.standing


def _partners(review: Review, peaks: Peaks, found: Ints, vouched: Bools) -> Ints:
    """Return each peak's found beat, or -1. Labelled beats choose first, and spurious ones last."""
    detections, partners = review.detections, np.full(len(peaks), -1, np.int64)
    for turn in (vouched, peaks.standing & ~vouched, ~peaks.standing):
        left, among = np.setdiff1d(found, partners), np.flatnonzero(turn)
        ours, theirs = match_beats(
            peaks.times_s[among], detections.timeline.times_s(left), detections.species.same_beat_s
        )
        partners[among[ours]] = left[theirs]
    return partners


def _keeps_order(peaks: Peaks, to: Ints) -> Bools:
    """Which peaks can move to `to` without passing or meeting a neighbour, moved or not."""
    there = np.where(to >= 0, to, peaks.positions)
    low = np.minimum.reduce([peaks.keys, peaks.positions, there])
    high = np.maximum.reduce([peaks.keys, peaks.positions, there])
    apart = high[:-1] < low[1:]
    return np.append(True, apart)[: len(peaks)] & np.append(apart, True)[: len(peaks)]
