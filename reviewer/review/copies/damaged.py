"""Find the detections that the rows of a damaged review belong to, where it has lost them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reviewer.model.edits import AddBeats, LabelCategory, LabelEpochs, LabelPeaks, MovePeak
from reviewer.storage.edit_codec import decode_edit
from reviewer.storage.file.contents import ABSORBED, BEAT_PARTS, Contents


def completed(damaged: Contents, others: Sequence[Contents]) -> Contents | None:
    """Give `damaged` the header and detections of the likeliest of `others`, if one fits."""

    def likelihood(other: Contents) -> tuple[int, int]:
        return len(other.rows.keys() & damaged.rows.keys()), other.header.generation

    fitting = [other for other in others if _same_parts(damaged, other) and _fits(damaged, other)]
    return replace(damaged, parts=max(fitting, key=likelihood).parts) if fitting else None


def _same_parts(damaged: Contents, other: Contents) -> bool:
    left = damaged.parts.keys() & {*BEAT_PARTS, ABSORBED}
    return all(damaged.parts[name] == other.parts.get(name) for name in left)


def _fits(damaged: Contents, other: Contents) -> bool:
    """Whether every peak and epoch that the rows name is there."""
    peaks, epochs, added = set(), {0}, set()
    for row in damaged.rows.values():
        for change in decode_edit(row.edit).changes if row.edit else ():
            if isinstance(change, AddBeats):
                added.update(np.ravel(change.positions).tolist())
            elif isinstance(change, LabelPeaks):
                peaks.update(np.ravel(change.positions).tolist())
            elif isinstance(change, MovePeak):
                peaks.add(change.position)
            elif isinstance(change, LabelEpochs | LabelCategory):
                epochs.update(np.ravel(change.epochs).tolist())
    if "positions" in damaged.parts:
        peaks.clear()
    detections = other.detections
    there = detections.index_of(sorted(peaks - added)) >= 0
    return bool(there.all()) and max(epochs) < len(detections.epochs)
