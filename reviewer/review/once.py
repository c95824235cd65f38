"""Slow results that are computed once, however many workers ask at a time."""

import threading
from collections.abc import Callable
from typing import Generic, TypeVar
from weakref import WeakKeyDictionary

from algorithms.arrays import Progress

_WAIT_S = 0.1
_Key = TypeVar("_Key")
_Result = TypeVar("_Result")


class Once(Generic[_Key, _Result]):
    """Holds a result for as long as its key lives."""

    def __init__(self) -> None:
        self._results = WeakKeyDictionary[_Key, _Result]()
        self._locks = WeakKeyDictionary[_Key, threading.Lock]()

    def get(self, key: _Key, compute: Callable[[], _Result], progress: Progress) -> _Result:
        lock = self._locks.setdefault(key, threading.Lock())
        while not lock.acquire(timeout=_WAIT_S):
            progress(0.0)  # lets a worker that waits be cancelled
        try:
            if key not in self._results:
                self._results[key] = compute()
            return self._results[key]
        finally:
            lock.release()
