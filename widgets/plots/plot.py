"""The base class of the interactive plots: drawing layers, peak picking and mouse handling."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QContextMenuEvent, QMouseEvent, QWheelEvent
from PySide6.QtWidgets import QFrame

from algorithms.arrays import Bools, Floats, Ints
from widgets.common.theme import Theme, small_font
from widgets.plots.layer import Layer, Marks
from widgets.plots.symbols import Symbol

PICK_PX = 11
DRAG_PX = 4

Drag = Callable[[QPointF, bool], None]
"""A drag handler. It takes the pointer's position in data units, and True on release."""


@dataclass(frozen=True, eq=False)
class Points:
    """Peaks in one plot's coordinates, with their keys and `Symbol`s. A NaN y hides the point."""

    keys: Ints = field(default_factory=lambda: np.empty(0, int))
    x: Floats = field(default_factory=lambda: np.empty(0))
    y: Floats = field(default_factory=lambda: np.empty(0))
    symbols: Ints = field(default_factory=lambda: np.empty(0, int))
    selected: Bools = field(default_factory=lambda: np.empty(0, bool))

    def marks(self, crowded: bool = False) -> list[Marks]:
        """Group the points by symbol. If `crowded`, leave out the unreviewed and true symbols."""
        marks = []
        for symbol in np.flatnonzero(np.bincount(self.symbols)).tolist():
            if not crowded or symbol > Symbol.TRUE:
                these = self.symbols == symbol
                marks.append(Marks(self.x[these], self.y[these], Symbol(symbol)))
        if self.selected.any():
            marks.append(Marks(self.x[self.selected], self.y[self.selected], Symbol.SELECTED))
        return marks


def _is_same(values: Floats, others: Floats | None) -> bool:
    return (
        others is not None and len(values) == len(others) and values.tobytes() == others.tobytes()
    )


class _Curve(pg.PlotCurveItem):
    def boundingRect(self) -> QRectF:
        """Return the view's rectangle, which is faster than measuring the data on every change."""
        view = self.getViewBox()
        return QRectF() if view is None else view.viewRect()


class Plot(pg.PlotWidget):
    """A plot whose ranges are set by its owner.

    The mouse emits signals and never moves the view.
    """

    picked = Signal(object, bool)
    """A peak's key, and whether it joins the selection."""
    right_clicked = Signal(object, object)
    """The key of the peak under the pointer and the time there. Either may be None.

    It comes before the context menu opens.
    """

    def __init__(self, theme: Theme, axes: dict[str, pg.AxisItem] | None = None) -> None:
        super().__init__(enableMenu=False, axisItems=axes)
        self.theme = theme
        self.points = Points()
        self.view_box = self.plotItem.vb
        self.under, self.over = Layer(theme), Layer(theme)
        self._pressed_at: QPointF | None = None
        self._drag: Drag | None = None
        self._dragging = False
        self._ranges: tuple[object, object] = (None, None)
        for layer, height in ((self.under, -10), (self.over, 10)):
            layer.setZValue(height)
            self.view_box.addItem(layer, ignoreBounds=True)
        self.view_box.disableAutoRange()
        self.view_box.setMouseEnabled(False, False)
        self.plotItem.hideButtons()
        self.plotItem.layout.setContentsMargins(0, 0, 0, 0)
        for side in ("left", "bottom"):
            self.plotItem.getAxis(side).setTickFont(small_font())
        for side in ("top", "right"):  # though hidden, they would lay out a label at each scroll
            self.plotItem.getAxis(side).unlinkFromView()
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setAcceptDrops(False)  # a dropped file is the window's
        self.setMinimumSize(80, 40)
        self.set_theme(theme)

    def set_theme(self, theme: Theme) -> None:
        self.theme = self.under.theme = self.over.theme = theme
        self.setBackground(theme.background)
        for side in ("left", "bottom"):
            self.plotItem.getAxis(side).setPen(theme.line)
            self.plotItem.getAxis(side).setTextPen(theme.muted)

    def set_ranges(self, x: tuple[float, float], y: tuple[float, float]) -> None:
        """Set the visible ranges, with no padding. Does nothing if they are unchanged."""
        if (x, y) != self._ranges:
            changed_y = y if y != self._ranges[1] else None
            self._ranges = (x, y)
            self.view_box.setRange(xRange=x, yRange=changed_y, padding=0)
            self.view_box.prepareForPaint()  # left until painting, it would cause a second paint

    def add_curve(self) -> pg.PlotCurveItem:
        curve = _Curve()
        self.view_box.addItem(curve, ignoreBounds=True)
        return curve

    def show_line(self, curve: pg.PlotCurveItem, x: Floats, y: Floats, colour: QColor) -> None:
        """Set a curve's data, with breaks at NaN, or hide the curve if there is none."""
        curve.setVisible(len(x) > 0)
        shown_x, shown_y = curve.getData()  # new data has its path built anew
        if len(x) and not (_is_same(x, shown_x) and _is_same(y, shown_y)):
            curve.setData(x, y, connect="finite")
        if curve.opts["pen"].color() != colour:
            curve.setPen(colour)

    def to_data(self, pixel: QPointF) -> QPointF:
        """Convert a widget position to data coordinates."""
        return self.view_box.mapSceneToView(self.viewportTransform().inverted()[0].map(pixel))

    def to_pixel(self, x: float, y: float) -> QPointF:
        """Convert data coordinates to a widget position."""
        return self.viewportTransform().map(self.view_box.mapViewToScene(QPointF(x, y)))

    def point_at(self, pixel: QPointF, y_weight: float = 1.0) -> int | None:
        """Return the index of the nearest point within 11 px, or None.

        A `y_weight` under 1 makes vertical distance count for less.
        """
        at, (per_x, per_y) = self.to_data(pixel), self.view_box.viewPixelSize()
        across, up = (self.points.x - at.x()) / per_x, (self.points.y - at.y()) / per_y
        distances = np.nan_to_num(np.hypot(across, up * y_weight), nan=np.inf)
        return int(distances.argmin()) if len(distances) and distances.min() <= PICK_PX else None

    def begin_drag(self, event: QMouseEvent) -> Drag | None:
        """Return the handler for a drag that starts with this press, or None to ignore the drag."""
        return None

    def click(self, event: QMouseEvent) -> None:
        """Handle a left click that did not become a drag."""
        if (index := self.point_at(event.position())) is not None:
            self.picked.emit(int(self.points.keys[index]), bool(event.modifiers()))

    def right_click(self, pixel: QPointF) -> None:
        if (index := self.point_at(pixel)) is not None:
            self.right_clicked.emit(int(self.points.keys[index]), None)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if event.reason() == QContextMenuEvent.Reason.Mouse:
            self.right_click(QPointF(event.pos()))
        event.ignore()  # the menu is the window's

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._pressed_at, self._dragging = event.position(), False
            self._drag = self.begin_drag(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pressed_at is not None:
            self._dragging |= (event.position() - self._pressed_at).manhattanLength() > DRAG_PX
            if self._dragging and self._drag:
                self._drag(self.to_data(event.position()), False)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._pressed_at is None or event.button() != Qt.MouseButton.LeftButton:
            return
        self._pressed_at = None
        if not self._dragging:
            self.click(event)
        elif self._drag:
            self._drag(self.to_data(event.position()), True)
        self._drag = None

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self._pressed_at = None

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def keyPressEvent(self, event: object) -> None:
        """Ignore keys, which the window's actions handle."""
