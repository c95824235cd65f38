import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog

from reviewer import LabelPeaks, PeakLabel, open_recording, open_review
from reviewer.model.derived import report_marks as marks
from reviewer.reports.holter import document
from tests.algorithms.hearts import heart
from tests.outputs import rows_of, text_of
from tests.recordings import write_edf
from tests.ui.gate import Gate


@pytest.fixture
def user(launch, tmp_path, monkeypatch):
    ecg = heart("N" * 60 + "VV" + "N" * 60)[1]
    chosen = str(tmp_path / "mine.report.pdf"), ""
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_, **__: chosen)
    return launch(write_edf(tmp_path / "a.edf", 250, ECG=ecg[:24_000]))


def picks_s(user):
    picks = marks.picked_stretches(user.review.labels, user.review.detections.timeline)
    return [(start / 250, stop / 250) for start, stop in picks]


def test_a_strip_is_picked_dropped_and_undone(user):
    user.services.viewer.go_to_time(20)
    user.press("Shift+R")
    assert picks_s(user) == [(16.5, 23.5)]
    user.press("Shift+R")
    assert picks_s(user) == []
    user.press("Ctrl+Z")
    user.services.viewer.select_stretch(40, 50)
    user.press("Shift+R")
    user.services.viewer.go_to_time(95.5)
    user.press("Shift+R")
    assert picks_s(user) == [(16.5, 23.5), (38, 52), (89, 96)]


def test_the_windows_report_is_the_commands(user, command, tmp_path):
    user.press("Right", "S", "Shift+R")
    user.answer_next_dialog(lambda dialog: QTest.keyClicks(dialog.comment, "Seen <b>twice</b>"))
    user.press("Ctrl+P")
    assert "Wrote" in user.status
    assert command("holter", tmp_path / "a.edf", "--out", tmp_path, "--report")[0] == 0
    text = text_of(tmp_path / "mine.report.pdf")
    assert text == text_of(tmp_path / "a.report.pdf")
    assert ("Seen <b>twice</b>" in text, "Pick 1" in text) == (True, True)
    for name in ("summary", "hourly", "beats", "events"):
        assert rows_of(tmp_path / f"mine.{name}.csv") == rows_of(tmp_path / f"a.{name}.csv")


def test_closing_the_dialog_keeps_the_comment_as_one_step(user, tmp_path):
    def fill(dialog):
        dialog.comment.setPlainText("Two\nlines")
        dialog.picks.item(0).setCheckState(Qt.CheckState.Unchecked)
        dialog.accept = dialog.reject  # how the user of these tests ends a dialog

    user.press("Shift+R")
    user.answer_next_dialog(fill)
    user.press("Ctrl+P")
    assert (marks.comment_of(user.review.labels), picks_s(user)) == ("Two\nlines", [])
    assert not list(tmp_path.glob("*.pdf"))
    user.press("Ctrl+Z")
    assert (marks.comment_of(user.review.labels), len(picks_s(user))) == ("", 1)


def test_a_report_is_of_the_recording_that_was_open_when_it_was_asked_for(
    user, patient, tmp_path, monkeypatch
):
    gate = Gate()
    monkeypatch.setattr(document, "write_report", gate.before(document.write_report))
    user.answer_next_dialog()
    QTest.keyClick(user.window, Qt.Key.Key_P, Qt.KeyboardModifier.ControlModifier)
    user.qtbot.waitUntil(gate.is_reached, timeout=60_000)
    user.window.opener.open([patient])
    user.qtbot.waitUntil(lambda: user.services.document.recording.path == patient, timeout=60_000)
    gate.open()
    user.settle()
    assert "a.edf" in text_of(tmp_path / "mine.report.pdf")


def test_the_consensus_has_its_raters_picks_and_the_adjudicators_comment(user, command, tmp_path):
    path = tmp_path / "a.edf"
    for rater, start in (("ann", 1000), ("bob", 9000)):
        with open_review(open_recording(path), rater) as review:
            beat = LabelPeaks(review.detections.positions[5:6], PeakLabel.VENTRICULAR)
            review.apply("", [beat, marks.pick(start, start + 1750)])
    user.click_button(user.panel("raters").view.adjudicate)
    user.services.viewer.go_to_time(6)
    user.press("Shift+R")
    user.answer_next_dialog(lambda dialog: dialog.comment.setPlainText("Both read it."))
    user.press("Ctrl+P")
    assert picks_s(user) == [(36, 43)]
    assert command("holter", path, "--out", tmp_path, "--report", "--rater", "consensus")[0] == 0
    text = text_of(tmp_path / "a.report.pdf")
    assert text == text_of(tmp_path / "mine.report.pdf")
    assert all(part in text for part in ("consensus of ann and bob", "Both read it.", "Pick 1"))
    assert "Pick 2" not in text
