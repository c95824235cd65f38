import json

import pytest
from PySide6.QtWidgets import QFileDialog
from scipy.io import loadmat

from reviewer.formats.truth.file import read_truth
from reviewer.model.labels import EpochLabel, PeakLabel, Provenance


def test_open_label_add_undo_restart_export_and_evaluate(launch, patient, monkeypatch, command):
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: ([str(patient)], ""))
    user = launch()
    user.press("Ctrl+O")
    assert patient.name in user.window.windowTitle()

    user.press("V", "V")
    assert user.services.viewer.viewport.span_s == (120, 180)
    user.click(user.plots.ecg, 140.0)
    user.press("S")
    user.double_click(user.plots.ecg, 160.46, 0.8)
    assert user.selected_s() == [160.5], "the added beat snaps to its QRS"
    user.press("R", "U", "Ctrl+Z")
    user.click(user.plots.tachogram, 185.5)
    user.quit()

    user = launch(patient)
    assert (user.services.viewer.viewport.span_s, user.selected_s()) == ((180, 240), [185.5])
    assert user.review.labels.epochs.tolist() == [1, 1, 2, 2]
    user.press("Ctrl+Shift+Z")
    assert user.review.labels.epochs[3] == EpochLabel.UNSURE

    for name, choice in (("truth.h5", 0), ("measures.mat", 1)):
        out = patient.with_name(name)
        monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_, out=out: (str(out), ""))
        user.answer_next_dialog(lambda dialog, n=choice: dialog.inputs[0].setCurrentIndex(n))
        user.press("Ctrl+E")
    (truth,) = read_truth(patient.with_name("truth.h5"))
    labels, times_s = truth.labels, truth.detections.times_s.round(1)
    assert times_s[labels.peaks == PeakLabel.SPURIOUS].tolist() == [140.0]
    assert times_s[truth.peak_artifact == 1].tolist() == [140.0, 161.5]
    assert labels.stamps[labels.epoch_stamps[0]].provenance == Provenance.EXPERT
    assert loadmat(patient.with_name("measures.mat"))["True_epoch"].ravel().tolist() == [0, 0, 1]

    scores = json.loads(command("evaluate", patient.with_name("truth.h5"), "--json")[1])
    assert [scores["epoch"]["adarri"][name] for name in ("se", "sp", "n")] == [1, 1, 3]
    assert scores["peak"]["adarri"]["se"] == pytest.approx(1)
    user.press("Ctrl+8")
    assert user.panel("evaluation").widget.isVisible()
