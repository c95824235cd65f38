"""The labels of one recording at one moment. Files store the enums' numbers: never renumber."""

from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from algorithms.arrays import Bools, Ints
from reviewer.model.detections import Detections


class PeakLabel(IntEnum):
    UNREVIEWED = 0
    NORMAL = 1
    SUPRAVENTRICULAR = 2
    VENTRICULAR = 3
    OTHER = 4
    SPURIOUS = 5
    UNSURE = 6


class EpochLabel(IntEnum):
    UNREVIEWED = 0
    VALID = 1
    ARTIFACT = 2
    UNSURE = 3


class AlarmLabel(IntEnum):
    UNREVIEWED = 0
    TRUE = 1
    FALSE = 2
    IMPOSSIBLE_TO_TELL = 3


class Provenance(IntEnum):
    NONE = 0
    EXPERT = 1
    IMPORTED = 2
    SUGGESTED = 3
    BULK = 4
    """Accepted by the expert in bulk, not looked at."""


def label_in_words(label: IntEnum) -> str:
    return label.name.lower().replace("_", " ")


def within_spans(positions: Ints, starts: ArrayLike, stops: ArrayLike) -> Bools:
    """Which positions lie in spans that are sorted and do not overlap."""
    begun = np.searchsorted(np.asarray(starts), positions, "right")
    return begun > np.searchsorted(np.asarray(stops), positions, "right")


def is_true(labels: Ints) -> Bools:
    """Which peak labels say that the beat is real."""
    return (labels >= PeakLabel.NORMAL) & (labels <= PeakLabel.OTHER)


def is_ectopic(labels: Ints) -> Bools:
    """Which peak labels take a real beat's intervals out of HRV."""
    return (labels > PeakLabel.NORMAL) & (labels <= PeakLabel.OTHER)


@dataclass(frozen=True)
class Stamp:
    """Where a label came from. Labels refer to one by its index in `Labels.stamps`."""

    provenance: Provenance = Provenance.NONE
    rater: str = ""
    """For an imported or suggested label, its source."""
    time: str = ""
    """ISO 8601, in UTC."""
    blind: bool = False

    @property
    def by_rater(self) -> bool:
        return self.provenance in (Provenance.EXPERT, Provenance.BULK)


class Stamped(NamedTuple):
    value: int
    stamp: int


NoteTarget = tuple[Literal["epoch", "peak"], int]
"""An epoch by its index, or a peak by its position."""


@dataclass(eq=False)
class Labels:
    """`peaks` and `epochs` line up with the frozen detections and their epochs."""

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
        peaks, epochs = len(detections), len(detections.epochs)
        return cls(
            np.zeros(peaks, np.uint8),
            np.zeros(peaks, np.int32),
            np.zeros(epochs, np.uint8),
            np.zeros(epochs, np.int32),
        )

    def copy(self) -> "Labels":
        """A snapshot that a worker may read while the labelling goes on."""
        parts = {name: part.copy() for name, part in vars(self).items() if name != "alarm"}
        return replace(self, **parts)

    def provenance_of(self, stamps: Ints) -> Ints:
        return np.array([stamp.provenance for stamp in self.stamps], np.uint8)[stamps]

    def is_own(self, stamps: Ints) -> Bools:
        """Which stamps are a rater's, as opposed to imported or suggested."""
        distinct, inverse = np.unique(stamps, return_inverse=True)
        return np.array([self.stamps[n].by_rater for n in distinct.tolist()], bool)[inverse]

    def is_unreadable(self, positions: Ints) -> Bools:
        stops = sorted(span.value for span in self.unreadable.values())
        return within_spans(positions, sorted(self.unreadable), stops)

    def position_of(self, key: int) -> int:
        """Where the peak with this key lies now, after any move."""
        return self.moved[key].value if key in self.moved else key


def effective_peaks(
    detections: Detections, labels: Labels, which: slice | Ints = slice(None)
) -> tuple[Ints, Ints]:
    """Labels and stamps, with a valid epoch's unreviewed peaks true under that epoch's stamp."""
    epochs = detections.epoch_of_peak[which]
    own = labels.peaks[which]
    inherits = (own == PeakLabel.UNREVIEWED) & (labels.epochs[epochs] == EpochLabel.VALID)
    return (
        np.where(inherits, np.uint8(PeakLabel.NORMAL), own),
        np.where(inherits, labels.epoch_stamps[epochs], labels.peak_stamps[which]),
    )
