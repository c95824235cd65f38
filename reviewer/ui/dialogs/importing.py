"""The import dialog, for a file that a reader found ambiguous."""

import re
from dataclasses import asdict
from pathlib import Path

from PySide6.QtWidgets import QWidget

from reviewer.formats.choice import NeedsChoice
from reviewer.formats.readers.registry import read_recording
from reviewer.model.recording import ReadOptions, Recording
from widgets.common.import_dialog import Answers, ImportDialog
from widgets.common.reading_list import PlottedReading

_COMMAND_LINE_HINT = re.compile(r" \([^()]*--[^()]*\)")


def question_about(recording: Recording) -> NeedsChoice:
    """Return what the file leaves open, whatever was answered before. It reads the file again.

    If it leaves nothing open, the question only offers to overrule the reader.
    """
    try:
        unasked = read_recording(recording.path)
    except NeedsChoice as need:
        return need
    names = [channel.name for channel in unasked.channels]
    return NeedsChoice(
        recording.path, f"unless you say otherwise, it is read as {unasked.how_read}", (), names
    )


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
