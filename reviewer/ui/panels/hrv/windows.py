"""The HRV page's named windows: importing, removing and comparing them."""

from functools import partial
from pathlib import Path

from PySide6.QtGui import QColor
from PySide6.QtWidgets import QFileDialog

from algorithms.arrays import Progress
from algorithms.hrv.titles import ROWS
from reviewer.formats.outside.window_table import read_window_table
from reviewer.model.edits import LabelSpan
from reviewer.model.spans import Presence, SpanKind
from reviewer.ui.panels.hrv.cells import heading, index_rows
from reviewer.ui.services import Services
from reviewer.ui.window_naming import name_stretch
from reviewer.workflows.results.hrv_columns import CLEANED, Page
from reviewer.workflows.results.hrv_windows import MARKERS, window_labels
from widgets.common.text import plain_menu_text
from widgets.panels.hrv.figure_table import Cell
from widgets.panels.hrv.tabs import WindowsTab


class NamedWindows:
    def __init__(self, tab: WindowsTab, services: Services) -> None:
        self._tab, self._document, self._editor = tab, services.document, services.editor
        self._jobs, self._messages = services.jobs, services.messages
        tab.name.clicked.connect(lambda: name_stretch(services))
        tab.from_file.clicked.connect(self._ask_file)
        tab.from_markers.clicked.connect(lambda: self._import(None))

    def show(self, page: Page | None, alarm: QColor) -> None:
        tab, named = self._tab, list(page.windows.items()) if page else []
        tab.hint.setVisible(not named)
        tab.remove_menu.clear()
        for name, _ in named:
            tab.remove_menu.addAction(plain_menu_text(name), partial(self._remove, name))
        for control in (tab.remove, tab.save):
            control.setEnabled(bool(named))
        if page is None or not named:
            tab.table.show_cells([], [])
            return
        if page.columns[CLEANED].question.span_s is None:
            named.insert(0, ("Whole recording", page.cleaned))
        results = [result for _, result in named]
        rows = [
            [Cell("Recorded, min"), *(Cell(f"{each.recorded_s / 60:,.1f}") for each in results)],
            [Cell("Time left out, %")]
            + [Cell(f"{100 * each.share_of_time_left_out:.1f}", each.basis[1]) for each in results],
            *index_rows(ROWS, results, alarm),
        ]
        tab.table.show_cells([CLEANED, *(heading(*each) for each in named)], rows)

    def _ask_file(self) -> None:
        if (recording := self._document.recording) is not None:
            folder = str(recording.path.parent)
            name, _ = QFileDialog.getOpenFileName(self._tab, "Windows", folder, "*.csv *.tsv *.txt")
            if name:
                self._import(Path(name))

    def _import(self, path: Path | None) -> None:
        """Store a file's windows, or with None the markers, as one edit."""
        if (review := self._document.review) is None:
            return

        def work(_: Progress) -> tuple[list[LabelSpan], list[str]]:
            source = read_window_table(path) if path else MARKERS
            return window_labels(review.recording, review.detections.timeline, source)

        def take(outcome: tuple[list[LabelSpan], list[str]]) -> None:
            spans, warnings = outcome
            for warning in warnings:
                self._messages.warning.emit(f"{review.recording.path.name}: {warning}")
            title = f"Windows from {path.name if path else 'the markers'}"
            if spans and review is self._document.review and self._editor.apply(title, spans):
                self._messages.status.emit(f"{title}: {len(spans):,}. Ctrl+Z takes them back.")

        self._jobs.run("hrv windows", work, take, title="Reading windows")

    def _remove(self, name: str) -> None:
        if (review := self._document.review) is not None:
            end = int(review.detections.timeline.stops[-1])
            cleared = LabelSpan(0, end, SpanKind.WINDOW, name, Presence.NOT_SAID)
            self._editor.apply(f"Window removed: {name}", [cleared])
