"""The items that a rater may want to come back to: notes, unsure items and past edits."""

import re
from typing import NamedTuple

import numpy as np

from reviewer.model import edits
from reviewer.model.labels import EpochLabel, Labels, PeakLabel
from reviewer.model.stamps import DISPUTED
from reviewer.review.review import Review
from reviewer.view.display.method_names import method_title
from reviewer.view.routes import OWN_CHOICE
from reviewer.view.viewer import Viewer


class Item(NamedTuple):
    """An epoch, or a position within it."""

    epoch: int | None
    """None for what has no place, such as an import."""
    position: int | None
    words: str


def count_unsure(labels: Labels) -> int:
    epochs, peaks, added = _unsure(labels)
    return len(epochs) + len(peaks) + len(added)


def notes_and_unsure(review: Review) -> list[Item]:
    """In no order. An item that is unsure and has a note is listed once."""
    epochs, peaks, added = _unsure(review.labels)
    said = {("epoch", epoch): "Unsure epoch" for epoch in epochs}
    said |= {
        ("peak", key): "Unsure peak" for key in review.detections.positions[peaks].tolist() + added
    }
    for target, note in review.labels.notes.items():
        said[target] = f"{said.get(target, target[0].capitalize())}: {note}"
    return [
        Item(key, None, words) if kind == "epoch" else _at(review, key, words)
        for (kind, key), words in said.items()
    ]


def unnumbered_title(edit: edits.Edit) -> str:
    """Return an edit's title without the epoch's number, which blinding alters."""
    return re.sub(r"(?<=[Ee]poch) \d+", "", edit.title, count=1)


def item_of_edit(review: Review, edit: edits.Edit) -> Item:
    """Where an edit was made."""
    words = unnumbered_title(edit)
    if method := edit.stamp.proposed_by:
        words = words.replace(f"({method})", f"({method_title(method)})")
    for change in edit.changes:
        if isinstance(change, edits.LabelEpochs | edits.LabelCategory) and np.size(change.epochs):
            return Item(int(np.ravel(change.epochs)[0]), None, words)
        if isinstance(change, edits.SetNote) and change.target == "epoch":
            return Item(change.key, None, words)
    positions = (at for change in edit.changes if (at := _first_position(change)) is not None)
    if (position := next(positions, None)) is not None:
        return _at(review, position, words)
    return Item(edit.epoch, None, words)


def go_to(viewer: Viewer, review: Review, item: Item) -> None:
    """Show an item, and select its peak if there is one."""
    position = item.position
    if position is None:
        if item.epoch is not None:
            viewer.go_to_epoch(item.epoch)
    elif position in review.labels.added or review.detections.index_of(position) >= 0:
        viewer.select([position], route=OWN_CHOICE)
    else:
        if viewer.bounds.confined and item.epoch is not None:
            viewer.go_to_epoch(item.epoch)
        viewer.go_to_time(review.detections.timeline.time_s(position))


def _unsure(labels: Labels) -> tuple[list[int], list[int], list[int]]:
    """Epochs, detections by index, and added beats. A consensus's disputes are not among them."""
    said = np.array([stamp != DISPUTED for stamp in labels.stamps])
    epochs = np.flatnonzero(labels.epochs == EpochLabel.UNSURE)
    peaks = np.flatnonzero(labels.peaks == PeakLabel.UNSURE)
    return (
        epochs[said[labels.epoch_stamps[epochs]]].tolist(),
        peaks[said[labels.peak_stamps[peaks]]].tolist(),
        [at for at, (label, by) in labels.added.items() if label == PeakLabel.UNSURE and said[by]],
    )


def _at(review: Review, position: int, words: str) -> Item:
    return Item(int(review.detections.epochs.of(position)), position, words)


def _first_position(change: edits.Change) -> int | None:
    match change:
        case edits.LabelPeaks() | edits.AddBeats() | edits.DenyBeats():
            return int(np.ravel(change.positions)[0]) if np.size(change.positions) else None
        case edits.MovePeak():
            return change.position
        case edits.LabelSpan() | edits.MarkSpan():
            return change.start
        case edits.SetNote():
            return change.key
    return None
