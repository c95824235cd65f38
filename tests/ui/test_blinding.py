"""Blinded mode hides what it says it hides, and is not left by accident."""

import numpy as np
from PySide6.QtWidgets import QFileDialog, QLabel

from reviewer.formats.truth.file import read_truth
from reviewer.model.analysis import DetectOptions
from reviewer.model.edits import AddBeats
from reviewer.model.labels import EpochLabel, PeakLabel, Provenance
from reviewer.storage.preferences import Preferences
from tests.recordings import spikes, steady, write_edf, write_study


def blinded(launch, path):
    Preferences(blind=True).save()
    return launch(path)


def test_every_study_epoch_fills_the_plot_and_takes_as_many_pages(launch, tmp_path):
    user = blinded(launch, write_study(tmp_path / "p.mat", [steady()], [steady(17), steady(58)]))
    viewer, plots, pages = user.services.viewer, user.plots, []
    user.press("P", "Shift+W", "Right")
    assert not plots.adrri.isVisible() and "adRRI" not in plots.beat_text.label.text()
    assert not (plots.ecg.time_axis.isVisible() or plots.tachogram.time_axis.isVisible())
    assert plots.close_up.time_axis.clock.text(viewer.viewport.cursor_s, 0.1) == "0:00.0"
    for keys in (["Esc"], ["-", "Down"], ["Down", "9"], ["0", "Up", "Up"]):
        user.press(*keys)
        epoch_s = viewer.bounds.epoch_span_s(viewer.viewport.epoch)
        assert np.allclose(plots.ecg.view_box.viewRange()[0], epoch_s)
        assert all(len(r.at) == 1 for r in plots.ecg.under.drawing.rules), "no paper grid to count"
    user.press("+", "+", "+", "Ctrl+Left", "PgUp", "PgUp")
    for _ in range(3):
        first_s, last_s = viewer.bounds.epoch_span_s(viewer.viewport.epoch)
        pages.append([])
        for _ in range(4):
            user.press("PgDown")
            pages[-1] += [(at_s - first_s) / (last_s - first_s) for at_s in viewer.viewport.span_s]
        user.press("Down")
    assert np.allclose(pages, pages[0]) and np.isclose(pages[0][-1], 1)
    user.press("G")
    assert "times are hidden" in user.status
    assert "peaks" not in user.panel("epochs")._epoch_row(user.review, 0).tip


def test_leaving_asks_first_and_blinding_again_is_told_apart_after_a_restart(launch, patient):
    user = blinded(launch, patient)
    asked = user.answer_next_question("No")
    user.press("Ctrl+B", "V")
    assert "can no longer be stamped blind" in asked[0]
    user.answer_next_dialog(lambda dialog: dialog.inputs[1].setChecked(False))
    asked = user.answer_next_question("No")
    user.choose("Change rater…")
    assert asked and user.review.stamp().blind
    assert user.window.status.facts.text().endswith("blinded ")
    assert next(q for a, q in user.window.menus.actions.items() if "Ctrl+B" in a.keys).isChecked()
    user.answer_next_question("Yes")
    user.press("Ctrl+B")
    assert user.plots.adrri.isVisible()
    user.press("Ctrl+B")
    user.quit()
    user = launch(patient)
    assert "blinded again" in user.window.status.facts.text()
    user.press("V")
    stamp = user.review.history.next_undo.stamp
    assert (stamp.blind, stamp.reblinded) == (False, True)


def test_a_beat_that_blinding_hid_is_marked_once(launch, tmp_path):
    beats_s = np.arange(0.5, 30)
    ecg = spikes(beats_s, 30, heights=np.where(beats_s == 1.5, 0.05, 1.0))
    user = launch()
    user.window.opener.detect_options = DetectOptions("pan_tompkins")  # it misses the faded beat
    user.open(write_edf(tmp_path / "one.edf", ECG=ecg))
    hidden = user.review.detections.timeline.position_at(1.5) + 2
    user.services.editor.apply("", [AddBeats([hidden], PeakLabel.OTHER)], Provenance.IMPORTED)
    user.press("Ctrl+B", "Right", "Right", "M")
    assert user.plots.tachogram.time_axis.isVisible()
    assert list(user.review.labels.added) == [hidden - 1]
    user.answer_next_question("Yes")
    user.press("Ctrl+B")
    assert {at: b.value for at, b in user.review.labels.added.items()} == {
        hidden - 1: PeakLabel.OTHER
    }


def test_a_blinded_raters_export_holds_no_label_but_their_own(user, patient, monkeypatch):
    user.window.rater_switch.become("ann", blind=True)
    user.settle()
    user.press("U")
    out = patient.with_name("mine.h5")
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(out), ""))
    user.answer_next_dialog()
    user.press("Ctrl+E")
    assert sorted(read_truth(out)[0].labels.epochs) == [0, 0, 0, EpochLabel.UNSURE]


def test_naming_a_stretch_does_not_tell_a_study_epoch_s_length(launch, tmp_path):
    user = blinded(launch, write_study(tmp_path / "p.mat", [steady(17)], [steady(17)]))
    said = []
    user.answer_next_dialog(lambda box: said.extend(w.text() for w in box.findChildren(QLabel)))
    user.press("Ctrl+A", "Shift+I")
    assert any("A window" in text for text in said)
    assert not any("17" in text for text in said)


def test_an_undo_after_unblinding_gives_no_shuffled_number(launch, patient):
    user, said = blinded(launch, patient), []
    user.services.messages.status.connect(said.append)
    user.press("A", "Ctrl+Z", "Ctrl+Shift+Z")
    assert said[-1] == "Redid: Epoch 1 artifact."
    user.answer_next_question("Yes")
    user.press("Ctrl+B", "Ctrl+Z")
    assert said[-1] == "Undid: Epoch artifact."
