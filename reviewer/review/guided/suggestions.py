"""Suggested labels for the unreviewed peaks of artifact epochs."""

from dataclasses import dataclass, replace

import numpy as np

from algorithms.arrays import Bools, Floats, Ints
from algorithms.three_step import Feature, explain_flags, flag_peaks
from reviewer.model.detections import Detections
from reviewer.model.labels import EpochLabel, Labels, PeakLabel, Provenance, Stamp, Stamped

_MIN_UNFLAGGED_INTERVALS = 10


@dataclass(frozen=True, eq=False)
class Suggestions:
    """Suggested spurious, true and missed beats. Each array holds sorted positions."""

    spurious: Ints
    true: Ints
    added: Ints
    """Missed beats, spaced evenly in their interval without reference to the waveform."""
    flagged: Ints
    """The ADARRI paper's artifact peaks: the errors and the real beats that they disturb."""
    thresholds_ms: tuple[float, ...]
    """One on adRRI, or a low and a high one on RRI."""

    def between(self, start: int, stop: int) -> "Suggestions":
        """Return the suggestions from position `start` to just before `stop`."""

        def part(positions: Ints) -> Ints:
            return positions[(positions >= start) & (positions < stop)]

        arrays = (self.spurious, self.true, self.added, self.flagged)
        spurious, true, added, flagged = map(part, arrays)
        return replace(self, spurious=spurious, true=true, added=added, flagged=flagged)


def suggest_peaks(
    detections: Detections, labels: Labels, *, feature: Feature = "adrri"
) -> Suggestions:
    """Suggest labels by the ADARRI paper's three-step labelling.

    Each run of flagged peaks is then attributed to spurious and missed beats.
    """
    positions = detections.positions
    epoch_labels = labels.epochs[detections.epoch_of_peak]
    in_valid, in_artifact = epoch_labels == EpochLabel.VALID, epoch_labels == EpochLabel.ARTIFACT
    flagged, thresholds_ms = flag_peaks(detections.beats, in_valid, in_artifact, feature)
    still_open = in_artifact & (labels.peaks == PeakLabel.UNREVIEWED)
    still_open &= ~labels.is_unreadable(positions)
    suspects = positions[flagged & still_open]

    # Start from the expert's corrections, so that none of them is suggested again.
    series = np.union1d(
        positions[labels.peaks != PeakLabel.SPURIOUS], np.array(list(labels.added), np.int64)
    )
    normal = _normal_intervals(detections, flagged, in_valid)[detections.epochs.of(series)]
    spurious, added = explain_flags(
        detections.timeline.beats(series), np.isin(series, suspects), normal
    )
    allowed = labels.epochs[detections.epochs.of(added)] == EpochLabel.ARTIFACT
    allowed &= ~labels.is_unreadable(added) & (detections.index_of(added) < 0)
    true = np.setdiff1d(positions[still_open], spurious)
    return Suggestions(spurious, true, added[allowed], suspects, thresholds_ms)


def with_suggestions(
    detections: Detections, labels: Labels, *, feature: Feature = "adrri"
) -> Labels:
    """A copy of the labels, with the suggestions filled in and marked as such."""
    found, filled = suggest_peaks(detections, labels, feature=feature), labels.copy()
    if not len(found.spurious) + len(found.true):
        return filled
    limits = " and ".join(f"{limit:.4g}" for limit in found.thresholds_ms)
    stamp = len(filled.stamps)
    filled.stamps.append(
        Stamp(Provenance.SUGGESTED, f"three-step labelling, {feature} {limits} ms")
    )
    for positions, label in ((found.true, PeakLabel.TRUE), (found.spurious, PeakLabel.SPURIOUS)):
        indices = detections.index_of(positions)
        filled.peaks[indices], filled.peak_stamps[indices] = label, stamp
    filled.added.update(dict.fromkeys(found.added.tolist(), Stamped(PeakLabel.TRUE, stamp)))
    return filled


def _normal_intervals(detections: Detections, flagged: Bools, in_valid: Bools) -> Floats:
    """Return each epoch's typical RR interval, in samples.

    That is the median of its unflagged intervals if it has a flag and enough of them, and otherwise
    the recording's median.
    """
    rri = detections.beats.rri_samples
    defined = ~np.isnan(rri)
    unflagged = defined & ~flagged
    usual = next(
        (rri[some] for some in (in_valid & defined, unflagged, defined) if some.any()), [np.nan]
    )
    normal = np.full(len(detections.epochs), np.median(usual))
    enough = detections.count_by_epoch(unflagged) >= _MIN_UNFLAGGED_INTERVALS
    for epoch in np.flatnonzero(enough & (detections.count_by_epoch(flagged) > 0)).tolist():
        inside = detections.in_epoch(epoch)
        normal[epoch] = np.median(rri[inside][unflagged[inside]])
    return normal
