"""Derive labels from a reference annotation file."""

from pathlib import Path

import numpy as np

from algorithms.arrays import Ints
from algorithms.matching import match_beats
from reviewer.errors import ReviewerError
from reviewer.formats.readers.registry import read_beats
from reviewer.model.detections import Detections
from reviewer.model.edits import AddBeats, Change, Edit, Entry, LabelEpochs, LabelPeaks
from reviewer.model.epoch_rule import count_faults
from reviewer.model.labels import EpochLabel, PeakLabel, Provenance, Stamp, effective_peaks
from reviewer.model.recording import NO_CLASS_SYMBOL, BeatList
from reviewer.review.review import Review

# The AAMI classes of WFDB's beat symbols. Fusion, paced and unknown beats are "other".
_CLASSES = {
    **dict.fromkeys("NLRBej", PeakLabel.NORMAL),
    **dict.fromkeys("AaJSn", PeakLabel.SUPRAVENTRICULAR),
    **dict.fromkeys("VEr", PeakLabel.VENTRICULAR),
    "?": PeakLabel.UNSURE,
    NO_CLASS_SYMBOL: PeakLabel.TRUE,
}


def reference_path(recording: Path, extension: str) -> Path:
    return recording.with_name(f"{recording.stem}.{extension.lstrip('.')}")


def read_reference(path: Path, detections: Detections) -> BeatList:
    """Read reference beats. Raises ReviewerError if none lies within the recording."""
    beats = read_beats(path, rate_hz=detections.timeline.rate_hz)
    if not detections.timeline.covers(beats.ticks / beats.rate_hz).any():
        raise ReviewerError(path, "none of its beats lies within the recording")
    return beats


def reference_edit(review: Review, beats: BeatList, source: str) -> Edit:
    """Return an edit that labels every unlabelled peak and epoch from reference beats.

    A detection that matches a beat takes its class, any other is spurious, and unmatched beats are
    added. The labels are stamped as imported from `source`.
    """
    detections, labels = review.detections, review.labels
    times_s = beats.ticks / beats.rate_hz
    symbols = beats.symbols or NO_CLASS_SYMBOL * len(times_s)
    classes = np.array([_CLASSES.get(symbol, PeakLabel.OTHER) for symbol in symbols])
    found, true = match_beats(detections.times_s, times_s)
    peaks = np.full(len(detections), PeakLabel.SPURIOUS)
    peaks[found] = classes[true]
    missed = detections.timeline.covers(times_s)
    missed[true] = False
    added = detections.timeline.positions_at(times_s[missed])
    implied = count_faults(
        detections.epochs,
        np.concatenate([detections.positions, added]),
        np.concatenate([peaks, classes[missed]]),
        np.arange(len(peaks) + len(added)) >= len(peaks),
        (added[:0], added[:0]),
    ).implied_labels

    peaks[effective_peaks(detections, labels)[0] != PeakLabel.UNREVIEWED] = PeakLabel.UNREVIEWED
    new = _not_yet_added(review, added) & (
        labels.epochs[detections.epochs.of(added)] != EpochLabel.VALID
    )
    unlabelled = labels.epochs == EpochLabel.UNREVIEWED
    changes: list[Change] = [
        LabelEpochs(np.flatnonzero(unlabelled & (implied == label)), label)
        for label in list(EpochLabel)[1:]
    ]
    for label in list(PeakLabel)[1:]:
        changes.append(LabelPeaks(detections.positions[peaks == label], label))
        changes.append(AddBeats(added[new & (classes[missed] == label)], label))
    return Edit("Import reference labels", tuple(changes), Stamp(Provenance.IMPORTED, source))


def labelled_by_reference(review: Review, extension: str) -> Review:
    """Return an in-memory review of the same detections with only the reference's labels."""
    path = reference_path(review.recording.path, extension)
    beats = read_reference(path, review.detections)
    fresh = Review(review.recording, review.detections, review.signal_hash, review.rater)
    fresh.state = review.state
    fresh.play(Entry("base", reference_edit(fresh, beats, path.name)))
    return fresh


def _not_yet_added(review: Review, positions: Ints) -> np.ndarray:
    timeline = review.detections.timeline
    known, _ = match_beats(timeline.times_s(positions), timeline.times_s(review.corrections.added))
    return ~np.isin(np.arange(len(positions)), known)
