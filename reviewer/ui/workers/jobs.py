"""Slow work, off the GUI thread. Workers return results; only the GUI thread acts on them."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, Signal

from algorithms.arrays import Progress

Result = TypeVar("Result")


class _Cancelled(BaseException):
    """Not an `Exception`, so that no reader takes it for a fault in its file."""


@dataclass(eq=False)
class Job:
    title: str
    lasting: bool
    done: Callable[[Any], object]
    failed: Callable[[Exception], object] | None
    discard: Callable[[Any], object] | None
    fraction: float = 0.0
    cancelled: bool = False
    result: Any = None
    error: Exception | None = None

    def report(self, fraction: float) -> None:
        if self.cancelled:
            raise _Cancelled
        self.fraction = fraction


class Jobs(QObject):
    changed = Signal()
    cancelled = Signal()
    failed = Signal(object)
    _ended = Signal(str, object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._current: dict[str, Job] = {}
        self._threads: dict[Job, threading.Thread] = {}
        self._ended.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @property
    def busy(self) -> bool:
        return bool(self._threads)

    @property
    def shown(self) -> list[Job]:
        """Those that the user is told of, and may cancel."""
        return [job for job in self._current.values() if job.title]

    def is_running(self, key: str) -> bool:
        return key in self._current

    def run(
        self,
        key: str,
        work: Callable[[Progress], Result],
        done: Callable[[Result], object],
        *,
        title: str = "",
        lasting: bool = False,
        failed: Callable[[Exception], object] | None = None,
        discard: Callable[[Result], object] | None = None,
    ) -> None:
        """A newer job with the same key cancels this one, and its result goes to `discard`.

        So does opening another review, unless the job is `lasting`.
        """
        self.cancel(key)
        job = self._current[key] = Job(title, lasting, done, failed, discard)
        thread = threading.Thread(target=self._work, args=(key, job, work), daemon=True)
        self._threads[job] = thread
        thread.start()
        self.changed.emit()

    def cancel(self, key: str) -> None:
        if job := self._current.pop(key, None):
            job.cancelled = True
            self.changed.emit()
            self.cancelled.emit()

    def cancel_where(self, wanted: Callable[[Job], bool]) -> None:
        for key in [key for key, job in self._current.items() if wanted(job)]:
            self.cancel(key)

    def shut_down(self) -> None:
        self.cancel_where(lambda job: True)
        for thread in list(self._threads.values()):
            thread.join(10)

    def _work(self, key: str, job: Job, work: Callable[[Progress], object]) -> None:
        result = error = None
        try:
            result = work(job.report)
        except _Cancelled:
            pass
        except Exception as caught:
            error = caught
        if job.cancelled and job.discard and result is not None:
            job.discard(result)
            result = None
        job.result, job.error = result, error
        self._ended.emit(key, job)

    def _deliver(self, key: str, job: Job) -> None:
        result, error = job.result, job.error
        self._threads.pop(job).join()
        if job.cancelled:
            if job.discard and result is not None:
                job.discard(result)
            return
        del self._current[key]
        self.changed.emit()
        if error is None:
            job.done(result)
        elif job.failed:
            job.failed(error)
        else:
            self.failed.emit(error)
