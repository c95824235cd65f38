import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QApplication, QLabel

from reviewer.formats.choice import NeedsChoice
from reviewer.formats.readers.registry import read_recording
from reviewer.model.recording import ReadOptions
from reviewer.ui.importing import ask_read_options
from tests.formats.made_files import ecg_table, write


@pytest.fixture
def ask(qtbot, tmp_path):
    """Shows the dialog for a table with no rate, and lets `act` answer it."""
    path = write(tmp_path / "table.csv", ecg_table("<i>a,b", "7,{v}"))

    def ask(act):
        with pytest.raises(NeedsChoice) as need:
            read_recording(path)

        def answer():
            dialog = QApplication.activeModalWidget()
            try:
                act(dialog)
            finally:
                if dialog.isVisible():
                    dialog.reject()

        QTimer.singleShot(0, answer)
        return path, ask_read_options(None, need.value, ReadOptions())

    return ask


def test_a_typed_rate_and_a_clicked_column_open_the_file(qtbot, ask):
    def act(dialog):
        assert (dialog.rate.text(), dialog.open_button.isEnabled()) == ("", False)
        qtbot.keyClicks(dialog.kind, "E")
        cell = dialog.preview.visualItemRect(dialog.preview.item(2, 1)).center()
        qtbot.mouseClick(dialog.preview.viewport(), Qt.MouseButton.LeftButton, pos=cell)
        qtbot.keyClicks(dialog.rate, "x")
        assert not dialog.open_button.isEnabled()
        qtbot.keyClick(dialog.rate, Qt.Key.Key_Backspace)
        qtbot.keyClicks(dialog.rate, "249,5")
        qtbot.keyClick(dialog.rate, Qt.Key.Key_Return)

    path, options = ask(act)
    assert options == ReadOptions("b", 249.5, None, "ecg")
    assert read_recording(path, options).leads[0].rate_hz == 249.5


def test_names_stay_text_and_escape_cancels(qtbot, ask):
    def act(dialog):
        (question,) = (label for label in dialog.findChildren(QLabel) if ".csv" in label.text())
        assert question.textFormat() == Qt.TextFormat.PlainText
        assert "--" not in question.text()
        assert dialog.channel.itemText(1) == "<i>a"
        qtbot.keyClick(dialog, Qt.Key.Key_Escape)

    assert ask(act)[1] is None
