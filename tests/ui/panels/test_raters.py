import shutil

import numpy as np
from PySide6.QtWidgets import QFileDialog, QLabel

from reviewer.formats.truth.file import read_truth
from reviewer.model.labels import EpochLabel, PeakLabel, Provenance
from reviewer.ui.appearance import clock_of
from tests.recordings import faulty, steady, write_steady_beats, write_study


def test_blinded_mode_hides_all_that_could_give_a_label_away(launch, tmp_path):
    user = launch(write_study(tmp_path / "p.mat", [steady(20)] * 6, [faulty()] * 6))
    user.press("Ctrl+8")
    evaluation = user.panel("evaluation").widget
    user.become("ann", blind=True)
    assert not evaluation.isVisible()
    assert not user.plots.overview.isVisible()
    assert user.plots.lanes.data.names == ()
    visited = []
    for turn in range(12):
        assert user.plots.epoch_line.text() == f"Epoch {turn + 1} of 12: unreviewed"
        assert clock_of(user.services.viewer).text(user.services.viewer.viewport.start_s) == "0:00"
        visited.append(user.services.viewer.viewport.epoch)
        user.press("PgDown", "F")
        shown = user.review.detections.epochs.of(user.plots.ecg.points.keys)
        assert set(shown) == {visited[-1]}
        assert not user.plots.ecg.points.symbols.any()
        user.press("U")
    assert visited != sorted(visited) == list(range(12))
    user.answer_next_question("Yes")
    user.press("Ctrl+B")
    assert all(user.review.labels.stamps[n].blind for n in user.review.labels.epoch_stamps)


def test_two_raters_are_adjudicated_into_a_consensus_and_keep_their_own_labels(user):
    for name, verdict, last in (("ann", "S", "A"), ("bob", "T", "VU")):
        user.become(name)
        user.press("Down", "Down")
        user.click(user.plots.ecg, 140.0)
        user.press(verdict, "R", *last)
    view = user.panel("raters").view
    user.click_button(view.adjudicate)
    assert user.review.rater == "consensus"
    assert "3 of 3 disagreements are open" in view.state.text()
    user.press("W", "A", "W")
    assert user.selected_s() == [140.0]
    user.press("S", "W", "A")
    user.qtbot.waitUntil(lambda: "0 of 3" in view.state.text(), timeout=30_000)
    labels = user.review.labels
    assert labels.epochs.tolist() == [1, 1, 2, 2]
    assert np.bincount(labels.peaks[120:180]).tolist() == [0, 0, 0, 0, 0, 1, 0, 59]
    user.click_button(view.adjudicate)
    assert PeakLabel.SPURIOUS not in user.review.labels.peaks


def test_a_difference_of_class_in_an_epoch_that_both_call_valid_stays_open(user):
    for name, verdict in (("ann", "Z"), ("bob", "E")):
        user.become(name)
        user.press("Right", verdict, "V")
    view = user.panel("raters").view
    user.click_button(view.adjudicate)
    assert "1 of 1 disagreements are open" in view.state.text()
    user.press("W", "E")
    user.settle(400)
    assert "0 of 1" in view.state.text()


def test_whoever_only_opened_the_recording_is_not_exported_as_a_rater(user, patient, command):
    for name in ("ann", "bob"):
        user.become(name)
        user.press("A")
    command("export", patient, "--all-raters", "--out", out := patient.with_name("truth.h5"))
    assert sorted(truth.rater for truth in read_truth(out)) == ["ann", "bob", "consensus"]


def test_blinded_raters_meet_the_epochs_in_the_same_order(launch, tmp_path):
    user, orders = launch(write_study(tmp_path / "p.mat", [steady(5)] * 6, [steady(6)] * 6)), []
    for name in ("ann", "bob"):
        user.become(name, blind=True)
        orders.append(user.window.navigator.order.tolist())
    assert orders[0] == orders[1] != sorted(orders[0])


def test_an_imported_label_is_no_raters_answer_against_anothers_own(user):
    user.become("ann")
    user.press("A")
    user.become("bob")
    user.press("Down", "A")
    assert "ann / bob: 0 of 0 disagreements are open" in user.panel("raters").view.state.text()


def test_suggestions_are_no_labels_until_confirmed_an_epoch_at_a_time(user):
    user.panel("suggestions")
    user.press("C")
    assert user.services.viewer.viewport.epoch == 2
    assert len(user.services.overlays.offer.proposals) == 2
    assert not user.review.labels.peaks.any()
    user.press("C")
    labels, times_s = user.review.labels, user.review.detections.times_s
    assert times_s[labels.peaks == PeakLabel.SPURIOUS].round(1).tolist() == [140.0]
    assert [round(at / 240, 1) for at in labels.added] == [160.5]
    assert np.flatnonzero(labels.peaks).tolist() == list(range(120, 180))
    assert labels.stamps[labels.peak_stamps[120]].provenance == Provenance.EXPERT


def test_a_ground_truth_file_opens_beside_its_recording_for_more_work(
    user, patient, tmp_path, monkeypatch
):
    user.become("ann")
    user.press("A")
    (elsewhere := tmp_path / "elsewhere").mkdir()
    out = elsewhere / "ann.h5"
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(out), ""))
    user.answer_next_dialog()
    user.press("Ctrl+E")
    user.become("bob")
    user.open(out)
    assert "can be evaluated but not edited" in user.banner
    shutil.copy(patient, elsewhere / "renamed.mat")
    user.open(out)
    user.press("Down", "U")
    labels = user.review.labels
    assert labels.epochs[:2].tolist() == [EpochLabel.ARTIFACT, EpochLabel.UNSURE]
    assert [labels.stamps[n].rater for n in labels.epoch_stamps[:2]] == ["ann", "bob"]
    assert read_truth(out)[0].rater == user.review.rater == "ann"


def test_a_blinded_rater_can_neither_export_nor_evaluate_anothers_labels(
    user, tmp_path, monkeypatch
):
    user.become("ann")
    user.press("A")
    user.become("bob", blind=True)
    user.press("U", "Ctrl+8")
    assert user.status == "That panel is hidden in blinded mode."
    out, offered = tmp_path / "bob.h5", []
    monkeypatch.setattr("reviewer.ui.files.exporter.ask_save_path", lambda *_, **__: out)
    user.answer_next_dialog(
        lambda dialog: offered.extend(
            map(dialog.inputs[2].itemText, range(dialog.inputs[2].count()))
        )
    )
    user.press("Ctrl+E")
    (truth,) = read_truth(out)
    assert offered == ["Those of bob"]
    assert {stamp.rater for stamp in truth.labels.stamps if stamp.by_rater} == {"bob"}


def test_the_evaluation_points_to_peaks_where_no_epoch_is_labelled(launch, tmp_path):
    user = launch(write_steady_beats(tmp_path / "rr.txt"))
    user.press("Right", "S")
    shown = user.panel("evaluation").widget.findChildren(QLabel)
    assert any("choose Peaks above" in label.text() for label in shown)
