"""Drives a window with real key presses and clicks."""

import numpy as np
from PySide6.QtCore import QCoreApplication, QEvent, QPoint, Qt, QTimer
from PySide6.QtGui import QImage, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMessageBox

from reviewer.ui.panels.registry import PANELS
from reviewer.ui.window import MainWindow

LEFT = Qt.MouseButton.LeftButton
PLAIN = Qt.KeyboardModifier.NoModifier
SHIFT = Qt.KeyboardModifier.ShiftModifier
CTRL = Qt.KeyboardModifier.ControlModifier


class User:
    def __init__(self, qtbot):
        self.qtbot = qtbot
        self.window = MainWindow()
        self.services, self.plots = self.window.services, self.window.plots
        self.window.resize(1366, 740)
        self.window.show()
        self.focus()

    @property
    def review(self):
        return self.services.document.review

    @property
    def banner(self):
        return self.window.banner.label.text()

    @property
    def status(self):
        return self.window.status.message.text()

    def focus(self):
        self.window.activateWindow()
        self.qtbot.waitUntil(self.window.isActiveWindow)

    def quit(self):
        if self.window is not None:
            self.services.jobs.shut_down()
            self.window.close()
            self.window.deleteLater()
            QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
            self.window = None

    def settle(self, wait_ms=0):
        """Wait until no worker runs, and the screen is up to date."""
        jobs, flags = self.services.jobs, self.services.flagger._after_paint
        QTest.qWait(wait_ms)
        for _ in range(3):
            QApplication.processEvents()
            self.qtbot.waitUntil(lambda: not (jobs.busy or flags.isActive()), timeout=120_000)

    def open(self, *paths):
        self.window.opener.open(list(paths))
        self.settle()

    def press(self, *keys):
        """Each as the action table spells it: "V", "Ctrl+Z"."""
        for key in keys:
            self.focus()
            combination = QKeySequence(key)[0]
            target = QApplication.focusWidget() or self.window
            QTest.keyClick(target, combination.key(), combination.keyboardModifiers())
            self.settle()

    def choose(self, text):
        """A menu entry."""
        self.focus()
        actions = self.window.menus.actions
        next(made for action, made in actions.items() if action.text == text).trigger()
        self.settle()

    def answer_next_dialog(self, fill=lambda dialog: None):
        timer = QTimer(self.window, interval=20)

        def answer():
            if (dialog := QApplication.activeModalWidget()) is None:
                return
            timer.stop()
            try:
                fill(dialog)
            finally:
                dialog.accept()

        timer.timeout.connect(answer)
        timer.start()

    def answer_next_question(self, button):
        """With "Yes", "No" or "Cancel". Gives a list, to which the question's text is added."""
        asked, timer = [], QTimer(self.window, interval=10)

        def answer():
            if isinstance(box := QApplication.activeModalWidget(), QMessageBox):
                timer.stop()
                asked.append(box.text())
                QTest.mouseClick(box.button(QMessageBox.StandardButton[button]), LEFT)

        timer.timeout.connect(answer)
        timer.start()
        return asked

    def panel(self, name):
        """Bring a panel to the front, and give its presenter."""
        presenter = self.window.docks.panel(PANELS[name])
        self.settle()
        return presenter

    def become(self, name, blind=False):
        def fill(dialog):
            dialog.inputs[0].setCurrentText(name)
            dialog.inputs[1].setChecked(blind)

        self.answer_next_dialog(fill)
        self.choose("Change rater…")

    def adjudicate(self):
        """Gives the view of the raters' panel."""
        view = self.panel("raters").view
        self.click_button(view.adjudicate)
        return view

    def pixel(self, plot, x, y=None):
        """Of the plot's point nearest to x, unless y is given."""
        if y is None:
            nearest = np.abs(plot.points.x - x).argmin()
            x, y = plot.points.x[nearest], plot.points.y[nearest]
        return plot.to_pixel(x, y).toPoint()

    def click(self, plot, x, y=None, modifier=PLAIN):
        QTest.mouseClick(plot.viewport(), LEFT, modifier, self.pixel(plot, x, y))
        self.settle()

    def double_click(self, plot, x, y):
        QTest.mouseDClick(plot.viewport(), LEFT, PLAIN, self.pixel(plot, x, y))
        self.settle()

    def drag(self, plot, *points, modifier=PLAIN):
        first, *rest = [self.pixel(plot, *point) for point in points]
        QTest.mousePress(plot.viewport(), LEFT, modifier, first)
        for pixel in rest:
            QTest.mouseMove(plot.viewport(), pixel)
        QTest.mouseRelease(plot.viewport(), LEFT, modifier, rest[-1])
        self.settle()

    def click_row(self, table, row):
        at = QPoint(10, table.rowViewportPosition(row) + 5)
        QTest.mouseClick(table.viewport(), LEFT, PLAIN, at)
        self.settle()

    def click_button(self, button):
        QTest.mouseClick(button, LEFT)
        self.settle()

    def selected_s(self):
        times_s = self.review.detections.timeline.times_s(self.services.viewer.viewport.selection)
        return times_s.round(1).tolist()


def pixels_of(widget, colour):
    """How many of a widget's pixels are close to a colour."""
    image = widget.grab().toImage().convertToFormat(QImage.Format.Format_RGBX8888)
    pixels = np.frombuffer(image.constBits(), np.uint8).reshape(-1, 4)[:, :3].astype(int)
    return int(np.sum(np.abs(pixels - list(bytes.fromhex(colour[1:]))).max(axis=1) < 25))
