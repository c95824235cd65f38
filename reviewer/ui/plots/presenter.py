"""The plots' presenter: it has each plot drawn whenever what they show has changed."""

from PySide6.QtCore import QObject, QPoint
from PySide6.QtWidgets import QToolTip

from reviewer.raters.consensus_review import ConsensusReview
from reviewer.ui.labelling.labeller import Labeller
from reviewer.ui.plots.ecg.close_up import CloseUpPresenter
from reviewer.ui.plots.ecg.layout import Layout
from reviewer.ui.plots.ecg.presenter import EcgPresenter
from reviewer.ui.plots.ecg.rater_marks import rater_titles
from reviewer.ui.plots.gestures import Gestures
from reviewer.ui.plots.intervals import IntervalsPresenter
from reviewer.ui.plots.lanes import LanesPresenter
from reviewer.ui.plots.overview import OverviewPresenter
from reviewer.ui.plots.poincare import PoincarePresenter
from reviewer.ui.plots.stage import Stage
from reviewer.ui.plots.traces import Traces
from reviewer.ui.timers import delayed
from reviewer.ui.workers.flagger import Flagger
from reviewer.ui.workers.jobs import Jobs
from reviewer.view.display.descriptions import describe_epoch
from reviewer.view.display.overlays import Overlays
from reviewer.view.document import Document
from reviewer.view.navigator import Navigator
from reviewer.view.settings import Settings
from reviewer.view.viewer import Viewer
from widgets.common.text import plain_tip
from widgets.plots.plot_area import PlotArea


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
        self._jobs, self._area, self._flagger = jobs, area, flagger
        self._overview, self._poincare = overview, poincare
        self._soon = delayed(self, self._draw)
        self._follows_screen = False
        stage = self._stage = Stage(document, viewer, overlays, settings, overview)
        self._layout = Layout(stage, traces, area.ecg)
        self._ecg = EcgPresenter(stage, traces, jobs, area.ecg, self._draw_afresh)
        self._close_up = CloseUpPresenter(stage, traces, area.close_up, area.beat_text)
        self._lanes = LanesPresenter(stage, area.lanes)
        self._intervals = IntervalsPresenter(stage, flagger, area.tachogram, area.adrri)
        self._gestures = Gestures(area, viewer, navigator, labeller)
        for signal in (viewer.moved, overview.summarised, jobs.cancelled):
            signal.connect(self._soon.start)
        for event in (
            document.edited,
            document.flagged,
            document.redraw_wanted,
            document.found_changed,
            overlays.changed,
            traces.changed,
            viewer.calipers.changed,
        ):
            event.connect(self._draw_afresh)
        for plot in (area.ecg, area.close_up, area.tachogram, area.poincare):
            plot.view_box.sigResized.connect(self._draw_afresh)
        area.ecg.asked.connect(self._explain)
        document.opened.connect(viewer.calipers.put_away)
        document.opened.connect(self._rearrange)
        settings.changed.connect(self._rearrange)

    def _rearrange(self) -> None:
        recording = self._document.recording
        self._area.set_theme(self._stage.theme)
        if recording is not None:
            self._area.arrange(as_page=self._layout.as_page, has_ecg=recording.beats is None)
        self._draw_afresh()

    def _draw_afresh(self) -> None:
        self._close_up.outdate()
        self._soon.start()

    def _draw(self) -> None:
        area, stage = self._area, self._stage
        if self._document.recording is None:
            return
        self._follow_screen()
        self._layout.keep_to_scale()
        span_s, sheet = self._viewer.viewport.span_s, self._layout.sheet()
        scene, backdrop = stage.scene(span_s, area.tachogram.width_px), stage.backdrop(span_s)
        lined_up = not (self._layout.as_page or self._intervals.wide)
        one_row = sheet.rows.count == 1 and sheet.rows.fill >= 0.99
        area.ecg.show_time_axis(one_row and sheet.timed and not lined_up)
        self._lanes.draw(span_s, scene)
        self._ecg.draw(backdrop, scene, sheet, self._lanes.flagged_s)
        self._intervals.draw(backdrop, scene)
        self._poincare.draw(scene, stage.allowed(span_s), self._overview.summary)
        self._overview.draw()
        self._close_up.draw()
        area.epoch_line.setText(self._epoch_text(sheet.rows.count > 1))
        area.scale_line.setText(self._layout.words(sheet))
        self._flagger.plots_drawn()

    def _follow_screen(self) -> None:
        """A millimetre is another number of pixels on another screen."""
        if not self._follows_screen and (handle := self._area.window().windowHandle()):
            handle.screenChanged.connect(self._draw_afresh)
            self._follows_screen = True

    def _explain(self, key: int | None, pointer: QPoint) -> None:
        methods = self._stage.settings.shown_methods
        reasons = "" if key is None else self._lanes.reasons(key, methods)
        QToolTip.showText(pointer, plain_tip(reasons), self._area.ecg)

    def _epoch_text(self, on_page: bool) -> str:
        if (review := self._document.review) is None:
            working = self._jobs.is_running("review")
            return "Getting the peaks…" if working else "No peaks yet: choose File ▸ Resume review."
        epoch, count = self._viewer.viewport.epoch, len(review.detections.epochs)
        number = self._navigator.numbers[epoch]
        parts = [f"Epoch {number:,} of {count:,}: {describe_epoch(review, epoch)}"]
        if on_page and isinstance(review, ConsensusReview) and not review.blind:
            parts.append(" · ".join(rater_titles(review.consensus, epoch)))
        return "   ".join(parts)
