"""The HRV panel: raw, cleaned and edited indices, with their spectra and spectrograms."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDoubleSpinBox,
    QGridLayout,
    QHBoxLayout,
    QMenu,
    QPlainTextEdit,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from widgets.common.row_table import Row, RowTable
from widgets.common.text import plain_label, plain_tip
from widgets.common.theme import Theme, small_font, tint
from widgets.plots.hrv_plots import SpectraPlot, SpectrogramPlot

COLUMNS = ("Raw", "Cleaned", "Edited")

_SAMPLES = ("Mean NN, ms", "100,000", "⚠Cleaned", "⚠Edited")
_ROWS_A_TABLE = 8
_NOTE_LINES = 4


class HrvView(QWidget):
    def __init__(self, theme: Theme, scopes: Sequence[str], methods: Sequence[str]) -> None:
        super().__init__()
        self.scope, self.method = QComboBox(), QComboBox()
        self.scope.addItems(list(scopes))
        self.method.addItems(list(methods))
        self.method.setMaxVisibleItems(len(methods))
        self.on_edits = QCheckBox("after the edits")
        self.on_edits.setToolTip("Clean the edited series, not the raw detections")
        self.age = QDoubleSpinBox(maximum=120, decimals=1, suffix=" years")
        self.age.setKeyboardTracking(False)
        self.age.setSpecialValueText("unknown")
        self.age.setToolTip("Sets the limit of karlsson")
        self.age.editingFinished.connect(self.age.clearFocus)  # keys go back to labelling
        self.export, self.export_menu = QPushButton("Export"), QMenu(self)
        self.export.setMenu(self.export_menu)
        self._chosen_on_edits = False
        self.notes = QPlainTextEdit(readOnly=True)
        self.notes.setFont(small_font())
        self.notes.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.notes.document().setDocumentMargin(1)
        self.notes.setFixedHeight(_NOTE_LINES * self.notes.fontMetrics().lineSpacing() + 8)
        self.tables = [self._make_table(), self._make_table()]
        self.spectra = SpectraPlot(theme)
        self.before, self.after = SpectrogramPlot(theme), SpectrogramPlot(theme)
        self.before.show_time_axis(False)
        self._lay_out()

    def set_theme(self, theme: Theme) -> None:
        for plot in (self.spectra, self.before, self.after):
            plot.set_theme(theme)

    def show_age(self, age_years: float | None) -> None:
        """Show the age, unless the user is typing in that field."""
        if not self.age.hasFocus():
            with QSignalBlocker(self.age):
                self.age.setValue(age_years or 0)

    def insist_on_edits(self, always: bool) -> None:
        """Tick and lock "after the edits", or give the user's own choice back."""
        if self.on_edits.isEnabled():
            self._chosen_on_edits = self.on_edits.isChecked()
        self.on_edits.setEnabled(not always)
        self.on_edits.setChecked(always or self._chosen_on_edits)

    def show_stale(self) -> None:
        """Grey the figures out until `show_values` brings new ones."""
        self.show_notes(["Computing…"])
        for table in self.tables:
            table.setEnabled(False)

    def show_values(
        self, rows: Mapping[str, Sequence[str]], alarming: str = "", spoilt: Sequence[str] = ()
    ) -> None:
        """Fill the tables from row titles and their three cells.

        The `alarming` row is coloured, and the `spoilt` columns get a warning sign.
        """
        colour = tint(self.spectra.theme.vermillion)
        every = [Row((t, *cells), colour if t == alarming else None) for t, cells in rows.items()]
        for table, part in zip(
            self.tables, (every[:_ROWS_A_TABLE], every[_ROWS_A_TABLE:]), strict=True
        ):
            table.set_rows(len(part), part.__getitem__)
            table.set_headers(["", *("⚠" * (title in spoilt) + title for title in COLUMNS)])
            table.setEnabled(True)

    def show_notes(self, notes: Sequence[str], *, warning: bool = False) -> None:
        self.notes.setPlainText("\n".join(notes))
        self.notes.setToolTip(plain_tip("\n".join(notes)))
        self.notes.setStyleSheet(f"color: {self.spectra.theme.vermillion}" if warning else "")

    def _make_table(self) -> RowTable:
        table = RowTable(("", *COLUMNS), _SAMPLES)
        table.setSelectionMode(table.SelectionMode.NoSelection)
        table.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 2)
        table.setFixedWidth(table.horizontalHeader().length() + 4)
        return table

    def _lay_out(self) -> None:
        choices = QHBoxLayout()
        titled = (
            "HRV of",
            self.scope,
            "  Clean with",
            self.method,
            self.on_edits,
            "  Age",
            self.age,
        )
        for part in titled:
            choices.addWidget(plain_label(part, wrap=False) if isinstance(part, str) else part)
        choices.addStretch()
        choices.addWidget(self.export)
        for control in (self.scope, self.method, self.on_edits, self.export):
            control.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        results = QGridLayout()
        talls: list[QWidget] = [*self.tables, self.spectra]
        for column, tall in enumerate(talls):
            results.addWidget(tall, 0, column, 2, 1)
        for row, (plot, stretch) in enumerate(((self.before, 4), (self.after, 5))):
            results.addWidget(plot, row, 3)
            results.setRowStretch(row, stretch)
        results.setColumnStretch(2, 3)
        results.setColumnStretch(3, 5)
        results.setSpacing(3)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(6, 3, 6, 2)
        layout.setSpacing(3)
        layout.addLayout(choices)
        layout.addLayout(results, 1)
        layout.addWidget(self.notes)
