"""Share the parts of a long recording with helper processes.

Most of the work is short NumPy calls, so threads spend their time waiting for the interpreter's
lock. Helpers only save time: a part that one cannot do, for any reason, is done here instead, which
also raises its error here. `multiprocessing` is not used, since it runs the main script again.
"""

import gc
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from itertools import chain, islice
from typing import IO, Any, TypeVar, cast

from algorithms.arrays import keep_freed_memory
from algorithms.threads import SWITCH_INTERVAL_S, in_threads

_BOOT = (
    "import gc, sys; gc.disable(); sys.path[:] = sys.argv[1:];"
    "from algorithms.processes import serve; serve()"
)
_FEWEST_PARTS = 8  # fewer are done before a helper has started
_MOST_WORK_BYTES = 2**19  # more is a signal held in memory, which would be copied for each part
_IDLE_S, _PATIENCE_S = 3.0, 0.5

_Part = TypeVar("_Part")
_Result = TypeVar("_Result")


class _Helper:
    """A process that does one part at a time. It ends when it has been idle, or its input ends."""

    def __init__(self) -> None:
        arguments = (
            ["--helper-process"] if getattr(sys, "frozen", False) else ["-c", _BOOT, *sys.path]
        )
        self.process = subprocess.Popen(
            [sys.executable, *arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        self._to = cast(IO[bytes], self.process.stdin)
        self._from = cast(IO[bytes], self.process.stdout)
        self.free = threading.Lock()
        self.free.acquire()
        self._greeter = threading.Thread(target=self._await_start, daemon=True)
        self._greeter.start()

    def _await_start(self) -> None:
        if self._from.read(1) == b"\0":
            self.free.release()

    def ask(self, work: bytes, part: object) -> list[Any]:
        """Return a list of the result, or an empty one. The caller has acquired `free`."""
        try:
            self._to.write(pickle.dumps((work, pickle.dumps(part))))
            self._to.flush()
            answer: list[Any] = pickle.load(self._from)
        except Exception:  # it has ended, and is never free again
            self.process.kill()
            return []
        self.free.release()
        return answer

    def end(self) -> None:
        self.process.kill()
        with suppress(OSError):
            self._to.close()
        self.process.wait()
        # A process that is killed as it starts can leave its pipe open, and closing would wait.
        self._greeter.join(_PATIENCE_S)
        if not self._greeter.is_alive():
            self._from.close()


_helpers: list[_Helper] = []
_allowed = 0
_starting = threading.Lock()


@contextmanager
def helpers_allowed(most: int) -> Iterator[None]:
    """Let `in_parallel` start up to `most` processes in this block, one for each spare core."""
    global _allowed
    _allowed, interval_s = min(most, _cores() - 1), sys.getswitchinterval()
    sys.setswitchinterval(SWITCH_INTERVAL_S)
    try:
        yield
    finally:
        sys.setswitchinterval(interval_s)
        with _starting:
            _allowed = 0
            while _helpers:
                _helpers.pop().end()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def start_helpers() -> None:
    """Start the helpers that are allowed and not running, without waiting for them."""
    with _starting:
        for helper in [each for each in _helpers if each.process.poll() is not None]:
            _helpers.remove(helper)
            helper.end()
        with suppress(OSError):
            while len(_helpers) < _allowed:
                _helpers.append(_Helper())


def end_idle_helpers() -> None:
    """Give back their memory now, for work that needs much. The next long job starts new ones."""
    with _starting:
        for helper in [each for each in _helpers if each.free.acquire(blocking=False)]:
            _helpers.remove(helper)
            helper.end()


def in_parallel(
    work: Callable[[_Part], _Result], parts: Iterable[_Part], workers: int | None = None
) -> AbstractContextManager[Iterator[_Result]]:
    """Do what `in_threads` does, with helpers where they are allowed and `workers` is not 1.

    `work` must change nothing. It goes to a helper only if it can be pickled, and is small.
    """
    if not _allowed or workers == 1:
        return in_threads(work, parts, workers)
    rest = iter(parts)
    first = list(islice(rest, _FEWEST_PARTS))
    parts = chain(first, rest)
    if len(first) < 2 or (packed := _packed(work)) is None:
        return in_threads(work, parts, workers)
    if len(first) == _FEWEST_PARTS:
        start_helpers()
    helpers = list(_helpers)

    def anywhere(part: _Part) -> _Result:
        helper = next((each for each in helpers if each.free.acquire(blocking=False)), None)
        answer = helper.ask(packed, part) if helper else []
        return answer[0] if answer else work(part)

    return in_threads(anywhere, parts, len(helpers) + 1 if helpers else workers)


class _SmallFile(bytearray):
    def write(self, data: Any) -> None:
        if len(self) + memoryview(data).nbytes > _MOST_WORK_BYTES:
            raise OverflowError
        self.extend(memoryview(data).tobytes())


def _packed(work: object) -> bytes | None:
    try:
        pickle.dump(work, file := _SmallFile(), protocol=5)  # which does not copy an array first
    except Exception:
        return None
    return bytes(file)


def serve() -> None:
    """Be a helper: do the parts that come in on standard input."""
    questions, answers = os.fdopen(0, "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever prints must not reach the answers
    gc.freeze()
    gc.enable()
    keep_freed_memory()
    answer = b"\0"
    while True:
        answers.write(answer)
        answers.flush()
        retirement = threading.Timer(_IDLE_S, os._exit, [0])  # gives the memory back
        retirement.daemon = True
        retirement.start()
        if not questions.peek(1):
            return
        work, part = pickle.load(questions)
        retirement.cancel()
        try:
            answer = pickle.dumps([pickle.loads(work)(pickle.loads(part))])
        except Exception:
            answer = pickle.dumps([])
