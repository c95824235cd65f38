"""A sortable table of one method's flagged segments."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QFormLayout, QVBoxLayout, QWidget

from widgets.common.row_table import RowTable
from widgets.common.text import plain_label


class SegmentList(QWidget):
    def __init__(self, methods: Sequence[str]) -> None:
        super().__init__()
        self.method = QComboBox()
        self.method.addItems(list(methods))
        self.method.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.table = RowTable(
            ["Time", "Length", "Flags", "Severity"], ["", "Length  ", "Flags  ", "Severity  "]
        )
        self.table.horizontalHeader().setSortIndicatorShown(True)
        self.table.horizontalHeader().setSortIndicator(0, Qt.SortOrder.AscendingOrder)
        self.summary = plain_label()
        choice = QFormLayout()
        choice.addRow("Flags of", self.method)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(4, 4, 4, 4)
        layout.addLayout(choice)
        layout.addWidget(self.table, 1)
        layout.addWidget(self.summary)
