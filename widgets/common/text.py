"""Labels, tooltips and messages in which a user's text stays text."""

import html

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QLabel, QSizePolicy, QToolButton, QWidget

from widgets.common.theme import tint


def plain_label(text: str = "", *, wrap: bool = True) -> QLabel:
    """Qt would otherwise take anything like a tag for markup."""
    label = QLabel()
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(wrap)
    label.setText(text)
    return label


def plain_tip(text: str) -> str:
    """Tooltips have no plain mode, so the text is escaped."""
    return f"<p style='white-space:pre-wrap'>{html.escape(text)}</p>" if text else ""


def plain_menu_text(text: str) -> str:
    """Menus and buttons take an ampersand for the mark of a shortcut."""
    return text.replace("&", "&&")


class Banner(QWidget):
    """A message that stays until it is closed, and does not stop the work."""

    def __init__(self) -> None:
        super().__init__()
        self.label = plain_label()
        self.label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Minimum)
        close = QToolButton()
        close.setText("Close")
        close.clicked.connect(self.dismiss)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(10, 4, 6, 4)
        layout.addWidget(self.label, 1)
        layout.addWidget(close, 0, Qt.AlignmentFlag.AlignTop)
        self.setAutoFillBackground(True)
        self.setMaximumHeight(130)
        self._lines: list[str] = []
        self.hide()

    def add(self, text: str, colour: str) -> None:
        self._lines = [text, *(line for line in self._lines if line != text)]
        more = [f"… and {len(self._lines) - 4} more (point here to see them)"]
        self.label.setText("\n".join(self._lines[:4] + more * (len(self._lines) > 4)))
        self.label.setToolTip(plain_tip("\n".join(self._lines[:40])))
        palette = self.palette()
        palette.setColor(self.backgroundRole(), tint(colour, 0.25))
        self.setPalette(palette)
        self.show()

    def dismiss(self) -> None:
        self._lines = []
        self.label.clear()
        self.hide()
