"""How the recording's raters agree, and the walk through where they do not."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path

import numpy as np
from PySide6.QtWidgets import QFileDialog

from reviewer.errors import ReviewerError
from reviewer.evaluation.agreement_tables import agreement_tables
from reviewer.evaluation.text_table import Table
from reviewer.model.edits import Edit
from reviewer.model.stamps import Route, Why
from reviewer.model.truth import CONSENSUS, ConsensusStatus
from reviewer.raters.agreement import Agreement, agreement
from reviewer.raters.consensus import Consensus
from reviewer.raters.consensus_review import ConsensusReview
from reviewer.raters.disputes import Dispute, State, disputes_of
from reviewer.review.review import Review
from reviewer.ui.appearance import clock_of, theme_of
from reviewer.ui.files.opener import Opener
from reviewer.ui.panels.panel import Panel
from reviewer.ui.services import Services
from reviewer.ui.workers.jobs import Jobs
from reviewer.view.document import Document
from reviewer.view.editor import Editor
from reviewer.view.messages import Messages
from reviewer.view.settings import Settings
from reviewer.view.viewer import Viewer
from reviewer.view.walks.list_walk import ListWalk
from reviewer.workflows.opening import open_review
from reviewer.workflows.rater_reviews import rater_truths
from reviewer.workflows.truth_import import restore_raters
from widgets.common.row_table import Row
from widgets.common.theme import tint
from widgets.panels.rater_view import RaterView

_ROUTE = Route(Why.DISAGREEMENT)
_SIDE_KEYS = 3
_OF_A_PEAK = ("peak", "class", "added")
_OWN_KEYS = {
    "epoch": "V, A or U",
    "peak": "T, S or D",
    "class": "Z, E, Shift+E or O",
    "added": "T or S",
    "category": "the category's key",
}


@dataclass(frozen=True)
class _Comparison:
    raters: Sequence[str] = ()
    agreement: Agreement | None = None
    disputes: Sequence[Dispute] = ()
    problem: str = ""
    """Why there is no consensus, or empty."""
    status: ConsensusStatus | None = None


class RatersPanel(Panel):
    def __init__(
        self,
        document: Document,
        viewer: Viewer,
        editor: Editor,
        opener: Opener,
        settings: Settings,
        jobs: Jobs,
        messages: Messages,
    ) -> None:
        self.view = RaterView()
        super().__init__(self.view)
        self._document, self._viewer, self._editor = document, viewer, editor
        self._opener, self._settings = opener, settings
        self._jobs, self._messages = jobs, messages
        self._shown = _Comparison()
        self._walk = ListWalk()
        self._needs_comparing = True
        self._owed_step = 0
        self._entries_seen = 0
        self.view.add_file.clicked.connect(self._choose_file)
        self.view.adjudicate.clicked.connect(self._switch_review)
        self.view.cases.chosen.connect(self._go)
        self.view.side_chosen.connect(self.take_side)
        self.mark_when_stale([self.view.agreement], document.edited)
        document.opened.connect(self._forget)
        document.edited.connect(self._follow_edit)
        viewer.selected.connect(self._follow_selection)
        self.watch(self._compare, document.opened)
        self.watch(self._compare, document.edited, delay_ms=300)

    def step(self, step: int) -> None:
        """Go to the next dispute that needs the adjudicator."""
        disputes = self._shown.disputes
        if self._needs_comparing:
            self._owed_step = step
            self._compare()
        elif (row := self._walk.step(step, lambda n: disputes[n].state != State.RULED)) is not None:
            self._go(row)
        else:
            self._walk.row = None
            self._show_sides()
            left = sum(dispute.state != State.RULED for dispute in disputes)
            again = f" W starts again, with the {left:,} left." * bool(left)
            self._messages.status.emit(f"There is no further open disagreement.{again}")

    def take_side(self, rater: int) -> None:
        """Rule the current dispute as that rater, counted from 0, labelled it, and go on."""
        review, dispute = self._document.review, self._current
        if not isinstance(review, ConsensusReview):
            self._messages.status.emit("Choose Adjudicate first.")
        elif self._owed_step:  # it would overwrite the ruling that was just made
            self._messages.status.emit("The next difference is not shown yet. Look, and then rule.")
        elif dispute is None:
            self.step(1)
        elif not self._is_in_view(review, dispute):  # nothing is ruled unseen
            self._go(self._walk.row or 0)
        elif rater >= len(dispute.answers) or not dispute.answers[rater].changes:
            self._messages.status.emit(f"Rater {rater + 1} has no label here.")
        else:
            answer = dispute.answers[rater]
            if self._editor.apply(
                f"Ruled {answer.words}, as {self._shown.raters[rater]}", answer.changes
            ):
                self.step(1)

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
        return isinstance(self._document.review, ConsensusReview)

    @property
    def _current(self) -> Dispute | None:
        return None if self._walk.row is None else self._shown.disputes[self._walk.row]

    def _is_in_view(self, review: ConsensusReview, dispute: Dispute) -> bool:
        viewport = self._viewer.viewport
        if dispute.kind in ("epoch", "category"):
            return viewport.epoch == dispute.epoch
        if dispute.kind in _OF_A_PEAK and np.any(viewport.selection != dispute.position):
            return False  # the close-up shows another peak
        return viewport.shows(review.detections.timeline.time_s(dispute.position))

    def _forget(self) -> None:
        review = self._document.review
        self._walk, self._owed_step = ListWalk(), 0
        self._entries_seen = len(review.history.entries) if review else 0
        self._show(_Comparison())
        self.results_are_of(None)
        self._needs_comparing = True

    def _follow_edit(self) -> None:
        self._needs_comparing = True
        self._jobs.cancel("raters")
        if isinstance(review := self._document.review, ConsensusReview):
            self._follow_ruling(review)
        if self._owed_step:  # the user is waiting, and would rule on the item before
            self._compare()

    def _follow_ruling(self, review: ConsensusReview) -> None:
        """Make current the dispute that was just ruled on, or whose ruling was undone."""
        history = review.history
        seen, self._entries_seen = self._entries_seen, len(history.entries)
        if len(history.entries) <= seen:  # a rater's edit, made elsewhere
            return
        entry = history.entries[-1]
        if entry.kind == "undo":
            self._owed_step = 0
            self._mark(self._row_ruled_by(history.next_redo))
        elif entry.kind == "edit" and (row := self._row_ruled_by(entry.edit)) is not None:
            self._mark(row)  # S selects the next peak, which W would skip if it is disputed too

    def _row_ruled_by(self, edit: Edit | None) -> int | None:
        """The current row if the edit rules on it, or else the first that it does."""
        disputes, here = self._shown.disputes, self._walk.row
        rows = chain([] if here is None else [here], range(len(disputes)))
        return next((row for row in rows if edit and disputes[row].is_ruled_by(edit.changes)), None)

    def _follow_selection(self) -> None:
        """A disputed peak that is selected becomes the one that the number keys rule on."""
        keys = self._viewer.viewport.selection
        rows = [
            row
            for row, dispute in enumerate(self._shown.disputes if len(keys) == 1 else ())
            if dispute.kind in _OF_A_PEAK and dispute.position == keys[0]
        ]
        if rows and self._walk.row not in rows:
            self._mark(rows[0])

    def _mark(self, row: int | None) -> None:
        self._walk.row = row
        self.view.cases.mark(row)
        self._show_sides()

    def _compare(self) -> None:
        review = self._document.review
        if review is None or not self._needs_comparing or self._jobs.is_running("raters"):
            return
        ruling = (
            (review.consensus, review.alarm_position)
            if isinstance(review, ConsensusReview)
            else None
        )

        def work(_: object) -> _Comparison:
            truths = rater_truths(review.recording, review.options)
            agreed = agreement([[truth] for truth in truths]) if len(truths) > 1 else None
            found = _Comparison([truth.rater for truth in truths], agreed)
            if not (agreed or ruling):
                return found
            try:
                consensus, alarm_position = ruling or _stored_consensus(review)
            except ReviewerError as error:
                return replace(found, problem=f"This recording {error.cause}.")
            return replace(
                found,
                raters=consensus.sources.names,
                disputes=disputes_of(consensus, alarm_position),
                status=consensus.status,
            )

        self._jobs.run("raters", work, self._take)

    def _take(self, found: _Comparison) -> None:
        self._needs_comparing = False
        self._show(found)
        self.results_are_of(self.revision)  # an edit cancels the work, so this is of the latest
        if step := self._owed_step:
            self._owed_step = 0
            self.step(step)

    def _show(self, found: _Comparison) -> None:
        was, disputes = self._current, found.disputes
        self._shown, self._walk = found, ListWalk(len(disputes))
        if was:  # its own row, or else the last before it
            earlier = [row for row, each in enumerate(disputes) if each.order <= was.order]
            self._walk.row = earlier[-1] if earlier else None
        self.view.agreement.show_tables(
            list(map(_narrowed, agreement_tables(found.agreement))) if found.agreement else []
        )
        self.view.cases.set_rows(len(disputes), lambda row: self._row(disputes[row]))
        self.view.cases.mark(self._walk.row)
        states = Counter(dispute.state for dispute in disputes)
        self.view.show_progress(
            found.raters,
            open_=states[State.OPEN],
            ruled=states[State.RULED] + states[State.CHANGED],
            to_recheck=states[State.CHANGED] + states[State.CONTRADICTED],
            awaiting=found.status.awaiting_raters if found.status else 0,
            adjudicating=self._adjudicating,
            problem=found.problem,
        )
        self._show_sides()

    def _show_sides(self) -> None:
        dispute = self._current if self._adjudicating else None
        self.view.show_sides(
            self._shown.raters,
            [(a.words, bool(a.changes)) for a in dispute.answers] if dispute else [],
        )

    def _row(self, dispute: Dispute) -> Row:
        review = self._document.review
        time_s = review.detections.timeline.time_s(dispute.position) if review else 0
        settled, theme = dispute.state == State.RULED, theme_of(self._settings)
        cells = (
            f"{dispute.kind} {clock_of(self._viewer).text(time_s)}",
            " / ".join(answer.words for answer in dispute.answers),
            dispute.outcome + " ⚠" * (dispute.state not in (State.OPEN, State.RULED)),
        )
        colour = (
            None if dispute.state == State.OPEN else tint(theme.green if settled else theme.orange)
        )
        return Row(cells, colour, self._in_words(dispute))

    def _in_words(self, dispute: Dispute) -> str:
        pairs = zip(self._shown.raters, dispute.answers, strict=True)
        said = "; ".join(f"{rater}: {answer.words}" for rater, answer in pairs)
        return f"{said}. {dispute.state.value}".strip()

    def _go(self, row: int) -> None:
        dispute, self._walk.row = self._shown.disputes[row], row
        review, viewer = self._document.review, self._viewer
        if review is None:
            return
        key = dispute.position
        if dispute.kind in ("epoch", "category"):
            viewer.go_to_epoch(dispute.epoch, route=_ROUTE)
        elif dispute.kind != "span" and (
            key in review.labels.added or review.detections.index_of(key) >= 0
        ):
            viewer.select([key], route=_ROUTE)
        else:
            viewer.go_to_time(review.detections.timeline.time_s(key), route=_ROUTE)
        self._mark(row)
        keys = " or ".join(
            str(n) for n, a in enumerate(dispute.answers[:_SIDE_KEYS], 1) if a.changes
        )
        ways = [f"take a side with {keys}" * bool(keys), _OWN_KEYS.get(dispute.kind, "")]
        hint = (
            f" To rule: {', or '.join(filter(None, ways))}."
            if self._adjudicating and any(ways)
            else ""
        )
        self._messages.status.emit(self._in_words(dispute) + hint)

    def _switch_review(self) -> None:
        self._document.visited_rater = None if self._adjudicating else CONSENSUS
        self._opener.reopen()

    def _choose_file(self) -> None:
        name, _ = QFileDialog.getOpenFileName(
            self.widget, "A rater's ground truth", "", "*.h5 *.hdf5"
        )
        if name:
            self.add_file(Path(name))


def _narrowed(table: Table) -> Table:
    """Put each interval under its figure, so that the table fits a side panel."""
    if table.header[-1] != "95% CI":
        return table
    header, *rows = ([*row[:-2], "\n".join(row[-2:])] for row in (table.header, *table.rows))
    return replace(table, header=header, rows=rows)


def _stored_consensus(own: Review) -> tuple[Consensus, int]:
    with open_review(own.recording, CONSENSUS, own.options, write=False) as review:
        assert isinstance(review, ConsensusReview)
        return review.consensus, review.alarm_position


def build(s: Services) -> RatersPanel:
    return RatersPanel(s.document, s.viewer, s.editor, s.opener, s.settings, s.jobs, s.messages)
