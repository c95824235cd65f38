"""The findings together with the present labels: each beat's class, the spans, and what is NN."""

from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from algorithms.arrays import Bools, Floats, Ints, Progress, no_progress
from algorithms.beats import Beats
from algorithms.classes.adapt import Adaptation
from algorithms.classes.nn import nn_intervals
from algorithms.classes.plausible import out_of_step
from algorithms.classes.result import BeatClasses, N, Q, S, V, count_s_as_n
from algorithms.flagging.repair import Repaired
from algorithms.hrv.series import NNSeries
from algorithms.quality.stretches import inside
from reviewer.model.annotations import FLUTTER
from reviewer.model.spans import SpanKind
from reviewer.review.findings.automatic import Findings
from reviewer.review.findings.beat_classes import corrected_classes
from reviewer.review.findings.deniable import DENIABLE
from reviewer.review.findings.spans import (
    Spans,
    af_spans,
    are_clean_and_empty,
    intervals_at,
    intervals_meeting,
    pauses_and_gaps,
    spoken_for,
    unreadable_spans,
)
from reviewer.review.findings.stated import NO_CLASS, StatedBeats
from reviewer.review.snapshot import Snapshot
from reviewer.review.species_scale import slowed

HIDDEN = "Automatic findings are hidden in blinded mode."
WIDE_SINUS_SWINGS = ("dog",)
"""The species whose normal sinus arrhythmia cannot be told from S beats, so that none is found."""

_SHORTEST_INTERVAL_S = 0.24
_NO_NEIGHBOUR_MS = 10_000
_SURE = 0.8


class Exclusion(IntEnum):
    """Why an interval does not count for HRV. Of several causes, the first here is given."""

    NONE = 0
    NO_INTERVAL = 1
    """The beat is the first of its segment."""
    UNREADABLE = 2
    FLUTTER = 3
    AF = 4
    PAUSE = 5
    ECTOPIC = 6
    DOUBTFUL = 7
    """A beat is unsure, disputed, unclassifiable, or not surely normal."""
    IMPLAUSIBLE = 8

    @property
    def words(self) -> str:
        return (
            *("counted", "no interval", "unreadable ECG", "ventricular flutter"),
            *("atrial fibrillation", "pauses", "ectopic beats", "doubtful or paced beats"),
            "implausible intervals",
        )[self]


@dataclass(frozen=True, eq=False)
class Combined:
    """What labels and findings say together. Arrays have a value per beat of the corrected series.

    Get one from `combine`, and a new one after each edit.
    """

    snapshot: Snapshot
    findings: Findings
    stated: StatedBeats
    classes: BeatClasses
    """`codes` and `confidence`. A stated class is certain, and an unreadable beat is not judged."""
    unreadable: Spans
    flutter: Spans
    af: Spans
    pauses: Spans
    gaps: Ints
    """The long intervals whose ECG is not empty, so that a beat may be missed, as rows."""
    exclusions: Ints
    """The `Exclusion` of the interval that ends at each beat."""
    pause_s: float
    adaptation: Adaptation
    """What the labels have taught about the other beats."""

    def __len__(self) -> int:
        return len(self.keys)

    @property
    def reason(self) -> str:
        """Why there are no findings, or empty. The labels still stand."""
        return self.findings.reason

    @property
    def keys(self) -> Ints:
        return self.stated.keys

    @property
    def beats(self) -> Beats:
        return self.snapshot.peaks.beats

    @property
    def sources(self) -> Ints:
        """The `Source` of each beat's class."""
        return self.stated.sources

    @cached_property
    def times_s(self) -> Floats:
        return self.snapshot.detections.timeline.times_s(self.beats.positions)

    @cached_property
    def nn(self) -> Bools:
        """Whether the interval that ends at each beat counts for HRV."""
        return self.exclusions == Exclusion.NONE

    @cached_property
    def repaired(self) -> Repaired:
        return Repaired.untouched(self.beats).without(~self.nn)

    @cached_property
    def series(self) -> NNSeries:
        return NNSeries.of(self.repaired, self.times_s, self.snapshot.detections.species)

    def times_at_s(self, indices: ArrayLike) -> Floats:
        """Return `times_s[indices]`, without keeping the time of every beat."""
        return self.snapshot.detections.timeline.times_s(self.beats.positions[np.asarray(indices)])

    def index_of(self, key: int) -> int | None:
        """Return the index of the beat with this key, or None if it is spurious or absent."""
        index = int(np.searchsorted(self.keys, key))
        return index if index < len(self) and self.keys[index] == key else None


def combine(
    snapshot: Snapshot,
    findings: Findings,
    progress: Progress = no_progress,
    *,
    pause_s: float | None = None,
) -> Combined:
    """Lay the snapshot's labels over the findings. For a blinded rater only the labels are left.

    An interval over `pause_s` is a pause; the default is the species'.
    """
    detections, labels, beats = snapshot.detections, snapshot.labels, snapshot.peaks.beats
    findings = Findings.none(detections, HIDDEN) if snapshot.blind else findings
    pause_s, stated = pause_s or detections.species.pause_s, StatedBeats.of(snapshot)
    unreadable, af = unreadable_spans(snapshot, findings, stated), af_spans(labels, findings)
    flutter = Spans.labelled(labels, SpanKind.CATEGORY, FLUTTER)
    obscured = np.vstack([unreadable.rows, flutter.rows])
    readable = ~inside(beats.positions, obscured)
    classes, adaptation = corrected_classes(snapshot, findings.classes, stated, readable, progress)
    if findings.reason and (classes.judged & (stated.codes == NO_CLASS)).any():
        findings = replace(findings, reason="")  # the labels have made it readable
    open_ = stated.codes == NO_CLASS
    irregular = inside(beats.positions, af.rows) | (detections.species.name in WIDE_SINUS_SWINGS)
    count_s_as_n(classes.chances, irregular & open_)
    _clear_denied(snapshot, classes.chances, open_)
    classes = replace(classes)  # without what it cached of the former chances
    pauses, gaps = pauses_and_gaps(snapshot, findings, obscured, pause_s)
    ectopic = np.isin(classes.codes, (S, V)) | ((stated.codes == Q) & ~stated.unsure)
    normal, both_n = stated.codes == N, (classes.codes == N) & np.roll(classes.codes == N, 1)
    long, short = out_of_step(beats.rri_ms, both_n & (beats.rri_ms < _NO_NEIGHBOUR_MS))
    safe = nn_intervals(slowed(beats, detections), classes) | (normal & np.roll(normal, 1))
    causes = {
        Exclusion.NO_INTERVAL: np.isnan(beats.rri_ms),
        Exclusion.UNREADABLE: unreadable.touching(beats),
        Exclusion.FLUTTER: flutter.touching(beats),
        Exclusion.AF: af.touching(beats),
        Exclusion.PAUSE: intervals_meeting(beats, pauses.rows),
        Exclusion.ECTOPIC: ectopic | np.roll(ectopic, 1),
        Exclusion.DOUBTFUL: ~(safe | long | short),
    }
    exclusions = np.select(
        list(causes.values()), list(map(np.uint8, causes)), np.uint8(Exclusion.NONE)
    )
    counted = exclusions == Exclusion.NONE
    shortest_ms = 1000 * _SHORTEST_INTERVAL_S / detections.species.time_scale
    impossible = (beats.rri_ms < shortest_ms) | (beats.rri_ms > 1000 * pause_s)
    stray = (long | short) & counted & ~impossible & ~_confirmed(stated, findings.has_ecg)
    if findings.has_ecg:  # where the ECG is empty no beat was missed: the heart dropped one
        sure = classes.confidence > _SURE
        at = np.flatnonzero(stray & long & sure & np.roll(sure, 1))
        stray[at] = ~are_clean_and_empty(snapshot, findings, intervals_at(beats, at))
    exclusions[counted & (impossible | stray)] = Exclusion.IMPLAUSIBLE
    return Combined(
        snapshot,
        findings,
        stated,
        classes,
        unreadable,
        flutter,
        af,
        pauses,
        gaps,
        exclusions,
        pause_s,
        adaptation,
    )


def _clear_denied(snapshot: Snapshot, chances: Floats, open_: Bools) -> None:
    """In a run that was denied, the beats are not of its class. What they are, nobody has said."""
    for name, code in DENIABLE.values():
        denied = spoken_for(snapshot.labels, SpanKind.CATEGORY, name)
        if len(denied):
            inner = np.flatnonzero(inside(snapshot.peaks.beats.positions, denied) & open_)
            chances[inner[chances[inner].argmax(axis=1) == code]] = 0


def _confirmed(stated: StatedBeats, has_ecg: bool) -> Bools:
    """Mark the intervals that a label vouches for.

    A list of beats imports its own classes, which do not say that none is missing between them.
    """
    imported = stated.imported & has_ecg
    after_normal = np.roll(stated.seen & (stated.codes == N), 1)
    return stated.seen | after_normal | (imported & np.roll(imported, 1))
