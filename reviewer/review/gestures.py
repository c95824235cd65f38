"""What the expert's gestures mean, as changes to a review."""

from collections.abc import Iterable

import numpy as np

from algorithms.detection.snap import snap_to_qrs
from algorithms.flagging.method import Proposal
from algorithms.matching import SAME_BEAT_S
from reviewer.model.edits import AddBeats, Change, LabelEpochs, LabelPeaks, MovePeak
from reviewer.model.epoch_rule import EpochFaults
from reviewer.model.labels import EpochLabel, PeakLabel, is_true
from reviewer.review.corrected_series import Peaks
from reviewer.review.review import Review

_CLOSEST_BEATS_S = 0.06
_SNAP_CONTEXT_S = 0.5


class Refused(ValueError):
    """A gesture that makes no sense where it was made; the message says why."""


def epoch_peaks(review: Review, epoch: int) -> Peaks:
    epochs = review.detections.epochs
    return review.corrections.between(int(epochs.starts[epoch]), int(epochs.stops[epoch]))


def epoch_contradiction(review: Review, epoch: int) -> str:
    """How the epoch's label disagrees with its peaks, or empty."""
    label = review.labels.epochs[epoch]
    if label not in (EpochLabel.VALID, EpochLabel.ARTIFACT):
        return ""
    errors = _in_words(review.corrections.epoch_faults(slice(epoch, epoch + 1)))
    if label == EpochLabel.VALID:
        return f"Labelled valid, but it has {' and '.join(errors)}." if errors else ""
    if not errors and len(peaks := epoch_peaks(review, epoch)) and is_true(peaks.labels).all():
        return "Labelled artifact, but every peak is true and none is missed."
    return ""


def rest_is_true(review: Review, epoch: int) -> list[Change]:
    """Label the epoch's remaining peaks true, and the epoch by its peaks if nobody has yet."""
    detections, labels, peaks = review.detections, review.labels, epoch_peaks(review, epoch)
    which = detections.in_epoch(epoch)
    rest = detections.positions[which][labels.peaks[which] == PeakLabel.UNREVIEWED]
    changes: list[Change] = [
        LabelPeaks(rest[~review.corrections.is_unreadable(rest)], PeakLabel.NORMAL)
    ]
    if not is_own_epoch_label(review, epoch) and len(peaks):
        (label,) = review.corrections.epoch_faults(slice(epoch, epoch + 1)).implied_labels
        changes.append(LabelEpochs([epoch], EpochLabel(label)))
    return changes


def is_own_epoch_label(review: Review, epoch: int) -> bool:
    return review.labels.stamps[review.labels.epoch_stamps[epoch]].by_rater


def _in_words(faults: EpochFaults) -> list[str]:
    counts = {
        "spurious peak": faults.spurious.item(),
        "missed beat": faults.missed.item(),
        "unreadable span": faults.unreadable.item(),
    }
    return [f"{n} {what}{'s' * (n > 1)}" for what, n in counts.items() if n]


def snapped(review: Review, position: int) -> int:
    """The QRS nearest to a position, within its segment. With no ECG, the position itself."""
    timeline = review.detections.timeline
    segment = timeline.segment_of(position)
    first, stop = int(timeline.starts[segment]), int(timeline.stops[segment])
    if not first <= position < stop:
        raise Refused("Nothing was recorded there.")
    if (lead := review.recording.channel(review.detections.channel)) is None:
        return position
    reach = round(_SNAP_CONTEXT_S * timeline.rate_hz)
    first = max(first, position - reach)
    ecg = lead.signal[first : min(stop, position + reach)]
    return first + int(snap_to_qrs(ecg, timeline.rate_hz, position - first))


def add_beat(review: Review, near: int, leaving: Iterable[int] = ()) -> tuple[int, list[Change]]:
    """The new beat's position and its changes. Peaks that are `leaving` are not in its way."""
    position, rate_hz = snapped(review, near), review.detections.timeline.rate_hz
    around = review.corrections.between(position, position + 1, 2)
    stays = around.standing & ~np.isin(around.keys, list(leaving))
    room = _CLOSEST_BEATS_S * rate_hz
    # A moved peak claims all the way back to where it was detected, which keeps peaks in order.
    low, high = np.minimum(around.keys, around.positions), np.maximum(around.keys, around.positions)
    if np.any(stays & (position > low - room) & (position < high + room)):
        raise Refused("That beat is already marked.")
    return position, [AddBeats([position])]


def move_peak(review: Review, key: int, to: int) -> tuple[int, list[Change]]:
    """The peak's key after the move, and its changes.

    A detection that has to go further than a beat is wide was not that beat: it becomes
    spurious, and the beat is added.
    """
    timeline = review.detections.timeline
    if timeline.segment_of(key) != timeline.segment_of(to) or not 0 <= to < timeline.stops[-1]:
        raise Refused("A peak cannot move across a gap.")
    around = review.corrections.between(min(key, to), max(key, to) + 1, 2)
    (here,) = around.find(np.array([key]))
    others = np.arange(len(around)) != here
    if np.any(
        others
        & around.standing
        & (np.abs(around.positions - to) < _CLOSEST_BEATS_S * timeline.rate_hz)
    ):
        raise Refused("That beat is already marked.")
    own = PeakLabel(around.labels[here])
    label = own if PeakLabel.UNREVIEWED != own != PeakLabel.SPURIOUS else PeakLabel.NORMAL
    keeps_order = np.array_equal(around.keys[others] < key, around.positions[others] < to)
    near = abs(to - key) <= SAME_BEAT_S * timeline.rate_hz
    if around.indices[here] >= 0 and near and keeps_order and to not in around.keys[others]:
        return key, [LabelPeaks([key], label), MovePeak(key, to)]
    return to, [LabelPeaks([key], PeakLabel.SPURIOUS), AddBeats([to], label)]


def accept_proposals(review: Review, proposals: Iterable[Proposal]) -> list[Change]:
    """An added beat snaps to its QRS; one that turns out to be marked already is left out."""
    removed: list[int] = []
    ectopic: list[int] = []
    added: list[int] = []
    for proposal in proposals:
        removed += proposal.remove
        ectopic += proposal.ectopic
        for near in proposal.add:
            try:
                added.append(add_beat(review, near, proposal.remove)[0])
            except Refused:
                continue
    return [
        LabelPeaks(_keys_at(review, removed), PeakLabel.SPURIOUS),
        LabelPeaks(_keys_at(review, ectopic), PeakLabel.OTHER),
        AddBeats(added),
    ]


def _keys_at(review: Review, positions: list[int]) -> list[int]:
    """Proposals speak of where beats lie, and edits of where they were detected."""
    origins = {moved.value: key for key, moved in review.labels.moved.items()}
    return [origins.get(position, position) for position in positions]
