"""The labels of one recording at one moment. Files store the enums' numbers: never renumber."""

from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from algorithms.arrays import Bools, Ints
from reviewer.model.detections import Detections

__all__ = [
    "AlarmLabel",
    "EpochLabel",
    "Labels",
    "NoteTarget",
    "PeakLabel",
    "Provenance",
    "Stamp",
    "Stamped",
    "effective_peaks",
    "is_ectopic",
    "is_true",
    "label_in_words",
    "within_spans",
]


class PeakLabel(IntEnum):
    """The label of a peak. `NORMAL` to `OTHER` are true beats; `SPURIOUS` is a false detection."""

    UNREVIEWED = 0
    NORMAL = 1
    SUPRAVENTRICULAR = 2
    VENTRICULAR = 3
    OTHER = 4
    SPURIOUS = 5
    UNSURE = 6


class EpochLabel(IntEnum):
    """The label of an epoch. `VALID` means that every detection is a beat and none is missed."""

    UNREVIEWED = 0
    VALID = 1
    ARTIFACT = 2
    UNSURE = 3


class AlarmLabel(IntEnum):
    """Whether an ICU alarm was true or false."""

    UNREVIEWED = 0
    TRUE = 1
    FALSE = 2
    IMPOSSIBLE_TO_TELL = 3


class Provenance(IntEnum):
    """The kind of source that a label came from."""

    NONE = 0
    EXPERT = 1
    IMPORTED = 2
    SUGGESTED = 3
    BULK = 4
    """Accepted by the expert in bulk, not looked at."""


def label_in_words(label: IntEnum) -> str:
    return label.name.lower().replace("_", " ")


def within_spans(positions: Ints, starts: ArrayLike, stops: ArrayLike) -> Bools:
    """Return a mask of the positions inside any span. Spans must be sorted and not overlap."""
    begun = np.searchsorted(np.asarray(starts), positions, "right")
    return begun > np.searchsorted(np.asarray(stops), positions, "right")


def is_true(labels: Ints) -> Bools:
    """Return a mask of the peak labels that mark a real beat, of any class."""
    return (labels >= PeakLabel.NORMAL) & (labels <= PeakLabel.OTHER)


def is_ectopic(labels: Ints) -> Bools:
    """Return a mask of the supraventricular, ventricular and other beats, which HRV excludes."""
    return (labels > PeakLabel.NORMAL) & (labels <= PeakLabel.OTHER)


@dataclass(frozen=True)
class Stamp:
    """Who made a label, how and when. Labels refer to a stamp by its index in `Labels.stamps`."""

    provenance: Provenance = Provenance.NONE
    rater: str = ""
    """For an imported or suggested label, its source."""
    time: str = ""
    """ISO 8601, in UTC."""
    blind: bool = False

    @property
    def by_rater(self) -> bool:
        """Whether a rater gave the label, directly or in bulk."""
        return self.provenance in (Provenance.EXPERT, Provenance.BULK)


class Stamped(NamedTuple):
    """A label or a position, with the index of its stamp in `Labels.stamps`."""

    value: int
    stamp: int


NoteTarget = tuple[Literal["epoch", "peak"], int]
"""An epoch by its index, or a peak by its position."""


@dataclass(eq=False)
class Labels:
    """All the labels of one review. Change them through `Review.apply`.

    `peaks` holds a `PeakLabel` per detection and `epochs` an `EpochLabel` per epoch. `peak_stamps`
    and `epoch_stamps` hold the matching indices into `stamps`.
    """

    peaks: Ints
    peak_stamps: Ints
    epochs: Ints
    epoch_stamps: Ints
    added: dict[int, Stamped] = field(default_factory=dict)
    """Missed beats: position to `PeakLabel`."""
    moved: dict[int, Stamped] = field(default_factory=dict)
    """A detection's frozen position to its corrected one."""
    unreadable: dict[int, Stamped] = field(default_factory=dict)
    """Start position to stop position. Spans do not overlap."""
    notes: dict[NoteTarget, str] = field(default_factory=dict)
    alarm: Stamped = Stamped(AlarmLabel.UNREVIEWED, 0)  # noqa: RUF009 (immutable)
    stamps: list[Stamp] = field(default_factory=lambda: [Stamp()])

    @classmethod
    def blank(cls, detections: Detections) -> "Labels":
        """Return labels with every peak and epoch unreviewed."""
        peaks, epochs = len(detections), len(detections.epochs)
        return cls(
            np.zeros(peaks, np.uint8),
            np.zeros(peaks, np.int32),
            np.zeros(epochs, np.uint8),
            np.zeros(epochs, np.int32),
        )

    def copy(self) -> "Labels":
        """Return an independent copy, which a worker thread can read while editing continues."""
        parts = {name: part.copy() for name, part in vars(self).items() if name != "alarm"}
        return replace(self, **parts)

    def provenance_of(self, stamps: Ints) -> Ints:
        """Return the `Provenance` of each stamp index."""
        return np.array([stamp.provenance for stamp in self.stamps], np.uint8)[stamps]

    def is_own(self, stamps: Ints) -> Bools:
        """Return a mask of the stamp indices that are a rater's, not imported or suggested."""
        distinct, inverse = np.unique(stamps, return_inverse=True)
        return np.array([self.stamps[n].by_rater for n in distinct.tolist()], bool)[inverse]

    def is_unreadable(self, positions: Ints) -> Bools:
        """Return a mask of the positions that lie in an unreadable span."""
        stops = sorted(span.value for span in self.unreadable.values())
        return within_spans(positions, sorted(self.unreadable), stops)

    def position_of(self, key: int) -> int:
        """Return the current position of the peak detected or added at `key`, after any move."""
        return self.moved[key].value if key in self.moved else key


def effective_peaks(
    detections: Detections, labels: Labels, which: slice | Ints = slice(None)
) -> tuple[Ints, Ints]:
    """Return the labels and stamp indices of `which` detections, including inherited ones.

    An unreviewed peak in a valid epoch counts as normal, with the epoch's stamp.
    """
    epochs = detections.epoch_of_peak[which]
    own = labels.peaks[which]
    inherits = (own == PeakLabel.UNREVIEWED) & (labels.epochs[epochs] == EpochLabel.VALID)
    return (
        np.where(inherits, np.uint8(PeakLabel.NORMAL), own),
        np.where(inherits, labels.epoch_stamps[epochs], labels.peak_stamps[which]),
    )
