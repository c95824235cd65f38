"""How the recording's raters agree, and the walk through where they do not."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtWidgets import QFileDialog

from algorithms.arrays import Progress
from reviewer.errors import ReviewerError
from reviewer.evaluation.tables import agreement_tables
from reviewer.model.truth import CONSENSUS, Truth
from reviewer.raters.agreement import Agreement, agreement
from reviewer.raters.consensus import agreed_edits, ruling
from reviewer.raters.disagreements import Disagreement, disagreements
from reviewer.ui.panels.panel import Panel
from reviewer.ui.session import Session
from reviewer.workflows.rater_reviews import rater_truths
from reviewer.workflows.truth_import import restore_raters
from widgets.common.row_table import Row
from widgets.common.theme import tint
from widgets.panels.rater_view import RaterView

_Compared = tuple[list[Truth], Agreement | None, list[Disagreement]]


class RatersPanel(Panel):
    def __init__(self, session: Session) -> None:
        self.view = RaterView()
        super().__init__(session, self.view)
        self._truths: list[Truth] = []
        self._cases: list[Disagreement] = []
        self._current = -1
        self.view.add_file.clicked.connect(self._choose_file)
        self.view.adjudicate.clicked.connect(self._switch_review)
        self.view.cases.chosen.connect(self._go)
        session.opened.connect(lambda: self._show(([], None, [])))
        self.watch(self._compare, session.opened)
        self.watch(self._follow_edit, session.edited, delay_ms=300)

    def step(self, step: int) -> None:
        """To the next disagreement that the consensus has not settled."""
        rows = range(self._current + step, len(self._cases) if step > 0 else -1, step)
        if (row := next((row for row in rows if not self._ruling(self._cases[row])), None)) is None:
            self._current = -1
            self.session.told.emit("There is no further open disagreement.")
        else:
            self._go(row)

    def add_file(self, path: Path) -> None:
        if (recording := self.session.recording) is None:
            return

        def added(notices: list[str]) -> None:
            for notice in notices:
                self.session.warned.emit(notice)
            self.session.reopening.emit()

        self.session.jobs.run(
            "rater's file", lambda _: restore_raters(recording, path), added, title="Adding labels"
        )

    @property
    def _adjudicating(self) -> bool:
        return self.session.review is not None and self.session.review.rater == CONSENSUS

    def _compare(self) -> None:
        if (review := self.session.review) is None:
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

        self.session.jobs.run("raters", work, self._take)

    def _take(self, compared: _Compared) -> None:
        review, truths = self.session.review, compared[0]
        if review is not None and self._adjudicating and len(truths) > 1 and not review.read_only:
            try:
                if edits := agreed_edits(review, truths):
                    review.give(edits)
                    self.session.edited.emit()
                    self.session.refresh_flags()
            except ReviewerError as error:
                self.session.report(error)
        self._show(compared)

    def _show(self, compared: _Compared) -> None:
        self._truths, agreed, self._cases = compared
        self._current = min(self._current, len(self._cases) - 1)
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
        review = self.session.review
        return ruling(review, case) if review is not None and self._adjudicating else ""

    def _row(self, case: Disagreement) -> Row:
        session, settled = self.session, self._ruling(case)
        time_s = self._truths[0].detections.timeline.time_s(case.position)
        cells = (
            f"{case.kind} {session.clock.text(time_s)}",
            " / ".join(case.answers_in_words),
            settled,
        )
        return Row(cells, tint(session.theme.green) if settled else None, self._answers(case))

    def _answers(self, case: Disagreement) -> str:
        pairs = zip(self._truths, case.answers_in_words, strict=True)
        return "; ".join(f"{truth.rater}: {answer}" for truth, answer in pairs)

    def _go(self, row: int) -> None:
        session, case = self.session, self._cases[row]
        self._current = row
        if case.kind == "epoch":
            session.go_to_epoch(case.epoch)
        elif case.kind == "peak":
            session.select([case.position])
        else:
            session.move(
                replace(session.place_at([case.position]), selection=session.place.selection[:0])
            )
        self.view.cases.mark(row)
        how = {
            "epoch": "V, A or U",
            "peak": "T, S, E or D",
            "added": "M adds it; V, A or R closes its epoch",
        }
        hint = f"  Settle it: {how[case.kind]}." if self._adjudicating and case.kind in how else ""
        session.told.emit(f"{self._answers(case)}.{hint}")

    def _switch_review(self) -> None:
        self.session.visited_rater = None if self._adjudicating else CONSENSUS
        self.session.reopening.emit()

    def _choose_file(self) -> None:
        name, _ = QFileDialog.getOpenFileName(
            self.widget, "A rater's ground truth", "", "*.h5 *.hdf5"
        )
        if name:
            self.add_file(Path(name))
