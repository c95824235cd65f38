"""Holds a worker still, so that a test can act while it runs."""

import threading


class Gate:
    def __init__(self):
        self._reached, self._open = threading.Event(), threading.Event()

    def before(self, function):
        """The function, which on its first call waits at the gate."""

        def held(*arguments, **options):
            if not self._reached.is_set():
                self._reached.set()
                assert self._open.wait(60), "the gate was never opened"
            return function(*arguments, **options)

        return held

    def is_reached(self):
        return self._reached.is_set()

    def open(self):
        self._open.set()
