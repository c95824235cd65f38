"""What a WFDB annotation file says beyond one list of beats: signals, noise and rhythms."""

import zlib
from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from algorithms.arrays import Bools, Floats, Ints
from algorithms.matching import match_beats
from reviewer.model.derived.epoch_rule import count_faults
from reviewer.model.detections import Detections
from reviewer.model.labels import EpochLabel, Labels, PeakLabel, effective_peaks, label_in_words
from reviewer.model.recording import BeatList
from reviewer.model.spans import Presence, Span, SpanKind

FLUTTER = "ventricular flutter or fibrillation"
"""The name of the category spans in which beats are neither scored nor counted for HRV."""

AF_RHYTHMS = {Presence.PRESENT: "(AFIB", Presence.DENIED: "(NOT AFIB"}
EPOCH_NOTES = {label: f"epoch {label_in_words(label)}" for label in EpochLabel}

_HOLE = 1.5
"""An interval this many times the usual one has room for a beat."""


class Event(NamedTuple):
    """A mark that is no beat, by its WFDB symbol: noise, rhythm, flutter or a comment."""

    tick: int
    symbol: str
    subtype: int = 0
    text: str = ""


@dataclass(frozen=True, eq=False)
class BeatMarks:
    """The beat marks of every signal, in time order. One beat may have a mark on each signal."""

    ticks: Ints
    symbols: tuple[str, ...]
    signals: Ints
    unreviewed: Bools
    """Marks of our own export that nobody had confirmed."""

    def one_a_beat(
        self, rate_hz: float, lead: int | None = None, pulses: Collection[int] = ()
    ) -> Ints:
        """Return the indices of one mark for each beat, preferring those on signal `lead`.

        The signals in `pulses` lag the ECG, so their marks serve only if there are no others.
        """
        numbers, counts = np.unique(self.signals, return_counts=True)
        order = sorted(numbers[np.argsort(-counts, kind="stable")], key=lambda n: bool(n != lead))
        times_s, taken = self.ticks / rate_hz, np.empty(0, np.int64)
        for signal in [n for n in order if n not in pulses] or order[:1]:
            own = np.flatnonzero(self.signals == signal)
            own = own[np.unique(self.ticks[own], return_index=True)[1]]
            if len(taken):
                own = own[_are_new(times_s[own], times_s[taken])]
            taken = np.union1d(taken, own)
        return taken


def _are_new(marks_s: Floats, known_s: Floats) -> Bools:
    """Mask the marks of a further signal that are beats which `known_s` lacks."""
    new = np.ones(len(marks_s), bool)
    new[match_beats(marks_s, known_s)[0]] = False
    if new.mean() < 0.5 and len(known_s) > 1:  # the same beats marked again: only fill holes
        intervals_s = np.diff(known_s, prepend=-np.inf, append=np.inf)
        around_s = intervals_s[np.searchsorted(known_s, marks_s)]
        new &= around_s > _HOLE * np.median(intervals_s[1:-1])
    return new


@dataclass(frozen=True, eq=False, kw_only=True)
class AnnotatedBeats(BeatList):
    """An annotation file's beats, each once, with all the marks that they were taken from."""

    marks: BeatMarks
    events: tuple[Event, ...]
    """In time order."""


def completeness_note(detections: Detections) -> str:
    """Return the comment by which an export says that it lists all these but the spurious."""
    checksum = zlib.crc32(detections.positions.astype("<i8").tobytes())
    return f"review of {len(detections)} detections, checksum {checksum:08x}"


def flutter_spans(labels: Labels) -> list[Span]:
    wanted = SpanKind.CATEGORY, FLUTTER, Presence.PRESENT
    return [span for span in labels.all_spans() if span[:3] == wanted]


def labels_by_faults(detections: Detections, labels: Labels) -> Ints:
    """Return the `EpochLabel` that each epoch's peaks and unreadable spans imply.

    An epoch that has an unreviewed peak and no error is unreviewed.
    """
    peaks, _ = effective_peaks(detections, labels)
    added = np.array([(at, beat.value) for at, beat in labels.added.items()], np.int64).reshape(
        -1, 2
    )
    unreadable = sorted((start, span.value) for start, span in labels.unreadable.items())
    starts, stops = np.array(unreadable, np.int64).reshape(-1, 2).T
    implied = count_faults(
        detections.epochs,
        np.append(detections.positions, added[:, 0]),
        np.append(peaks, added[:, 1]),
        np.arange(len(peaks) + len(added)) >= len(peaks),
        (starts, stops),
    ).implied_labels
    unfinished = detections.count_by_epoch(peaks == PeakLabel.UNREVIEWED) > 0
    return np.where(unfinished & (implied != EpochLabel.ARTIFACT), EpochLabel.UNREVIEWED, implied)
