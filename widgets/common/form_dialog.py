"""A short dialog of choices and switches."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from PySide6.QtWidgets import QCheckBox, QComboBox, QDialog, QDialogButtonBox, QFormLayout, QWidget

from widgets.common.text import plain_label


class Choice(NamedTuple):
    """A combo box in a `FormDialog`."""

    title: str
    options: Sequence[str]
    chosen: str = ""
    editable: bool = False


class Switch(NamedTuple):
    """A check box in a `FormDialog`."""

    title: str
    on: bool = False


class FormDialog(QDialog):
    """A dialog with a message, a row for each field, and OK and Cancel buttons."""

    def __init__(
        self, parent: QWidget, title: str, text: str, fields: Sequence[Choice | Switch]
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setMinimumWidth(420)
        self.inputs: list[QComboBox | QCheckBox] = []
        form = QFormLayout(self)
        form.addRow(plain_label(text))
        for field in fields:
            if isinstance(field, Choice):
                box = QComboBox(editable=field.editable)
                box.addItems(list(field.options))
                if field.chosen:
                    box.setCurrentText(field.chosen)
                if typed := box.lineEdit():
                    typed.selectAll()
                form.addRow(field.title, box)
                self.inputs.append(box)
            else:
                switch = QCheckBox(field.title)
                switch.setChecked(field.on)
                form.addRow(switch)
                self.inputs.append(switch)
        kinds = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(kinds.Ok | kinds.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        form.addRow(buttons)

    def answers(self) -> list[Any]:
        """Return each field's value: text for a `Choice`, a bool for a `Switch`."""
        return [i.currentText() if isinstance(i, QComboBox) else i.isChecked() for i in self.inputs]


def ask(
    parent: QWidget, title: str, text: str, fields: Sequence[Choice | Switch]
) -> list[Any] | None:
    """Show a modal `FormDialog`, and return its answers, or None if the user cancels."""
    dialog = FormDialog(parent, title, text, fields)
    answers = dialog.answers() if dialog.exec() else None
    dialog.deleteLater()
    return answers
