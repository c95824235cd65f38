"""The overview strip's presenter, which also keeps the summary that wide views draw from."""

import numpy as np
from PySide6.QtCore import QObject, Signal

from algorithms.arrays import Bools
from reviewer.ui.appearance import clock_of, theme_of
from reviewer.ui.plots.spans import overview_spans
from reviewer.ui.timers import delayed
from reviewer.ui.workers.jobs import Jobs
from reviewer.view.display.summary import Summary, summarise
from reviewer.view.document import Document
from reviewer.view.settings import Settings
from reviewer.view.viewer import Viewer
from widgets.plots.overview import Overview, OverviewData

_AFTER_EDIT_MS = 700


class OverviewPresenter(QObject):
    summarised = Signal()

    def __init__(
        self, document: Document, viewer: Viewer, settings: Settings, jobs: Jobs, overview: Overview
    ) -> None:
        super().__init__(overview)
        self._document, self._viewer, self._settings = document, viewer, settings
        self._jobs = jobs
        self._overview = overview
        self.summary: Summary | None = None
        self._data: OverviewData | None = None
        self._is_owed = False
        self._later = delayed(self, self._summarise, _AFTER_EDIT_MS)
        document.opened.connect(self._reset)
        document.edited.connect(self._later.start)
        document.flagged.connect(self._follow_flags)
        document.found_changed.connect(self._follow_findings)
        settings.changed.connect(lambda: self._show(self.summary))

    def draw(self) -> None:
        self._overview.setVisible(not self._document.blind)
        self._overview.show_overview(
            self._data,
            self._viewer.bounds.duration_s,
            clock_of(self._viewer),
            self._viewer.viewport.span_s,
        )

    def _reset(self) -> None:
        self._jobs.cancel("summary")
        self._show(None)
        self._summarise()

    def _follow_flags(self) -> None:
        if self._jobs.is_running("flags"):  # more will follow
            self._later.start()
        else:
            self._summarise()

    def _summarise(self) -> None:
        self._later.stop()
        self._is_owed = self._jobs.is_running("summary")  # two at a time would take much memory
        if not self._is_owed and (review := self._document.review) is not None:
            snapshot = review.snapshot()
            marks = {name: live.detected.copy() for name, live in review.flags.items()}
            self._jobs.run("summary", lambda _: summarise(snapshot, marks), self._take)

    def _take(self, summary: Summary) -> None:
        self._show(summary)
        if self._is_owed:
            self._summarise()

    def _show(self, summary: Summary | None) -> None:
        self.summary, self._data, review = summary, None, self._document.review
        if summary is not None and review is not None:
            none = np.zeros(len(summary.reviewed_shares))
            self._data = OverviewData(
                summary.heart_rates_bpm,
                summary.flagged_shares.get(self._settings.followed_method, none),
                summary.reviewed_shares,
                self._unsettled(len(none)),
                overview_spans(review, self._document.found, theme_of(self._settings)),
            )
        self.summarised.emit()

    def _follow_findings(self) -> None:
        if self._document.fresh_found:
            self._show(self.summary)

    def _unsettled(self, bins: int) -> Bools:
        """Until there are findings and their result is steady, nothing is settled."""
        if (found := self._document.found) is None or not found.is_steady:
            return np.ones(bins, bool)
        duration_s = max(self._viewer.bounds.duration_s, 1e-3)
        return np.histogram(found.unsettled_s, bins, (0, duration_s))[0] > 0
