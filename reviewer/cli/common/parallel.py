"""Work on several files at a time, for `--jobs`."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from typing import TypeVar

from reviewer.formats.inputs import protect, protected

_Outcome = TypeVar("_Outcome")


def in_processes(
    tasks: Sequence[Callable[[], _Outcome]], processes: int
) -> Iterator[Callable[[], _Outcome]]:
    """Yield, in order, a function for each task that returns its outcome or raises its error."""
    if processes <= 1:
        yield from tasks
        return
    import multiprocessing
    from concurrent.futures import ProcessPoolExecutor

    with ExitStack() as stack:
        pool = ProcessPoolExecutor(
            processes, multiprocessing.get_context("spawn"), protect, tuple(protected())
        )
        stack.callback(pool.shutdown, cancel_futures=True)
        yield from [pool.submit(task).result for task in tasks]
