"""A grid of small strips of ECG."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from algorithms.arrays import Floats
from widgets.common.theme import Theme, small_font, tint
from widgets.plots.symbols import SYMBOL_PX, Symbol, symbol_pixmap


class Tile(NamedTuple):
    """The contents of one cell of a `StripGrid`."""

    waves: Floats
    """One row per beat, drawn overlaid. Values from -1 to 1 fill the tile's height."""
    caption: str
    selected: bool = False
    symbol: Symbol | None = None


class StripGrid(QWidget):
    clicked = Signal(int, bool)
    """The tile's index, and whether a modifier key was held."""

    def __init__(self, theme: Theme, columns: int, rows: int) -> None:
        super().__init__()
        self.theme, self._columns, self._rows = theme, columns, rows
        self.tiles: Sequence[Tile] = ()
        self.setMinimumSize(50 * columns, 40 * rows)

    @property
    def capacity(self) -> int:
        return self._columns * self._rows

    def show_tiles(self, tiles: Sequence[Tile]) -> None:
        self.tiles = tiles
        self.update()

    def box(self, index: int) -> QRectF:
        """Return a tile's rectangle in widget coordinates."""
        width, height = self.width() / self._columns, self.height() / self._rows
        row, column = divmod(index, self._columns)
        return QRectF(column * width, row * height, width, height).adjusted(1, 1, -1, -1)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        for index in range(len(self.tiles)):
            if self.box(index).contains(event.position()):
                self.clicked.emit(index, bool(event.modifiers()))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setFont(small_font())
            for index, tile in enumerate(self.tiles):
                self._paint_tile(painter, tile, self.box(index))

    def _paint_tile(self, painter: QPainter, tile: Tile, box: QRectF) -> None:
        theme = self.theme
        painter.fillRect(box, tint(theme.background))
        painter.setPen(QPen(tint(theme.trace, 1.0 if len(tile.waves) < 4 else 0.3), 0))
        xs = np.linspace(box.left() + 2, box.right() - 2, tile.waves.shape[1])
        for wave in np.clip(tile.waves, -1, 1):
            ys = box.center().y() - wave * (box.height() / 2 - 2)
            painter.drawPath(pg.arrayToQPath(xs, ys, connect="finite"))
        corner_box, right = box.adjusted(3, 1, -3, -1), Qt.AlignmentFlag.AlignRight
        painter.fillRect(
            painter.boundingRect(corner_box, right, tile.caption), tint(theme.background, 0.8)
        )
        painter.setPen(tint(theme.text))
        painter.drawText(corner_box, right, tile.caption)
        if tile.symbol is not None:
            corner = box.bottomRight() - QPointF(SYMBOL_PX - 2, SYMBOL_PX - 2)
            painter.drawPixmap(corner, symbol_pixmap(tile.symbol, theme, self.devicePixelRatioF()))
        if tile.selected:
            painter.setPen(QPen(tint(theme.blue), 2))
            painter.drawRect(box)
