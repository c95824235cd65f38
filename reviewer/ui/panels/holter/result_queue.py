"""The queue's second question: what could change my result?"""

from collections.abc import Callable
from typing import NamedTuple

from algorithms.arrays import Progress
from reviewer.review.findings.events import Event
from reviewer.review.findings.leeway import Leeway
from reviewer.review.findings.questions import Questions
from reviewer.ui.jobs import Jobs
from reviewer.ui.panels.holter.asker import Question
from reviewer.ui.panels.holter.questions import question_from
from reviewer.view.document import Document
from reviewer.view.found import Found

_JOB = "questions"
_STEADY_SHARE = 0.05


class _Weighed(NamedTuple):
    found: Found
    skipped: frozenset[int]
    questions: Questions
    start: int
    next: Question[Event | None] | None


class ResultQueue:
    """Has a worker weigh the doubts of the present findings, and calls `ready` when it has."""

    def __init__(self, document: Document, jobs: Jobs, ready: Callable[[], object]) -> None:
        self._document, self._jobs, self._ready = document, jobs, ready
        self._weighed: _Weighed | None = None
        self._skipped: frozenset[int] = frozenset()
        self._asked: object = None
        document.opened.connect(self._forget)

    @property
    def is_ready(self) -> bool:
        wanted = self._document.fresh_found, self._skipped
        return self._weighed is not None and self._weighed[:2] == wanted

    @property
    def question(self) -> Question[Event | None] | None:
        """The weightiest, once `is_ready`."""
        return self._weighed.next if self._weighed and self.is_ready else None

    @property
    def leeway_text(self) -> str:
        if (weighed := self._weighed) is None or weighed.found is not self._document.fresh_found:
            return "Computing…"
        return weighed.found.combined.reason or _in_words(weighed.questions.leeway)

    def skip(self) -> None:
        """Leave the present question until all the others have had their turn."""
        if self._weighed and self.question:
            self._skipped |= {self._weighed.start}

    def refresh(self) -> None:
        found, skipped, earlier = self._document.fresh_found, self._skipped, self._weighed
        under_way = self._asked == (found, skipped) and self._jobs.is_running(_JOB)
        if found is None or self.is_ready or under_way:
            return

        def work(progress: Progress) -> _Weighed:
            same = earlier is not None and earlier.found is found
            questions = earlier.questions if earlier and same else Questions(found.combined)
            for passed in dict.fromkeys([skipped, frozenset[int]()]):
                for doubt in questions.first(skipped=passed):
                    question = question_from(doubt, found.combined, found.holter.events)
                    return _Weighed(found, passed, questions, doubt.start, question)
            return _Weighed(found, frozenset(), questions, 0, None)

        def take(weighed: _Weighed) -> None:
            if found is self._document.fresh_found and skipped == self._skipped:
                self._weighed, self._skipped = weighed, weighed.skipped
                self._ready()

        self._asked = found, skipped
        self._jobs.run(_JOB, work, take)

    def _forget(self) -> None:
        self._weighed, self._skipped, self._asked = None, frozenset(), None


def _in_words(leeway: Leeway | None) -> str:
    if leeway is None:
        return "There are too few NN intervals for a result."
    if max(leeway.rmssd.share, leeway.sdnn.share) > _STEADY_SHARE:
        return f"Not settled: {leeway.words}"
    return f"Within {_STEADY_SHARE:.0%}: {leeway.words}"
