"""The event list, and the changes that confirm or deny an event."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import Enum

import numpy as np

from algorithms.arrays import Bools, Floats, Ints, blockwise
from algorithms.classes.result import N, Q, S, V
from algorithms.quality.pauses import GapKind
from algorithms.quality.stretches import inside, lengths
from algorithms.quality.unreadable import Cause
from algorithms.rhythm.patterns import (
    FEWEST_IN_A_RUN,
    RATE_INTERVALS,
    bigeminy,
    rate_extremes,
    streaks,
)
from reviewer.model.annotations import FLUTTER
from reviewer.model.derived.report_marks import REPORT_STRIP
from reviewer.model.edits import Change, LabelPeaks, LabelSpan
from reviewer.model.labels import PeakLabel
from reviewer.model.spans import Presence, SpanKind
from reviewer.review.findings.combined import Combined, Exclusion
from reviewer.review.findings.deniable import DENIABLE
from reviewer.review.findings.spans import Spans, intervals_meeting, spoken_for
from reviewer.review.findings.stated import Source

_STEADY_CHANGE = 0.2
_USUAL_REACH_BEATS, _ONE_INTERVAL = 20, 1.15


class EventKind(Enum):
    """The values are the names in `holter`'s table."""

    UNREADABLE = "unreadable"
    AF = "af"
    PAUSE = "pause"
    GAP = "gap"
    """A long interval in which a beat may have been missed. Confirming it makes it a pause."""
    FLUTTER = "ventricular_flutter"
    V_RUN = "v_run"
    S_RUN = "s_run"
    COUPLET = "couplet"
    BIGEMINY = "bigeminy"
    FASTEST = "fastest"
    SLOWEST = "slowest"

    @property
    def title(self) -> str:
        return _TITLES[self]


_TITLES = {
    EventKind.UNREADABLE: "Unreadable",
    EventKind.AF: "Atrial fibrillation",
    EventKind.PAUSE: "Pause",
    EventKind.GAP: "Possible pause",
    EventKind.FLUTTER: "Ventricular flutter",
    EventKind.V_RUN: "Ventricular run",
    EventKind.S_RUN: "Supraventricular run",
    EventKind.COUPLET: "Ventricular couplet",
    EventKind.BIGEMINY: "Ventricular bigeminy",
    EventKind.FASTEST: "Fastest rate",
    EventKind.SLOWEST: "Slowest rate",
}
_SPANS = {
    EventKind.UNREADABLE: (SpanKind.UNREADABLE, ""),
    EventKind.AF: (SpanKind.ATRIAL_FIBRILLATION, ""),
    EventKind.PAUSE: (SpanKind.PAUSE, ""),
    EventKind.GAP: (SpanKind.PAUSE, ""),
    EventKind.FLUTTER: (SpanKind.CATEGORY, FLUTTER),
    **{EventKind(kind): (SpanKind.CATEGORY, name) for kind, (name, _) in DENIABLE.items()},
    EventKind.BIGEMINY: (SpanKind.CATEGORY, "ventricular bigeminy"),
    EventKind.FASTEST: (SpanKind.CATEGORY, "fastest rate"),
    EventKind.SLOWEST: (SpanKind.CATEGORY, "slowest rate"),
}
CATEGORY_NAMES = frozenset(
    [REPORT_STRIP, *(name for kind, name in _SPANS.values() if kind == SpanKind.CATEGORY)]
)
"""The categories of answers on events and of picked strips, whatever a study's protocol has."""
_BEAT_LABELS = {
    **dict.fromkeys((EventKind.V_RUN, EventKind.COUPLET), PeakLabel.VENTRICULAR),
    EventKind.BIGEMINY: PeakLabel.VENTRICULAR,
    EventKind.S_RUN: PeakLabel.SUPRAVENTRICULAR,
    **dict.fromkeys((EventKind.FASTEST, EventKind.SLOWEST), PeakLabel.TRUE),
}


@dataclass(frozen=True, slots=True)
class Event:
    """One entry of the event list, from position `start` to before `stop`."""

    kind: EventKind
    start: int
    stop: int
    start_s: float
    stop_s: float
    source: Source
    """For an event made of beats, the weakest source among them."""
    keys: tuple[int, ...] = ()
    """The beats that make a run, a couplet, bigeminy or a rate. Empty for a span."""
    rate_bpm: float | None = None
    note: str = ""
    classed: tuple[int, ...] = ()
    """Those beats of a run or a couplet that have their class from a rater."""

    @property
    def duration_s(self) -> float:
        return self.stop_s - self.start_s

    @property
    def words(self) -> str:
        """Such as "Ventricular run: 5 beats, 142 a minute"."""
        facts = [f"{len(self.keys)} beats" if self.keys else f"{self.duration_s:,.1f} s"]
        facts += [f"{self.rate_bpm:.0f} a minute"] if self.rate_bpm else []
        return f"{self.kind.title}: {', '.join(facts)}" + (f" ({self.note})" if self.note else "")

    def confirmation(self) -> list[Change]:
        """Return the changes that make this event a label: a span, or its beats' class."""
        if self.keys:
            return [LabelPeaks(self.keys, _BEAT_LABELS[self.kind])]
        return [LabelSpan(self.start, self.stop, *_SPANS[self.kind])]

    def denial(self) -> list[Change]:
        """Return the changes that say "not here", which takes the event off the list.

        The beats of a denied run or couplet get no class, and become Q. Those that a rater has
        classed, as by confirming it before, stay true and lose that class.
        """
        changes: list[Change] = [
            LabelSpan(self.start, self.stop, *_SPANS[self.kind], Presence.DENIED)
        ]
        if self.classed:
            # "True" alone would keep the class, and "unreviewed" would undo an addition or a move.
            changes += [LabelPeaks(self.classed, to) for to in (PeakLabel.UNSURE, PeakLabel.TRUE)]
        return changes


def events_of(combined: Combined) -> list[Event]:
    """Return every event, in time order. A blinded rater gets only what their own labels make."""
    events = [*span_events(combined), *_ectopic_events(combined), *_rate_events(combined)]
    return sorted(events, key=lambda event: (event.start, event.stop))


def span_events(combined: Combined) -> Iterator[Event]:
    """Yield the unreadable stretches, AF, flutter, pauses and gaps, kind by kind."""
    timeline = combined.snapshot.detections.timeline
    by_kind = {
        EventKind.UNREADABLE: combined.unreadable,
        EventKind.AF: combined.af,
        EventKind.FLUTTER: combined.flutter,
        EventKind.PAUSE: combined.pauses,
        EventKind.GAP: Spans(combined.gaps, np.zeros(len(combined.gaps), np.int8)),
    }
    for kind, spans in by_kind.items():
        starts, stops = spans.rows.T
        # A stop may be the next segment's first position, which is at another time.
        times_s = timeline.times_s(starts), timeline.times_s(stops - 1) + 1 / timeline.rate_hz
        columns = (column.tolist() for column in (starts, stops, *times_s, spans.sources))
        for start, stop, start_s, stop_s, source in zip(*columns, strict=True):
            note = _note(combined, kind, start, stop) if source == Source.AUTOMATIC else ""
            yield Event(kind, start, stop, start_s, stop_s, Source(source), note=note)


def _note(combined: Combined, kind: EventKind, start: int, stop: int) -> str:
    findings = combined.findings
    if kind == EventKind.UNREADABLE:
        found = findings.unreadable
        nth = int(np.searchsorted(found.spans[:, 1], start, "right"))
        return Cause(found.causes[nth]).words if nth < len(found) else ""
    if kind == EventKind.GAP:
        return GapKind.NOT_EMPTY.words
    if kind == EventKind.PAUSE and [start, stop] in findings.open_pauses.tolist():
        return "cut short by an end of the recording"
    if findings.has_ecg:
        return ""
    return GapKind.NO_ECG.words if kind == EventKind.PAUSE else "from the intervals alone"


def _ectopic_events(combined: Combined) -> Iterator[Event]:
    codes = combined.classes.codes
    joined = ~np.isin(combined.exclusions, (Exclusion.NO_INTERVAL, Exclusion.UNREADABLE))
    joined &= combined.beats.rri_ms <= 1000 * combined.pause_s
    v_streaks, s_streaks = streaks(codes == V, joined), streaks(codes == S, joined)
    by_kind = {
        EventKind.V_RUN: v_streaks[lengths(v_streaks) >= FEWEST_IN_A_RUN],
        EventKind.COUPLET: v_streaks[lengths(v_streaks) < FEWEST_IN_A_RUN],
        EventKind.S_RUN: s_streaks[lengths(s_streaks) >= FEWEST_IN_A_RUN],
        EventKind.BIGEMINY: bigeminy(codes == V, codes == N, joined),
    }
    for kind, rows in by_kind.items():
        firsts, lasts = combined.beats.positions[[rows[:, 0], rows[:, 1] - 1]]
        denied = _denied(combined, kind)
        step = 2 if kind == EventKind.BIGEMINY else 1
        may_be_classed = kind.value in DENIABLE and Source.EXPERT in combined.sources
        rows = rows[~(inside(firsts, denied) & inside(lasts, denied))]
        for (first, stop), event in _of_beats(combined, kind, rows, combined.sources, step):
            if may_be_classed:
                by_rater = combined.sources[first:stop] == Source.EXPERT
                event = replace(event, classed=tuple(combined.keys[first:stop][by_rater].tolist()))
            yield event


def _rate_events(combined: Combined) -> Iterator[Event]:
    stated, sure_ms = combined.stated, sure_intervals_ms(combined)
    sources = np.maximum(
        stated.seen * np.int8(Source.EXPERT), stated.imported * np.int8(Source.IMPORTED)
    )
    for nth, kind in enumerate((EventKind.FASTEST, EventKind.SLOWEST)):
        rows = rate_extremes(_undenied(combined, kind, sure_ms))[nth : nth + 1]
        for (first, stop), event in _of_beats(combined, kind, rows, sources):
            doubted = any(may_be_no_beat(combined, index) for index in range(first, stop))
            yield replace(event, note="one may be no beat" * doubted)


def may_be_no_beat(combined: Combined, index: int) -> bool:
    """Whether an ectopic beat that nobody has called true splits one usual interval in two.

    An artifact does that, and so does an interpolated beat: only the ECG can tell them apart.
    """
    if combined.stated.true[index] or not splits_an_interval(combined, index, _ONE_INTERVAL):
        return False
    before, own, after = combined.classes.codes[index - 1 : index + 2].tolist()
    return bool(before == after == N != own)


def splits_an_interval(combined: Combined, index: int, ratio: float) -> bool:
    """Whether a beat's two intervals come to less than `ratio` times a usual one."""
    rri_ms = combined.beats.rri_ms
    if not 0 < index < len(combined) - 1 or not (both_ms := rri_ms[index : index + 2].sum()) > 0:
        return False
    around_ms = rri_ms[max(index - _USUAL_REACH_BEATS, 0) : index + _USUAL_REACH_BEATS]
    return bool(both_ms < ratio * np.nanmedian(around_ms))


def running_rates_bpm(combined: Combined, kind: EventKind, sure_ms: Floats) -> Floats:
    """Return the rates among which the `FASTEST` or the `SLOWEST` event is the extreme.

    Each is over the `RATE_INTERVALS` after its beat, or NaN. `sure_ms` is `sure_intervals_ms`.
    """
    padded = np.append(_undenied(combined, kind, sure_ms), np.full(RATE_INTERVALS, np.nan))
    return 60_000 * RATE_INTERVALS / np.convolve(padded, np.ones(RATE_INTERVALS), "valid")[1:]


def _undenied(combined: Combined, kind: EventKind, rri_ms: Floats) -> Floats:
    denied = intervals_meeting(combined.beats, _denied(combined, kind))
    return np.where(denied, np.nan, rri_ms) if denied.any() else rri_ms


def sure_intervals_ms(combined: Combined) -> Floats:
    """Return the intervals that are surely from one beat to the next, of any rhythm; else NaN."""
    classes, beats, exclusions = combined.classes, combined.beats, combined.exclusions
    steady = blockwise(_are_steady, 1, beats.rri_ms)
    # Q is a paced beat or a false one, and only pacing is steady.
    sure = (classes.codes != Q) | (steady & np.roll(steady, -1)) | (combined.stated.codes == Q)
    sure &= classes.judged & ~combined.stated.unsure
    long = beats.rri_ms > 1000 * combined.pause_s
    real_pause = intervals_meeting(beats, combined.pauses.rows) & combined.findings.has_ecg
    unknown = Exclusion.NO_INTERVAL, Exclusion.UNREADABLE, Exclusion.FLUTTER, Exclusion.IMPLAUSIBLE
    sure = sure & np.roll(sure, 1) & ~np.isin(exclusions, unknown) & (~long | real_pause)
    return np.where(sure, beats.rri_ms, np.nan)


def _are_steady(rri_ms: Floats) -> Bools:
    return np.abs(np.diff(np.log(rri_ms), prepend=np.nan)) < _STEADY_CHANGE


def _denied(combined: Combined, kind: EventKind) -> Ints:
    return spoken_for(combined.snapshot.labels, *_SPANS[kind])


def _of_beats(
    combined: Combined, kind: EventKind, rows: Ints, sources: Ints, step: int = 1
) -> Iterator[tuple[list[int], Event]]:
    """Yield each (first, stop) row of indices, with the event of every `step`-th beat in it."""
    ends = rows - np.array([0, 1])
    columns = rows, combined.beats.positions[ends], combined.times_at_s(ends)
    for row, (start, last), (start_s, stop_s) in zip(*(c.tolist() for c in columns), strict=True):
        which, rate_bpm = (
            slice(row[0], row[1], step),
            60 * (row[1] - row[0] - 1) / (stop_s - start_s),
        )
        source, keys = Source(min(sources[which].tolist())), tuple(combined.keys[which].tolist())
        yield row, Event(kind, start, last + 1, start_s, stop_s, source, keys, rate_bpm)
