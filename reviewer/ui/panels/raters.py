"""How the recording's raters agree, and the walk through where they do not."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtWidgets import QFileDialog

from algorithms.arrays import Progress
from reviewer.errors import ReviewerError
from reviewer.evaluation.agreement_tables import agreement_tables
from reviewer.model.truth import CONSENSUS, Truth
from reviewer.raters.agreement import Agreement, agreement
from reviewer.raters.consensus import agreed_edits, ruling
from reviewer.raters.disagreements import Disagreement, disagreements
from reviewer.ui.appearance import clock_of, theme_of
from reviewer.ui.jobs import Jobs
from reviewer.ui.opener import Opener
from reviewer.ui.panels.panel import Panel
from reviewer.view.document import Document
from reviewer.view.list_walk import ListWalk
from reviewer.view.messages import Messages
from reviewer.view.settings import Settings
from reviewer.view.viewer import Viewer
from reviewer.workflows.rater_reviews import rater_truths
from reviewer.workflows.truth_import import restore_raters
from widgets.common.row_table import Row
from widgets.common.theme import tint
from widgets.panels.rater_view import RaterView

_Compared = tuple[list[Truth], Agreement | None, list[Disagreement]]


class RatersPanel(Panel):
    def __init__(
        self,
        document: Document,
        viewer: Viewer,
        opener: Opener,
        settings: Settings,
        jobs: Jobs,
        messages: Messages,
    ) -> None:
        self.view = RaterView()
        super().__init__(self.view)
        self._document, self._viewer, self._opener = document, viewer, opener
        self._settings, self._jobs, self._messages = settings, jobs, messages
        self._truths: list[Truth] = []
        self._cases: list[Disagreement] = []
        self._walk = ListWalk()
        self.view.add_file.clicked.connect(self._choose_file)
        self.view.adjudicate.clicked.connect(self._switch_review)
        self.view.cases.chosen.connect(self._go)
        document.opened.connect(lambda: self._show(([], None, [])))
        self.watch(self._compare, document.opened)
        self.watch(self._follow_edit, document.edited, delay_ms=300)

    def step(self, step: int) -> None:
        """To the next disagreement that the consensus has not settled."""
        if (row := self._walk.step(step, lambda row: not self._ruling(self._cases[row]))) is None:
            self._walk.row = None
            self._messages.status.emit("There is no further open disagreement.")
        else:
            self._go(row)

    def add_file(self, path: Path) -> None:
        if (recording := self._document.recording) is None:
            return

        def added(notices: list[str]) -> None:
            for notice in notices:
                self._messages.warning.emit(notice)
            self._opener.reopen()

        self._jobs.run(
            "rater's file", lambda _: restore_raters(recording, path), added, title="Adding labels"
        )

    @property
    def _adjudicating(self) -> bool:
        return self._document.review is not None and self._document.review.rater == CONSENSUS

    def _compare(self) -> None:
        if (review := self._document.review) is None:
            return

        def work(progress: Progress) -> _Compared:
            truths = rater_truths(review.recording)
            if len(truths) < 2:
                return truths, None, []
            try:
                cases = disagreements(truths)
            except ValueError:  # other detections: the agreement's notes say so
                cases = []
            return truths, agreement([[truth] for truth in truths]), cases

        self._jobs.run("raters", work, self._take)

    def _take(self, compared: _Compared) -> None:
        review, truths = self._document.review, compared[0]
        if review is not None and self._adjudicating and len(truths) > 1 and not review.read_only:
            try:
                if edits := agreed_edits(review, truths):
                    review.give(edits)
                    self._document.edited.emit()
            except ReviewerError as error:
                self._messages.report(error)
        self._show(compared)

    def _show(self, compared: _Compared) -> None:
        self._truths, agreed, self._cases = compared
        row, count = self._walk.row, len(self._cases)
        self._walk = ListWalk(count, min(row, count - 1) if row is not None and count else None)
        cases = self._cases
        self.view.agreement.show_tables(agreement_tables(agreed) if agreed else [])
        self.view.cases.set_rows(len(cases), lambda row: self._row(cases[row]))
        self._show_progress()

    def _follow_edit(self) -> None:
        if self._adjudicating:
            self._show_progress()
        else:
            self._compare()

    def _show_progress(self) -> None:
        left = sum(not self._ruling(case) for case in self._cases)
        raters = [truth.rater for truth in self._truths]
        self.view.show_progress(raters, len(self._cases), left, adjudicating=self._adjudicating)

    def _ruling(self, case: Disagreement) -> str:
        review = self._document.review
        return ruling(review, case) if review is not None and self._adjudicating else ""

    def _row(self, case: Disagreement) -> Row:
        settled = self._ruling(case)
        time_s = self._truths[0].detections.timeline.time_s(case.position)
        cells = (
            f"{case.kind} {clock_of(self._viewer).text(time_s)}",
            " / ".join(case.answers_in_words),
            settled,
        )
        return Row(
            cells, tint(theme_of(self._settings).green) if settled else None, self._answers(case)
        )

    def _answers(self, case: Disagreement) -> str:
        pairs = zip(self._truths, case.answers_in_words, strict=True)
        return "; ".join(f"{truth.rater}: {answer}" for truth, answer in pairs)

    def _go(self, row: int) -> None:
        case = self._cases[row]
        self._walk.row = row
        if case.kind == "epoch":
            self._viewer.go_to_epoch(case.epoch)
        elif case.kind == "peak":
            self._viewer.select([case.position])
        else:
            self._viewer.move(
                replace(
                    self._viewer.viewport_at([case.position]),
                    selection=self._viewer.viewport.selection[:0],
                )
            )
        self.view.cases.mark(row)
        how = {
            "epoch": "V, A or U",
            "peak": "T, S, E or D",
            "added": "M adds it; V, A or R closes its epoch",
        }
        hint = f"  Settle it: {how[case.kind]}." if self._adjudicating and case.kind in how else ""
        self._messages.status.emit(f"{self._answers(case)}.{hint}")

    def _switch_review(self) -> None:
        self._document.visited_rater = None if self._adjudicating else CONSENSUS
        self._opener.reopen()

    def _choose_file(self) -> None:
        name, _ = QFileDialog.getOpenFileName(
            self.widget, "A rater's ground truth", "", "*.h5 *.hdf5"
        )
        if name:
            self.add_file(Path(name))
