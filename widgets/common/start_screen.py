"""What the window shows before anything is open."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction, QIcon
from PySide6.QtWidgets import QHBoxLayout, QLabel, QPushButton, QVBoxLayout, QWidget

from widgets.common.row_table import Row, RowTable
from widgets.common.text import plain_label


class StartScreen(QWidget):
    """A button for each action, and the recent files. `recent_chosen` carries the clicked path."""

    recent_chosen = Signal(object)

    def __init__(self, icon: QIcon, choices: Sequence[QAction]) -> None:
        super().__init__()
        picture, title = QLabel(), plain_label("ECG Reviewer", wrap=False)
        picture.setPixmap(icon.pixmap(56, 56))
        font = title.font()
        font.setPointSize(22)
        title.setFont(font)
        heading, buttons = QHBoxLayout(), QHBoxLayout()
        heading.addWidget(picture)
        heading.addWidget(title, 1)
        for action in choices:
            button = QPushButton(action.text())
            button.setMinimumHeight(38)
            button.setToolTip(action.toolTip())
            button.clicked.connect(action.trigger)
            buttons.addWidget(button)
        self._recent: list[Path] = []
        self.recent_table = RowTable(["Recent work", "Folder"], ["n" * 30, ""])
        self.recent_table.chosen.connect(lambda row: self.recent_chosen.emit(self._recent[row]))
        card = QWidget()
        card.setMaximumWidth(600)  # not fixed: the plots that take its place could be no narrower
        layout = QVBoxLayout(card)
        layout.setSpacing(12)
        layout.addLayout(heading)
        layout.addWidget(
            plain_label(
                "Open a recording, a folder or a ground-truth file, or drop one on this window. "
                "Every label is stored as you make it."
            )
        )
        layout.addLayout(buttons)
        layout.addWidget(self.recent_table)
        layout.addWidget(plain_label("For research use. This is not a medical device."))
        centred = QHBoxLayout(self)
        centred.addStretch(1)
        centred.addWidget(card, 100, Qt.AlignmentFlag.AlignVCenter)
        centred.addStretch(1)

    def show_recent(self, paths: Sequence[Path]) -> None:
        recent = self._recent = list(paths)
        self.recent_table.setVisible(bool(recent))
        self.recent_table.set_rows(
            len(recent), lambda row: Row([recent[row].name, str(recent[row].parent)])
        )
