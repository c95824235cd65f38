"""The presenter of the plots: the session's state to what they draw, their gestures to moves."""

from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import QObject, QPoint
from PySide6.QtWidgets import QToolTip

from algorithms.flagging.registry import METHODS
from reviewer.review.review import Review
from reviewer.ui.labeller import Labeller
from reviewer.ui.navigator import Navigator
from reviewer.ui.plots import scenes
from reviewer.ui.plots.overview import OverviewPresenter
from reviewer.ui.plots.poincare import PoincarePresenter
from reviewer.ui.plots.scenes import PeakScene, WideScene
from reviewer.ui.plots.traces import Traces
from reviewer.ui.session import Session, delayed
from reviewer.view.descriptions import describe_epoch, describe_peak, flag_reason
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
        session: Session,
        area: PlotArea,
        traces: Traces,
        navigator: Navigator,
        labeller: Labeller,
    ) -> None:
        super().__init__(session)
        self._session, self._area, self._traces, self._navigator = session, area, traces, navigator
        self._overview = OverviewPresenter(session, area.overview)
        self._poincare = PoincarePresenter(session, area.poincare)
        self._soon = delayed(self, self._draw)
        self._close_up_shows: object = None
        for signal in (session.moved, self._overview.summarised, session.jobs.cancelled):
            signal.connect(self._soon.start)
        for signal in (session.edited, session.flagged, session.overlaid, traces.changed):
            signal.connect(self._draw_afresh)
        area.ecg.view_box.sigResized.connect(self._draw_afresh)
        session.opened.connect(self._forget)
        session.restyled.connect(self._restyle)
        self._connect_gestures(navigator, labeller)

    def _connect_gestures(self, navigator: Navigator, labeller: Labeller) -> None:
        area, session = self._area, self._session
        for plot in (area.ecg, area.tachogram, area.adrri, area.close_up):
            plot.pointed.connect(session.go_to_time)
            plot.boxed.connect(session.select)
            plot.double_clicked.connect(lambda time_s: labeller.add_beat(time_s))
            plot.span_marked.connect(lambda *span_s: labeller.mark_unreadable(*span_s))
        for plot in (area.ecg, area.tachogram, area.adrri):
            plot.panned.connect(navigator.pan)
            plot.zoomed.connect(self._zoom)
        for plot in (area.ecg, area.close_up):
            plot.peak_dragged.connect(lambda key, time_s: labeller.drag_peak(key, time_s))
        for view in (
            area.ecg,
            area.tachogram,
            area.adrri,
            area.close_up,
            area.poincare,
            area.lanes,
        ):
            view.picked.connect(self._pick)
        area.overview.pointed.connect(navigator.centre_on)
        area.adrri.threshold_dragged.connect(self._set_threshold)
        area.lanes.hovered.connect(self._explain)
        area.lanes.name_clicked.connect(lambda name: session.prefer(followed_method=name))

    def _pick(self, key: int, joining: bool) -> None:
        selection = self._session.place.selection
        keys = np.setxor1d(selection, [key]) if joining else np.array([key])
        self._session.select(keys, cursor=key)

    def _zoom(self, factor: float, about_s: float) -> None:
        self._navigator.zoom(factor, about_s if self._session.place.shows(about_s) else None)

    def _set_threshold(self, name: str, value_ms: float) -> None:
        if (review := self._session.review) is not None:
            setting = next(s for s in METHODS["adarri"].settings if s.name == _THRESHOLDS[name])
            chosen = {setting.name: min(max(value_ms, setting.low), setting.high)}
            self._session.attempt(partial(review.set_settings, "adarri", chosen))
            self._session.refresh_flags()

    def _explain(self, method: str, key: int | None, pointer: QPoint) -> None:
        review = self._session.review
        reason = flag_reason(review, method, key) if review and key is not None else ""
        hint = f"{METHODS[method].title}. Click its name to follow its flags."
        on_name = self._area.lanes.mapFromGlobal(pointer).x() < self._area.ecg.view_box.x()
        QToolTip.showText(pointer, plain_tip(hint if on_name else reason), self._area.lanes)

    def _forget(self) -> None:
        self._area.ecg.forget_scales()
        self._area.close_up.forget_scales()
        recording = self._session.recording
        self._area.make_room_for_ecg(recording is None or recording.beats is None)
        self._draw_afresh()

    def _restyle(self) -> None:
        self._area.set_theme(self._session.theme)
        self._draw_afresh()

    def _draw_afresh(self) -> None:
        self._close_up_shows = None
        self._soon.start()

    def _draw(self) -> None:
        session, area = self._session, self._area
        if session.recording is None:
            return
        span_s = session.place.span_s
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
        if not self._session.ground.confined:
            return span_s
        low_s, high_s = self._session.ground.limits_s(self._session.place)
        return max(span_s[0], low_s), min(span_s[1], high_s)

    def _scene(self, span_s: _Span) -> PeakScene | WideScene | None:
        session = self._session
        if session.review is None:
            return None
        selection, pixels = session.place.selection, self._area.ecg.width_px
        scene = scenes.scene_of(
            session.review, self._allowed(span_s), selection, pixels, self._overview.summary
        )
        return scenes.confined(scene) if session.ground.confined else scene

    def _backdrop(self, span_s: _Span) -> Backdrop:
        session, place = self._session, self._session.place
        if (review := session.review) is None:
            return Backdrop(span_s, session.clock, place.cursor_s)
        drawing = scenes.label_bands(review, span_s, place.epoch, session.theme)
        rules = [] if session.ground.confined else drawing.rules
        return Backdrop(span_s, session.clock, place.cursor_s, drawing.bands, rules)

    def _proposals(self, span_s: _Span) -> Drawing:
        review, offer = self._session.review, self._session.offer
        if review is None or offer is None:
            return Drawing()
        around_s = self._allowed((span_s[0] - 3, span_s[1] + 3))
        near = offer.between(*review.detections.timeline.positions_at(around_s).tolist())
        return scenes.proposal_drawing(review, near, self._session.theme)

    def _draw_ecg(self, backdrop: Backdrop, scene: PeakScene | WideScene | None) -> None:
        session, plot, theme = self._session, self._area.ecg, self._session.theme
        span_s, allowed_s = backdrop.span_s, self._allowed(backdrop.span_s)
        extras = self._proposals(span_s)
        if (review := session.review) is not None:
            extras.bands += scenes.epoch_strip(review, allowed_s, theme)
            if (alarm := review.alarm) and session.place.shows(alarm.at_s):
                colour = tint(theme.vermillion)
                extras.rules.append(Rules([alarm.at_s], colour))
                extras.captions.append(Caption(alarm.at_s, 0.97, "alarm", colour))
        if not self._traces.shown:
            extras.captions.append(notice("No ECG: this file holds beats alone.", span_s, theme))
        elif session.recording and session.recording.synthetic:
            extras.captions.append(notice("Synthetic ECG", span_s, theme))
        hidden = session.ground.confined and review is None
        traces = [] if hidden else self._traces.between(allowed_s, plot.width_px)
        peaks = scene.on_ecg() if scene else Points()
        plot.show_ecg(backdrop, traces, peaks, extras, paper_grid=session.preferences.paper_grid)

    def _draw_lanes(self, span_s: _Span, scene: PeakScene | WideScene | None) -> None:
        names = tuple(self._session.shown_methods)
        times_s, keys, marks = (scene or WideScene(None, span_s, 1)).lanes(names)
        followed = self._session.followed_method
        self._area.lanes.show_lanes(LaneData(names, span_s, times_s, keys, marks, followed))

    def _draw_intervals(self, backdrop: Backdrop, scene: PeakScene | WideScene | None) -> None:
        session, area = self._session, self._area
        wide = session.preferences.wide_intervals and not session.ground.confined
        area.ecg.show_time_axis(wide)
        if wide:
            (start_s, stop_s), place = backdrop.span_s, session.place
            span_s = session.ground.zoomed(place, _WIDE_FACTOR, (start_s + stop_s) / 2).span_s
            scene, backdrop = self._scene(span_s), self._backdrop(span_s)
            shade = Bands([start_s], [stop_s], tint(session.theme.blue, 0.16))
            backdrop = replace(backdrop, bands=[*(b for b in backdrop.bands if b.hatched), shade])
        scene = scene or WideScene(None, backdrop.span_s, 1)
        overlay = session.overlay
        near = slice(*np.searchsorted(overlay.fused_times_s, np.add(backdrop.span_s, (-3, 3))))
        fused = (overlay.fused_times_s[near], overlay.fused_rri_ms[near])
        proposals = self._proposals(backdrop.span_s)
        area.tachogram.show_intervals(backdrop, *scene.tachogram(), fused, proposals)
        thresholds_ms = {}
        if session.review is not None and not session.blind:
            settings = session.review.settings("adarri")
            thresholds_ms = {name: float(settings[key]) for name, key in _THRESHOLDS.items()}
        area.adrri.show_differences(backdrop, *scene.adrri(), thresholds_ms)

    def _draw_close_up(self) -> None:
        session, plot, place = self._session, self._area.close_up, self._session.place
        epoch = place.epoch if place.cursor_s is None else None
        shows = (epoch, place.cursor_s, place.selection[:1].tobytes(), len(place.selection))
        if shows == self._close_up_shows:
            return
        self._close_up_shows = shows
        centre_s, text = self._focus(session.review) if session.review else (None, "")
        centre_s = place.start_s + 2 if centre_s is None else centre_s
        span_s = (centre_s + _CLOSE_UP_S[0], centre_s + _CLOSE_UP_S[1])
        scene = self._scene(span_s)
        hidden = session.ground.confined and session.review is None
        plot.show_ecg(
            replace(self._backdrop(span_s), cursor_s=centre_s),
            []
            if hidden
            else self._traces.between(self._allowed(span_s), 2 * plot.width_px, rows=1),
            scene.on_ecg() if scene else Points(),
            self._proposals(span_s),
            paper_grid=session.preferences.paper_grid,
        )
        self._area.peak_text.setText(text)
        self._area.peak_text.setToolTip(plain_tip(text))

    def _focus(self, review: Review) -> tuple[float | None, str]:
        """The time that the close-up shows, and what there is to say of it."""
        session, place, detections = self._session, self._session.place, review.detections
        method = "" if session.blind else session.followed_method
        if len(place.selection) == 1 and (
            text := describe_peak(review, key := int(place.selection[0]))
        ):
            time_s = detections.timeline.time_s(review.labels.position_of(key))
            return time_s, "\n".join(filter(None, [text, flag_reason(review, method, key)]))
        if len(place.selection) > 1:
            return place.cursor_s, f"{len(place.selection):,} peaks selected. A label goes to all."
        if place.cursor_s is not None:
            return place.cursor_s, "No peak is selected. M adds a beat here."
        which, hint = detections.in_epoch(place.epoch), "Click a peak, or press →, to select one."
        if which.start == which.stop:
            return detections.epoch_spans_s[place.epoch, 0] + 2, "This epoch has no detections."
        if (live := review.flags.get(method)) and live.run.result.peak_flags[which].any():
            worst = which.start + int(
                np.nan_to_num(live.run.result.peak_scores[which], nan=-1).argmax()
            )
            return detections.times_s[worst], f"The epoch's most suspect beat by {method}. {hint}"
        return detections.times_s[min(which.start + 2, which.stop - 1)], hint

    def _epoch_text(self) -> str:
        session = self._session
        if (review := session.review) is None:
            working = session.jobs.is_running("review")
            return "Finding the peaks…" if working else "No peaks yet: choose File ▸ Resume review."
        number, count = self._navigator.numbers[session.place.epoch], len(review.detections.epochs)
        return f"Epoch {number:,} of {count:,}: {describe_epoch(review, session.place.epoch)}"
