"""The changes that can be made to labels. Pass them to `Review.apply`.

Peaks are identified by their position, in samples (see `reviewer.model.timeline`).
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from algorithms.arrays import Ints
from reviewer.model.labels import (
    CLASS_OF,
    AlarmLabel,
    EpochLabel,
    PeakLabel,
    Stamp,
    Stamped,
    is_true,
)
from reviewer.model.patch import Patch
from reviewer.model.samples import RandomSample
from reviewer.model.spans import Presence, SpanKey, SpanKind
from reviewer.model.stamps import How

__all__ = [
    "AddBeats",
    "Change",
    "DenyBeats",
    "Edit",
    "Entry",
    "LabelAlarm",
    "LabelCategory",
    "LabelEpochs",
    "LabelPeaks",
    "LabelSpan",
    "MarkSpan",
    "MovePeak",
    "Patch",
    "RecordAnswers",
    "RecordSample",
    "SetNote",
]


def _integers(values: ArrayLike) -> Ints:
    return np.asarray(values, np.int64).ravel()


@dataclass(frozen=True, eq=False)
class LabelPeaks:
    """Label the detections and added beats at `positions`; other positions are ignored.

    `PeakLabel.TRUE` gives a verdict alone: a beat that has a class keeps it. A spurious or
    unreviewed label removes an added beat, and returns a moved detection to where it was detected.
    Under a stamp that says `How.FAMILY`, what a rater said of single beats stays.
    """

    positions: ArrayLike
    label: PeakLabel
    class_only: bool = False
    """Only give the class, to true beats. Their verdicts keep their stamps."""

    def apply(self, patch: Patch) -> None:
        labels, label = patch.labels, PeakLabel(self.label)
        keys, codes, stamps = _peaks_at(patch, _integers(self.positions))
        if self.class_only:
            _give_class(patch, keys, codes, stamps, label)
            return
        if labels.stamps[patch.stamp].how == How.FAMILY:
            single = labels.stamps_where(lambda stamp: stamp.outranks_family, stamps)
            _give_class(patch, keys[single], codes[single], stamps[single], label)
            keys, codes, stamps = keys[~single], codes[~single], stamps[~single]
        keeps_class = (CLASS_OF[codes] > 0) & (label == PeakLabel.TRUE)
        for key, stamp in zip(
            keys[keeps_class].tolist(), stamps[keeps_class].tolist(), strict=True
        ):
            stamp = labels.class_stamps.get(key, stamp)
            patch.set_entry(labels.class_stamps, key, None if stamp == patch.stamp else stamp)
        for key in keys[~keeps_class].tolist() if labels.class_stamps else ():
            patch.drop_entry(labels.class_stamps, key)
        _set_peaks(patch, keys, np.where(keeps_class, codes, label), patch.stamp if label else 0)


def _peaks_at(patch: Patch, positions: Ints) -> tuple[Ints, Ints, Ints]:
    """Return the positions, labels and stamps of the peaks among `positions`."""
    labels, indices = patch.labels, patch.detections.index_of(positions)
    detected = indices[indices >= 0]
    rows = [(at, *labels.added[at]) for at in positions[indices < 0].tolist() if at in labels.added]
    added = np.array(rows, np.int64).reshape(-1, 3)
    return (
        np.append(positions[indices >= 0], added[:, 0]),
        np.append(labels.peaks[detected], added[:, 1]),
        np.append(labels.peak_stamps[detected], added[:, 2]),
    )


def _set_peaks(patch: Patch, keys: Ints, codes: Ints, stamps: Ints | int) -> None:
    labels, indices = patch.labels, patch.detections.index_of(keys)
    stamps, detected = np.broadcast_to(stamps, keys.shape), indices >= 0
    spurious = codes == PeakLabel.SPURIOUS
    flips = (labels.peaks[indices[detected]] == PeakLabel.SPURIOUS) != spurious[detected]
    patch.disturbed += [*keys[detected][flips].tolist(), *keys[~detected].tolist()]
    patch.set_array(labels.peaks, indices[detected], codes[detected])
    patch.set_array(labels.peak_stamps, indices[detected], stamps[detected])
    gone = spurious | (codes == PeakLabel.UNREVIEWED)
    for nth in np.flatnonzero(~detected):
        beat = None if gone[nth] else Stamped(PeakLabel(codes[nth]), int(stamps[nth]))
        patch.set_entry(labels.added, int(keys[nth]), beat)
        if spurious[nth] and labels.stamps[patch.stamp].how != How.NOT_RECORDED:
            patch.set_entry(
                labels.denied_beats, int(keys[nth]), Stamped(PeakLabel.SPURIOUS, patch.stamp)
            )
    for key in filter(labels.moved.__contains__, keys[gone].tolist() if labels.moved else ()):
        MovePeak(key, key).apply(patch)


def _give_class(patch: Patch, keys: Ints, codes: Ints, stamps: Ints, label: PeakLabel) -> None:
    """Give a class to true beats, unless a rater has classed them one by one."""
    labels = patch.labels
    class_stamps = labels.class_stamps_of(keys, stamps)
    single = labels.stamps_where(lambda stamp: stamp.outranks_family, class_stamps)
    open_ = is_true(codes) & ~(single & (CLASS_OF[codes] > 0)) & bool(CLASS_OF[label])
    _set_peaks(patch, keys[open_], np.full(open_.sum(), label), stamps[open_])
    for key in keys[open_].tolist():
        patch.set_entry(labels.class_stamps, key, patch.stamp)


@dataclass(frozen=True, eq=False)
class LabelEpochs:
    """Label the epochs with these indices."""

    epochs: ArrayLike
    label: EpochLabel

    def apply(self, patch: Patch) -> None:
        labels, epochs = patch.labels, _integers(self.epochs)
        patch.set_items(labels.epochs, labels.epoch_stamps, epochs, EpochLabel(self.label))


@dataclass(frozen=True, eq=False)
class AddBeats:
    """Add missed beats. A position that already holds a peak labels that peak instead.

    Give `PeakLabel.TRUE` unless the class is known.
    """

    positions: ArrayLike
    label: PeakLabel = PeakLabel.NORMAL

    def apply(self, patch: Patch) -> None:
        labels, positions = patch.labels, _integers(self.positions)
        if not len(positions):
            return
        for at in positions[patch.detections.index_of(positions) < 0].tolist():
            patch.drop_entry(labels.denied_beats, at)
            if at not in labels.added:
                beat, class_stamp = _take_hidden_beat(patch, at)
                patch.set_entry(labels.added, at, beat or Stamped(PeakLabel.TRUE, patch.stamp))
                patch.set_entry(labels.class_stamps, at, class_stamp)
        LabelPeaks(positions, self.label).apply(patch)


def _take_hidden_beat(patch: Patch, position: int) -> tuple[Stamped | None, int | None]:
    """Remove an added beat that blinding hid from a rater who now marks the same beat.

    Returns it and its class's stamp. Left there, the beat would count twice.
    """
    labels, stamp = patch.labels, patch.labels.stamps[patch.stamp]
    if not (stamp.blind or stamp.reblinded):
        return None, None
    reach = patch.detections.species.same_beat_s * patch.detections.timeline.rate_hz
    hidden = [
        at
        for at, beat in labels.added.items()
        if abs(at - position) <= reach and not labels.stamps[beat.stamp].is_by(stamp.rater)
    ]
    if not hidden:
        return None, None
    at = min(hidden, key=lambda at: abs(at - position))
    taken = labels.added[at], labels.class_stamps.get(at)
    patch.drop_entry(labels.added, at)
    patch.drop_entry(labels.class_stamps, at)
    patch.disturbed.append(at)
    return taken


@dataclass(frozen=True, eq=False)
class DenyBeats:
    """Say that there is no beat where someone added one. With `denied` off, withdraw that."""

    positions: ArrayLike
    denied: bool = True

    def apply(self, patch: Patch) -> None:
        denial = Stamped(PeakLabel.SPURIOUS, patch.stamp) if self.denied else None
        LabelPeaks(self.positions, PeakLabel.UNREVIEWED).apply(patch)
        for at in _integers(self.positions).tolist():
            patch.set_entry(patch.labels.denied_beats, at, denial)


@dataclass(frozen=True)
class MovePeak:
    """Move the detection at `position` to `to`. Later changes still identify it by `position`."""

    position: int
    to: int

    def apply(self, patch: Patch) -> None:
        moved = None if self.to == self.position else Stamped(int(self.to), patch.stamp)
        patch.set_entry(patch.labels.moved, int(self.position), moved)
        patch.disturbed.append(int(self.position))
        if moved:
            _take_hidden_beat(patch, moved.value)


@dataclass(frozen=True)
class LabelSpan:
    """Say that the positions from `start` to just before `stop` are of a kind, or are not.

    What was said there before of that kind and name is cut away; `Presence.NOT_SAID` does only
    that. A window or a category needs a `name`, and the other kinds take none.
    """

    start: int
    stop: int
    kind: SpanKind
    name: str = ""
    presence: Presence = Presence.PRESENT

    def apply(self, patch: Patch) -> None:
        kind, first, last = SpanKind(self.kind), int(self.start), int(self.stop)
        if kind.is_named != bool(self.name):
            raise ValueError(
                f"a span of kind {kind.name} {'needs a' if kind.is_named else 'takes no'} name"
            )
        if last <= first:
            return

        def put(presence: Presence, start: int, rest: Stamped | None) -> None:
            entries, key = patch.labels.span_entry(SpanKey(kind, self.name, presence, start))
            patch.set_entry(entries, key, rest)

        for span in patch.labels.all_spans():
            if (
                (span.kind, span.name) == (kind, self.name)
                and span.start < last
                and span.stop > first
            ):
                before = Stamped(first, span.stamp) if span.start < first else None
                put(span.presence, span.start, before)
                if span.stop > last:
                    put(span.presence, last, Stamped(span.stop, span.stamp))
        if self.presence:
            put(Presence(self.presence), first, Stamped(last, patch.stamp))


@dataclass(frozen=True)
class MarkSpan:
    """Mark the positions from `start` to just before `stop` as unreadable, or clear that mark."""

    start: int
    stop: int
    unreadable: bool = True

    def apply(self, patch: Patch) -> None:
        presence = Presence.PRESENT if self.unreadable else Presence.NOT_SAID
        LabelSpan(self.start, self.stop, SpanKind.UNREADABLE, "", presence).apply(patch)


@dataclass(frozen=True, eq=False)
class LabelCategory:
    """Say whether epochs are of a category of the study's protocol, beside their own label."""

    epochs: ArrayLike
    name: str
    presence: Presence = Presence.PRESENT

    def apply(self, patch: Patch) -> None:
        said = Stamped(Presence(self.presence), patch.stamp) if self.presence else None
        for epoch in _integers(self.epochs).tolist():
            if not 0 <= epoch < len(patch.labels.epochs):
                raise IndexError(f"there is no epoch {epoch}, only {len(patch.labels.epochs)}")
            patch.set_entry(patch.labels.categories, (epoch, self.name), said)


@dataclass(frozen=True)
class RecordSample:
    """Keep a random sample's design with the labels."""

    name: str
    sample: RandomSample

    def apply(self, patch: Patch) -> None:
        patch.set_entry(patch.labels.samples, self.name, self.sample)


@dataclass(frozen=True, eq=False)
class RecordAnswers:
    """Keep with a ruling a checksum of what the raters said, so that a later change shows."""

    kind: str
    keys: ArrayLike
    checksums: ArrayLike

    def apply(self, patch: Patch) -> None:
        keys, checksums = _integers(self.keys).tolist(), _integers(self.checksums).tolist()
        for key, checksum in zip(keys, checksums, strict=True):
            patch.set_entry(patch.labels.ruled_on, (self.kind, key), checksum)


@dataclass(frozen=True)
class SetNote:
    """Set the note on an epoch (`key` is its index) or a peak (its position).

    Empty text removes the note.
    """

    target: Literal["epoch", "peak"]
    key: int
    text: str

    def apply(self, patch: Patch) -> None:
        patch.set_entry(patch.labels.notes, (self.target, int(self.key)), self.text or None)


@dataclass(frozen=True)
class LabelAlarm:
    """Label the recording's ICU alarm."""

    label: AlarmLabel

    def apply(self, patch: Patch) -> None:
        alarm = Stamped(AlarmLabel(self.label), patch.stamp if self.label else 0)
        patch.set_entry(vars(patch.labels), "alarm", alarm)


Change = (
    LabelSpan
    | LabelCategory
    | RecordSample
    | DenyBeats
    | RecordAnswers
    | LabelPeaks
    | LabelEpochs
    | AddBeats
    | MovePeak
    | MarkSpan
    | SetNote
    | LabelAlarm
)


@dataclass(frozen=True, eq=False)
class Edit:
    """One undo step: its changes, their stamp, and the epoch and selection to restore."""

    title: str
    changes: tuple[Change, ...]
    stamp: Stamp
    epoch: int | None = None
    selection: tuple[int, ...] = ()


class Entry(NamedTuple):
    """One row of a review's log.

    A `base` entry holds labels from elsewhere, such as an import, and cannot be undone. `undo` and
    `redo` entries hold no edit.
    """

    kind: Literal["base", "edit", "undo", "redo"]
    edit: Edit | None = None
