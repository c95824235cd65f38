import html
import re
import sys
import time

import numpy as np
import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QFileDialog, QLabel

from reviewer.model.analysis import DetectOptions
from reviewer.model.labels import EpochLabel
from reviewer.ui.actions.table import MENUS
from reviewer.ui.faults import report_fault
from reviewer.ui.panels.registry import PANELS
from reviewer.view.walks.search import EPOCH_FILTERS
from tests.recordings import faulty, spikes, steady, write_edf, write_patient, write_study
from tests.ui.user import LEFT, PLAIN


def test_the_start_screen_offers_the_demo_and_then_lists_it_as_recent(launch):
    user = launch()
    user.choose("Open the demo")
    assert "(synthetic)" in user.window.windowTitle()
    user.press("V", "Ctrl+W")
    user.click_row(user.window.start.recent_table, 0)
    assert user.review.labels.epochs[0] == EpochLabel.VALID


def test_a_dropped_folder_is_a_study_with_progress_and_a_next_unfinished(launch, tmp_path):
    write_study(tmp_path / "a.mat", [steady()], [faulty()])
    write_study(tmp_path / "b.mat", [2 * steady()], [2 * faulty()])
    user, dropped = launch(), QMimeData()
    dropped.setUrls([QUrl.fromLocalFile(str(tmp_path))])
    user.window.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, dropped, LEFT, PLAIN))
    user.settle()
    user.press("V", "R", "V", "Shift+N")
    assert user.services.document.recording.path.name == "b.mat"
    assert user.panel("epochs").view.recordings.texts(0) == ["a ✓", "2/2", "100%"]
    user.press("Shift+N")
    assert "No other recording" in user.status


@pytest.mark.parametrize(
    "content", [lambda good: good[: len(good) // 2], lambda good: b"\x89PNG\0\1" * 99]
)
def test_a_bad_file_gets_a_message_and_the_open_review_is_unharmed(user, patient, content):
    bad = patient.with_name("bad.mat")
    bad.write_bytes(content(patient.read_bytes()))
    user.open(bad)
    assert re.search(r"bad\.mat: \w+", user.banner)
    user.press("A")
    assert (user.review.recording.path, user.review.labels.epochs[0]) == (
        patient,
        EpochLabel.ARTIFACT,
    )


def test_an_edit_that_cannot_be_stored_is_not_shown(user):
    user.review.store.path.chmod(0o444)
    user.press("A")
    assert "not stored" in user.banner
    assert (user.review.labels.epochs[0], user.services.viewer.viewport.epoch) == (
        EpochLabel.VALID,
        0,
    )


def test_a_second_window_says_that_it_is_read_only(user, launch, patient):
    second = launch(patient)
    assert "read-only" in second.window.windowTitle()
    assert "open in another window" in second.banner


def test_the_ecg_is_on_screen_before_detection_ends_and_cancel_stops_it(
    launch, patient, monkeypatch
):
    def endless(recording, options, progress):
        while True:
            progress(0.5)
            time.sleep(0.001)

    with monkeypatch.context() as patch:
        patch.setattr("reviewer.workflows.reviews.rater_log.detect", endless)
        user = launch()
        user.window.opener.open([patient])
        user.qtbot.waitUntil(user.window.status.cancel.isVisible)
        assert np.nanmax(user.window.traces.between((0, 60), 500)[0].values) > 500
        assert user.plots.isVisible()
        user.click_button(user.window.status.cancel)
    assert user.review is None
    assert list(patient.parent.iterdir()) == [patient]
    user.choose("Resume review")
    assert len(user.review.detections) == 240


def awkward_study(path):
    holed = steady()
    holed[3000:4000] = np.nan
    valid = [np.zeros(2400), spikes([1.0], 2), spikes([0.5, 1.5], 2), holed]
    return write_study(path, valid, [[], np.full(500, np.nan), [0.1], faulty()])


def flat_line(path):
    return write_edf(path.with_suffix(".edf"), ECG=np.zeros(24_000))


def two_beats(path):
    path.with_suffix(".txt").write_text("RR (ms)\n800\n")
    return path.with_suffix(".txt")


@pytest.mark.parametrize("write", [awkward_study, flat_line, two_beats])
def test_few_beats_flat_lines_and_gaps_work_in_every_panel_and_action(launch, tmp_path, write):
    user = launch(write(tmp_path / "awkward.mat"))
    epochs = len(user.review.detections.epochs)
    for name in PANELS:
        assert user.panel(name).widget.isVisible()
        for epoch in range(epochs):
            user.services.viewer.go_to_epoch(epoch)
            user.settle()
        user.settle(350)
    quiet = [
        action
        for menu in ("Go", "View", "Label")
        for group in MENUS[menu]
        for action in group
        if not action.text.endswith("…")
    ]
    for epoch in range(min(epochs, 7)):
        for action in quiet:
            user.services.viewer.go_to_epoch(epoch)
            user.window.navigator.step_peak(1)
            user.window.menus.actions[
                action
            ].trigger() if action.needs != "nothing" or not epoch else None
            user.settle()
        user.window.grab()
    for epoch in range(epochs):
        user.services.viewer.go_to_epoch(epoch)
        user.press("U")
    assert set(user.review.snapshot().truth().labels.epochs) == {EpochLabel.UNSURE}


def test_the_filter_decides_which_epochs_the_keys_go_through(user):
    user.services.settings.follow_method("adarri")
    view = user.panel("epochs").view
    user.press("U")
    rows = {}
    for name in EPOCH_FILTERS[:4]:
        view.filter.textActivated.emit(name)
        user.settle()
        rows[name] = [view.epochs.texts(row)[0] for row in range(view.epochs.model().rowCount())]
    assert list(rows.values())[1:] == [["2", "3", "4"], ["1", "3", "4"], ["3", "4"]]
    user.press("Down")
    assert user.services.viewer.viewport.epoch == 2
    user.services.document.review.set_settings("adarri", {"epoch_threshold_ms": 1500})
    user.services.flagger.refresh()
    view.filter.textActivated.emit("Methods disagree")
    user.settle()
    assert {2, 3} <= set(user.window.navigator.order)


def test_reference_annotations_fill_what_has_no_label_in_one_undoable_step(launch, monkeypatch):
    user = launch()
    user.window.opener.detect_options = DetectOptions("pan_tompkins")  # it misses the faded beats
    user.choose("Open the demo")
    user.press("U")
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda parent, title, usual: (usual, ""))
    user.choose("Import reference annotations…")
    labels = user.review.labels
    assert labels.peaks.all()
    assert labels.added
    assert set(labels.epochs) == {EpochLabel.UNSURE, EpochLabel.VALID, EpochLabel.ARTIFACT}
    user.press("Ctrl+Z")
    assert not labels.peaks.any()


def test_detecting_again_from_the_window_carries_the_labels_over(user):
    user.press("Right", "E")
    user.answer_next_dialog(lambda dialog: dialog.inputs[0].setCurrentText("hilbert"))
    user.choose("Detect again…")
    assert (user.review.detections.detector, user.review.labels.peaks[0]) == ("hilbert", 3)
    assert "earlier review is kept" in user.banner


def test_a_users_text_is_never_taken_for_markup(launch, tmp_path):
    name = "&lt;bold&.mat" if sys.platform == "win32" else "<b>bold&.mat"  # Windows forbids <
    user = launch(write_patient(tmp_path / name))
    user.window.rater_switch.become("<i>me</i>", blind=False)
    user.settle()
    user.answer_next_dialog(lambda dialog: dialog.setTextValue("<img src=x>"))
    user.press("Ctrl+N", "V", "Up")
    marked = [
        label for label in user.window.findChildren(QLabel) if re.search("<(i|img)", label.text())
    ]
    assert len(marked) >= 2
    assert {label.textFormat() for label in marked} == {Qt.TextFormat.PlainText}
    assert html.escape(name) in user.window.status.facts.toolTip()


def test_the_layout_is_remembered_and_can_be_reset(user, launch, patient):
    user.press("Ctrl+2", "Ctrl+D")
    user.quit()
    user = launch(patient)
    assert (
        user.services.settings.preferences.open_panels,
        user.services.settings.preferences.dark,
    ) == (
        ["epochs", "segments"],
        True,
    )
    user.choose("Reset the layout")
    assert user.services.settings.preferences.open_panels == ["epochs"]


def test_no_key_has_two_actions():
    keys = [key for groups in MENUS.values() for group in groups for a in group for key in a.keys]
    assert len(keys) == len(set(keys))


def test_the_error_log_holds_code_but_no_patient_data(home):
    try:
        float("Jane Doe")
    except ValueError as error:
        message = report_fault(error)
    log = (home / "errors.log").read_text()
    assert "ValueError" in log
    assert "test_opening.py" in log
    assert "Jane" not in log + message


def test_a_control_that_has_the_focus_keeps_its_keys_until_escape(user):
    choice = user.panel("epochs").view.filter
    choice.setFocus()
    user.press("Down")
    assert (choice.currentText(), user.services.viewer.viewport.epoch) == ("Unreviewed", 0)
    user.press("Esc", "Down")
    assert user.services.viewer.viewport.epoch == 1


def test_a_fault_in_a_tables_row_is_reported_and_the_review_carries_on(user):
    with user.qtbot.capture_exceptions() as faults:
        user.panel("epochs").view.epochs.set_rows(3, lambda row: {}[row])
        user.settle(50)
        user.press("A")
    assert {kind for kind, _, _ in faults} == {KeyError}
    assert user.review.labels.epochs[0] == EpochLabel.ARTIFACT
