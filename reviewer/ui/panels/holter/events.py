"""The event list: pauses, AF, runs, extreme rates and unreadable stretches, to confirm or deny."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Callable
from functools import partial

from reviewer.review.findings.events import Event, EventKind
from reviewer.review.findings.stated import Source
from reviewer.review.findings.totals import RESEARCH_ONLY
from reviewer.ui.appearance import clock_of
from reviewer.ui.panels.holter.asker import Asker
from reviewer.ui.panels.holter.questions import question_about
from reviewer.ui.panels.panel import Panel
from reviewer.ui.services import Services
from reviewer.ui.workers.finder import Finder
from reviewer.ui.workers.jobs import Jobs
from reviewer.view.display.overlays import Overlays
from reviewer.view.document import Document
from reviewer.view.editor import Editor
from reviewer.view.messages import Messages
from reviewer.view.settings import Settings
from reviewer.view.viewer import Viewer
from reviewer.view.walks.framer import is_long
from widgets.common.row_table import Row
from widgets.panels.event_list import EventList

_SOURCES = {Source.AUTOMATIC: "automatic", Source.IMPORTED: "imported", Source.EXPERT: "labelled"}


def _order(event: Event) -> tuple[int, int, str]:
    return event.start, event.stop, event.kind.value


class EventsPanel(Panel):
    """The list is made anew after each edit, so the place in it is an event, not a row."""

    def __init__(
        self,
        document: Document,
        viewer: Viewer,
        editor: Editor,
        overlays: Overlays,
        finder: Finder,
        settings: Settings,
        jobs: Jobs,
        messages: Messages,
    ) -> None:
        view = self.view = EventList()
        super().__init__(view)
        self._document, self._viewer, self._finder = document, viewer, finder
        self._messages, self._overlays = messages, overlays
        self._asker = Asker[Event](document, viewer, editor, overlays, messages, self._go_on)
        self._events: list[Event] = []
        self._listed_from: object = None
        self._current: Event | None = None
        self._pending: Callable[[], object] | None = None
        view.confirm.clicked.connect(lambda: self._asker.answer(accepted=True))
        view.deny.clicked.connect(lambda: self._asker.answer(accepted=False))
        view.next.clicked.connect(lambda: self.step(1))
        view.other_end.clicked.connect(self._asker.show_other_end)
        view.table.chosen.connect(self._choose)
        view.kind.currentIndexChanged.connect(self._start_over)
        view.kind.currentIndexChanged.connect(self._show)
        document.opened.connect(self._start_over)
        document.edited.connect(self._follow_edit)
        document.found_changed.connect(self._follow_findings)
        self.mark_when_stale([view.table], document.edited)
        changes = (document.found_changed, overlays.changed, settings.changed, jobs.changed)
        self.watch(self._show, document.opened, *changes)

    def step(self, step: int) -> None:
        self._when_fresh(partial(self._step, step))

    def next_open(self) -> None:
        """Go to the next event of any kind that has no answer."""
        self.view.kind.setCurrentIndex(0)
        self._go_on()

    def hidden(self) -> None:
        self._pending = None
        self._asker.withdraw()

    def _when_fresh(self, act: Callable[[], object]) -> None:
        """Nothing is asked from a list that is behind the labels."""
        self._pending = act
        self._finder.refresh()
        self._follow_findings()

    def _follow_findings(self) -> None:
        if self._pending and self._document.fresh_found:
            act, self._pending = self._pending, None
            self._list()
            act()

    def _start_over(self) -> None:
        self._current = self._pending = None
        self._asker.withdraw()

    def _follow_edit(self) -> None:
        if not self.widget.isVisible():
            return
        if undone := self._asker.just_undone():
            self._when_fresh(partial(self._ask_again, undone.subject, move=True))
        elif question := self._asker.question:
            self._pending = partial(self._ask_again, question.subject, move=False)
        self._asker.withdraw()

    def _ask_again(self, event: Event, *, move: bool) -> None:
        if (row := self._row_of(event)) is not None and (move or not self._overlays.offer):
            self._ask(self._events[row], move=move)

    def _step(self, step: int) -> None:
        row = 0
        if self._current is not None:
            search = bisect_right if step > 0 else bisect_left
            row = search(self._events, _order(self._current), key=_order) - (step < 0)
        if 0 <= row < len(self._events):
            self._ask(self._events[row])
            return
        if self._events and self._asker.question is None:  # else a lone event is out of reach
            self._ask(self._events[0 if row < 0 else -1])
        self._messages.status.emit("There is no further event.")

    def _go_on(self) -> None:
        self._when_fresh(self._ask_next_open)

    def _ask_next_open(self) -> None:
        here = bisect_right(self._events, _order(self._current), key=_order) if self._current else 0
        ahead = self._events[here:] + self._events[:here]
        if event := next((each for each in ahead if each.source != Source.EXPERT), None):
            self._ask(event)

    def _choose(self, row: int) -> None:
        self._when_fresh(partial(self._ask_again, self._events[row], move=True))

    def _ask(self, event: Event, *, move: bool = True) -> None:
        self._current = event
        self._asker.ask(question_about(event), move=move)

    def _row_of(self, event: Event) -> int | None:
        row = bisect_left(self._events, _order(event), key=_order)
        return row if list(map(_order, self._events[row : row + 1])) == [_order(event)] else None

    def _list(self) -> None:
        found, view = self._document.found, self.view
        if (found, view.kind.currentData()) == self._listed_from:
            return
        every = found.events if found else []
        counts = Counter(event.kind for event in every)
        kinds = [
            ("", "All events", len(every)),
            *((k.value, k.title, counts[k]) for k in EventKind),
        ]
        view.show_kinds({key: title + f" ({n:,})" * bool(found) for key, title, n in kinds})
        kind = view.kind.currentData()
        events = sorted((each for each in every if kind in ("", each.kind.value)), key=_order)
        self._events, self._listed_from = events, (found, kind)
        view.table.set_rows(len(events), lambda row: self._row(events[row]))

    def _row(self, event: Event) -> Row:
        time = clock_of(self._viewer).text(event.start_s)
        return Row((time, event.words, _SOURCES[event.source]), None, event.words)

    def _show(self) -> None:
        self._list()
        view, question, found = self.view, self._asker.question, self._document.fresh_found
        if found or not self._document.found:
            self.results_are_of(self.revision if found else None)
        view.table.refresh()
        view.table.mark(self._row_of(self._current) if self._current else None)
        view.question.setText(question.text if question else self._state())
        view.other_end.setVisible(bool(question and is_long(question.stretch_s)))
        for button in (view.confirm, view.deny):
            button.setEnabled(question is not None)
        facts = [f"{found.holter.summary}.", *found.holter.warnings] if found else []
        facts = [fact for fact in facts if fact != view.question.text()]
        view.summary.setText(" ".join([*facts, RESEARCH_ONLY]))

    def _state(self) -> str:
        if self._document.review is None:
            return "Events appear once the peaks are detected."
        if (found := self._document.fresh_found) is None:
            if not self._finder.is_at_work:
                return "The search for events was stopped. Press . to start it again."
            return "Updating…" if self._document.found else "Looking for events…"
        if not self._events:
            return found.combined.reason or "No such event was found."
        if left := sum(event.source != Source.EXPERT for event in self._events):
            return f"{left:,} of these have no answer. Press . for the next, and , to go back."
        return "Every listed event has an answer. Single ectopic beats are in the queue (Shift+Q)."


def build(s: Services) -> EventsPanel:
    return EventsPanel(
        s.document, s.viewer, s.editor, s.overlays, s.finder, s.settings, s.jobs, s.messages
    )
