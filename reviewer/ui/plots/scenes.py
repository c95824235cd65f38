"""A review's peaks and labels in the terms that the plots draw."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from algorithms.arrays import Bools, Floats, Ints
from algorithms.flagging.method import CLEAR, FLAGGED, Proposal
from reviewer.model.labels import EpochLabel, PeakLabel
from reviewer.review.corrected_series import Peaks
from reviewer.review.review import Review
from reviewer.view.display.summary import Summary
from widgets.common.theme import Theme, tint
from widgets.plots.interval_plots import NO_LINE, Line
from widgets.plots.lanes import CLEARED
from widgets.plots.layer import Bands, Drawing, Marks, Rules
from widgets.plots.plot import Points
from widgets.plots.symbols import Symbol

_MOST_PEAKS = 20_000
_MOST_EPOCH_BORDERS = 60
_MOST_PROPOSALS = 300


@dataclass(frozen=True, eq=False)
class PeakScene:
    """The peaks of a span, with one or two beyond each end so that lines leave the plot."""

    review: Review
    peaks: Peaks
    inside: Bools
    selection: Ints
    pixels: int

    @cached_property
    def _symbols(self) -> Ints:
        # A label's number is its symbol's, but for beats that the expert added.
        added = (self.peaks.indices < 0) & np.isin(
            self.peaks.labels, (PeakLabel.TRUE, PeakLabel.NORMAL)
        )
        return np.where(added, Symbol.ADDED, self.peaks.labels)[self.inside]

    @cached_property
    def _selected(self) -> Bools:
        keys = self.peaks.keys[self.inside]
        if not len(keys):
            return np.zeros(0, bool)
        near = self.selection[slice(*np.searchsorted(self.selection, [keys[0], keys[-1] + 1]))]
        return np.isin(keys, near) if len(near) else np.zeros(len(keys), bool)

    def points(self, y: Floats, x: Floats | None = None) -> Points:
        inside, x = self.inside, self.peaks.times_s if x is None else x
        return Points(self.peaks.keys[inside], x[inside], y[inside], self._symbols, self._selected)

    def on_ecg(self) -> Points:
        return self.points(self.peaks.times_s)

    def tachogram(self) -> tuple[Points, Line, Line]:
        peaks = self.peaks
        return self.points(peaks.rri_ms), self._line(peaks.rri_ms), self._as_detected()

    def adrri(self) -> tuple[Points, Line]:
        return self.points(self.peaks.adrri_ms), self._line(self.peaks.adrri_ms)

    def poincare(self) -> Points:
        return self.points(self.peaks.rri_ms, self.peaks.previous_rri_ms)

    def lanes(self, names: Sequence[str]) -> tuple[Floats, Ints, Ints]:
        peaks = self.peaks
        marks = np.zeros((len(names), len(peaks)), np.uint8)
        detected = peaks.indices >= 0
        for row, name in enumerate(names):
            if (live := self.review.flags.get(name)) and len(live.run.marks):
                marks[row] = live.marks_so_far(peaks)
                was_flagged = detected & (live.run.marks[peaks.indices] == FLAGGED)
                marks[row, was_flagged & (marks[row] == CLEAR)] = CLEARED
        return peaks.times_s[self.inside], peaks.keys[self.inside], marks[:, self.inside]

    def _line(self, values_ms: Floats) -> Line:
        times_s, values_ms = self.peaks.times_s[self.peaks.standing], values_ms[self.peaks.standing]
        return thinned(times_s, values_ms, values_ms, self.pixels)

    def _as_detected(self) -> Line:
        peaks, detections = self.peaks, self.review.detections
        indices = peaks.indices[peaks.indices >= 0]
        unedited = len(indices) == len(peaks) and peaks.standing.all()
        if unedited or len(peaks) > self.pixels / 3:
            return NO_LINE
        return detections.times_s[indices], detections.beats.rri_ms[indices]


@dataclass(frozen=True, eq=False)
class WideScene:
    """Hours of beats, as the summary's bins. Single peaks are not shown at this width."""

    summary: Summary | None
    span_s: tuple[float, float]
    pixels: int

    def on_ecg(self) -> Points:
        return Points()

    def tachogram(self) -> tuple[Points, Line, Line]:
        line = self._line(self.summary.rri_extremes_ms) if self.summary else NO_LINE
        return Points(), line, NO_LINE

    def adrri(self) -> tuple[Points, Line]:
        return Points(), self._line(self.summary.adrri_extremes_ms) if self.summary else NO_LINE

    def lanes(self, names: Sequence[str]) -> tuple[Floats, Ints, Ints]:
        if (summary := self.summary) is None:
            return np.empty(0), np.empty(0, int), np.empty((len(names), 0), int)
        bins = self._bins
        edges = np.arange(
            0, bins.stop - bins.start, max((bins.stop - bins.start) // self.pixels, 1)
        )
        marks = np.zeros((len(names), len(edges)), np.uint8)
        for row, name in enumerate(names):
            if name in summary.bin_marks and len(edges):
                marks[row] = np.maximum.reduceat(summary.bin_marks[name][bins], edges)
        return summary.bin_times_s[bins][edges], summary.bin_keys[bins][edges], marks

    @cached_property
    def _bins(self) -> slice:
        times_s = self.summary.bin_times_s if self.summary else np.empty(0)
        return slice(*np.searchsorted(times_s, self.span_s).tolist())

    def _line(self, extremes_ms: Floats) -> Line:
        times_s = self.summary.bin_times_s[self._bins] if self.summary else np.empty(0)
        lows, highs = extremes_ms[self._bins].T
        return thinned(times_s, lows, highs, self.pixels)


def scene_of(
    review: Review,
    span_s: tuple[float, float],
    selection: Ints,
    pixels: int,
    summary: Summary | None,
) -> PeakScene | WideScene:
    start, stop = review.detections.timeline.positions_at(span_s).tolist()
    detected = review.detections.between(start, stop)
    if detected.stop - detected.start > _MOST_PEAKS:
        return WideScene(summary, span_s, pixels)
    peaks = review.corrections.between(start, stop, 3)
    return PeakScene(review, peaks, (peaks.keys >= start) & (peaks.keys < stop), selection, pixels)


def confined(scene: PeakScene | WideScene) -> PeakScene | WideScene:
    """With no line running on into the neighbouring epochs."""
    if isinstance(scene, WideScene) or not scene.inside.any():
        return scene
    keys = scene.peaks.keys[scene.inside]
    segments = scene.review.detections.timeline.segment_of(scene.peaks.keys)
    own = np.isin(segments, segments[scene.inside])
    peaks = scene.review.corrections.between(*(scene.peaks.keys[own][[0, -1]] + [0, 1]))
    return replace(scene, peaks=peaks, inside=(peaks.keys >= keys[0]) & (peaks.keys <= keys[-1]))


def thinned(times_s: Floats, lows: Floats, highs: Floats, pixels: int) -> Line:
    """A line through the extremes of what falls on each pixel."""
    if len(times_s) <= pixels and lows is highs:
        return times_s, lows
    if not len(times_s):
        return NO_LINE
    edges = np.arange(0, len(times_s), max(len(times_s) // pixels, 1))
    values = np.column_stack([np.fmin.reduceat(lows, edges), np.fmax.reduceat(highs, edges)])
    values[1::2] = values[1::2, ::-1]
    return np.repeat(times_s[edges], 2), values.ravel()


def epoch_colour(label: int, theme: Theme) -> str:
    return {
        EpochLabel.VALID: theme.green,
        EpochLabel.ARTIFACT: theme.vermillion,
        EpochLabel.UNSURE: theme.orange,
    }.get(EpochLabel(label), theme.line)


def label_bands(review: Review, span_s: tuple[float, float], epoch: int, theme: Theme) -> Drawing:
    """Unreadable spans, epoch borders, and a veil over all but the current epoch."""
    timeline, corrections, drawing = review.detections.timeline, review.corrections, Drawing()
    if len(corrections.unreadable_starts):
        start, stop = timeline.positions_at(span_s)
        near = (corrections.unreadable_starts <= stop) & (corrections.unreadable_stops >= start)
        starts_s = timeline.times_s(corrections.unreadable_starts[near])
        stops_s = timeline.times_s(corrections.unreadable_stops[near] - 1)
        drawing.bands.append(Bands(starts_s, stops_s, tint(theme.muted, 0.7), hatched=True))
    spans_s = review.detections.epoch_spans_s
    seen = epochs_in(spans_s, span_s)
    if seen.stop - seen.start <= _MOST_EPOCH_BORDERS:
        drawing.rules.append(Rules(spans_s[seen, 0], tint(theme.muted, 0.6)))
        first_s, last_s = spans_s[epoch]
        veils = [(span_s[0], first_s)] * int(first_s > span_s[0])
        veils += [(last_s, span_s[1])] * int(last_s < span_s[1])
        drawing.bands += [Bands([a], [b], tint(theme.window)) for a, b in veils]
        drawing.bands.reverse()
    return drawing


def epoch_strip(
    review: Review, span_s: tuple[float, float], theme: Theme, opacity: float
) -> list[Bands]:
    """The epochs' labels, as a strip along the top."""
    spans_s = review.detections.epoch_spans_s
    seen = epochs_in(spans_s, span_s)
    labels, spans_s = review.labels.epochs[seen], spans_s[seen]
    return [
        Bands(
            spans_s[labels == n, 0],
            spans_s[labels == n, 1],
            tint(epoch_colour(n, theme), opacity),
            0,
            0.018,
        )
        for n in np.flatnonzero(np.bincount(labels)).tolist()
    ]


def epochs_in(spans_s: Floats, span_s: tuple[float, float]) -> slice:
    """Return the epochs, given as rows of start and stop, that meet a span."""
    first = np.searchsorted(spans_s[:, 1], span_s[0], "right")
    return slice(int(first), int(np.searchsorted(spans_s[:, 0], span_s[1])))


def proposal_drawing(review: Review, proposals: Sequence[Proposal], theme: Theme) -> Drawing:
    """Each mark's y is the interval that would end there, for the tachogram."""
    drawing, timeline = Drawing(), review.detections.timeline
    if not 0 < len(proposals) <= _MOST_PROPOSALS:
        return drawing
    parts = {
        Symbol.PROPOSED_REMOVAL: [at for proposal in proposals for at in proposal.remove],
        Symbol.PROPOSED_BEAT: [at for proposal in proposals for at in proposal.add],
        Symbol.PROPOSED_ECTOPIC: [at for proposal in proposals for at in proposal.ectopic],
    }
    if not (every := [at for positions in parts.values() for at in positions]):
        return drawing
    beats = review.corrections.between(min(every), max(every) + 1, 1).beats.positions
    after = np.union1d(beats, parts[Symbol.PROPOSED_BEAT])
    for symbol, positions in parts.items():
        series = after if symbol == Symbol.PROPOSED_BEAT else beats
        if positions and len(series):
            previous = series[np.maximum(np.searchsorted(series, positions) - 1, 0)]
            rri_ms = (np.array(positions) - previous) * 1000 / timeline.rate_hz
            drawing.marks.append(Marks(timeline.times_s(positions), rri_ms, symbol))
    added_s = timeline.times_s(parts[Symbol.PROPOSED_BEAT])
    drawing.rules.append(Rules(added_s, tint(theme.blue), dashed=True))
    return drawing
