import numpy as np
import pytest
from PySide6.QtWidgets import QFileDialog

from algorithms.flagging.method import FLAGGED
from reviewer.model.stamps import Why
from reviewer.ui.panels.scoring import own_files
from tests.recordings import faulty, steady, write_study
from tests.ui.gate import Gate
from tests.ui.panels.scores import RESTED_MS, cell, click_cell, step_down

FLAGS = (10, 20)
"""The detections that the method flags, both in the first epoch, which is valid."""


def write_flags(path, times_s, scale=1):
    rows = (f"{scale * at:.3f},{int(nth in FLAGS)}" for nth, at in enumerate(times_s))
    path.write_text("\n".join(["time_s,flag", *rows]))
    return path


@pytest.fixture
def add(monkeypatch):
    def through_the_menu(user, path, entry=0):
        panel = user.panel("evaluation")
        monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: ([str(path)], ""))
        user.answer_next_dialog()
        panel.view.own_menu.actions()[entry].trigger()
        user.settle(RESTED_MS)
        return panel

    return through_the_menu


@pytest.fixture
def mine(user, add, tmp_path):
    return add(user, write_flags(tmp_path / "mine.csv", user.review.detections.times_s))


def last_stamp(user):
    stamp = user.review.history.next_undo.stamp
    return stamp.why, stamp.chosen_by


def test_it_is_scored_and_its_errors_are_walked_and_stamped(user, mine):
    times_s = user.review.detections.times_s.round(1)
    assert (cell(mine, "FP", "mine"), cell(mine, "FN", "mine")) == ("1", "2")
    assert "mine less" in mine.view.comparison.toPlainText()
    step_down(user, mine.view.level)
    click_cell(user, mine, "FP", "mine")
    assert mine.view.walk.isVisible()
    assert user.selected_s() == [times_s[FLAGS[0]]]
    user.press("H")
    assert user.selected_s() == [times_s[FLAGS[1]]]
    user.press("S")
    assert last_stamp(user) == (Why.FLAGS, "mine")
    assert mine.is_stale
    user.press("Ctrl+8")
    user.settle(RESTED_MS)
    assert (mine.is_stale, cell(mine, "TP", "mine")) == (False, "1")


def test_its_lane_can_be_followed_outlasts_edits_and_is_hidden_by_blinding(user, mine):
    settings, review = user.services.settings, user.review
    assert "mine" in settings.shown_methods
    user.press("Escape")
    settings.follow_method("mine")
    user.services.navigator.step_flag(1)
    key = review.detections.positions[FLAGS[0]]
    assert list(user.services.viewer.viewport.selection) == [key]
    assert "your file" in review.flags["mine"].reason(review.corrections, key)
    user.press("S")
    assert last_stamp(user) == (Why.FLAGS, "mine")
    user.press("Ctrl+Z")
    assert np.flatnonzero(review.flags["mine"].detected == FLAGGED).tolist() == list(FLAGS)
    assert "mine" not in review.snapshot().truth().methods
    user.press("Ctrl+B")
    assert "mine" not in settings.shown_methods


def test_removing_it_takes_its_lane_and_row_away(user, mine):
    mine.view.own_menu.aboutToShow.emit()
    mine.view.own_menu.actions()[-1].trigger()
    user.settle()
    assert "mine" not in user.services.settings.methods
    assert "mine" not in user.review.flags
    assert "mine" not in mine.evaluation.levels["peak"].methods


def test_a_table_with_no_subject_stays_with_its_recording(launch, patient, add, tmp_path_factory):
    write_study(patient.with_name("patient_002.mat"), [steady(), steady()], [faulty()])
    user = launch(patient.parent)
    file = tmp_path_factory.mktemp("own") / "mine.csv"
    panel = add(user, write_flags(file, user.review.detections.times_s))
    user.press("Escape", "Ctrl+Down", "Ctrl+8")
    user.settle(RESTED_MS)
    assert "mine" not in user.services.settings.shown_methods
    assert "mine is not scored" in panel.view.warning.text()
    user.press("Escape", "Ctrl+Up")
    assert "mine" in user.services.settings.shown_methods


def test_a_lane_on_its_way_is_dropped_with_its_recording(launch, patient, monkeypatch, qtbot):
    write_study(patient.with_name("patient_002.mat"), [steady()], [faulty()])
    user, gate = launch(patient.parent), Gate()
    file = write_flags(patient.with_name("mine.csv"), user.review.detections.times_s)
    monkeypatch.setattr(own_files, "result_of", gate.before(own_files.result_of))
    user.panel("evaluation").own.add_flags("mine", [file], ())
    qtbot.waitUntil(gate.is_reached)
    user.window.opener.open([patient.with_name("patient_002.mat")])
    qtbot.waitUntil(lambda: user.review and user.review.recording.path != patient, timeout=60_000)
    gate.open()
    user.settle()
    assert "mine" not in user.review.flags
    assert "mine" not in user.services.settings.methods


def test_times_in_the_wrong_unit_get_no_score_and_no_lane(user, add, tmp_path):
    panel = add(user, write_flags(tmp_path / "mine.csv", user.review.detections.times_s, 1000))
    assert "milliseconds" in panel.view.warning.text()
    assert "mine" not in panel.evaluation.levels["peak"].methods
    assert "mine" not in user.services.settings.methods


def test_detectors_are_scored_from_a_file_and_by_running_them(user, add, tmp_path):
    times_s = np.delete(user.review.detections.times_s, 5) + 0.01
    panel = add(user, write_flags(tmp_path / "theirs.csv", times_s), entry=1)
    next(a for a in panel.view.own_menu.actions() if "hilbert" in a.text()).trigger()
    user.settle()
    found = panel.evaluation.detectors.detectors
    assert (found["theirs"].counts.fn, round(found["theirs"].timing.mean_ms)) == (1, 10)
    assert found["hilbert"].counts.rates["f1"] > 0.98
    assert panel.view.detectors.isVisible()
    assert "hilbert" in panel.view.detectors.toPlainText()


@pytest.mark.parametrize(("size", "least_px"), [((1366, 740), 350), ((960, 600), 150)])
def test_the_curves_are_square_and_large_and_no_cell_is_cut(user, size, least_px):
    user.window.resize(*size)
    view = user.panel("evaluation").view
    for plot in (view.roc, view.pr):
        box = plot.getViewBox().size()
        assert box.width() == pytest.approx(box.height(), abs=3)
        assert box.width() > least_px
    table = view.table
    assert table.horizontalHeader().length() <= table.viewport().width()
    shown = [at for at in range(table.columnCount()) if not table.isColumnHidden(at)]
    assert all(table.sizeHintForColumn(at) <= table.columnWidth(at) for at in shown)


def test_the_table_can_be_worked_with_keys(user, mine):
    mine.view.table.setFocus()
    user.press(*["Down"] * 14, *["Right"] * 5, "Return")
    assert mine.view.walk.label.text().startswith("mine: false positive 1 of 1")
