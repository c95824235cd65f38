"""The overview strip's presenter, which also keeps the summary that wide views draw from."""

import numpy as np
from PySide6.QtCore import QObject, Signal

from reviewer.ui.session import Session, delayed
from reviewer.view.summary import Summary, summarise
from widgets.plots.overview import Overview, OverviewData

_AFTER_EDIT_MS = 700


class OverviewPresenter(QObject):
    summarised = Signal()

    def __init__(self, session: Session, overview: Overview) -> None:
        super().__init__(session)
        self._session, self._overview = session, overview
        self.summary: Summary | None = None
        self._data: OverviewData | None = None
        self._later = delayed(self, self._summarise, _AFTER_EDIT_MS)
        session.opened.connect(self._reset)
        session.edited.connect(self._later.start)
        session.flagged.connect(self._summarise)
        session.restyled.connect(lambda: self._show(self.summary))

    def draw(self) -> None:
        session = self._session
        self._overview.setVisible(not session.blind)
        self._overview.show_overview(
            self._data, session.ground.duration_s, session.clock, session.place.span_s
        )

    def _reset(self) -> None:
        self._show(None)
        self._summarise()

    def _summarise(self) -> None:
        self._later.stop()
        if (review := self._session.review) is not None:
            snapshot = review.snapshot()
            marks = {name: live.detected.copy() for name, live in review.flags.items()}
            self._session.jobs.run("summary", lambda _: summarise(snapshot, marks), self._show)

    def _show(self, summary: Summary | None) -> None:
        self.summary, self._data, review = summary, None, self._session.review
        if summary is not None and review is not None:
            none = np.zeros(len(summary.reviewed_shares))
            spans = [review.corrections.unreadable_starts, review.corrections.unreadable_stops - 1]
            self._data = OverviewData(
                summary.heart_rates_bpm,
                summary.flagged_shares.get(self._session.followed_method, none),
                summary.reviewed_shares,
                review.detections.timeline.times_s(np.column_stack(spans)),
            )
        self.summarised.emit()
