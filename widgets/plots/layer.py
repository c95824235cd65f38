"""One graphics item for all that is laid over or under a plot's curves."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QTransform

from widgets.common.theme import Theme, small_font
from widgets.plots.symbols import SYMBOL_PX, Symbol, symbol_pixmap

DOTS = Qt.BrushStyle.Dense7Pattern
_MOST_SYMBOLS = 1500
_LETTER_ROW_PX = 12


class Bands(NamedTuple):
    """Shaded ranges of x. `top` and `bottom` are fractions of the plot's height, from the top."""

    starts: ArrayLike
    stops: ArrayLike
    colour: QColor
    top: float = 0.0
    bottom: float = 1.0
    hatched: bool = False
    dotted: bool = False
    """For what was found automatically."""


class Rules(NamedTuple):
    """Lines across the whole plot, at the x values `at`, or at those y values if `horizontal`."""

    at: ArrayLike
    colour: QColor
    horizontal: bool = False
    dashed: bool = False


class Marks(NamedTuple):
    """One symbol, drawn at each of several points."""

    x: ArrayLike
    y: ArrayLike
    symbol: Symbol
    on_trace: bool = True
    """On an ECG plot: whether it rides on the trace, or at `y` of the first row's height."""


class Letters(NamedTuple):
    """One class letter, at each of several x, in a row along the top of the plot."""

    x: ArrayLike
    symbol: Symbol


class Caption(NamedTuple):
    """Plain text kept inside the plot. (x, y) is its top left, or its bottom left if `above`."""

    x: float
    y: float
    text: str
    colour: QColor
    backing: QColor | None = None
    above: bool = False
    line: int = 0
    """How many lines of text lower it stands."""


@dataclass
class Drawing:
    """The contents of a `Layer`, painted in the order of these fields."""

    bands: list[Bands] = field(default_factory=list)
    rules: list[Rules] = field(default_factory=list)
    marks: list[Marks] = field(default_factory=list)
    captions: list[Caption] = field(default_factory=list)
    letters: list[Letters] = field(default_factory=list)


class Layer(pg.GraphicsObject):
    """Paints a whole `Drawing` as one graphics item. An item per label would slow scrolling."""

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self.theme = theme
        self.drawing = Drawing()
        self._font = small_font()

    def draw(self, drawing: Drawing) -> None:
        """Replace the contents and schedule a repaint."""
        self.drawing = drawing
        self.update()

    def boundingRect(self) -> QRectF:
        view = self.getViewBox()
        return QRectF() if view is None else view.viewRect()

    def viewTransformChanged(self) -> None:
        self.prepareGeometryChange()

    def paint(self, painter: QPainter, *_: object) -> None:
        to_pixels = painter.worldTransform()
        area = to_pixels.mapRect(self.boundingRect())
        painter.setWorldTransform(QTransform())
        for bands in self.drawing.bands:
            _paint_bands(painter, to_pixels, area, bands)
        for rules in self.drawing.rules:
            _paint_rules(painter, to_pixels, area, rules)
        for marks in self.drawing.marks:
            self._paint_marks(painter, to_pixels, marks)
        painter.setFont(self._font)
        for caption in self.drawing.captions:
            _paint_caption(painter, to_pixels, area, caption)
        row = (area.top() + _LETTER_ROW_PX - to_pixels.dy()) / (to_pixels.m22() or 1)
        for x, symbol in self.drawing.letters:
            self._paint_marks(painter, to_pixels, Marks(x, np.full(np.shape(x), row), symbol))
        painter.setWorldTransform(to_pixels)

    def _paint_marks(self, painter: QPainter, to_pixels: QTransform, marks: Marks) -> None:
        x, y = _xs(to_pixels, marks.x), _ys(to_pixels, marks.y)
        corners = np.column_stack([x, y])[np.isfinite(y + x)] - SYMBOL_PX / 2
        if len(corners) > _MOST_SYMBOLS:  # those that fall together are drawn once
            cells = (corners // 4).astype(np.int64)
            corners = corners[np.unique(cells[:, 0] * 65536 + cells[:, 1], return_index=True)[1]]
        pixmap = symbol_pixmap(marks.symbol, self.theme, painter.device().devicePixelRatioF())
        draw = painter.drawPixmap
        for left, top in np.rint(np.clip(corners, -99, 1e5)).astype(int).tolist():
            draw(left, top, pixmap)


def _xs(to_pixels: QTransform, x: ArrayLike) -> np.ndarray:
    return np.asarray(x, float) * to_pixels.m11() + to_pixels.dx()


def _ys(to_pixels: QTransform, y: ArrayLike) -> np.ndarray:
    return np.asarray(y, float) * to_pixels.m22() + to_pixels.dy()


def _paint_bands(painter: QPainter, to_pixels: QTransform, area: QRectF, bands: Bands) -> None:
    lefts = np.clip(_xs(to_pixels, bands.starts), area.left() - 2, area.right()).round()
    rights = np.clip(_xs(to_pixels, bands.stops), area.left() - 2, area.right()).round()
    if not len(lefts):
        return
    apart = np.flatnonzero(lefts[1:] > rights[:-1]) + 1  # touching bands are filled as one
    lefts, rights = lefts[np.append(0, apart)], rights[np.append(apart - 1, -1)]
    top, height = area.top() + bands.top * area.height(), (bands.bottom - bands.top) * area.height()
    brush = pg.mkBrush(bands.colour)
    if bands.hatched:
        brush.setStyle(Qt.BrushStyle.BDiagPattern)
    elif bands.dotted:
        brush.setStyle(DOTS)
    for left, right in zip(lefts.tolist(), rights.tolist(), strict=True):
        painter.fillRect(QRectF(left, top, max(right - left, 1), height), brush)


def _paint_rules(painter: QPainter, to_pixels: QTransform, area: QRectF, rules: Rules) -> None:
    if rules.horizontal:
        ys = _ys(to_pixels, rules.at).tolist()
        lines = [QLineF(area.left(), y, area.right(), y) for y in ys]
    else:
        xs = np.clip(_xs(to_pixels, rules.at), -9, 1e5).tolist()
        lines = [QLineF(x, area.top(), x, area.bottom()) for x in xs]
    if lines:
        style = Qt.PenStyle.DashLine if rules.dashed else Qt.PenStyle.SolidLine
        painter.setPen(QPen(rules.colour, 0, style))
        painter.drawLines(lines)


def _paint_caption(
    painter: QPainter, to_pixels: QTransform, area: QRectF, caption: Caption
) -> None:
    metrics = painter.fontMetrics()
    width, height = metrics.horizontalAdvance(caption.text) + 6, metrics.height()
    corner = to_pixels.map(QPointF(caption.x, caption.y))
    left = max(min(corner.x(), area.right() - width), area.left()) + 1
    top = max(
        min(corner.y() + height * (caption.line - caption.above), area.bottom() - height),
        area.top(),
    )
    if caption.backing:
        painter.fillRect(QRectF(left, top, width, height), caption.backing)
    painter.setPen(caption.colour)
    painter.drawText(QPointF(left + 3, top + metrics.ascent()), caption.text)
