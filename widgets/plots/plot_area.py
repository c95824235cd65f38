"""The arrangement of the plots."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QSplitter, QVBoxLayout, QWidget

from widgets.common.text import plain_label
from widgets.common.theme import Theme, small_font
from widgets.plots.ecg_plot import EcgPlot
from widgets.plots.interval_plots import AdrriPlot, Tachogram
from widgets.plots.lanes import Lanes
from widgets.plots.legend import Legend
from widgets.plots.overview import HEIGHT_PX, Overview
from widgets.plots.poincare_plot import PoincarePlot

_ECG_SHARE, _INTERVAL_SHARE, _SPARE_SHARE = 9, 4, 6  # of the column's height


class _Column(QWidget):
    resized = Signal()

    def __init__(self, *parts: tuple[QWidget, int]) -> None:
        super().__init__()
        layout = self.parts = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        for part, stretch in parts:
            if stretch:
                part.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
            layout.addWidget(part, stretch)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.resized.emit()


class PlotArea(QSplitter):
    """The time plots in a column on the left; the close-up and the Poincaré plot on the right."""

    def __init__(self, theme: Theme) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.overview, self.lanes, self.legend = Overview(theme), Lanes(theme), Legend(theme)
        self.ecg, self.tachogram, self.adrri = EcgPlot(theme), Tachogram(theme), AdrriPlot(theme)
        self.close_up, self.poincare = EcgPlot(theme), PoincarePlot(theme)
        self.close_up.plotItem.hideAxis("left")
        self.tachogram.show_time_axis(False)
        self.epoch_line = plain_label(wrap=False)
        self.epoch_line.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.epoch_line.setContentsMargins(8, 3, 4, 3)
        self.peak_text = plain_label()
        self.peak_text.setFont(small_font())
        self.peak_text.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.peak_text.setContentsMargins(8, 4, 4, 2)
        self.time_column = _Column(
            (self.overview, 0),
            (self.epoch_line, 0),
            (self.ecg, _ECG_SHARE),
            (self.lanes, 0),
            (self.tachogram, _INTERVAL_SHARE),
            (self.adrri, _INTERVAL_SHARE),
        )
        self.time_column.resized.connect(self._share_height)
        self.addWidget(self.time_column)
        self.addWidget(
            _Column((self.close_up, 10), (self.peak_text, 6), (self.poincare, 9), (self.legend, 0))
        )
        self.setChildrenCollapsible(False)
        self.reset_sizes()

    def reset_sizes(self) -> None:
        self.setStretchFactor(0, 7)
        self.setStretchFactor(1, 2)
        self.setSizes([7000, 2000])

    def make_room_for_ecg(self, has_ecg: bool) -> None:
        """Give most of the ECG plot's height to the tachogram while there is no ECG."""
        spare = 0 if has_ecg else _SPARE_SHARE
        self.time_column.parts.setStretchFactor(self.ecg, _ECG_SHARE - spare)
        self.time_column.parts.setStretchFactor(self.tachogram, _INTERVAL_SHARE + spare)

    def set_theme(self, theme: Theme) -> None:
        for plot in (self.ecg, self.tachogram, self.adrri, self.close_up, self.poincare):
            plot.set_theme(theme)
        self.overview.theme = self.lanes.theme = self.legend.theme = theme
        self.legend.update()

    def _share_height(self) -> None:
        """Shrink or hide the lanes, texts, legend and overview when the window is short."""
        height = self.time_column.height()
        self.lanes.setMaximumHeight(max(int(0.3 * (height - 110)), 40))
        self.legend.setVisible(height > 480)
        self.peak_text.setMaximumHeight(height // 5)
        self.overview.setFixedHeight(HEIGHT_PX * (height > 300))
