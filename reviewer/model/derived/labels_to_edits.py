"""Convert a label state to the edits that rebuild it."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from algorithms.arrays import Bools, Ints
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
from reviewer.model.patch import Patch
from reviewer.model.spans import Presence


def labels_to_edits(detections: Detections, labels: Labels, title: str, rater: str) -> list[Edit]:
    """Return edits that rebuild `labels`, under their own stamps.

    Notes have no stamp, so they go in an edit attributed to `rater`.
    """
    changes: dict[int, list[Change]] = defaultdict(list)
    verdicts: dict[int, list[Change]] = defaultdict(list)  # given after, and apart from, a class
    class_stamps = labels.class_stamps_of(detections.positions, labels.peak_stamps)
    for stamp, label, indices in _groups(labels.peaks, class_stamps):
        changes[stamp].append(edits.LabelPeaks(detections.positions[indices], PeakLabel(label)))
    for stamp, _, indices in _groups(class_stamps != labels.peak_stamps, labels.peak_stamps):
        verdicts[stamp].append(edits.LabelPeaks(detections.positions[indices], PeakLabel.TRUE))
    for at, (label, stamp) in labels.added.items():
        changes[labels.class_stamps.get(at, stamp)].append(edits.AddBeats([at], PeakLabel(label)))
        if at in labels.class_stamps:
            verdicts[stamp].append(edits.AddBeats([at], PeakLabel.TRUE))
    for stamp, change in _other_changes(labels):
        changes[stamp].append(change)
    groups = [*changes.items(), *verdicts.items()]
    result = [Edit(title, tuple(group), labels.stamps[stamp]) for stamp, group in groups]
    if notes := tuple(edits.SetNote(*target, text) for target, text in labels.notes.items()):
        result.append(Edit(title, notes, Stamp(Provenance.EXPERT, rater)))
    return result


def _other_changes(labels: Labels) -> Iterator[tuple[int, Change]]:
    """Yield the stamp and the change of everything but peak labels and notes."""
    for stamp, label, indices in _groups(labels.epochs, labels.epoch_stamps):
        yield stamp, edits.LabelEpochs(indices, EpochLabel(label))
    for span in labels.all_spans():
        yield (
            span.stamp,
            edits.LabelSpan(span.start, span.stop, span.kind, span.name, span.presence),
        )
    for (epoch, name), (presence, stamp) in labels.categories.items():
        yield stamp, edits.LabelCategory([epoch], name, Presence(presence))
    for at, (to, stamp) in labels.moved.items():
        yield stamp, edits.MovePeak(at, to)
    for at, (_, stamp) in labels.denied_beats.items():
        yield stamp, edits.DenyBeats([at])
    if labels.alarm.value:
        yield labels.alarm.stamp, edits.LabelAlarm(AlarmLabel(labels.alarm.value))
    for name, sample in labels.samples.items():
        yield 0, edits.RecordSample(name, sample)
    for kind in sorted({kind for kind, _ in labels.ruled_on}):
        ruled = {key: said for (of, key), said in labels.ruled_on.items() if of == kind}
        yield 0, edits.RecordAnswers(kind, list(ruled), list(ruled.values()))


def _groups(values: Ints | Bools, stamps: Ints) -> Iterator[tuple[int, int, Ints]]:
    """Yield (stamp, label, indices) for each combination of stamp and label in use."""
    labelled = np.flatnonzero(values)
    codes = stamps[labelled].astype(np.int64) * 256 + values[labelled]
    order = np.argsort(codes, kind="stable")
    distinct, firsts = np.unique(codes[order], return_index=True)
    for code, indices in zip(
        distinct.tolist(), np.split(labelled[order], firsts[1:]), strict=False
    ):
        yield code // 256, code % 256, indices


def only_labels(detections: Detections, labels: Labels, kept: Callable[[Stamp], bool]) -> Labels:
    """Return the labels whose stamps are `kept`, with the notes and the rulings' checksums."""
    result = replace(
        Labels.blank(detections), notes=dict(labels.notes), ruled_on=dict(labels.ruled_on)
    )
    for edit in labels_to_edits(detections, replace(labels, notes={}), "", ""):
        if kept(edit.stamp):
            result.stamps.append(edit.stamp)
            patch = Patch(detections, result, len(result.stamps) - 1)
            for change in edit.changes:
                change.apply(patch)
    return result
