"""One run of the real application for `benchmarks.holter`: PATH [launch | open]."""

# ruff: noqa: E402
import gc
import os
import sys
import time

# As the command does before its imports.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.disable()

import numpy as np
from PySide6.QtCore import Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from benchmarks.stopwatch import WINDOW_PX, Stopwatch, finish, idle, since_launch_s
from reviewer.cli.main import main
from reviewer.model.edits import AddBeats, LabelPeaks
from reviewer.model.labels import PeakLabel
from reviewer.ui.window import MainWindow


def settle(window: MainWindow) -> None:
    idle(0.9)
    while window.services.jobs.busy or window.services.document.found_is_stale:
        idle(0.05)


def scroll_ms(window: MainWindow, watch: Stopwatch, width_s: float) -> float:
    services = window.services
    services.viewer.move(services.viewer.bounds.framed(services.viewer.viewport, 3600, width_s))
    return watch.key_ms(window, Qt.Key.Key_PageDown)


def add_labels(window: MainWindow) -> None:
    """10,000 of every kind, in the hours that are then scrolled through."""
    review = window.services.document.review
    positions = review.detections.positions[review.detections.times_s > 3600][:10_000]
    kinds = np.random.default_rng(0).choice(7, len(positions), p=[0.03, 0.8, *[0.034] * 5])
    changes = [LabelPeaks(positions[kinds == n], PeakLabel(n)) for n in range(1, 7)]
    window.services.editor.apply("Many", [*changes, AddBeats(positions[kinds == 0] + 60)])
    settle(window)


def drive(window: MainWindow) -> None:
    services, watch = window.services, Stopwatch(window.plots.ecg.viewport())
    while not window.plots.ecg.curves:
        watch.paints = 0
        QApplication.processEvents()
        time.sleep(0.001)
    if not watch.paints:
        watch.until_painted()
    figures = {"launch_s": since_launch_s()}
    if sys.argv[-1] == "launch":
        finish(figures)
    window.activateWindow()
    while services.document.review is None or services.document.review.outdated:
        idle(0.05)
    figures["all_flags_s"] = since_launch_s()
    while services.document.found is None:
        idle(0.05)
    figures["all_findings_s"] = since_launch_s()
    if sys.argv[-1] == "open":
        finish(figures)
    settle(window)
    figures |= {f"scroll_{s}s_ms": scroll_ms(window, watch, s) for s in (10, 60)}

    def a_few_peaks_on() -> None:
        for _ in range(3):
            QTest.keyClick(window, Qt.Key.Key_Right)

    figures["label_epoch_ms"] = watch.key_ms(window, Qt.Key.Key_V)
    figures["label_true_ms"] = watch.key_ms(window, Qt.Key.Key_T, a_few_peaks_on)
    figures["label_spurious_ms"] = watch.key_ms(window, Qt.Key.Key_S, a_few_peaks_on)
    flags = services.document.review.flags.values()
    figures["label_and_flags_ms"] = watch.key_ms(
        window, Qt.Key.Key_S, a_few_peaks_on, lambda: not any(each.is_behind for each in flags)
    )
    add_labels(window)
    figures |= {f"scroll_labelled_{s}s_ms": scroll_ms(window, watch, s) for s in (10, 60)}
    began = time.perf_counter()
    window.navigator.fit_recording()
    idle(0.05)
    while services.jobs.busy:
        idle(0.05)
    figures["first_whole_view_s"] = time.perf_counter() - began
    whole = window.navigator.fit_recording
    figures["zoom_from_whole_ms"] = watch.key_ms(window, Qt.Key.Key_Plus, whole)
    services.viewer.move(services.viewer.bounds.framed(services.viewer.viewport, 3600, 60))
    window.close()
    finish(figures)


def show_and_drive(window: MainWindow, show=MainWindow.show) -> None:
    window.resize(*WINDOW_PX)
    show(window)
    QTimer.singleShot(0, lambda: drive(window))


if __name__ == "__main__":
    MainWindow.show = show_and_drive
    main(sys.argv[1:2])
