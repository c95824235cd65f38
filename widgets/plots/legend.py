"""The legend of the peak symbols."""

from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from widgets.common.theme import Theme, small_font, tint
from widgets.plots.symbols import Symbol, symbol_pixmap

_ROW_PX = 15
_ROWS = 5
_ENTRIES = {
    Symbol.UNREVIEWED: "unreviewed",
    Symbol.TRUE: "true",
    Symbol.SPURIOUS: "spurious",
    Symbol.ADDED: "added",
    Symbol.UNSURE: "unsure",
    Symbol.NORMAL: "normal",
    Symbol.VENTRICULAR: "ventricular",
    Symbol.SUPRAVENTRICULAR: "supraventr.",
    Symbol.OTHER: "other class",
}


class Legend(QWidget):
    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self.theme = theme
        self.setFixedHeight(_ROWS * _ROW_PX + 8)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), tint(self.theme.background))
            painter.setFont(small_font())
            painter.setPen(tint(self.theme.muted))
            for nth, (symbol, name) in enumerate(_ENTRIES.items()):
                left, top = nth // _ROWS * self.width() // 2 + 2, nth % _ROWS * _ROW_PX
                pixmap = symbol_pixmap(symbol, self.theme, self.devicePixelRatioF())
                painter.drawPixmap(left, top, pixmap)
                painter.drawText(left + 21, top + 15, name)
