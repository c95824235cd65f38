"""The queue: it goes by suspect detections, by an audit's sample, or by the result."""

from functools import partial

from algorithms.flagging.method import Proposal
from reviewer.model.stamps import How, Route, Why
from reviewer.review.findings.events import Event
from reviewer.review.findings.totals import RESEARCH_ONLY
from reviewer.review.guided import queue
from reviewer.review.review import Review
from reviewer.ui.appearance import clock_of
from reviewer.ui.panels.holter.asker import Asker, Question
from reviewer.ui.panels.holter.questions import question_about
from reviewer.ui.panels.holter.result_queue import ResultQueue, leeway_in_words
from reviewer.ui.panels.panel import Panel
from reviewer.ui.panels.queue_finish import BY_QUEUE, QueueFinish
from reviewer.ui.services import Services
from reviewer.ui.workers.finder import Finder
from reviewer.ui.workers.flagger import Flagger
from reviewer.ui.workers.jobs import Jobs
from reviewer.view.display.descriptions import describe_effect
from reviewer.view.display.overlays import Offer, Overlays
from reviewer.view.document import Document
from reviewer.view.editor import Editor
from reviewer.view.messages import Messages
from reviewer.view.viewer import Viewer
from reviewer.view.walks.empty_stretches import unreadable_at, without_impossible_beats
from reviewer.view.walks.framer import is_long
from reviewer.view.walks.sight import show_proposal, shows_proposal
from widgets.panels.queue_view import QueueView

_BEGIN = "Press Q for the most suspect detection, or Shift+Q for what could change your result."
_DETECTIONS, _RESULT = _QUESTIONS = "Is this detection right?", "What could change my result?"
_NEXT = "Press Q for the next place."


class QueuePanel(Panel):
    def __init__(
        self,
        document: Document,
        viewer: Viewer,
        editor: Editor,
        overlays: Overlays,
        flagger: Flagger,
        finder: Finder,
        jobs: Jobs,
        messages: Messages,
    ) -> None:
        view = self.view = QueueView(_QUESTIONS, RESEARCH_ONLY)
        super().__init__(view)
        self._document, self._viewer, self._editor = document, viewer, editor
        self._overlays, self._flagger, self._messages = overlays, flagger, messages
        self._finder = finder
        self._asker = Asker[Event | None](document, viewer, editor, overlays, messages, self._go_on)
        self._results = ResultQueue(document, jobs, self._follow_workers)
        self._finish = QueueFinish(view, document, editor, messages, self._follow_audit)
        self._key: int | None = None
        self._fix = Proposal(0, "")
        self._visited: list[int] = []
        self._skipped: list[int] = []
        self._waiting = False
        view.next.clicked.connect(self.next_item)
        view.accept.clicked.connect(lambda: self._answer(accepted=True))
        view.keep.clicked.connect(lambda: self._answer(accepted=False))
        view.other_chosen.connect(self._give_other)
        view.other_end.clicked.connect(self._asker.show_other_end)
        view.question.activated.connect(self._go_on)
        document.opened.connect(self._forget)
        document.edited.connect(self._follow_edit)
        document.flagged.connect(self._follow_workers)
        document.found_changed.connect(self._follow_workers)
        overlays.changed.connect(self._follow_offer)
        self.watch(self._follow_cancel, jobs.cancelled)
        self.watch(self._show_leeway, document.opened, document.found_changed)
        self.watch(self._show_counts, document.opened, document.edited, delay_ms=100)
        self._forget()

    def next_item(self) -> None:
        """Outside an audit, an item left with no verdict comes round again after the others."""
        review, question = self._document.review, self._asker.question
        if review is None:
            return
        if self._finish.audit and not self._by_result:
            if self._key is not None:
                self._messages.status.emit(
                    "An audit counts places in order, so judge this one first; D is unsure."
                )
        elif question and self._by_result:
            self._results.skip()
        elif question and question.subject:
            stretch = review.detections.between(question.subject.start, question.subject.stop)
            self._skipped += review.detections.positions[stretch].tolist()
        if (
            self._key is not None
            and self._key not in review.labels.added
            and not self._finish.audit
        ):
            self._skipped.append(self._key)
        self._go_on()

    def next_by_result(self) -> None:
        if self._by_result:
            self.next_item()
        else:
            self.view.question.setCurrentText(_RESULT)
            self._go_on()

    def answer_for_family(self, *, accepted: bool) -> None:
        question = self._asker.question
        answer = question and (question.yes_for_family if accepted else question.no_for_family)
        if answer:
            self._asker.give(answer)
        else:
            self._messages.status.emit("The queue is not asking about a beat with lookalikes.")

    def hidden(self) -> None:
        self._let_go(_BEGIN)

    @property
    def _by_result(self) -> bool:
        return self.view.question.currentText() == _RESULT

    def _go_on(self) -> None:
        """Show the next item, or wait for the workers that it rests on."""
        if (review := self._document.review) is None:
            return
        self.view.finish.setVisible(not self._by_result)
        self._let_go("The beats are being judged; the next place will follow.")
        self._waiting = True
        if self._by_result:
            self._next_doubt()
        elif queue.METHOD in review.flags:
            self._next_detection(review)
        else:
            self._flagger.refresh()

    def _follow_workers(self) -> None:
        review, found = self._document.review, self._document.fresh_found
        if self._waiting:
            self._go_on()
        elif review and found and self._key is not None and self._fix.add:
            # An edit may have opened a pause since the fix was proposed.
            fix = without_impossible_beats(found.shown, self._fix)
            if fix != self._fix:
                self._hold(review, self._key)

    def _follow_cancel(self) -> None:
        if self._waiting and not (self._finder.is_at_work or self._results.is_at_work):
            self._let_go("The judging of the beats was stopped. Press Q to start it again.")

    def _next_doubt(self) -> None:
        self._finder.refresh()
        self._results.refresh()
        if question := self._results.question:
            self._ask(question)
        elif self._results.is_ready and (found := self._document.found):
            self._let_go(found.reason or "No doubt is left that could change the result.")

    def _next_detection(self, review: Review) -> None:
        if (key := self._next_key(review)) is None and self._skipped:
            self._skipped = []
            key = self._next_key(review)
        if key is None and self._finish.audit:
            self._let_go("The audit is finished.")
        elif key is None:
            self._messages.status.emit(
                "No detection lacks a label, so the queue goes by the result."
            )
            self.next_by_result()
        else:
            self._show_detection(review, key)

    def _show_detection(self, review: Review, key: int) -> None:
        """In unreadable ECG, ask about the whole stretch instead."""
        fix, found = queue.proposed_fix(review, key), self._document.found
        if self._finish.audit or not (noise := found and unreadable_at(found, key, fix)):
            self._visit(review, key, fix)
        elif self._document.found_is_stale:
            self._finder.refresh()
        else:
            self._ask(question_about(noise))
            self._key, self._fix = key, Proposal(key, "")

    def _ask(self, question: Question[Event | None]) -> None:
        self._key, self._waiting = None, False
        self._asker.ask(question)
        self.view.show_item(
            question.text,
            [answer.title for answer in question.others],
            has_other_end=is_long(question.stretch_s),
        )

    def _answer(self, *, accepted: bool) -> None:
        if self._asker.question:
            self._asker.answer(accepted=accepted)
        else:
            self._settle(accepted=accepted)

    def _give_other(self, nth: int) -> None:
        if question := self._asker.question:
            self._asker.give(question.others[nth])

    def _follow_offer(self) -> None:
        """Y and K go to whichever panel made the last offer."""
        offer = self._overlays.offer
        ours = offer is not None and offer.maker in (self, self._asker)
        if offer is not None and not ours:
            self._let_go(_NEXT)
        for button in (self.view.accept, self.view.keep):
            button.setEnabled(ours)

    def _follow_audit(self) -> None:
        self._skipped = []
        self._show_counts()
        self._go_on()

    def _show_counts(self) -> None:
        self._finish.show_counts(self._visited)

    def _show_leeway(self) -> None:
        self.view.leeway.setText(leeway_in_words(self._document.fresh_found))

    @property
    def _route(self) -> Route:
        return Route(Why.RANDOM_SAMPLE) if self._finish.audit else BY_QUEUE

    def _next_key(self, review: Review) -> int | None:
        find = self._finish.audit.next_key if self._finish.audit else queue.most_suspect
        return find(review, self._skipped)

    def _visit(self, review: Review, key: int, fix: Proposal | None = None) -> None:
        self._viewer.select([key], route=self._route)
        self._hold(review, key, fix)
        show_proposal(self._viewer, review, self._fix, self._route)

    def _hold(self, review: Review, key: int, fix: Proposal | None = None) -> None:
        fix, found = fix or queue.proposed_fix(review, key), self._document.found
        self._fix = fix = without_impossible_beats(found, fix) if found else fix
        self._key, self._waiting = key, False
        if not (key in self._visited or key in review.labels.added or self._finish.audit):
            self._visited.append(key)
        effect = describe_effect(review, fix, partial(clock_of(self._viewer).text, step_s=0.1))
        self.view.show_item(_describe(fix, effect, found.reason if found else ""))
        accept, keep = (partial(self._settle, accepted=answer) for answer in (True, False))
        self._overlays.show_offer(Offer(self, [fix], fix, accept, keep, self._route))

    def _let_go(self, text: str) -> None:
        self._key, self._waiting = None, False
        self._overlays.withdraw_offer(self)
        self._asker.withdraw()
        self.view.show_item(text)

    def _forget(self) -> None:
        self._visited, self._skipped = [], []
        self.view.question.setCurrentText(_DETECTIONS)
        self.view.finish.show()
        self._let_go(_BEGIN)
        self._follow_offer()

    def _settle(self, *, accepted: bool) -> None:
        review, key = self._document.review, self._key
        if review is None or key is None:
            return
        fix = self._fix if accepted else Proposal(key, "")
        title = "Fix accepted" if fix.remove or fix.add else "Peak true"
        how, proposed_by = (How.PROPOSAL, queue.METHOD) if accepted else (How.DIRECT, "")
        changes = queue.accept_fix(review, key, fix)
        if not shows_proposal(self._viewer, review, self._fix):
            self._visit(review, key, self._fix)
            return
        if not self._editor.apply(
            title, changes, how=how, proposed_by=proposed_by, route=self._route
        ):
            return
        if fix.add and (added := queue.still_suspect(review, key)) is not None:
            self._visit(review, added)
        else:
            self.next_item()

    def _follow_edit(self) -> None:
        """The current item may have been settled by other keys, and an undo brings one back."""
        review, selection = self._document.review, self._viewer.viewport.selection
        if review is None or not self.widget.isVisible():
            return
        if question := self._asker.just_undone():
            self._ask(question)
            return
        if self._asker.question:
            self._let_go(_NEXT)
            return
        undone = review.history.entries[-1].kind == "undo" if review.history.entries else False
        key = int(selection[0]) if undone and len(selection) == 1 else self._key
        audit = self._finish.audit
        if key is None or (
            key != self._key and key not in (audit.keys if audit else self._visited)
        ):
            return
        if audit and key in audit.keys:
            settled = audit.judged(review)[audit.keys.index(key)]
        else:
            settled = review.corrections.between(key, key + 1).labels.all()
        if settled or queue.METHOD not in review.flags:
            self._let_go(f"Settled. {_NEXT}")
        else:
            self._hold(review, key)


def _describe(fix: Proposal, effect: str, caution: str) -> str:
    """Say why the place is suspect, and what Y and K will do."""
    keys = (
        f"Y {effect}.\nK labels the selected peak true, and changes nothing else."
        if effect
        else "No change is proposed: Y and K both label the selected peak true."
    )
    return f"{fix.reason[:1].upper()}{fix.reason[1:]}. {caution}".strip() + f"\n\n{keys}"


def build(s: Services) -> QueuePanel:
    return QueuePanel(
        s.document, s.viewer, s.editor, s.overlays, s.flagger, s.finder, s.jobs, s.messages
    )
