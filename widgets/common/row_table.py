"""A table whose rows are asked for only as they come into view."""

import sys
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

from PySide6.QtCore import (
    QAbstractTableModel,
    QModelIndex,
    QPersistentModelIndex,
    Qt,
    QTimer,
    Signal,
)
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableView

from widgets.common.text import plain_tip

_Index = QModelIndex | QPersistentModelIndex
_DISPLAY = int(Qt.ItemDataRole.DisplayRole)
_COLOUR = int(Qt.ItemDataRole.ForegroundRole)
_TIP = int(Qt.ItemDataRole.ToolTipRole)


class Row(NamedTuple):
    """The cell texts of one table row, with its text colour and tooltip."""

    cells: Sequence[str]
    colour: QColor | None = None
    tip: str = ""


class _Rows(QAbstractTableModel):
    def __init__(self, headers: Sequence[str]) -> None:
        super().__init__()
        self.headers = headers
        self.count = 0
        self.row_at: Callable[[int], Row] = lambda row: Row(())
        self.known: dict[int, Row] = {}

    def rowCount(self, parent: _Index | None = None) -> int:
        return self.count

    def columnCount(self, parent: _Index | None = None) -> int:
        return len(self.headers)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        across = orientation == Qt.Orientation.Horizontal
        return self.headers[section] if role == _DISPLAY and across else None

    def data(self, index: _Index, role: int = _DISPLAY) -> Any:
        if role not in (_DISPLAY, _COLOUR, _TIP):
            return None
        number = index.row()
        row = self.known.get(number) or self.known.setdefault(number, self._fetch(number))
        if role == _DISPLAY:
            return row.cells[index.column()]
        return row.colour if role == _COLOUR else plain_tip(row.tip)

    def _fetch(self, number: int) -> Row:
        try:
            return self.row_at(number)
        except Exception as error:  # raising twice within one paint would crash PySide
            QTimer.singleShot(0, self, partial(sys.excepthook, type(error), error, None))
            return Row([""] * len(self.headers))


class RowTable(QTableView):
    """A read-only table that fetches rows on demand, and emits `chosen(row)` on a click.

    It takes no focus, so that the labelling keys keep working after a click.
    """

    chosen = Signal(int)

    def __init__(self, headers: Sequence[str], samples: Sequence[str]) -> None:
        """Each column is as wide as its sample; the one with an empty sample takes the rest."""
        super().__init__()
        self._rows = _Rows(headers)
        self.setModel(self._rows)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(10)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 5)
        header = self.horizontalHeader()
        header.setHighlightSections(False)
        header.setMinimumSectionSize(20)
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.fit_columns(samples)
        self.clicked.connect(lambda index: self.chosen.emit(index.row()))

    def fit_columns(self, samples: Sequence[str]) -> None:
        """Make each column as wide as its sample text. A column with an empty sample stretches."""
        for column, sample in enumerate(samples):
            if sample:
                self.setColumnWidth(column, self.fontMetrics().horizontalAdvance(sample) + 12)
            else:
                self.horizontalHeader().setSectionResizeMode(column, QHeaderView.ResizeMode.Stretch)

    def set_headers(self, headers: Sequence[str]) -> None:
        """Rename the columns. Their number stays."""
        self._rows.headers = headers
        self._rows.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(headers) - 1)

    def clear(self) -> None:
        self.set_rows(0, lambda row: Row(()))

    def set_rows(self, count: int, row_at: Callable[[int], Row]) -> None:
        """Show `count` rows.

        `row_at` is called during later paints, so its data must stay valid.
        """
        if count != self._rows.count:
            self._rows.beginResetModel()
            self._rows.count = count
            self._rows.endResetModel()
        self._rows.row_at = row_at
        self.refresh()

    def refresh(self) -> None:
        """Drop the cached rows and repaint."""
        self._rows.known.clear()
        self.viewport().update()

    def texts(self, row: int) -> list[str]:
        return list(self._rows.row_at(row).cells)

    def mark(self, row: int | None) -> None:
        """Highlight a row and bring it into view."""
        if row is None:
            self.clearSelection()
        elif not self.selectionModel().isRowSelected(row):
            self.selectRow(row)
            self.scrollTo(self._rows.index(row, 0))
