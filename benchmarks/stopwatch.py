"""Timing a window from key press to painted, the same way for every viewer."""

import json
import os
import statistics
import time
from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QWidget

from benchmarks.memory import own_peak_mb

WINDOW_PX = (1600, 900)


class Stopwatch(QObject):
    """Counts a widget's paint events, to time how long a key press takes to reach the screen."""

    def __init__(self, canvas: QWidget) -> None:
        super().__init__()
        self.paints = 0
        canvas.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        self.paints += event.type() == QEvent.Type.Paint
        return False

    def until_painted(self) -> None:
        """Process events until the canvas has been painted, then those that are still pending."""
        before = self.paints
        while self.paints == before:
            QApplication.processEvents()
        QApplication.processEvents()

    def key_ms(
        self,
        target: QWidget,
        key: Qt.Key,
        before: Callable[[], object] = lambda: None,
        is_done: Callable[[], bool] = lambda: True,
    ) -> float:
        """Return the median time from key press to paint, over 60 presses with 120 ms pauses.

        If `is_done` is false after that paint, it runs on to the first paint after it is true.
        """
        times_ms = []
        for _ in range(60):
            before()
            idle(0.12)
            began = time.perf_counter()
            QTest.keyClick(target, key)
            self.until_painted()
            while not is_done():
                self.until_painted()
            times_ms.append(1000 * (time.perf_counter() - began))
        return statistics.median(times_ms)


def idle(seconds: float) -> None:
    """Process Qt events for this long."""
    until = time.perf_counter() + seconds
    while time.perf_counter() < until:
        QApplication.processEvents()
        time.sleep(0.002)


def since_launch_s() -> float:
    return time.time() - float(os.environ["LAUNCHED_AT"])


def finish(figures: dict[str, float]) -> None:
    """Print the figures and the peak memory as JSON, and exit without cleaning up."""
    figures["peak_mb"] = own_peak_mb()
    print(json.dumps(figures), flush=True)
    os._exit(0)
