"""Working out what is in view first, while a long recording's flags and findings are under way."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from algorithms.arrays import Progress
from algorithms.flagging.registry import BUILT_IN, METHODS
from reviewer.ui.timers import delayed
from reviewer.ui.workers.jobs import Jobs
from reviewer.view.document import Document
from reviewer.view.viewer import Viewer

if TYPE_CHECKING:
    from reviewer.view.preview import Preview

FEWEST_BEATS = 20_000
"""With fewer, the whole is done in about a second."""
_JOB = "preview"
_WIDEST_S = 600.0
_REST_MS = 80


class Previewer:
    def __init__(self, document: Document, viewer: Viewer, jobs: Jobs, parent: QObject) -> None:
        self._document, self._viewer, self._jobs = document, viewer, jobs
        self._is_outdated = False
        self._later = delayed(parent, self._refresh, _REST_MS)
        viewer.moved.connect(self._later.start)
        document.flagged.connect(self._later.start)
        document.edited.connect(self._follow_edit)
        document.opened.connect(self._forget)
        document.found_changed.connect(self._forget)

    def _refresh(self) -> None:
        document, view_s = self._document, self._viewer.viewport.span_s
        review, preview = document.review, document.preview
        if review is None or review.blind or document.found or self._jobs.is_running(_JOB):
            return
        if len(review.detections) < FEWEST_BEATS or view_s[1] - view_s[0] > _WIDEST_S:
            return
        if preview and preview.covers(view_s) and not self._is_outdated:
            return
        if not any(map(self._jobs.is_running, ("flags", "findings"))):  # the user has stopped them
            return
        snapshot, self._is_outdated = review.snapshot(), False
        methods = [n for n in BUILT_IN if METHODS[n].reads_ecg and n not in review.flags]

        def work(progress: Progress) -> "Preview | None":
            from reviewer.review.findings.automatic import may_be_kept
            from reviewer.view.preview import Preview

            if may_be_kept(snapshot):  # a preview would only delay them
                return None
            return Preview.of(snapshot, view_s, methods, progress)

        self._jobs.run(_JOB, work, self._take)

    def _take(self, preview: "Preview | None") -> None:
        if preview is not None:
            self._document.preview = preview
            self._document.redraw_wanted.emit()
            self._later.start()  # the view may have moved on

    def _follow_edit(self) -> None:
        self._is_outdated = True
        self._later.start()

    def _forget(self) -> None:
        self._jobs.cancel(_JOB)
        self._document.preview = None
        self._later.start()
