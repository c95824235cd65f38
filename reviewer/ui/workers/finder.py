"""Keeping the open review's automatic findings up to date, in a worker."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from algorithms.arrays import Progress
from reviewer.ui.timers import delayed
from reviewer.ui.workers.jobs import Jobs
from reviewer.view.document import Document

if TYPE_CHECKING:
    from reviewer.view.found import Found

_JOB = "findings"
_REST_MS = 350  # longer than the time between two labels in a quick run of them
_BEATS_A_MS = 150  # a long recording keeps the worker busy for longer, so it waits for longer


class Finder:
    """The findings wait for the flags, and for a rest in the labelling, so neither is slowed."""

    def __init__(self, document: Document, jobs: Jobs, parent: QObject) -> None:
        self._document, self._jobs = document, jobs
        self._edits = 0
        self._later = delayed(parent, self._start_after_flags, _REST_MS)
        document.opened.connect(self._forget)
        document.opened.connect(self._read_leads)
        document.edited.connect(self._follow_edit)
        document.flagged.connect(self._start_after_flags)

    @property
    def is_at_work(self) -> bool:
        """False where findings are lacking because the user cancelled them, or they failed."""
        return self._later.isActive() or any(map(self._jobs.is_running, (_JOB, "flags")))

    def refresh(self) -> None:
        """Start now, for someone who is waiting."""
        document, edits = self._document, self._edits
        review = document.review
        if review is None or review.blind or document.fresh_found or self._jobs.is_running(_JOB):
            return
        self._later.stop()
        snapshot = review.snapshot()

        def work(progress: Progress) -> "Found":
            from reviewer.view.found import Found

            return Found.of(snapshot, progress)

        def take(found: "Found") -> None:
            if edits == self._edits:
                document.found, document.fresh_found = found.shown, found
                document.found_changed.emit()
            elif not self._later.isActive():
                self.refresh()

        self._jobs.run(_JOB, work, take, title="" if document.found else "Classing the beats")

    def _start_after_flags(self) -> None:
        if self._document.found and self._later.isActive():
            return
        if not self._jobs.is_running("flags"):
            self.refresh()
        elif self._document.found_is_stale:  # ask again, since the flags may be cancelled
            self._later.start(_REST_MS)

    def _read_leads(self) -> None:
        """The cache needs their digests. A fault in a lead is told when the findings meet it."""
        review = self._document.review
        if review and not review.blind and (kept := review.kept):
            self._jobs.run("leads", kept.other_leads, lambda _: None, failed=lambda _: None)

    def _forget(self) -> None:
        self._later.stop()
        self._jobs.cancel(_JOB)
        self._document.found = self._document.fresh_found = None

    def _follow_edit(self) -> None:
        self._edits += 1
        beats = len(self._document.review.detections) if self._document.review else 0
        self._later.start(_REST_MS + beats // _BEATS_A_MS)
        if self._document.found:  # the first time, most of the work holds whatever the labels
            self._jobs.cancel(_JOB)
        if self._document.fresh_found:
            self._document.fresh_found = None
            self._document.found_changed.emit()
