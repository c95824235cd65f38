"""Rewrite the table of keys and the manual's pictures: `python -m docs.generate`.

The pictures are taken while the walk-throughs' keys are pressed, on the synthetic demo.
"""

import os
import tempfile
import time
from pathlib import Path

import numpy as np
from PySide6.QtCore import QTimer
from PySide6.QtGui import QImage, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMessageBox, QPushButton

from algorithms.matching import match_beats
from algorithms.synthetic import demo_ecg
from reviewer.storage.preferences import Preferences
from reviewer.ui.actions.table import shortcut_sheet
from reviewer.ui.window import MainWindow

DOCS = Path(__file__).parent
_YES = QMessageBox.StandardButton.Yes
_HOLTER_ANSWERS = 17
_MARK = "by `python -m docs.generate`. -->\n"


def keys_page() -> str:
    prose = (DOCS / "keys.md").read_text("utf-8").partition(_MARK)[0]
    rows = ["", "| | Action | Keys |", "|---|---|---|"]
    for menu, entries in shortcut_sheet().items():
        rows += [f"| {menu * (not n)} | {what} | {how} |" for n, (what, how) in enumerate(entries)]
    return prose + _MARK + "\n".join(rows) + "\n"


class Walk:
    """A window on a demo of its own."""

    def __init__(self, workspace: str, home: Path) -> None:
        os.environ["ECG_REVIEWER_HOME"] = str(home / workspace)
        self.window = MainWindow(Preferences(rater="demo", workspace=workspace, toured=True))
        self.window.resize(1366, 728)
        self.window.show()

    def settle(self, least_s: float = 0.1) -> None:
        until = time.monotonic() + least_s
        while self.window.services.jobs.busy or time.monotonic() < until:
            QApplication.processEvents()
            time.sleep(0.005)

    def open_demo(self) -> None:
        self.window.opener.open_demo()
        self.settle(1.5)

    def become(self, rater: str) -> None:
        self.window.rater_switch.become(rater, blind=True)
        self.settle(1.0)

    def false_peaks(self) -> np.ndarray:
        detections = self.window.services.document.review.detections
        found, _ = match_beats(detections.times_s, demo_ecg().beats / detections.timeline.rate_hz)
        return np.delete(detections.positions, found)

    def press(self, *keys: str) -> None:
        for key in keys:
            self.window.activateWindow()
            self.settle()
            pressed = QKeySequence(key)[0]
            QTest.keyClick(self.window, pressed.key(), pressed.keyboardModifiers())
            self.settle()

    def picture(self, name: str) -> None:
        self.settle(1.0)
        self.settle(0.5)
        image = self.window.grab().toImage().convertToFormat(QImage.Format.Format_RGB888)
        image.save(str(DOCS / "pictures" / f"{name}.png"))


def label_epochs(walk: Walk) -> None:
    walk.picture("start")
    walk.open_demo()
    walk.picture("epoch")
    walk.press("V", "F")
    walk.picture("flag")
    walk.press("A", "V", "A", "V", "V", "A", "V", "A", "V", "Ctrl+8")
    walk.picture("scores")


def review_a_holter(walk: Walk) -> None:
    walk.open_demo()
    walk.press(".")
    walk.picture("event")
    walk.press(*"YYKYKYY", "Shift+Q")
    walk.picture("question")
    for _ in range(_HOLTER_ANSWERS):
        walk.settle(0.5)
        selected = walk.window.services.viewer.viewport.selection
        walk.press(*"SQ" if np.isin(selected, walk.false_peaks()).any() else "Y")
    walk.press("Ctrl+9")
    walk.picture("hrv")


def make_a_gold_standard(walk: Walk) -> None:
    walk.open_demo()
    walk.become("rater A")
    services = walk.window.services
    detections = services.document.review.detections
    false_peaks = walk.false_peaks()
    for _ in range(len(detections.epochs)):
        here = false_peaks[detections.epochs.of(false_peaks) == services.viewer.viewport.epoch]
        for key in here:
            services.viewer.select([key])
            walk.press("S")
        if false_peaks[0] in here:
            walk.picture("blinded")
        walk.press("R")
    walk.become("rater B")
    walk.press(*"R" * len(detections.epochs))
    QTimer.singleShot(500, lambda: QApplication.activeModalWidget().button(_YES).click())
    walk.press("Ctrl+B")
    walk.settle(1.0)
    walk.press("Ctrl+7")
    walk.picture("agreement")
    next(b for b in walk.window.findChildren(QPushButton) if b.text() == "Adjudicate").click()
    walk.settle(1.0)
    walk.press("W")
    walk.picture("ruling")


if __name__ == "__main__":
    (DOCS / "keys.md").write_text(keys_page(), "utf-8")
    (DOCS / "pictures").mkdir(exist_ok=True)
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application = QApplication([])
    jobs = {"epochs": label_epochs, "holter": review_a_holter, "gold": make_a_gold_standard}
    with tempfile.TemporaryDirectory() as home:
        for workspace, job in jobs.items():
            job(walk := Walk(workspace, Path(home)))
            walk.window.close()
