"""Work on the parts of a recording in several threads. NumPy lets them run at the same time."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import cached_property
from itertools import chain, islice
from typing import Any, TypeVar

WORKERS = 2
"""More gain little, since each holds the interpreter's lock for part of its time."""
SWITCH_INTERVAL_S = 0.0005
"""By default, the GUI thread or one that feeds a helper would wait 5 ms behind a busy one."""

_AHEAD = 3  # parts a worker, so that a slow part does not leave the others idle

_Part = TypeVar("_Part")
_Result = TypeVar("_Result")


@contextmanager
def in_threads(
    work: Callable[[_Part], _Result], parts: Iterable[_Part], workers: int | None = None
) -> Iterator[Iterator[_Result]]:
    """Give the result of `work` on each part, in order. None means `WORKERS` threads.

    Only a few parts are begun ahead, so memory stays bounded and leaving the block stops the work.

    >>> with in_threads(abs, [-1, 2, -3]) as results:
    ...     list(results)
    [1, 2, 3]
    """
    workers, rest = WORKERS if workers is None else workers, iter(parts)
    first = list(islice(rest, _AHEAD * workers if workers > 1 else 0))
    if workers <= 1 or len(first) <= 1:
        yield map(work, chain(first, rest))
        return
    pool = ThreadPoolExecutor(workers, "algorithms")

    def results(begun: deque[Future[_Result]]) -> Iterator[_Result]:
        for part in rest:
            begun.append(pool.submit(work, part))
            yield begun.popleft().result()
        while begun:
            yield begun.popleft().result()

    try:
        yield results(deque(pool.submit(work, part) for part in first))
    finally:
        pool.shutdown(cancel_futures=True)


def for_each(work: Callable[[_Part], None], parts: Iterable[_Part]) -> None:
    """Do `work` on every part, in threads."""
    with in_threads(work, parts) as results:
        deque(results, 0)


class unlocked_property(cached_property[_Result]):
    """A `cached_property` for objects that stay in one thread.

    Before Python 3.12, the library's own lets only one object of a class compute it at a time.
    """

    def __get__(self, instance: object, owner: type | None = None) -> Any:
        if instance is None:
            return self
        value = vars(instance)[self.func.__name__] = self.func(instance)
        return value
