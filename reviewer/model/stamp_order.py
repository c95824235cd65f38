"""Put labels and their stamps in a canonical order, for comparison and export."""

from dataclasses import astuple

import numpy as np

from reviewer.model.labels import (
    Labels,
    Stamped,
)


def with_tidy_stamps(labels: Labels) -> Labels:
    """Return a sorted copy without unused stamps, so that equal labels give equal files."""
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
    """Whether both hold the same labels, notes and stamps, however the stamps are numbered."""
    ours, theirs = vars(with_tidy_stamps(first)), vars(with_tidy_stamps(second))
    return all(
        np.array_equal(part, theirs[name]) if isinstance(part, np.ndarray) else part == theirs[name]
        for name, part in ours.items()
    )
