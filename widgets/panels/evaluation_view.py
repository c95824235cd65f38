"""The evaluation panel's controls, tables and plots."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import (
    QAbstractItemView,
    QBoxLayout,
    QCheckBox,
    QComboBox,
    QHBoxLayout,
    QHeaderView,
    QMenu,
    QTableWidget,
    QTableWidgetItem,
    QTabWidget,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from widgets.common.tables_view import TablesView, TextTable
from widgets.common.text import plain_label, plain_tip
from widgets.common.theme import Theme, small_font, tint
from widgets.plots.score_plots import CurvePlot, DensityPlot

_WALKS = {"FP": "false positives", "FN": "false negatives"}


class MethodTable(QTableWidget):
    """A table of scores with one row per method. Its FP and FN counts are links."""

    chosen = Signal(str, str)
    """The method, and the header of the column that was clicked."""

    def __init__(self) -> None:
        super().__init__()
        self._header: Sequence[str] = ()
        self._methods: list[str] = []
        self.setFont(small_font())
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(10)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 3)
        self.horizontalHeader().setFont(small_font())
        self.horizontalHeader().setMinimumSectionSize(20)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.cellClicked.connect(
            lambda row, at: self.chosen.emit(self._methods[row], self._header[at])
        )

    def show_table(
        self, table: TextTable, methods: Sequence[str], chosen: str, theme: Theme
    ) -> None:
        """Fill the table, whose rows are those of `methods`, and highlight the `chosen` one."""
        self._header, self._methods = table.header, list(methods)
        self.setRowCount(len(table.rows))
        self.setColumnCount(len(table.header))
        self.setHorizontalHeaderLabels([title.removesuffix(" %") for title in table.header])
        self.horizontalHeader().setToolTip(plain_tip(f"Rates are in per cent. {table.note}"))
        for column, (title, *cells) in enumerate(zip(table.header, *table.rows, strict=True)):
            widest = max(
                map(self.fontMetrics().horizontalAdvance, [title.removesuffix(" %"), *cells])
            )
            self.setColumnWidth(column, widest + 9)
            for row, text in enumerate(cells):
                item = self._item(text, title, theme)
                if self._methods[row] == chosen:
                    item.setBackground(tint(theme.blue, 0.18))
                self.setItem(row, column, item)
        rows_px = self.verticalHeader().length() + self.horizontalHeader().sizeHint().height()
        self.setFixedHeight(rows_px + self.horizontalScrollBar().sizeHint().height() + 3)

    def cell(self, method: str, title: str) -> QTableWidgetItem | None:
        """Return the item in a method's row, under the column `title`."""
        return self.item(self._methods.index(method), self._header.index(title))

    def _item(self, text: str, title: str, theme: Theme) -> QTableWidgetItem:
        item = QTableWidgetItem(text)
        if title != self._header[0]:
            item.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        if title in _WALKS and text != "0":
            font = self.font()
            font.setUnderline(True)
            item.setFont(font)
            item.setForeground(tint(theme.blue))
            item.setToolTip(f"Click to walk through these {_WALKS[title]}")
        return item


class WalkBar(QWidget):
    """Buttons that step through false positives or negatives. `stepped` carries -1 or 1."""

    stepped = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self.label = plain_label()
        self.back, self.on, self.done = (_button(text) for text in ("Previous", "Next", "Done"))
        self.back.clicked.connect(lambda: self.stepped.emit(-1))
        self.on.clicked.connect(lambda: self.stepped.emit(1))
        _fill(QHBoxLayout(self), self.label, self.back, self.on, self.done).setStretch(0, 1)
        self.hide()

    def show_case(self, text: str, nth: int, count: int) -> None:
        """Show the bar for case `nth` of `count`, counted from 0."""
        self.label.setText(text)
        self.back.setEnabled(nth > 0)
        self.on.setEnabled(nth < count - 1)
        self.show()


class EvaluationView(QWidget):
    """`options_changed` says that the user asked for other figures than those on screen."""

    options_changed = Signal()

    def __init__(self, sources: Sequence[str], tolerance_peaks: int, first_epochs: int) -> None:
        super().__init__()
        self.source, self.level = QComboBox(), QComboBox()
        self.source.addItems(list(sources))
        self.rater, self.compared = _choice("Whose labels are scored"), (_choice(), _choice())
        self.rater.addItem("Consensus, or the only rater", None)
        self.level.addItems(["Epochs", "Peaks"])
        self.save, self.save_menu = _button("Save"), QMenu(self)
        self.save.setMenu(self.save_menu)
        self.save.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.tolerance = _switch(f"±{tolerance_peaks} peaks", "Credit a flag this near an error")
        self.bulk = _switch("Bulk labels", "Score the labels that were accepted in bulk")
        self.bulk.setChecked(True)
        self.suggested = _switch(
            "Suggestions", "Score unconfirmed suggestions too. That is circular."
        )
        self.proposed = _switch(
            "Accepted proposals", "Score the labels made by accepting a method's proposal"
        )
        self.proposed.setChecked(True)
        self.first = _switch(
            f"First {first_epochs}", "Score only so many epochs of each class, as the study did"
        )
        self.summary, self.warning, self.detail = plain_label(), plain_label(), plain_label()
        self.walk, self.table, self.tabs = WalkBar(), MethodTable(), QTabWidget(documentMode=True)
        self.roc, self.pr = CurvePlot("100 - SP %", "SE %"), CurvePlot("SE %", "Balanced PPV %")
        self.density = DensityPlot()
        self.subjects, self.more = TablesView(), TablesView()
        self.weighted, self.comparison = TablesView(), TablesView()
        for switch in (self.tolerance, self.bulk, self.suggested, self.proposed, self.first):
            switch.clicked.connect(self.options_changed)
        for choice in (self.rater, *self.compared):
            choice.activated.connect(self.options_changed)
        self._lay_out()

    @property
    def raters(self) -> list[str]:
        """The raters on offer, without the default."""
        return [self.rater.itemData(row) for row in range(1, self.rater.count())]

    def show_raters(self, raters: Sequence[str]) -> None:
        """Offer these raters after the default. Whoever is chosen stays on the list."""
        chosen = self.rater.currentData()
        names = list(dict.fromkeys([*raters, *[chosen] * (chosen is not None)]))
        if names != self.raters:
            while self.rater.count() > 1:
                self.rater.removeItem(1)
            for name in names:
                self.rater.addItem(name or "An unnamed rater", name)
            self.rater.setCurrentIndex(0 if chosen is None else names.index(chosen) + 1)

    def show_compared(self, methods: Sequence[str], pair: Sequence[str]) -> None:
        """Offer these methods for the comparison, with `pair` chosen."""
        for choice, name in zip(self.compared, pair, strict=True):
            if list(methods) != [choice.itemText(row) for row in range(choice.count())]:
                choice.clear()
                choice.addItems(list(methods))
            choice.setCurrentIndex(choice.findText(name))

    def show_state(self, summary: str, warning: str, theme: Theme, *, scored: bool) -> None:
        """Show the summary and warning. Unless `scored`, hide the results and disable Save."""
        self.summary.setText(summary)
        self.warning.setText(warning)
        self.warning.setVisible(bool(warning))
        palette = QPalette()
        palette.setColor(QPalette.ColorRole.WindowText, tint(theme.vermillion))
        self.warning.setPalette(palette)
        self.tabs.setVisible(scored)
        self.save.setEnabled(scored)

    def _lay_out(self) -> None:
        for label in (self.summary, self.warning, self.detail):
            label.setFont(small_font())
        for control in (self.source, self.level, self.tabs, self.tabs.tabBar()):
            control.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        main = QWidget()
        plots = _fill(QHBoxLayout(), self.roc, self.pr)
        _fill(QVBoxLayout(main), self.table, self.detail).addLayout(plots, 1)
        self.tabs.addTab(main, "Methods")
        compare = QWidget()
        pair = _fill(QHBoxLayout(), self.compared[0], plain_label("less"), self.compared[1])
        for end in (0, 2):
            pair.setStretch(end, 1)
        _fill(QVBoxLayout(compare), self.comparison).insertLayout(0, pair)
        self.tabs.addTab(self.weighted, "Weighted")
        self.tabs.addTab(compare, "Compare")
        self.tabs.addTab(self.subjects, "Subjects")
        self.tabs.addTab(self.density, "adRRI")
        self.tabs.addTab(self.more, "More")
        self.tabs.setTabToolTip(
            self.tabs.count() - 1, "Thresholds, labels, heart rate, repairs and alarms"
        )
        top = _fill(QHBoxLayout(), self.source, self.level, self.save)
        top.setStretch(0, 1)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(6, 6, 6, 4)
        layout.setSpacing(4)
        layout.addLayout(top)
        options = _fill(QHBoxLayout(), self.rater, self.tolerance, self.first)
        options.setStretch(0, 1)
        layout.addLayout(options)
        layout.addLayout(_fill(QHBoxLayout(), self.bulk, self.suggested, self.proposed))
        for widget in (self.summary, self.warning, self.walk):
            layout.addWidget(widget)
        layout.addWidget(self.tabs, 1)
        layout.addStretch()


def _button(text: str) -> QToolButton:
    button = QToolButton()
    button.setText(text)
    button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    return button


def _choice(tip: str = "") -> QComboBox:
    choice = QComboBox()
    choice.setToolTip(tip)
    choice.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    choice.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    return choice


def _switch(text: str, tip: str) -> QCheckBox:
    switch = QCheckBox(text)
    switch.setToolTip(tip)
    switch.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    return switch


def _fill(layout: QBoxLayout, *widgets: QWidget) -> QBoxLayout:
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(4)
    for widget in widgets:
        layout.addWidget(widget)
    return layout
