"""The queue panel: the current item, the tally so far, and the audit and bulk-accept controls."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QGroupBox, QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from widgets.common.text import plain_label

_AUDIT_SIZES = (100, 300, 1000, 3000)


class QueueView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.current_item, self.tally, self.audit_state = (
            plain_label(),
            plain_label(),
            plain_label(),
        )
        self.current_item.setMinimumHeight(6 * self.fontMetrics().height())
        self.current_item.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.accept, self.keep = QPushButton("Accept (Y)"), QPushButton("Keep as is (K)")
        self.next = QPushButton("Next (Q)")
        self.audit, self.bulk = QPushButton(), QPushButton("Accept the rest in bulk…")
        self.audit_size = QComboBox()
        for size in _AUDIT_SIZES:
            self.audit_size.addItem(f"{size} places", size)
        for control in (self.accept, self.keep, self.next, self.audit, self.bulk, self.audit_size):
            control.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        layout = QVBoxLayout(self)
        layout.addWidget(self.current_item)
        layout.addLayout(_row(self.accept, self.keep, self.next))
        layout.addWidget(self.tally)
        finish = QGroupBox("When the errors run out")
        steps = QVBoxLayout(finish)
        steps.addLayout(_row(self.audit, self.audit_size))
        steps.addWidget(self.audit_state)
        steps.addWidget(self.bulk)
        layout.addWidget(finish)
        layout.addStretch()


def _row(*parts: QWidget) -> QHBoxLayout:
    row = QHBoxLayout()
    for part in parts:
        row.addWidget(part)
    return row
