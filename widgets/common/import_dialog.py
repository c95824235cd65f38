"""Asks what an ambiguous file holds, over a preview of its rows and a plot of each reading."""

import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLineEdit,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from widgets.common.reading_list import PlottedReading, ReadingList
from widgets.common.text import plain_label

_KINDS = {"ecg": "ECG samples", "rr": "Intervals between beats", "beats": "Beat times"}
_UNITS = {"s": "Seconds", "ms": "Milliseconds"}
_DATES = {"dmy": "Day first", "mdy": "Month first"}
_LONGEST_TEXT = 60


class Answers(NamedTuple):
    """The user's import choices. None means that the value is to be read from the file."""

    kind: str | None = None
    channel: str | None = None
    rate_hz: float | None = None
    unit: str | None = None
    dates: str | None = None
    member: str | None = None


class ImportDialog(QDialog):
    """Asks how to read a file.

    `missing` names the required answers: kind, channel, rate, unit, dates or member. Choosing one
    of the `readings` fills in its answers.
    """

    def __init__(
        self,
        parent: QWidget | None,
        question: str,
        columns: Sequence[str],
        rows: Sequence[Sequence[str]],
        missing: Collection[str],
        given: Answers,
        readings: Sequence[PlottedReading] = (),
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Import")
        self._missing = missing
        self.preview = _preview(columns, rows)
        self.kind = _choices(_KINDS, given.kind, "kind" in missing)
        self.channel = _choices({c: c for c in columns}, given.channel, "channel" in missing)
        self.unit = _choices(_UNITS, given.unit, "unit" in missing)
        self.dates = _choices(_DATES, given.dates, "dates" in missing)
        self.readings = ReadingList(readings)
        self._member = given.member
        self.rate = QLineEdit(f"{given.rate_hz:.10g}" if given.rate_hz else "")
        self.rate.setPlaceholderText("" if "rate" in missing else "If the file has none")
        self._needed = plain_label()
        kinds = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(kinds.Open | kinds.Cancel)
        self.open_button = buttons.button(kinds.Open)
        self._lay_out(question, buttons)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.preview.cellClicked.connect(lambda _, column: self._choose_column(column))
        self.preview.horizontalHeader().sectionClicked.connect(self._choose_column)
        self.readings.currentRowChanged.connect(self._choose_reading)
        for box in self._boxes().values():
            box.currentIndexChanged.connect(self._refresh)
        self.rate.textChanged.connect(self._refresh)
        self._refresh()
        inputs: dict[str, QWidget] = {**self._boxes(), "member": self.readings}
        next((box for name, box in inputs.items() if name in missing), self.rate).setFocus()

    def answers(self) -> Answers:
        chosen = {name: box.currentData() for name, box in self._boxes().items()}
        return Answers(**chosen, rate_hz=self._rate_hz(), member=self._member)

    def _boxes(self) -> dict[str, QComboBox]:
        return {"kind": self.kind, "channel": self.channel, "unit": self.unit, "dates": self.dates}

    def _choose_reading(self, row: int) -> None:
        answers = self.readings.readings[row].answers if row >= 0 else {}
        self._member = answers.get("member", self._member)
        for name, box in self._boxes().items():
            if name in answers:
                box.setCurrentIndex(max(box.findData(answers[name]), 0))
        self._refresh()

    def _lay_out(self, question: str, buttons: QDialogButtonBox) -> None:
        form = QFormLayout()
        form.addRow("&Holds", self.kind)
        form.addRow("Co&lumn", self.channel)
        form.addRow("Sampling &rate (Hz)", self.rate)
        form.addRow("&Unit of time", self.unit)
        form.addRow("&Dates", self.dates)
        form.setRowVisible(self.dates, "dates" in self._missing)
        layout = QVBoxLayout(self)
        layout.addWidget(plain_label(question))
        layout.addWidget(self.preview, 1)
        layout.addWidget(self.readings, 2)
        layout.addLayout(form)
        layout.addWidget(self._needed)
        layout.addWidget(buttons)
        self.preview.setVisible(self.preview.rowCount() > 0)
        self.readings.setVisible(self.readings.count() > 0)
        self.resize(620, 620 if self.preview.rowCount() or self.readings.count() else 0)

    def _choose_column(self, column: int) -> None:
        self.channel.setCurrentIndex(column + 1)

    def _rate_hz(self) -> float | None:
        try:
            rate_hz = float(self.rate.text().lower().removesuffix("hz").replace(",", "."))
        except ValueError:
            return None
        return rate_hz if 0 < rate_hz < math.inf else None

    def _refresh(self) -> None:
        needed = self._still_needed()
        self._needed.setText(needed)
        self.open_button.setEnabled(not needed)
        self.preview.clearSelection()
        for row in range(self.preview.rowCount()):
            if item := self.preview.item(row, self.channel.currentIndex() - 1):
                item.setSelected(True)

    def _still_needed(self) -> str:
        kind, channel, rate_hz, unit, dates, member = self.answers()
        if self.rate.text().strip() and not rate_hz:
            return "The sampling rate must be a number above 0."
        if "kind" in self._missing and not kind:
            return "Choose what the file holds."
        if "channel" in self._missing and not channel:
            return "Choose a column."
        if "rate" in self._missing and not (rate_hz or unit or kind == "rr"):
            return "Type the sampling rate. A wrong one makes every interval wrong."
        if "unit" in self._missing and not (unit or kind == "ecg"):
            return "Choose the unit."
        if "dates" in self._missing and not dates:
            return "Choose the order of day and month."
        if "member" in self._missing and not member:
            return "Choose a recording."
        return ""


def _choices(titles: dict[str, str], chosen: str | None, required: bool) -> QComboBox:
    box = QComboBox()
    box.addItem("Choose…" if required else "As the file says", None)
    for value, title in titles.items():
        box.addItem(title[:_LONGEST_TEXT], value)
    box.setCurrentIndex(max(box.findData(chosen), 0) if chosen else 0)
    return box


def _preview(columns: Sequence[str], rows: Sequence[Sequence[str]]) -> QTableWidget:
    table = QTableWidget(len(rows), len(columns))
    table.setHorizontalHeaderLabels([name[:_LONGEST_TEXT] for name in columns])
    table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
    table.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectColumns)
    table.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    table.verticalHeader().hide()
    table.verticalHeader().setDefaultSectionSize(table.fontMetrics().height() + 6)
    table.horizontalHeader().setMinimumSectionSize(90)
    for row, cells in enumerate(rows):
        for column, text in enumerate(cells):
            item = QTableWidgetItem(text[:_LONGEST_TEXT])
            item.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            table.setItem(row, column, item)
    table.resizeColumnsToContents()
    return table
