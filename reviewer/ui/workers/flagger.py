"""Keeping the open review's flags up to date, in a worker."""

from collections.abc import Mapping
from functools import partial

from algorithms.arrays import Progress
from algorithms.flagging.method import SettingValue
from algorithms.flagging.registry import BUILT_IN, METHODS
from reviewer.formats.outside.plugins import report_failure, unless_plugin_fails
from reviewer.review.flags.live_flags import LiveFlags
from reviewer.review.review import Review
from reviewer.ui.timers import delayed
from reviewer.ui.workers.jobs import Jobs
from reviewer.view.document import Document
from reviewer.view.messages import Messages

_PAINT_MS, _LATEST_MS = 50, 200


class Flagger:
    def __init__(self, document: Document, jobs: Jobs, messages: Messages) -> None:
        self._document, self._jobs, self._messages = document, jobs, messages
        document.opened.connect(self.refresh)
        document.edited.connect(self.refresh)
        self._after_paint = delayed(jobs, self._catch_up)

    def set_age(self, age_years: float | None) -> None:
        review = self._document.review
        if review is not None and self._messages.attempt(partial(review.set_age, age_years)):
            self.refresh()

    def set_settings(self, method: str, chosen: Mapping[str, SettingValue]) -> None:
        review = self._document.review
        if review is not None and self._messages.attempt(
            partial(review.set_settings, method, chosen)
        ):
            self.refresh()

    def refresh(self) -> None:
        """Have a worker run the methods that are outdated: the quick ones first, plug-ins last."""
        if (review := self._document.review) is None:
            return
        if any(live.is_behind for live in review.flags.values()):
            self._after_paint.start(_LATEST_MS)
        else:
            self._drop_failed(review)
        if review.blind or not review.outdated or self._jobs.is_running("flags"):
            return
        names = [name for name in METHODS if name in review.outdated]
        names = [name for name in names if name in BUILT_IN] or names[:1]
        names = [name for name in names if not METHODS[name].reads_ecg] or names
        snapshot = review.snapshot()

        def work(progress: Progress) -> dict[str, LiveFlags]:
            results = {}
            for done, name in enumerate(names):
                progress(done / len(names))
                with unless_plugin_fails(snapshot.recording.path):
                    results[name] = snapshot.live_flags(name, progress)
            return results

        def adopt(results: dict[str, LiveFlags]) -> None:
            for name in names:
                if name in results:
                    review.adopt(results[name], snapshot)
                else:
                    review.give_up(name)
            self.refresh()  # first, so that the findings see that there is more to flag
            self._document.flagged.emit()

        self._jobs.run("flags", work, adopt, title="Flagging")

    def plots_drawn(self) -> None:
        """The flags follow an edit as soon as it has been painted."""
        if self._after_paint.remainingTime() > _PAINT_MS:
            self._after_paint.start(_PAINT_MS)

    def _catch_up(self) -> None:
        if (review := self._document.review) is not None:
            for name, live in list(review.flags.items()):
                if not self._messages.attempt(live.catch_up):  # the recording's drive has gone
                    del review.flags[name]
                    review.outdated.add(name)
            self._drop_failed(review)
            self._document.redraw_wanted.emit()

    def _drop_failed(self, review: Review) -> None:
        failures = {name: live.failure for name, live in review.flags.items() if live.failure}
        for name, failure in failures.items():
            review.give_up(name)
            report_failure(failure, review.recording.path)
        if failures:
            self._document.flagged.emit()
