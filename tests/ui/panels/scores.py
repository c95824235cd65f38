"""Reads and works the evaluation panel."""

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from tests.ui.user import LEFT, PLAIN

RESTED_MS = 600


def cell(panel, title, method="adarri"):
    return panel.view.table.cell(method, title).text()


def click_cell(user, panel, title, method="adarri"):
    table = panel.view.table
    QTest.mouseClick(
        table.viewport(), LEFT, PLAIN, table.visualItemRect(table.cell(method, title)).center()
    )
    user.settle()


def step_down(user, box):
    box.showPopup()
    for key in (Qt.Key.Key_Down, Qt.Key.Key_Return):
        QTest.keyClick(box.view(), key)
    user.settle()
