"""The close-up's presenter. It shows what the keys would act on, and nothing else."""

from dataclasses import replace

from reviewer.model.wording import counted
from reviewer.review.review import Review
from reviewer.ui.plots.ecg.annotations import annotations, caliper_view
from reviewer.ui.plots.stage import Stage
from reviewer.ui.plots.traces import Traces
from reviewer.view.display.descriptions import describe_peak, flag_reason
from widgets.common.clock import Clock
from widgets.common.theme import tint
from widgets.plots.ecg.beat_text import BeatText
from widgets.plots.ecg.plot import EcgPlot, Sheet
from widgets.plots.layer import Caption, Drawing
from widgets.plots.plot import Points
from widgets.plots.rows import Rows
from widgets.plots.time_plot import Backdrop

_BEFORE_S, _AFTER_S = 1.5, 1.1  # for a human


class CloseUpPresenter:
    def __init__(self, stage: Stage, traces: Traces, plot: EcgPlot, text: BeatText) -> None:
        self._stage, self._traces = stage, traces
        self._plot, self._text = plot, text
        self._shows: object = None
        stage.document.opened.connect(plot.forget_scales)

    def outdate(self) -> None:
        """Have the next `draw` draw, even if the selection is the same."""
        self._shows = None

    def draw(self) -> None:
        viewer, review = self._stage.viewer, self._stage.document.review
        selection = viewer.viewport.selection
        shows = (
            viewer.viewport.cursor_s,
            viewer.stretch_s,
            selection[:1].tobytes(),
            len(selection),
        )
        if shows == self._shows:
            return
        self._shows = shows
        centre_s, text = self._focus(review) if review else (None, "")
        if centre_s is None:
            self._draw_nothing()
        else:
            self._draw_around(centre_s)
            if lender := self._traces.lender_at(centre_s):
                text = f"Lead {lender.name}. {text}"
        self._text.show_text(text)

    def _draw_nothing(self) -> None:
        span_s, words = (0.0, 1.0), Caption(0, 1, "Close-up", tint(self._stage.theme.muted))
        self._plot.setEnabled(False)
        self._plot.show_time_axis(False)
        self._plot.calipers = None
        sheet = Sheet(Rows.single(span_s))
        self._plot.show_ecg(Backdrop(span_s), [], Points(), Drawing(captions=[words]), sheet)

    def _draw_around(self, centre_s: float) -> None:
        stage, plot = self._stage, self._plot
        span_s = (centre_s - _BEFORE_S / stage.time_scale, centre_s + _AFTER_S / stage.time_scale)
        scene = stage.scene(span_s, plot.width_px)
        backdrop = replace(stage.backdrop(span_s), cursor_s=centre_s)
        if stage.confined:  # times from the epoch's start would tell its length
            backdrop = replace(backdrop, clock=Clock(-centre_s), grid_origin_s=centre_s)
        plot.setEnabled(True)
        plot.show_time_axis(True)
        plot.calipers = caliper_view(stage, span_s)
        plot.show_ecg(
            backdrop,
            self._traces.close_up(centre_s, stage.allowed(span_s), 2 * plot.width_px),
            scene.on_ecg() if scene else Points(),
            annotations(stage, Rows.single(span_s), scene, plot.width_px),
            Sheet(Rows.single(span_s), stage.settings.preferences.paper_grid),
        )

    def _focus(self, review: Review) -> tuple[float | None, str]:
        """Return the time that the close-up shows, and what there is to say of it."""
        stage, document = self._stage, self._stage.document
        viewport, count = stage.viewer.viewport, len(stage.viewer.viewport.selection)
        if stretch_s := stage.viewer.stretch_s:
            length = "" if stage.confined else f" of {stretch_s[1] - stretch_s[0]:,.1f} s"
            peaks = counted(count, "peak")
            words = f"A stretch{length} is selected, with {peaks}. Right-click it for what to do."
            return viewport.cursor_s, words
        if count == 1 and (text := describe_peak(review, key := int(viewport.selection[0]))):
            time_s = review.detections.timeline.time_s(review.labels.position_of(key))
            found, waiting = document.fresh_found, "Class: updating…" * document.found_is_stale
            method = stage.settings.followed_method
            live = None if document.blind else review.flags.get(method)
            reason = flag_reason(review, method, key) if live and not live.is_behind else ""
            lines = [found.describe_beat(key) if found else waiting, text, reason]
            return time_s, "\n".join(filter(None, lines))
        if count > 1:
            return viewport.cursor_s, f"{count:,} peaks selected. A label goes to all."
        if viewport.cursor_s is not None:
            return viewport.cursor_s, "No peak is selected. M adds a beat here."
        flags = "" if document.blind else " F selects the next flagged one."
        return None, f"No peak is selected. Click one, or press →.{flags}"
