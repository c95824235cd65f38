"""Unreadable stretches, AF and pauses: as labelled, and as found where no label speaks."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from algorithms.arrays import Bools, Ints, runs_of
from algorithms.beats import Beats
from algorithms.quality.empty_gaps import are_empty, neighbours_of
from algorithms.quality.pauses import GapKind
from algorithms.quality.stretches import as_stretches, lengths, overlapping, united, without
from reviewer.model.annotations import FLUTTER
from reviewer.model.labels import EpochLabel, Labels
from reviewer.model.spans import Presence, SpanKind
from reviewer.model.stamps import Provenance
from reviewer.review.findings.automatic import Findings
from reviewer.review.findings.stated import Source, StatedBeats
from reviewer.review.snapshot import Snapshot
from reviewer.review.species_scale import slowed

_LONGEST_PAUSE_S = 300.0
_MOST_GAPS_READ_AFRESH = 20
_CLEAR_OF_BEATS = np.array([1, -1])


@dataclass(frozen=True, eq=False)
class Spans:
    """Stretches in time order, each with its `Source`."""

    rows: Ints
    """A (start, stop) row of positions for each; the stop is not included."""
    sources: Ints

    def __len__(self) -> int:
        return len(self.rows)

    @classmethod
    def labelled(cls, labels: Labels, kind: SpanKind, name: str = "") -> "Spans":
        spans = [s for s in labels.all_spans() if s[:3] == (kind, name, Presence.PRESENT)]
        sources = np.array([Source.of(labels.stamps[span.stamp]) for span in spans], np.int8)
        return cls(as_stretches([(span.start, span.stop) for span in spans]), sources)

    def with_automatic(self, rows: Ints) -> "Spans":
        joined = np.vstack([self.rows, rows])
        order = np.argsort(joined[:, 0], kind="stable")
        return Spans(joined[order], np.append(self.sources, np.zeros(len(rows), np.int8))[order])

    def touching(self, beats: Beats) -> Bools:
        """Mark each beat whose interval, with the beats at both its ends, meets a stretch."""
        return intervals_meeting(beats, self.rows, with_end=True)


def intervals_at(beats: Beats, ends: Ints) -> Ints:
    """Return a (previous beat, beat) row of positions for each index. None starts a segment."""
    return beats.positions[ends[:, None] + np.array([-1, 0])]


def intervals_meeting(beats: Beats, stretches: Ints, *, with_end: bool = False) -> Bools:
    """Mark each beat whose interval shares a sample with a stretch.

    The interval stops just before the beat, unless `with_end`. That of a segment's first beat is
    the beat alone.
    """
    met, positions = np.zeros(len(beats), bool), beats.positions
    starts, stops = united(stretches).T
    firsts = np.searchsorted(positions, starts, "left" if with_end else "right")
    beyond = np.searchsorted(positions, stops)
    for first, last in zip(firsts.tolist(), beyond.tolist(), strict=True):
        met[first : last + 1] = True
    alone = np.flatnonzero(np.isnan(beats.rri_ms))
    met[alone] = overlapping(positions[alone, None] + np.array([0, with_end]), stretches)
    return met


def spoken_for(labels: Labels, kind: SpanKind, name: str = "") -> Ints:
    """Return the stretches where a label says that the kind is there, or that it is not."""
    return as_stretches([(s.start, s.stop) for s in labels.all_spans() if s[:2] == (kind, name)])


def unreadable_spans(snapshot: Snapshot, findings: Findings, stated: StatedBeats) -> Spans:
    """A valid epoch is readable, and so is a short interval between two confirmed beats.

    What was accepted in bulk was not looked at, and says nothing here.
    """
    labels, detections, beats = snapshot.labels, snapshot.detections, snapshot.peaks.beats
    looked_at = Provenance.EXPERT, Provenance.IMPORTED
    valid = np.isin(labels.provenance_of(labels.epoch_stamps), looked_at)
    valid &= labels.epochs == EpochLabel.VALID
    confirmed = stated.seen | stated.imported
    shown = confirmed & np.roll(confirmed, 1) & (beats.rri_ms <= 1000 * detections.species.pause_s)
    said = [
        spoken_for(labels, SpanKind.UNREADABLE),
        np.column_stack([detections.epochs.starts[valid], detections.epochs.stops[valid]]),
        beats.positions[runs_of(shown) - 1] + np.array([0, 1]),
    ]
    found = without(findings.unreadable.spans, np.vstack(said))
    return Spans.labelled(labels, SpanKind.UNREADABLE).with_automatic(found)


def af_spans(labels: Labels, findings: Findings) -> Spans:
    """No episode is found in, or begins or ends in, what is labelled unreadable or flutter.

    Such a stretch amid an episode does not cut it in two.
    """
    kind = SpanKind.ATRIAL_FIBRILLATION
    found = without(findings.af.spans, spoken_for(labels, kind))
    unreadable = Spans.labelled(labels, SpanKind.UNREADABLE).rows
    flutter = Spans.labelled(labels, SpanKind.CATEGORY, FLUTTER).rows
    parts = without(found, np.vstack([unreadable, flutter]))
    first, stop = np.searchsorted(parts[:, 0], found).T
    left = first < stop
    trimmed = np.column_stack([parts[first[left], 0], parts[stop[left] - 1, 1]])
    return Spans.labelled(labels, kind).with_automatic(trimmed)


def pauses_and_gaps(
    snapshot: Snapshot, findings: Findings, obscured: Ints, pause_s: float
) -> tuple[Spans, Ints]:
    """Return the pauses, and the rows of the other long intervals, in which the ECG is not empty.

    With no ECG every long interval is listed as a pause. None is listed where it is `obscured`.
    """
    labels, beats = snapshot.labels, snapshot.peaks.beats
    labelled = Spans.labelled(labels, SpanKind.PAUSE)
    if findings.reason:
        return labelled, as_stretches([])
    hidden = np.vstack([obscured, spoken_for(labels, SpanKind.PAUSE)])
    gaps = intervals_at(beats, np.flatnonzero(beats.rri_ms > 1000 * pause_s))
    at_ends = findings.open_pauses
    gaps = gaps[~overlapping(inner_parts(gaps, snapshot), hidden)]
    if not findings.has_ecg:
        return labelled.with_automatic(gaps), as_stretches([])
    empty = are_clean_and_empty(snapshot, findings, gaps)
    inner = inner_parts(at_ends, snapshot)
    has_beat = lengths(np.searchsorted(beats.positions, inner)) > 0
    at_ends = at_ends[~(has_beat | overlapping(inner, hidden))]
    at_ends = at_ends[lengths(at_ends) > pause_s * beats.rate_hz]
    return labelled.with_automatic(np.vstack([gaps[empty], at_ends])), gaps[~empty]


def inner_parts(gaps: Ints, snapshot: Snapshot) -> Ints:
    """Leave out a gap's ends: a span may reach a little past a beat without hiding another."""
    edges = np.minimum(round(0.3 * snapshot.detections.slowed_hz), lengths(gaps) // 4)
    return gaps + np.outer(edges, _CLEAR_OF_BEATS)


def are_clean_and_empty(snapshot: Snapshot, findings: Findings, gaps: Ints) -> Bools:
    """Tell whether the ECG in each gap shows no beat. Each gap is read only once."""
    known, detections, ecg = findings.gap_kinds, snapshot.detections, snapshot.context.ecg
    new = as_stretches([(a, b) for a, b in gaps.tolist() if (a, b) not in known])
    new = new[lengths(new) <= _LONGEST_PAUSE_S * detections.slowed_hz]
    if len(new) and ecg is not None:
        beats = slowed(snapshot.peaks.beats, detections)
        read = partial(are_empty, ecg, detections.timeline.bounds, beats, new)
        kept = snapshot.kept if len(new) > _MOST_GAPS_READ_AFRESH else None
        empty = kept.array("gaps", [new, neighbours_of(beats, new)], read) if kept else read()
        for (start, stop), is_empty in zip(new.tolist(), empty.tolist(), strict=True):
            known[start, stop] = GapKind.PAUSE if is_empty else GapKind.NOT_EMPTY
    return np.array([known.get((a, b)) == GapKind.PAUSE for a, b in gaps.tolist()], bool)
