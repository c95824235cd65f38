"""The arrangement of the plots."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QBoxLayout, QSizePolicy, QSplitter, QWidget

from widgets.common.text import ElidedLabel, plain_label
from widgets.common.theme import Theme, small_font
from widgets.plots.ecg.beat_text import BeatText
from widgets.plots.ecg.plot import EcgPlot
from widgets.plots.interval_plots import AdrriPlot, Tachogram
from widgets.plots.lanes import Lanes
from widgets.plots.legend import Legend
from widgets.plots.overview import HEIGHT_PX, Overview
from widgets.plots.poincare_plot import PoincarePlot

_DOWN, _ACROSS = QBoxLayout.Direction.TopToBottom, QBoxLayout.Direction.LeftToRight
# The share of the height, after the lanes', that the tachogram and the adRRI plot get.
_UNDER_A_PAGE, _UNDER_A_STRIP, _WITH_NO_ECG = 0.27, 0.42, 0.83
_LEAST_INTERVALS_PX = 90
_NARROW_PAGE_PX = 940
_TEXT_STRETCH = 9
_GAP_PX = 3


class _Box(QWidget):
    """Parts in a row or a column. Those with a stretch share the room by that alone."""

    resized = Signal()

    def __init__(self, direction: QBoxLayout.Direction, *parts: tuple[QWidget, int]) -> None:
        super().__init__()
        self.parts = QBoxLayout(direction, self)
        self.parts.setContentsMargins(0, 0, 0, 0)
        self.parts.setSpacing(0)
        for part, stretch in parts:
            if stretch:
                part.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
            self.parts.addWidget(part, stretch)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.resized.emit()


class PlotArea(QSplitter):
    """The ECG above the lanes and the interval plots, with the close-up and the Poincaré plot.

    Those two stand beside a strip, so that all times line up. They go under a page, which then
    has the whole width.
    """

    def __init__(self, theme: Theme) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.overview, self.lanes, self.legend = Overview(theme), Lanes(theme), Legend(theme)
        self.ecg, self.tachogram, self.adrri = EcgPlot(theme), Tachogram(theme), AdrriPlot(theme)
        self.close_up, self.poincare = EcgPlot(theme), PoincarePlot(theme)
        self.close_up.plotItem.hideAxis("left")
        self.tachogram.show_time_axis(False)
        self.beat_text = BeatText(self.legend)
        self.epoch_line, self.scale_line = ElidedLabel(), plain_label(wrap=False)
        self._as_page, self._has_ecg = False, True
        self._intervals = _Box(_DOWN, (self.lanes, 0), (self.tachogram, 1), (self.adrri, 1))
        self._lower = _Box(_ACROSS, (self._intervals, 12))
        self._details = _Box(
            _DOWN, (self.close_up, 9), (self.beat_text, _TEXT_STRETCH), (self.poincare, 7)
        )
        self._details.parts.setSpacing(_GAP_PX)
        self._lower.parts.setSpacing(_GAP_PX)
        self._beside = _Box(_DOWN, (self._details, 1))
        self.time_column = _Box(
            _DOWN, (self.overview, 0), (self._heading(), 0), (self.ecg, 1), (self._lower, 1)
        )
        self.time_column.resized.connect(self._share_height)
        self.lanes.recounted.connect(self._share_height)
        self.addWidget(self.time_column)
        self.addWidget(self._beside)
        self.setChildrenCollapsible(False)
        self.time_column.setMinimumSize(240, 130)
        self._beside.setMinimumWidth(110)
        self._name_parts()
        self.reset_sizes()

    def reset_sizes(self) -> None:
        self.setStretchFactor(0, 7)
        self.setStretchFactor(1, 2)
        self.setSizes([7000, 2000])

    def arrange(self, *, as_page: bool, has_ecg: bool) -> None:
        """Lay the plots out for a page or a strip. With no ECG, the tachogram gets its height."""
        if (as_page, has_ecg) == (self._as_page, self._has_ecg):
            return
        self._as_page, self._has_ecg = as_page, has_ecg
        self._details.parts.setDirection(_ACROSS if as_page else _DOWN)
        (self._lower if as_page else self._beside).parts.addWidget(self._details, 14)
        self._beside.setVisible(not as_page)
        self._lower.parts.setContentsMargins(0, _GAP_PX * as_page, 0, 0)
        if not as_page and self.sizes()[1] <= self._beside.minimumWidth():
            self.reset_sizes()
        self._intervals.parts.setStretchFactor(self.tachogram, 1 if has_ecg else 3)
        self._share_height()

    def set_theme(self, theme: Theme) -> None:
        for plot in (self.ecg, self.tachogram, self.adrri, self.close_up, self.poincare):
            plot.set_theme(theme)
        self.overview.theme = self.lanes.theme = self.legend.theme = theme
        self.legend.update()

    def _heading(self) -> QWidget:
        heading = _Box(_ACROSS, (self.epoch_line, 1), (self.scale_line, 0))
        self.epoch_line.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.epoch_line.setContentsMargins(8, 2, 4, 2)
        self.scale_line.setContentsMargins(4, 0, 8, 0)
        self.scale_line.setFont(small_font())
        return heading

    def _name_parts(self) -> None:
        for part, name in (
            (self.overview, "Overview of the recording"),
            (self.ecg, "ECG"),
            (self.lanes, "Flags of each method"),
            (self.tachogram, "Tachogram"),
            (self.adrri, "adRRI plot"),
            (self.close_up, "Close-up of the selected beat"),
            (self.beat_text, "About the selected beat"),
            (self.poincare, "Poincaré plot"),
            (self.legend, "Legend"),
        ):
            part.setAccessibleName(name)

    def _place_text(self) -> int:
        """Under a narrow page the beat's text gets a band of its own. Returns its height."""
        in_band = self._as_page and self.time_column.width() < _NARROW_PAGE_PX
        if in_band != (self.beat_text.parent() is self.time_column):
            self.beat_text.run_lines_on(in_band)
            if in_band:
                self.time_column.parts.addWidget(self.beat_text, 1)
            else:
                self._details.parts.insertWidget(1, self.beat_text, _TEXT_STRETCH)
        self._lower.parts.setStretchFactor(self._details, 10 if in_band else 14)
        return self.beat_text.minimumHeight()

    def _share_height(self) -> None:
        """Share the height out. The lanes shrink, and the overview goes, when there is little."""
        height = self.time_column.height() - self._place_text()
        self.overview.setFixedHeight(HEIGHT_PX * (height > 330))
        room = max(height - self.overview.height() - self.epoch_line.sizeHint().height(), 100)
        lanes = min(self.lanes.sizeHint().height(), max(int(0.36 * room), 40))
        self.lanes.setFixedHeight(lanes)
        share = _UNDER_A_PAGE if self._as_page else _UNDER_A_STRIP
        intervals = (room - lanes) * (share if self._has_ecg else _WITH_NO_ECG)
        lower = lanes + int(max(intervals, min(_LEAST_INTERVALS_PX, room / 2)))
        self.time_column.parts.setStretchFactor(self.ecg, max(room - lower, 1))
        self.time_column.parts.setStretchFactor(self._lower, lower)
