"""How and why each label was made, and what no key may replace unasked."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMessageBox

from reviewer.model.edits import LabelPeaks
from reviewer.model.labels import CLASS_OF, EpochLabel, How, PeakLabel, Provenance, Why
from reviewer.review.gestures import class_of_peak
from tests.recordings import steady, write_study
from tests.ui.user import LEFT, PLAIN, SHIFT


def last(user):
    stamp = user.review.history.next_undo.stamp
    return stamp.how, stamp.proposed_by, stamp.why, stamp.chosen_by


def direct(why, method=""):
    return How.DIRECT, "", why, method


def imported(user, *changes):
    user.services.editor.apply("Import", changes, Provenance.IMPORTED)
    user.settle()


def click_first_family(user):
    grid = user.panel("families").view.families
    QTest.mouseClick(grid, LEFT, PLAIN, grid.box(0).center().toPoint())
    user.settle()
    return user.services.viewer.viewport.selection


def test_a_flag_is_why_its_neighbours_were_seen_until_the_next_epoch(user):
    by_flags = direct(Why.FLAGS, user.services.settings.followed_method)
    user.press("Right", "T")
    assert last(user) == direct(Why.IN_ORDER)
    user.press("F", "S", "Left")
    assert last(user) == by_flags
    assert "Reached by flags" in user.plots.beat_text.label.text()
    user.click(user.plots.ecg, 130.5)
    user.press("T")
    assert last(user) == by_flags
    user.press("A")
    assert last(user) == by_flags
    user.press("Right", "T")
    assert last(user) == direct(Why.IN_ORDER)
    user.press("Ctrl+Z", "Ctrl+Z", "U")
    assert last(user) == by_flags, "undo brings the route back"


def test_an_epoch_reached_in_order_stays_so_when_its_flags_are_followed(user):
    user.press("Down", "Space", "F", "S")
    assert last(user)[2] == Why.FLAGS
    user.press("R")
    assert last(user) == (How.REST_OF_EPOCH, "", Why.IN_ORDER, "")


def test_the_route_survives_a_restart(launch, patient):
    user = launch(patient)
    user.press("F")
    user.quit()
    user = launch(patient)
    user.press("S")
    assert last(user)[2] == Why.FLAGS


def test_lists_filters_lanes_and_the_overview_each_give_their_route(user):
    method, epochs, lanes = (
        user.services.settings.followed_method,
        user.panel("epochs"),
        user.plots.lanes,
    )
    user.click_row(epochs.view.epochs, 1)
    user.press("U")
    assert last(user) == direct(Why.OWN_CHOICE)
    row, column = np.argwhere(lanes.data.marks[1:] > 0)[0] + [1, 0]
    x = user.plots.tachogram.to_pixel(lanes.data.times_s[column], 0).x()
    y = (row + 0.5) * lanes.height() / len(lanes.data.names)
    QTest.mouseClick(lanes, LEFT, PLAIN, QPoint(int(x), int(y)))
    user.press("D")
    assert last(user) == direct(Why.FLAGS, lanes.data.names[row])
    QTest.mouseClick(user.plots.overview, LEFT, PLAIN, QPoint(110, 10))
    user.press("U")
    assert last(user) == direct(Why.OWN_CHOICE)
    epochs.view.filter.textActivated.emit("Flagged")
    user.press("Down", "A", "A")
    assert last(user) == direct(Why.FLAGS, method)
    user.services.viewer.go_to_epoch(0)
    user.press("J", "D")
    assert last(user) == direct(Why.FLAGS, method)
    user.answer_next_dialog(lambda dialog: dialog.setTextValue("5"))
    user.press("G", "U")
    assert last(user) == direct(Why.OWN_CHOICE)


def test_accepting_names_the_method_that_proposed(user):
    user.press("Q", "Y")
    assert last(user) == (How.PROPOSAL, "shape", Why.QUEUE, "shape")
    user.press("K")
    assert last(user) == direct(Why.QUEUE, "shape")
    user.press("Ctrl+Z", "Ctrl+Z")
    view = user.panel("repairs").view
    user.settle(100)
    user.press("L", "Y")
    assert last(user) == (How.PROPOSAL, "widjaja", Why.QUEUE, "widjaja")
    view.range.setCurrentText("the whole recording")
    user.settle(100)
    user.click_button(view.accept_range)
    assert user.review.history.next_undo.stamp.provenance == Provenance.BULK
    assert last(user) == (How.PROPOSAL, "widjaja", Why.QUEUE, "widjaja")


def test_confirmed_suggestions_name_the_method_of_their_feature(user):
    view = user.panel("suggestions").view
    user.press("Down", "Down", "C")
    assert last(user) == (How.PROPOSAL, "adarri", Why.IN_ORDER, "")
    view.feature.setCurrentIndex(1)
    view.feature.activated.emit(1)
    user.settle(100)
    user.press("C")
    assert last(user) == (How.PROPOSAL, "rri_limits", Why.IN_ORDER, "")


def test_an_audit_and_the_rest_are_stamped_and_give_no_class(launch, patient, monkeypatch):
    user = launch(patient)
    view = user.panel("queue").view
    user.click_button(view.audit)
    user.press("K")
    assert last(user) == direct(Why.RANDOM_SAMPLE)
    user.press("Y")
    assert last(user) == (How.PROPOSAL, "shape", Why.RANDOM_SAMPLE, "")
    monkeypatch.setattr(QMessageBox, "question", lambda *_: QMessageBox.StandardButton.Yes)
    user.click_button(view.bulk)
    assert last(user)[0] == How.REST_OF_RECORDING
    assert not CLASS_OF[user.review.labels.peaks].any()
    user.quit()
    user = launch(patient)
    assert len(user.review.labels.samples) == 1
    assert "2 of 100 places judged" in user.panel("queue").view.audit_state.text()


@pytest.mark.parametrize(
    ("answer", "first", "said"),
    [("Yes", PeakLabel.NORMAL, "Replaced 1 imported"), ("No", PeakLabel.VENTRICULAR, "Kept 1 imp")],
)
def test_a_family_keeps_single_labels_and_asks_about_imported_ones(user, answer, first, said):
    keys = click_first_family(user)
    imported(
        user, LabelPeaks(keys[:1], PeakLabel.VENTRICULAR), LabelPeaks(keys[1:2], PeakLabel.NORMAL)
    )
    user.services.viewer.select(keys[2:3])
    user.press("S")
    click_first_family(user)
    user.click(user.plots.ecg, user.plots.ecg.points.x[9], modifier=SHIFT)
    assert len(user.services.viewer.viewport.selection) == len(keys) - 1, "and still a family"
    user.answer_next_question("Cancel")
    user.press("Z")
    assert last(user)[0] == How.DIRECT
    asked = user.answer_next_question(answer)
    user.press("Z")
    assert "imported label of 1 of" in asked[0]
    assert last(user) == (How.FAMILY, "", Why.OWN_CHOICE, "")
    assert user.review.labels.peaks[:4].tolist() == [first, 1, PeakLabel.SPURIOUS, 1]
    assert "Kept 1 labelled one by one" in user.status and said in user.status


def test_the_rest_of_an_epoch_never_overrules_an_imported_artifact_unasked(launch, tmp_path):
    user = launch(write_study(tmp_path / "p.mat", [steady(9)], [steady(9)] * 2))
    user.press("Right", "S", "R")
    assert "imported label, valid, is replaced by artifact" in user.status
    user.press("R")
    assert "press V to overrule it" in user.status
    assert user.services.viewer.viewport.epoch == 1
    assert "artifact (imported" in user.plots.epoch_line.text()
    user.press("V")
    assert user.review.labels.epochs[1] == EpochLabel.VALID


def test_verdicts_and_small_moves_leave_an_imported_class_as_it_is(user):
    keys = user.review.detections.positions[:3].tolist()
    imported(user, LabelPeaks(keys, PeakLabel.VENTRICULAR))
    user.press("Right", "T", "Alt+Right", "R")
    classes = [class_of_peak(user.review, key) for key in keys]
    assert {(c, stamp.provenance) for c, stamp in classes} == {(3, Provenance.IMPORTED)}
    assert not CLASS_OF[user.review.labels.peaks[3:]].any()


@pytest.mark.parametrize(("answer", "label"), [("No", PeakLabel.TRUE), ("Yes", PeakLabel.OTHER)])
def test_a_far_move_makes_an_imported_class_the_raters_only_if_they_say_so(user, answer, label):
    imported(user, LabelPeaks(user.review.detections.positions[5:6], PeakLabel.OTHER))
    user.click(user.plots.ecg, 5.5)
    asked = user.answer_next_question(answer)
    user.drag(user.plots.ecg, (5.5,), (6.0, 0.5))
    assert "is not your label" in asked[0]
    assert [beat.value for beat in user.review.labels.added.values()] == [label]


def test_the_walk_through_a_methods_errors_names_that_method(launch, tmp_path):
    user = launch(write_study(tmp_path / "p.mat", [steady()], [steady()]))
    panel = user.panel("evaluation")
    user.settle(300)
    panel._choose_method("adarri", "FN")
    user.press("V")
    assert last(user) == direct(Why.FLAGS, "adarri")
