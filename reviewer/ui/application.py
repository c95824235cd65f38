"""Starting Qt and showing the window."""

import gc
import signal
import sys
from collections.abc import Callable

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QApplication

from algorithms.threads import SWITCH_INTERVAL_S
from reviewer.storage.preferences import Preferences
from reviewer.ui.faults import report_fault
from reviewer.ui.heap import share_one_heap
from reviewer.ui.window import MainWindow


def run_window(preferences: Preferences, begin: Callable[[MainWindow], object]) -> int:
    share_one_heap()
    application = QApplication.instance() or QApplication(["ecg-reviewer"])
    application.setApplicationName("ECG Reviewer")
    sys.setswitchinterval(SWITCH_INTERVAL_S)
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # every edit is stored, so Ctrl+C may just end it
    _collect_garbage_here(application)
    window = MainWindow(preferences)
    sys.excepthook = lambda kind, error, trace: window.services.messages.error.emit(
        report_fault(error)
    )
    window.tour.await_demo()
    begin(window)
    window.show()
    window.services.plugins.load_soon()
    return application.exec()


def _collect_garbage_here(parent: QObject) -> None:
    """A collection that ran in a worker could destroy Qt objects there, which crashes Qt."""
    gc.disable()
    gc.freeze()  # all that was imported stays, and need not be searched

    def collect() -> None:
        counts, thresholds = gc.get_count(), gc.get_threshold()
        if counts[0] > thresholds[0]:
            gc.collect(max(n for n in range(3) if counts[n] > thresholds[n]))

    timer = QTimer(parent, interval=1000)
    timer.timeout.connect(collect)
    timer.start()
