"""The plots' presenter: it draws the viewport, and turns the mouse into moves and edits."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QObject, QPoint
from PySide6.QtWidgets import QToolTip

from algorithms.flagging.registry import METHODS
from reviewer.model.stamps import Route, Why
from reviewer.raters.consensus_review import ConsensusReview
from reviewer.review.review import Review
from reviewer.ui.appearance import clock_of, theme_of
from reviewer.ui.labeller import Labeller
from reviewer.ui.plots import scenes
from reviewer.ui.plots.class_letters import class_letters
from reviewer.ui.plots.markers import MarkerDrawer
from reviewer.ui.plots.overview import OverviewPresenter
from reviewer.ui.plots.poincare import PoincarePresenter
from reviewer.ui.plots.rater_marks import rater_marks
from reviewer.ui.plots.scenes import PeakScene, WideScene
from reviewer.ui.plots.spans import SpanDrawer
from reviewer.ui.plots.traces import Traces
from reviewer.ui.timers import delayed
from reviewer.ui.workers.flagger import Flagger
from reviewer.ui.workers.jobs import Jobs
from reviewer.view.display.descriptions import describe_epoch, describe_peak, flag_reason
from reviewer.view.display.overlays import Overlays
from reviewer.view.document import Document
from reviewer.view.navigator import Navigator
from reviewer.view.routes import OWN_CHOICE
from reviewer.view.settings import Settings
from reviewer.view.viewer import Viewer
from widgets.common.clock import Clock
from widgets.common.text import plain_tip
from widgets.common.theme import tint
from widgets.plots.ecg_plot import notice
from widgets.plots.lanes import LaneData
from widgets.plots.layer import Bands, Caption, Drawing, Rules
from widgets.plots.plot import Points
from widgets.plots.plot_area import PlotArea
from widgets.plots.time_plot import Backdrop

_CLOSE_UP_S = (-1.5, 1.1)
_WIDE_FACTOR = 10
_THRESHOLDS = {"peak": "peak_threshold_ms", "epoch": "epoch_threshold_ms"}
_Span = tuple[float, float]


class PlotsPresenter(QObject):
    def __init__(
        self,
        document: Document,
        viewer: Viewer,
        navigator: Navigator,
        overlays: Overlays,
        flagger: Flagger,
        settings: Settings,
        jobs: Jobs,
        area: PlotArea,
        traces: Traces,
        overview: OverviewPresenter,
        poincare: PoincarePresenter,
        labeller: Labeller,
    ) -> None:
        super().__init__(area)
        self._document, self._viewer, self._navigator = document, viewer, navigator
        self._overlays, self._flagger, self._settings = overlays, flagger, settings
        self._jobs = jobs
        self._area, self._traces = area, traces
        self._overview, self._poincare = overview, poincare
        self._soon = delayed(self, self._draw)
        self._close_up_shows: object = None
        self._spans = SpanDrawer()
        self._markers = MarkerDrawer(jobs, self._draw_afresh)
        for signal in (viewer.moved, self._overview.summarised, jobs.cancelled):
            signal.connect(self._soon.start)
        for signal in (document.edited, document.flagged, overlays.changed, traces.changed):
            signal.connect(self._draw_afresh)
        document.found_changed.connect(self._draw_afresh)
        area.ecg.view_box.sigResized.connect(self._draw_afresh)
        document.opened.connect(self._forget)
        settings.changed.connect(self._restyle)
        self._connect_gestures(navigator, labeller)

    def _connect_gestures(self, navigator: Navigator, labeller: Labeller) -> None:
        area = self._area
        for plot in (area.ecg, area.tachogram, area.adrri, area.close_up):
            plot.pointed.connect(lambda time_s: self._viewer.go_to_time(time_s, None))
            plot.picked.connect(lambda key, joining: self._pick(key, joining, None))
            plot.boxed.connect(self._viewer.select)
            plot.double_clicked.connect(lambda time_s: labeller.add_beat(time_s))
            plot.span_marked.connect(lambda *span_s: labeller.mark_unreadable(*span_s))
        for plot in (area.ecg, area.tachogram, area.adrri):
            plot.panned.connect(navigator.pan)
            plot.zoomed.connect(navigator.zoom_at)
        for plot in (area.ecg, area.close_up):
            plot.peak_dragged.connect(lambda key, time_s: labeller.drag_peak(key, time_s))
        area.poincare.picked.connect(lambda key, joining: self._pick(key, joining, OWN_CHOICE))
        area.lanes.picked.connect(
            lambda key, joining, method: self._pick(key, joining, Route(Why.FLAGS, method))
        )
        area.overview.pointed.connect(navigator.centre_on)
        area.adrri.threshold_dragged.connect(self._set_threshold)
        area.lanes.hovered.connect(self._explain)
        area.lanes.name_clicked.connect(self._settings.follow_method)

    def _pick(self, key: int, joining: bool, route: Route | None) -> None:
        selection = self._viewer.viewport.selection
        keys = np.setxor1d(selection, [key]) if joining else np.array([key])
        self._viewer.select(keys, cursor=key, route=route)

    def _set_threshold(self, name: str, value_ms: float) -> None:
        setting = next(s for s in METHODS["adarri"].settings if s.name == _THRESHOLDS[name])
        self._flagger.set_settings(
            "adarri", {setting.name: min(max(value_ms, setting.low), setting.high)}
        )

    def _explain(self, method: str, key: int | None, pointer: QPoint) -> None:
        review = self._document.review
        reason = flag_reason(review, method, key) if review and key is not None else ""
        hint = f"{METHODS[method].title}. Click its name to follow its flags."
        on_name = self._area.lanes.mapFromGlobal(pointer).x() < self._area.ecg.view_box.x()
        QToolTip.showText(pointer, plain_tip(hint if on_name else reason), self._area.lanes)

    def _forget(self) -> None:
        self._area.ecg.forget_scales()
        self._area.close_up.forget_scales()
        self._spans.forget()
        self._markers.load(self._document.recording)
        self._area.adrri.setVisible(not self._document.blind)  # it is a method under test
        recording = self._document.recording
        self._area.make_room_for_ecg(recording is None or recording.beats is None)
        self._draw_afresh()

    def _restyle(self) -> None:
        self._area.set_theme(theme_of(self._settings))
        self._draw_afresh()

    def _draw_afresh(self) -> None:
        self._close_up_shows = None
        self._soon.start()

    def _draw(self) -> None:
        area = self._area
        if self._document.recording is None:
            return
        span_s = self._viewer.viewport.span_s
        scene = self._scene(span_s)
        backdrop = self._backdrop(span_s)
        self._draw_ecg(backdrop, scene)
        self._draw_lanes(span_s, scene)
        self._draw_intervals(backdrop, scene)
        self._poincare.draw(scene, self._allowed(span_s), self._overview.summary)
        self._overview.draw()
        self._draw_close_up()
        area.epoch_line.setText(self._epoch_text())

    def _allowed(self, span_s: _Span) -> _Span:
        """The part of a span that may be shown."""
        if not self._viewer.bounds.confined:
            return span_s
        low_s, high_s = self._viewer.bounds.limits_s(self._viewer.viewport)
        return max(span_s[0], low_s), min(span_s[1], high_s)

    def _scene(self, span_s: _Span) -> PeakScene | WideScene | None:
        if self._document.review is None:
            return None
        selection, pixels = self._viewer.viewport.selection, self._area.ecg.width_px
        scene = scenes.scene_of(
            self._document.review, self._allowed(span_s), selection, pixels, self._overview.summary
        )
        return scenes.confined(scene) if self._viewer.bounds.confined else scene

    def _backdrop(self, span_s: _Span, *, veiled: bool = True) -> Backdrop:
        viewport = self._viewer.viewport
        if (review := self._document.review) is None:
            return Backdrop(span_s, clock_of(self._viewer), viewport.cursor_s)
        theme = theme_of(self._settings)
        drawing = scenes.label_bands(review, span_s, viewport.epoch, theme)
        spans = self._spans.drawing(review, self._document.found, self._allowed(span_s), theme)
        bands = [each for each in drawing.bands if veiled or each.hatched] + spans.bands
        rules = ([] if self._viewer.bounds.confined else drawing.rules) + spans.rules
        if (offer := self._overlays.offer) and offer.stretch_s:
            bands.append(Bands(offer.stretch_s[:1], offer.stretch_s[1:], tint(theme.blue), 0.97))
            rules.append(Rules(offer.stretch_s, tint(theme.blue, 0.6), dashed=True))
        return Backdrop(
            span_s, clock_of(self._viewer), viewport.cursor_s, bands, rules, spans.captions
        )

    def _proposals(self, span_s: _Span) -> Drawing:
        review, offer = self._document.review, self._overlays.offer
        if review is None or offer is None:
            return Drawing()
        around_s = self._allowed((span_s[0] - 3, span_s[1] + 3))
        near = offer.between(*review.detections.timeline.positions_at(around_s).tolist())
        return scenes.proposal_drawing(review, near, theme_of(self._settings))

    def _over_ecg(self, span_s: _Span, scene: PeakScene | WideScene | None, pixels: int) -> Drawing:
        drawing, review = self._proposals(span_s), self._document.review
        if isinstance(scene, PeakScene):
            drawing.letters = class_letters(scene, self._document, span_s, pixels)
        if isinstance(review, ConsensusReview) and not review.blind:
            raters = rater_marks(
                review.consensus, span_s, self._viewer.viewport.epoch, theme_of(self._settings)
            )
            drawing.marks += raters.marks
            drawing.captions += raters.captions
        return drawing

    def _draw_ecg(self, backdrop: Backdrop, scene: PeakScene | WideScene | None) -> None:
        plot, theme = self._area.ecg, theme_of(self._settings)
        confined = self._viewer.bounds.confined
        span_s, allowed_s = backdrop.span_s, self._allowed(backdrop.span_s)
        extras = self._over_ecg(span_s, scene, plot.width_px)
        lent = self._traces.lent_stretches(allowed_s, theme)
        extras.bands += lent.bands
        extras.captions += lent.captions
        if not self._document.blind:  # a marker may be someone's label
            markers = self._markers.drawing(allowed_s, theme)
            extras.bands += markers.bands
            extras.rules += markers.rules
            extras.captions += markers.captions
        if (review := self._document.review) is not None:
            extras.bands += scenes.epoch_strip(review, allowed_s, theme)
            if (alarm := review.alarm) and not confined and self._viewer.viewport.shows(alarm.at_s):
                colour = tint(theme.vermillion)
                extras.rules.append(Rules([alarm.at_s], colour))
                extras.captions.append(Caption(alarm.at_s, 0.97, "alarm", colour))
        if not self._traces.shown:
            extras.captions.append(notice("No ECG: this file holds beats alone.", span_s, theme))
        elif self._document.recording and self._document.recording.synthetic:
            extras.captions.append(notice("Synthetic ECG", span_s, theme))
        hidden = confined and review is None
        traces = [] if hidden else self._traces.between(allowed_s, plot.width_px)
        peaks = scene.on_ecg() if scene else Points()
        grid = self._settings.preferences.paper_grid and not confined  # it would be a ruler
        plot.show_ecg(backdrop, traces, peaks, extras, paper_grid=grid)

    def _draw_lanes(self, span_s: _Span, scene: PeakScene | WideScene | None) -> None:
        names = tuple(self._settings.shown_methods)
        times_s, keys, marks = (scene or WideScene(None, span_s, 1)).lanes(names)
        followed = self._settings.followed_method
        self._area.lanes.show_lanes(LaneData(names, span_s, times_s, keys, marks, followed))

    def _draw_intervals(self, backdrop: Backdrop, scene: PeakScene | WideScene | None) -> None:
        area = self._area
        wide = self._settings.preferences.wide_intervals and not self._viewer.bounds.confined
        area.ecg.show_time_axis(wide)
        area.tachogram.show_time_axis(self._document.blind and not self._viewer.bounds.confined)
        if wide:
            (start_s, stop_s), viewport = backdrop.span_s, self._viewer.viewport
            span_s = self._viewer.bounds.zoomed(
                viewport, _WIDE_FACTOR, (start_s + stop_s) / 2
            ).span_s
            scene, backdrop = self._scene(span_s), self._backdrop(span_s, veiled=False)
            shade = Bands([start_s], [stop_s], tint(theme_of(self._settings).blue, 0.16))
            backdrop = replace(backdrop, bands=[*backdrop.bands, shade])
        scene = scene or WideScene(None, backdrop.span_s, 1)
        overlay = self._overlays.signals
        near = slice(*np.searchsorted(overlay.fused_times_s, np.add(backdrop.span_s, (-3, 3))))
        fused = (overlay.fused_times_s[near], overlay.fused_rri_ms[near])
        proposals = self._proposals(backdrop.span_s)
        area.tachogram.show_intervals(backdrop, *scene.tachogram(), fused, proposals)
        if self._document.blind:
            return
        thresholds_ms = {}
        if self._document.review is not None:
            settings = self._document.review.settings("adarri")
            thresholds_ms = {name: float(settings[key]) for name, key in _THRESHOLDS.items()}
        area.adrri.show_differences(backdrop, *scene.adrri(), thresholds_ms)

    def _draw_close_up(self) -> None:
        plot, viewport = self._area.close_up, self._viewer.viewport
        epoch = viewport.epoch if viewport.cursor_s is None else None
        shows = (
            epoch,
            viewport.cursor_s,
            viewport.selection[:1].tobytes(),
            len(viewport.selection),
        )
        if shows == self._close_up_shows:
            return
        self._close_up_shows = shows
        centre_s, text = self._focus(self._document.review) if self._document.review else (None, "")
        centre_s = viewport.start_s + 2 if centre_s is None else centre_s
        span_s = (centre_s + _CLOSE_UP_S[0], centre_s + _CLOSE_UP_S[1])
        scene = self._scene(span_s)
        hidden = self._viewer.bounds.confined and self._document.review is None
        backdrop = replace(self._backdrop(span_s), cursor_s=centre_s)
        if self._viewer.bounds.confined:  # times from the epoch's start would tell its length
            backdrop = replace(backdrop, clock=Clock(-centre_s), grid_origin_s=centre_s)
        plot.show_ecg(
            backdrop,
            []
            if hidden
            else self._traces.close_up(centre_s, self._allowed(span_s), 2 * plot.width_px),
            scene.on_ecg() if scene else Points(),
            self._over_ecg(span_s, scene, plot.width_px),
            paper_grid=self._settings.preferences.paper_grid,
        )
        if lender := self._traces.lender_at(centre_s):
            text = f"Lead {lender.name}. {text}"
        self._area.peak_text.setText(text)
        self._area.peak_text.setToolTip(plain_tip(text))

    def _focus(self, review: Review) -> tuple[float | None, str]:
        """The time that the close-up shows, and what there is to say of it."""
        viewport, detections = self._viewer.viewport, review.detections
        method = "" if self._document.blind else self._settings.followed_method
        if len(viewport.selection) == 1 and (
            text := describe_peak(review, key := int(viewport.selection[0]))
        ):
            time_s = detections.timeline.time_s(review.labels.position_of(key))
            found = self._document.fresh_found
            waiting = "Class: updating…" * self._document.found_is_stale
            lines = [found.describe_beat(key) if found else waiting, text]
            return time_s, "\n".join(filter(None, [*lines, flag_reason(review, method, key)]))
        if len(viewport.selection) > 1:
            return (
                viewport.cursor_s,
                f"{len(viewport.selection):,} peaks selected. A label goes to all.",
            )
        if viewport.cursor_s is not None:
            return viewport.cursor_s, "No peak is selected. M adds a beat here."
        which, hint = (
            detections.in_epoch(viewport.epoch),
            "Click a peak, or press →, to select one.",
        )
        if which.start == which.stop:
            return detections.epoch_spans_s[viewport.epoch, 0] + 2, "This epoch has no detections."
        if (live := review.flags.get(method)) and live.run.result.peak_flags[which].any():
            worst = which.start + int(
                np.nan_to_num(live.run.result.peak_scores[which], nan=-1).argmax()
            )
            return detections.times_s[worst], f"The epoch's most suspect beat by {method}. {hint}"
        return detections.times_s[min(which.start + 2, which.stop - 1)], hint

    def _epoch_text(self) -> str:
        if (review := self._document.review) is None:
            working = self._jobs.is_running("review")
            return "Finding the peaks…" if working else "No peaks yet: choose File ▸ Resume review."
        number, count = (
            self._navigator.numbers[self._viewer.viewport.epoch],
            len(review.detections.epochs),
        )
        return (
            f"Epoch {number:,} of {count:,}: {describe_epoch(review, self._viewer.viewport.epoch)}"
        )
