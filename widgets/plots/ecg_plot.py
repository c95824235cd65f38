"""The ECG with its peaks, and other channels in rows below it."""

from dataclasses import dataclass, field, replace

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Signal
from PySide6.QtGui import QMouseEvent

from algorithms.arrays import Floats
from widgets.common.theme import Theme, tint
from widgets.plots.layer import Bands, Caption, Drawing, Marks, Rules
from widgets.plots.plot import Drag, Points
from widgets.plots.symbols import Symbol
from widgets.plots.time_plot import Backdrop, TimePlot

_OTHER_ROW = 0.55
_HEADROOM = 0.11
_MILLIVOLTS = {"mv": 1.0, "uv": 1000.0, "µv": 1000.0, "μv": 1000.0, "v": 0.001}


@dataclass(frozen=True, eq=False)
class Trace:
    """The visible samples of one channel, with any pulse onsets and poor-quality spans."""

    name: str
    unit: str
    times_s: Floats
    values: Floats
    gain: float = 1.0
    """The vertical magnification. A negative value inverts the trace."""
    onsets_s: Floats = field(default_factory=lambda: np.empty(0))
    bad_spans_s: Floats = field(default_factory=lambda: np.empty((0, 2)))
    beats_spans_s: Floats = field(default_factory=lambda: np.empty((0, 2)))
    """The stretches whose beats were found on this channel, and not on the first."""


class EcgPlot(TimePlot):
    """Plots channels in rows. The first spans y from 0 to 1, and the others lie below it."""

    peak_dragged = Signal(object, float)
    """The peak's key, and the time in seconds at which it was dropped."""

    selects_by_height = False

    def __init__(self, theme: Theme) -> None:
        super().__init__(theme)
        self.plotItem.getAxis("left").setTicks([[]])
        self.curves: list[pg.PlotCurveItem] = []
        self._extents: dict[str, tuple[float, float]] = {}
        self._scale_ticks: list[tuple[float, str]] = []

    def show_ecg(
        self,
        backdrop: Backdrop,
        traces: list[Trace],
        peaks: Points,
        extras: Drawing,
        *,
        paper_grid: bool,
    ) -> None:
        """Draw the traces.

        Peaks and the marks in `extras` go on the first trace, unless they say otherwise.
        """
        while len(self.curves) < len(traces):
            self.curves.append(self.add_curve())
        for unused in self.curves[len(traces) :]:
            unused.hide()
        under, over = (
            Drawing(list(extras.bands)),
            Drawing([], list(extras.rules), letters=extras.letters),
        )
        y_range = (-_OTHER_ROW * max(len(traces) - 1, 0), 1 + 1.5 * _HEADROOM)
        times_s: Floats = np.empty(0)
        heights: Floats = np.empty(0)
        elsewhere = np.full(len(peaks.x), np.nan)
        for row, trace in reversed(list(enumerate(traces))):
            times_s, heights = trace.times_s, self._show_row(row, trace, y_range, under, over)
            if len(trace.beats_spans_s):
                own = np.searchsorted(trace.beats_spans_s.ravel(), peaks.x, "right") % 2 == 1
                elsewhere[own] = _heights_at(peaks.x[own], times_s, heights)
        if paper_grid:
            under.rules += self._paper(backdrop, traces[:1], y_range)
        on_first = _heights_at(peaks.x, times_s, heights)
        self.points = replace(peaks, y=np.where(np.isnan(elsewhere), on_first, elsewhere))
        for marks in extras.marks:
            x, y = np.asarray(marks.x), np.asarray(marks.y) * y_range[1]
            over.marks.append(
                marks._replace(y=_heights_at(x, times_s, heights) if marks.on_trace else y)
            )
        over.captions += [caption._replace(y=caption.y * y_range[1]) for caption in extras.captions]
        self._label_scale(traces)
        if extras.letters:  # they have the first line
            names = [each._replace(line=each.line + 1) for each in backdrop.captions]
            backdrop = replace(backdrop, captions=names)
        self.compose(backdrop, y_range, under, over)

    def forget_scales(self) -> None:
        """Discard the vertical ranges, so that the next draw fits each trace afresh."""
        self._extents.clear()

    def begin_drag(self, event: QMouseEvent) -> Drag | None:
        index = self.point_at(event.position())
        if index is None or event.modifiers() or not self.points.selected[index]:
            return super().begin_drag(event)  # only a selected peak moves, so none does by accident
        key, origin_s = int(self.points.keys[index]), float(self.points.x[index])

        def drag(at: QPointF, done: bool) -> None:
            self.outline(None if done else self.full_height(origin_s, at.x()), self.theme.blue)
            if done:
                self.peak_dragged.emit(key, at.x())

        return drag

    def _show_row(
        self, row: int, trace: Trace, y_range: tuple[float, float], under: Drawing, over: Drawing
    ) -> Floats:
        self._extents[trace.name] = _steady_extent(trace, self._extents.get(trace.name))
        bottom, top = (0.0, 1.0) if row == 0 else (-_OTHER_ROW * row, -_OTHER_ROW * (row - 1))
        # A tall beat may run into the next row, as on paper, but not off the plot with its mark.
        heights = np.clip(bottom + self._fraction(trace, trace.values) * (top - bottom), *y_range)
        colour = tint(self.theme.muted if row else self.theme.trace)
        self.show_line(self.curves[row], trace.times_s, heights, colour)
        if len(trace.onsets_s):
            onset_heights = _heights_at(trace.onsets_s, trace.times_s, heights)
            over.marks.append(Marks(trace.onsets_s, onset_heights, Symbol.ONSET))
        if len(trace.bad_spans_s):
            upper, lower = ((y_range[1] - y) / (y_range[1] - y_range[0]) for y in (top, bottom))
            under.bands.append(
                Bands(*trace.bad_spans_s.T, tint(self.theme.orange, 0.22), upper, lower)  # type: ignore[call-arg]
            )
        return heights

    def _fraction(self, trace: Trace, values: Floats) -> Floats:
        """Convert values to heights in the trace's row, from 0 at its bottom to 1 at its top."""
        low, high = self._extents[trace.name]
        scale = trace.gain * (1 - 2 * _HEADROOM) / (high - low)
        # Gain stretches the trace about its baseline, which would otherwise leave the row.
        pivot = 0.0 if low < 0 < high else (low + high) / 2
        return 0.5 + (pivot - (low + high) / 2) * scale / abs(trace.gain) + (values - pivot) * scale

    def _label_scale(self, traces: list[Trace]) -> None:
        """The axis names each row, and gives the first one's height in its unit."""
        ticks = []
        for row, trace in enumerate(traces):
            name = trace.name if len(trace.name) <= 13 else f"{trace.name[:12]}…"
            low, high = self._extents[trace.name]
            height = (high - low) / (1 - 2 * _HEADROOM) / abs(trace.gain)
            middle = 0.5 if row == 0 else -_OTHER_ROW * (row - 0.5)
            size = f"{float(f'{height:.2g}'):g} {trace.unit[:6]}".strip()
            ticks.append((middle, f"{name}{' (inv.)' * (trace.gain < 0)}\n↕ {size}"))
        if ticks != self._scale_ticks:
            self._scale_ticks = ticks
            self.plotItem.getAxis("left").setTicks([ticks])

    def _paper(
        self, backdrop: Backdrop, first: list[Trace], y_range: tuple[float, float]
    ) -> list[Rules]:
        """Return the ECG paper grid at 40 ms, 0.2 s and 1 s, without lines too dense to see."""
        rules, origin_s = [], backdrop.grid_origin_s
        span_s = (backdrop.span_s[0] - origin_s, backdrop.span_s[1] - origin_s)
        pixels_a_second = self.width_px / (span_s[1] - span_s[0])
        pixels_a_row = self.view_box.height() / (y_range[1] - y_range[0])
        for step_s, step_mv, opacity in ((0.04, 0.1, 0.35), (0.2, 0.5, 0.7), (1.0, 1.0, 1.0)):
            colour = tint(self.theme.paper, opacity)
            if step_s * pixels_a_second < 5:
                continue
            steps = np.arange(span_s[0] // step_s, span_s[1] / step_s)
            rules.append(Rules(origin_s + steps * step_s, colour))
            for trace in first:
                if per_mv := _MILLIVOLTS.get(trace.unit.lower()):
                    zero, one = self._fraction(trace, np.array([0, step_mv * per_mv]))
                    if (step := abs(one - zero)) * pixels_a_row >= 4:
                        rules.append(Rules(np.arange(zero % step, 1, step), colour, True))
        return rules


def notice(text: str, span_s: tuple[float, float], theme: Theme) -> Caption:
    """Make a caption for the lower left corner of an ECG plot."""
    return Caption(span_s[0], 0, text, tint(theme.muted), tint(theme.background, 0.8), above=True)


def _steady_extent(trace: Trace, before: tuple[float, float] | None) -> tuple[float, float]:
    """Return the trace's vertical range, leaving out brief artifacts that would dwarf the beats.

    The previous range, `before`, is kept while it still fits, so that scrolling does not jitter.
    """
    known = trace.values[np.isfinite(trace.values)]
    if not len(known):
        return before or (-1.0, 1.0)
    parts = int(np.clip(np.ptp(trace.times_s) / 2.5, 1, 12))  # each long enough to hold a beat
    edges = np.arange(0, len(known), -(-len(known) // parts))
    lows, highs = (
        np.sort(np.minimum.reduceat(known, edges)),
        np.sort(np.maximum.reduceat(known, edges)),
    )
    low, high = float(lows[len(lows) // 4]), float(highs[-1 - len(highs) // 4])
    whole_low, whole_high = float(lows[0]), float(highs[-1])
    if not 2 < (whole_high - whole_low) / max(high - low, 1e-30) < 10:
        low, high = whole_low, whole_high
    if high <= low:
        return before if before and before[0] <= low <= before[1] else (low - 1, low + 1)
    if before:
        slack = 0.12 * (before[1] - before[0])
        fits = low >= before[0] - slack and high <= before[1] + slack
        if fits and high - low > 0.5 * (before[1] - before[0]):
            return before
    return low, high


def _heights_at(x: Floats, times_s: Floats, heights: Floats) -> Floats:
    """Return the trace's height at each time; for a min/max trace, that of the nearby extreme."""
    if len(times_s) < 2:
        return np.full(len(x), 0.5)
    after = np.clip(np.searchsorted(times_s, x), 1, len(times_s) - 1)
    nearest = after - (x - times_s[after - 1] < times_s[after] - x)
    if times_s[0] != times_s[1]:
        return np.nan_to_num(heights[nearest], nan=0.5)
    near = heights[np.clip(nearest[:, None] + np.arange(-1, 2), 0, len(heights) - 1)]
    near = np.nan_to_num(near, nan=0.5)
    baseline = np.sort(heights[:: max(len(heights) // 51, 1) | 1])
    tips = np.abs(near - baseline[len(baseline) // 2]).argmax(axis=1)
    return near[np.arange(len(x)), tips]
