"""A typed signal that needs no Qt."""

from collections.abc import Callable
from typing import Generic, TypeVarTuple

Arguments = TypeVarTuple("Arguments")


class Event(Generic[*Arguments]):
    """Calls its listeners in the order that they were connected. For the GUI thread only."""

    def __init__(self) -> None:
        self._listeners: list[Callable[[*Arguments], object]] = []

    def connect(self, listener: Callable[[*Arguments], object]) -> None:
        self._listeners.append(listener)

    def emit(self, *arguments: *Arguments) -> None:
        """Call every listener, even after one fails, and then raise the first failure."""
        failures = []
        for listener in list(self._listeners):
            try:
                listener(*arguments)
            except Exception as error:
                failures.append(error)
        if failures:
            raise failures[0]
