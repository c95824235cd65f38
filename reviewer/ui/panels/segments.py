"""The table of flagged segments."""

import numpy as np
from PySide6.QtCore import Qt

from algorithms.arrays import Ints
from reviewer.model.stamps import Route, Why
from reviewer.model.truth import MethodResult
from reviewer.review.flags.method_runs import MethodRun
from reviewer.review.guided.flagged_segments import FlaggedSegments, flagged_segments
from reviewer.review.progress import reviewed_peaks
from reviewer.review.review import Review
from reviewer.ui.appearance import clock_of, theme_of
from reviewer.ui.panels.panel import Panel
from reviewer.ui.services import Services
from reviewer.view.document import Document
from reviewer.view.messages import Messages
from reviewer.view.settings import Settings
from reviewer.view.viewer import Viewer
from reviewer.view.walks.list_walk import ListWalk
from widgets.common.row_table import Row
from widgets.common.theme import tint
from widgets.panels.segment_list import SegmentList


class SegmentsPanel(Panel):
    def __init__(
        self, document: Document, viewer: Viewer, settings: Settings, messages: Messages
    ) -> None:
        self.view = SegmentList(list(settings.methods.values()))
        super().__init__(self.view)
        self._document, self._viewer, self._settings = document, viewer, settings
        self._messages = messages
        self._segments: FlaggedSegments | None = None
        self._source: MethodRun | None = None
        self._order: Ints = np.empty(0, int)
        self._walk = ListWalk()
        self.view.method.chosen.connect(settings.follow_method)
        self.view.table.chosen.connect(self._go)
        self.view.table.horizontalHeader().sortIndicatorChanged.connect(self._sort)
        document.opened.connect(self._forget)
        self.watch(self._gather, document.opened, document.flagged, settings.changed)
        self.watch(self.view.table.refresh, document.edited, delay_ms=40)

    def step(self, step: int) -> None:
        self._gather()
        if (row := self._walk.step(step)) is not None:
            self._go(row)
        else:
            self._messages.status.emit("There is no further flagged segment.")

    def _forget(self) -> None:
        self._segments, self._source = None, None
        self._sort()

    def _gather(self) -> None:
        review, method = self._document.review, self._settings.followed_method
        methods = self._settings.methods
        self.view.method.offer(methods.values())
        self.view.method.choose(method)
        self.view.explanation.setText(methods[method].explanation)
        live = review.flags.get(method) if review else None
        if live is None:
            self._segments, self._source = None, None
            self.view.summary.setText("Segments appear once the flags are ready.")
        elif live.run is not self._source:
            self._source = live.run
            self._segments = flagged_segments(live.run.detections, live.run.result)
            count = len(self._segments.firsts)
            self.view.summary.setText(
                f"{count:,} segments. J goes to the next, and selects its most suspect peak."
                if count
                else f"{methods[method].short_title} flags nothing here."
            )
        else:
            return
        self._sort()

    def _sort(self) -> None:
        segments, review, header = (
            self._segments,
            self._document.review,
            self.view.table.horizontalHeader(),
        )
        if segments is None or review is None or (run := self._source) is None:
            self._order, self._walk = np.empty(0, int), ListWalk()
            self.view.table.clear()
            return
        columns = (segments.starts_s, segments.lengths_s, segments.flags, segments.severities)
        sign = -1 if header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder else 1
        order = self._order = np.argsort(
            sign * columns[header.sortIndicatorSection()], kind="stable"
        )
        self.view.table.set_rows(
            len(order), lambda row: self._row(review, run.result, segments, order[row])
        )
        self.view.table.mark(None)
        self._walk = ListWalk(len(order))

    def _row(
        self, review: Review, result: MethodResult, segments: FlaggedSegments, index: int
    ) -> Row:
        which = slice(segments.firsts[index], segments.lasts[index] + 1)
        settled = reviewed_peaks(review.detections, review.labels, which)
        done, severity = settled[result.peak_flags[which]].all(), segments.severities[index]
        cells = (
            clock_of(self._viewer).text(segments.starts_s[index]) + " ✓" * int(done),
            f"{segments.lengths_s[index]:.1f} s",
            str(segments.flags[index]),
            f"{severity:.{2 if severity < 10 else 0}f} {result.score_unit}",
        )
        return Row(cells, tint(theme_of(self._settings).green) if done else None)

    def _go(self, row: int) -> None:
        review, segments = self._document.review, self._segments
        if review is None or segments is None or self._source is None:
            return
        self._walk.row, index = row, int(self._order[row])
        first, last = int(segments.firsts[index]), int(segments.lasts[index])
        scores = self._source.result.peak_scores[first : last + 1]
        worst = first + int(np.nan_to_num(scores, nan=-1).argmax())
        route = Route(Why.FLAGS, self._source.method.name)
        self._viewer.select([review.detections.positions[worst]], route=route)
        self.view.table.mark(row)


def build(s: Services) -> SegmentsPanel:
    return SegmentsPanel(s.document, s.viewer, s.settings, s.messages)
