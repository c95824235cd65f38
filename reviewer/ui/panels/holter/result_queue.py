"""The queue's second question: what could change my result?"""

from collections.abc import Callable
from typing import NamedTuple

from algorithms.arrays import Progress
from reviewer.review.findings.events import Event
from reviewer.review.findings.leeway import STEADY_SHARE
from reviewer.ui.panels.holter.asker import Question
from reviewer.ui.panels.holter.questions import question_from
from reviewer.ui.workers.jobs import Jobs
from reviewer.view.document import Document
from reviewer.view.found import Found

_JOB = "questions"


class _Weighed(NamedTuple):
    found: Found
    skipped: frozenset[int]
    start: int
    next: Question[Event | None] | None


class ResultQueue:
    """Has a worker find the next question in the present findings, and then calls `ready`."""

    def __init__(self, document: Document, jobs: Jobs, ready: Callable[[], object]) -> None:
        self._document, self._jobs, self._ready = document, jobs, ready
        self._weighed: _Weighed | None = None
        self._skipped: frozenset[int] = frozenset()
        self._asked: object = None
        document.opened.connect(self._forget)
        document.edited.connect(self._let_go)

    @property
    def is_ready(self) -> bool:
        wanted = self._document.fresh_found, self._skipped
        return self._weighed is not None and self._weighed[:2] == wanted

    @property
    def is_at_work(self) -> bool:
        return self._jobs.is_running(_JOB)

    @property
    def question(self) -> Question[Event | None] | None:
        """The weightiest, once `is_ready`."""
        return self._weighed.next if self._weighed and self.is_ready else None

    def skip(self) -> None:
        """Leave the present question until all the others have had their turn."""
        if self._weighed and self.question:
            self._skipped |= {self._weighed.start}

    def refresh(self) -> None:
        found, skipped = self._document.fresh_found, self._skipped
        under_way = self._asked == (found, skipped) and self._jobs.is_running(_JOB)
        if found is None or self.is_ready or under_way:
            return

        def work(progress: Progress) -> _Weighed:
            for passed in dict.fromkeys([skipped, frozenset[int]()]):
                for doubt in found.questions.first(skipped=passed):
                    question = question_from(doubt, found.combined, found.holter.events)
                    return _Weighed(found, passed, doubt.start, question)
            return _Weighed(found, frozenset(), 0, None)

        def take(weighed: _Weighed) -> None:
            if found is self._document.fresh_found and skipped == self._skipped:
                self._weighed, self._skipped = weighed, weighed.skipped
                self._ready()

        self._asked = found, skipped
        self._jobs.run(_JOB, work, take)

    def _forget(self) -> None:
        self._skipped = frozenset()
        self._let_go()

    def _let_go(self) -> None:
        """Outdated findings are large, and must not be held while the next are made."""
        self._weighed = self._asked = None


def leeway_in_words(found: Found | None) -> str:
    if found is None:
        return "Not computed yet."
    if found.combined.reason or (leeway := found.questions.leeway) is None:
        return found.combined.reason or "There are too few NN intervals for a result."
    return f"{f'Within {STEADY_SHARE:.0%}' if found.is_steady else 'Not settled'}: {leeway.words}"
