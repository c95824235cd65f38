"""Labels said again: as the edits that would make them, or with their stamps in a fixed order."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import astuple

import numpy as np

from algorithms.arrays import Ints
from reviewer.model import edits
from reviewer.model.detections import Detections
from reviewer.model.edits import Change, Edit
from reviewer.model.labels import (
    AlarmLabel,
    EpochLabel,
    Labels,
    PeakLabel,
    Provenance,
    Stamp,
    Stamped,
)


def as_edits(detections: Detections, labels: Labels, title: str, rater: str) -> list[Edit]:
    """One edit for each stamp in use. Notes have no stamp, and go under `rater`."""
    changes: dict[int, list[Change]] = defaultdict(list)
    for stamp, label, indices in _groups(labels.peaks, labels.peak_stamps):
        changes[stamp].append(edits.LabelPeaks(detections.positions[indices], PeakLabel(label)))
    for stamp, label, indices in _groups(labels.epochs, labels.epoch_stamps):
        changes[stamp].append(edits.LabelEpochs(indices, EpochLabel(label)))
    for at, (label, stamp) in labels.added.items():
        changes[stamp].append(edits.AddBeats([at], PeakLabel(label)))
    for start, (stop, stamp) in labels.unreadable.items():
        changes[stamp].append(edits.MarkSpan(start, stop))
    for at, (to, stamp) in labels.moved.items():
        changes[stamp].append(edits.MovePeak(at, to))
    if labels.alarm.value:
        changes[labels.alarm.stamp].append(edits.LabelAlarm(AlarmLabel(labels.alarm.value)))
    made = [Edit(title, tuple(group), labels.stamps[stamp]) for stamp, group in changes.items()]
    if notes := tuple(edits.SetNote(*target, text) for target, text in labels.notes.items()):
        made.append(Edit(title, notes, Stamp(Provenance.EXPERT, rater)))
    return made


def _groups(values: Ints, stamps: Ints) -> Iterator[tuple[int, int, Ints]]:
    labelled = np.flatnonzero(values)
    codes = stamps[labelled].astype(np.int64) * 256 + values[labelled]
    order = np.argsort(codes, kind="stable")
    distinct, firsts = np.unique(codes[order], return_index=True)
    for code, indices in zip(
        distinct.tolist(), np.split(labelled[order], firsts[1:]), strict=False
    ):
        yield code // 256, code % 256, indices


def with_tidy_stamps(labels: Labels) -> Labels:
    """Unused stamps dropped and all else in order: equal labels then make equal files."""
    sparse = (labels.added, labels.moved, labels.unreadable)
    used = {0, labels.alarm.stamp, *(entry.stamp for part in sparse for entry in part.values())}
    for stamps in (labels.peak_stamps, labels.epoch_stamps):
        used.update(np.flatnonzero(np.bincount(stamps)).tolist())
    kept = sorted(used, key=lambda number: astuple(labels.stamps[number]))
    renumbered = np.zeros(len(labels.stamps), np.int32)
    renumbered[kept] = np.arange(len(kept))

    def restamped(entry: Stamped) -> Stamped:
        return Stamped(int(entry.value), int(renumbered[entry.stamp]))

    added, moved, unreadable = ({at: restamped(part[at]) for at in sorted(part)} for part in sparse)
    return Labels(
        labels.peaks.copy(),
        renumbered[labels.peak_stamps],
        labels.epochs.copy(),
        renumbered[labels.epoch_stamps],
        added,
        moved,
        unreadable,
        dict(sorted(labels.notes.items())),
        restamped(labels.alarm),
        [labels.stamps[number] for number in kept],
    )


def same_labels(first: Labels, second: Labels) -> bool:
    ours, theirs = vars(with_tidy_stamps(first)), vars(with_tidy_stamps(second))
    return all(
        np.array_equal(part, theirs[name]) if isinstance(part, np.ndarray) else part == theirs[name]
        for name, part in ours.items()
    )
