"""Questions asked before something is replaced or given up."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox, QWidget

_Button = QMessageBox.StandardButton


def ask_yes_or_no(
    parent: QWidget, title: str, question: str, *, cancellable: bool = False
) -> bool | None:
    """Return whether the answer is yes, or None if the user cancels. Enter answers no."""
    buttons = _Button.Yes | _Button.No | (_Button.Cancel if cancellable else _Button.NoButton)
    box = QMessageBox(QMessageBox.Icon.Question, title, question, buttons, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setDefaultButton(_Button.No)
    answer = box.exec()
    box.deleteLater()
    return {_Button.Yes.value: True, _Button.No.value: False}.get(answer)
