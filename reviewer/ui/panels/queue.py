"""The queue of suspect places, its audit, and accepting the rest."""

import zlib
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QMessageBox

from algorithms.flagging.method import Proposal
from reviewer.model.labels import Provenance
from reviewer.model.stamps import How, Route, Why
from reviewer.review.guided import queue
from reviewer.review.guided.audit import Audit
from reviewer.review.progress import reviewed_peaks
from reviewer.review.review import Review
from reviewer.ui.flagger import Flagger
from reviewer.ui.panels.panel import Panel
from reviewer.view.document import Document
from reviewer.view.editor import Editor
from reviewer.view.messages import Messages
from reviewer.view.overlays import Offer, Overlays
from reviewer.view.viewer import Viewer
from widgets.panels.queue_view import QueueView

_LAST_STRETCH = 25
_BY_QUEUE = Route(Why.QUEUE, queue.METHOD)
_BEGIN = "Press Q to go to the most suspect place that has no label."


class QueuePanel(Panel):
    def __init__(
        self,
        document: Document,
        viewer: Viewer,
        editor: Editor,
        overlays: Overlays,
        flagger: Flagger,
        messages: Messages,
    ) -> None:
        view = self.view = QueueView()
        super().__init__(view)
        self._document, self._viewer, self._editor = document, viewer, editor
        self._overlays, self._flagger, self._messages = overlays, flagger, messages
        self._key: int | None = None
        self._fix = Proposal(0, "")
        self._visited: list[int] = []
        self._skipped: list[int] = []
        self._waiting = False
        view.next.clicked.connect(self.next_item)
        view.accept.clicked.connect(lambda: self._settle(accepted=True))
        view.keep.clicked.connect(lambda: self._settle(accepted=False))
        view.audit.clicked.connect(self._switch_audit)
        view.bulk.clicked.connect(self._accept_the_rest)
        document.opened.connect(self._forget)
        document.edited.connect(self._follow_edit)
        document.flagged.connect(lambda: self.next_item() if self._waiting else None)
        self.watch(self._show_counts, document.opened, document.edited, delay_ms=100)
        self._forget()

    def next_item(self) -> None:
        """A place that is left with no verdict comes round again after all the others."""
        if (review := self._document.review) is None:
            return
        self._waiting = queue.METHOD not in review.flags
        if self._waiting:
            self._flagger.refresh()
            self.view.current_item.setText(
                "The beats are still being judged; the first place will follow."
            )
            return
        if self._key is not None and self._key not in review.labels.added:
            self._skipped.append(self._key)
        if (key := self._next_key(review)) is None and self._skipped:
            self._skipped = []
            key = self._next_key(review)
        if key is None:
            self._let_go("The audit is finished." if self._audit else "Every peak has a label.")
        else:
            self._viewer.select([key], route=self._route)
            self._hold(review, key)

    def hidden(self) -> None:
        self._let_go(_BEGIN)

    @property
    def _audit(self) -> Audit | None:
        stored = self._document.review.state.audit if self._document.review else None
        return Audit(*stored) if stored else None

    @property
    def _route(self) -> Route:
        return Route(Why.RANDOM_SAMPLE) if self._audit else _BY_QUEUE

    def _next_key(self, review: Review) -> int | None:
        find = self._audit.next_key if self._audit else queue.most_suspect
        return find(review, self._skipped)

    def _hold(self, review: Review, key: int) -> None:
        self._key, fix = key, queue.proposed_fix(review, key)
        self._fix, beats = fix, len(fix.add)
        if not (key in self._visited or key in review.labels.added or self._audit):
            self._visited.append(key)
        what = (
            "remove this peak"
            if fix.remove
            else f"add {'a beat' if beats == 1 else f'{beats} beats'}"
        )
        what = what if fix.remove or beats else "no change"
        self.view.current_item.setText(
            f"Proposed: {what}.\n\n{fix.reason[:1].upper()}{fix.reason[1:]}."
        )
        accept, keep = (partial(self._settle, accepted=answer) for answer in (True, False))
        self._overlays.show_offer(Offer(self, [fix], fix, accept, keep, self._route))
        self._enable()

    def _let_go(self, text: str) -> None:
        self._key = None
        self._overlays.withdraw_offer(self)
        self.view.current_item.setText(text)
        self._enable()

    def _enable(self) -> None:
        for button in (self.view.accept, self.view.keep):
            button.setEnabled(self._key is not None)

    def _forget(self) -> None:
        self._visited, self._skipped, self._waiting = [], [], False
        self._let_go(_BEGIN)

    def _settle(self, *, accepted: bool) -> None:
        review, key = self._document.review, self._key
        if review is None or key is None:
            return
        fix = self._fix if accepted else Proposal(key, "")
        title = "Fix accepted" if fix.remove or fix.add else "Peak true"
        how, proposed_by = (How.PROPOSAL, queue.METHOD) if accepted else (How.DIRECT, "")
        changes = queue.accept_fix(review, key, fix)
        if not self._editor.apply(
            title, changes, how=how, proposed_by=proposed_by, route=self._route
        ):
            return
        if fix.add and (added := queue.still_suspect(review, key)) is not None:
            self._viewer.select([added], route=self._route)
            self._hold(review, added)
        else:
            self.next_item()

    def _follow_edit(self) -> None:
        """The current item may have been settled by other keys, and an undo brings one back."""
        review, selection = self._document.review, self._viewer.viewport.selection
        if review is None or not self.widget.isVisible():
            return
        undone = review.history.entries[-1].kind == "undo" if review.history.entries else False
        key = int(selection[0]) if undone and len(selection) == 1 else self._key
        audit = self._audit
        if key is None or (
            key != self._key and key not in (audit.keys if audit else self._visited)
        ):
            return
        if audit and key in audit.keys:
            settled = audit.judged(review)[audit.keys.index(key)]
        else:
            settled = review.corrections.between(key, key + 1).labels.all()
        if settled or queue.METHOD not in review.flags:
            self._let_go("Settled. Press Q for the next place.")
        else:
            self._hold(review, key)

    def _show_counts(self) -> None:
        review, view, audit = self._document.review, self.view, self._audit
        view.setEnabled(review is not None)
        view.audit.setText("End the audit" if audit else "Audit at random")
        view.audit_size.setEnabled(audit is None)
        if review is None:
            return
        outcomes = [queue.outcome(review, key) for key in self._visited[-2 * _LAST_STRETCH :]]
        last = [found for found in outcomes if found is not None][-_LAST_STRETCH:]
        stretch = f"The last {len(last)} places held {sum(last)} errors. " * bool(last)
        view.tally.setText(f"{stretch}{self._left(review):,} peaks have no label.")
        if audit is None:
            view.audit_state.setText(
                "A random sample of the rest gives a bound on the errors left."
            )
            return
        judged, errors, most = audit.result(review)
        later = int(audit.judged(review).sum()) - judged
        waiting = f" {later} more will count once the places before them are judged." * bool(later)
        view.audit_state.setText(
            f"{judged} of {len(audit.keys)} places judged (seed {audit.seed}): {errors} errors. "
            f"With 95% confidence, at most {most:,} of the other {audit.population - judged:,} "
            f"are wrong.{waiting}"
        )

    def _switch_audit(self) -> None:
        if (review := self._document.review) is None:
            return
        if not (self._audit or self._left(review)):
            self._messages.status.emit("Every peak has a label, so there is nothing to audit.")
            return
        start = partial(Audit.start, review, self.view.audit_size.currentData(), _seed(review))
        end = partial(review.set_state, replace(review.state, audit=None))
        if self._messages.attempt(end if self._audit else start):
            self._key, self._skipped = None, []
            self._show_counts()
            self.next_item()

    def _accept_the_rest(self) -> None:
        if (review := self._document.review) is None:
            return
        question = (
            f"Label the {self._left(review):,} remaining peaks true? They will be recorded as "
            "accepted in bulk, not looked at. One undo takes it back."
        )
        if (
            QMessageBox.question(self.widget, "Accept the rest", question)
            == QMessageBox.StandardButton.Yes
        ):
            self._editor.apply(
                "The rest accepted",
                queue.accept_the_rest(review),
                Provenance.BULK,
                how=How.REST_OF_RECORDING,
                route=_BY_QUEUE,
            )

    @staticmethod
    def _left(review: Review) -> int:
        return int((~reviewed_peaks(review.detections, review.labels)).sum())


def _seed(review: Review) -> int:
    """The same review, at the same edit, draws the same audit."""
    return zlib.crc32(f"{review.signal_hash} {len(review.history.entries)}".encode()) % 10**6
