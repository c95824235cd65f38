"""The import dialog, for a file that a reader found ambiguous."""

import re
from dataclasses import asdict
from pathlib import Path

from PySide6.QtWidgets import QWidget

from reviewer.formats.choice import NeedsChoice
from reviewer.model.recording import ReadOptions
from widgets.common.import_dialog import Answers, ImportDialog
from widgets.common.reading_list import PlottedReading

_COMMAND_LINE_HINT = re.compile(r" \([^()]*--[^()]*\)")


def ask_read_options(
    parent: QWidget | None, need: NeedsChoice, options: ReadOptions
) -> ReadOptions | None:
    """The options to read the file with, or None if the user cancels."""
    question = f"{Path(need.path).name}: {_COMMAND_LINE_HINT.sub('', need.question)}."
    given = Answers(**asdict(options))._replace(kind=options.kind or need.kind)
    readings = [PlottedReading(r.title, r.answers, r.values, r.is_intervals) for r in need.readings]
    shown = (need.columns, need.preview, need.missing, given, readings)
    dialog = ImportDialog(parent, question, *shown)
    try:
        return ReadOptions(**dialog.answers()._asdict()) if dialog.exec() else None
    finally:
        dialog.deleteLater()
