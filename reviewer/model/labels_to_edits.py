"""Convert a label state to the edits that rebuild it."""

from collections import defaultdict
from collections.abc import Iterator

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
)


def labels_to_edits(detections: Detections, labels: Labels, title: str, rater: str) -> list[Edit]:
    """Return edits that rebuild `labels`, one per stamp in use.

    Notes have no stamp, so they go in a last edit attributed to `rater`.
    """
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
    result = [Edit(title, tuple(group), labels.stamps[stamp]) for stamp, group in changes.items()]
    if notes := tuple(edits.SetNote(*target, text) for target, text in labels.notes.items()):
        result.append(Edit(title, notes, Stamp(Provenance.EXPERT, rater)))
    return result


def _groups(values: Ints, stamps: Ints) -> Iterator[tuple[int, int, Ints]]:
    """Yield (stamp, label, indices) for each combination of stamp and label in use."""
    labelled = np.flatnonzero(values)
    codes = stamps[labelled].astype(np.int64) * 256 + values[labelled]
    order = np.argsort(codes, kind="stable")
    distinct, firsts = np.unique(codes[order], return_index=True)
    for code, indices in zip(
        distinct.tolist(), np.split(labelled[order], firsts[1:]), strict=False
    ):
        yield code // 256, code % 256, indices
