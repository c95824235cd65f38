"""A list of the ways in which a file could be read, each with a small plot of the result."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QPainter, QPalette, QPen
from PySide6.QtWidgets import QListWidget, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from algorithms.arrays import Floats

_PLOT_HEIGHT = 52
_MARGIN = 6


class PlottedReading(NamedTuple):
    title: str
    answers: Mapping[str, str]
    """The answers that choose this reading, by name."""
    values: Floats
    is_intervals: bool = False
    """Intervals are drawn as dots, and a signal as a line."""


class ReadingList(QListWidget):
    def __init__(self, readings: Sequence[PlottedReading]) -> None:
        super().__init__()
        self.readings = list(readings)
        self.setAccessibleName("Ways to read the file")
        self.addItems([reading.title for reading in readings])
        self.setItemDelegate(_Delegate(self))
        self.setAlternatingRowColors(True)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        shown = sum(self.sizeHintForRow(row) for row in range(min(len(readings), 3)))
        self.setMinimumHeight(shown + 2 * self.frameWidth())


class _Delegate(QStyledItemDelegate):
    """Draws a row only when it is in view, since a file may have hundreds of channels."""

    def __init__(self, view: ReadingList) -> None:
        super().__init__(view)
        self._readings = view.readings

    def sizeHint(
        self, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> QSize:
        plot = _PLOT_HEIGHT * bool(len(self._readings[index.row()].values))
        return QSize(200, option.fontMetrics.height() + plot + 2 * _MARGIN)

    def paint(
        self,
        painter: QPainter,
        option: QStyleOptionViewItem,
        index: QModelIndex | QPersistentModelIndex,
    ) -> None:
        reading, role = self._readings[index.row()], QPalette.ColorRole.Text
        painter.save()
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(option.rect, option.palette.highlight())
            role = QPalette.ColorRole.HighlightedText
        pen = QPen(option.palette.color(role), 3 if reading.is_intervals else 1)
        painter.setPen(pen)
        box = QRectF(option.rect).adjusted(_MARGIN, _MARGIN, -_MARGIN, -_MARGIN)
        painter.drawText(box, Qt.AlignmentFlag.AlignTop | Qt.TextFlag.TextSingleLine, reading.title)
        box.setTop(box.top() + option.fontMetrics.height() + 2)
        draw = painter.drawPoints if reading.is_intervals else painter.drawPolyline
        draw(_points(reading.values, box))
        painter.restore()


def _points(values: Floats, box: QRectF) -> list[QPointF]:
    rows = np.flatnonzero(np.isfinite(values))
    if not len(rows):
        return []
    known = values[rows]
    heights = (known - known.min()) / np.ptp(known) if np.ptp(known) else np.full(len(rows), 0.5)
    xs = box.left() + box.width() * rows / max(len(values) - 1, 1)
    ys = box.bottom() - box.height() * heights
    return list(map(QPointF, xs.tolist(), ys.tolist()))
