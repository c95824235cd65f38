"""Timing a window from key press to painted, the same way for every viewer."""

import json
import os
import statistics
import time
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QWidget

WINDOW_PX = (1600, 900)


class Stopwatch(QObject):
    def __init__(self, canvas: QWidget) -> None:
        super().__init__()
        self.paints = 0
        canvas.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        self.paints += event.type() == QEvent.Type.Paint
        return False

    def until_painted(self) -> None:
        """The next paint of the canvas, and whatever else is then still due."""
        before = self.paints
        while self.paints == before:
            QApplication.processEvents()
        QApplication.processEvents()

    def key_ms(
        self, target: QWidget, key: Qt.Key, before: Callable[[], object] = lambda: None
    ) -> float:
        """The median of 60 presses, at the pace of a quick hand."""
        times_ms = []
        for _ in range(60):
            before()
            idle(0.08)
            began = time.perf_counter()
            QTest.keyClick(target, key)
            self.until_painted()
            times_ms.append(1000 * (time.perf_counter() - began))
        return statistics.median(times_ms)


def idle(seconds: float) -> None:
    until = time.perf_counter() + seconds
    while time.perf_counter() < until:
        QApplication.processEvents()
        time.sleep(0.002)


def since_launch_s() -> float:
    return time.time() - float(os.environ["LAUNCHED_AT"])


def finish(figures: dict[str, float]) -> None:
    # Not getrusage: its peak starts from that of the process that launched this one.
    status = Path("/proc/self/status").read_text()
    figures["peak_mb"] = int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6
    print(json.dumps(figures), flush=True)
    os._exit(0)
