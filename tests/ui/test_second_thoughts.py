"""Going back, changing one's mind, and being told the truth meanwhile."""

import pytest

from reviewer.model.edits import LabelEpochs
from reviewer.model.labels import EpochLabel, PeakLabel
from reviewer.ui.panels.hrv import page
from reviewer.ui.panels.registry import PANELS
from tests.recordings import say, steady, write_edf
from tests.ui.gate import Gate
from tests.ui.user import CTRL


@pytest.fixture
def recording(tmp_path):
    """Three epochs, with a beat each second from 0.5 s."""
    return write_edf(tmp_path / "steady.edf", II=steady(180))


@pytest.fixture
def user(launch, recording):
    return launch(recording)


def words(layer):
    return [caption.text for caption in layer.drawing.captions]


def test_r_after_a_verdict_on_the_last_peak_is_for_the_same_epoch(user):
    user.click(user.plots.ecg, 59.5)
    user.press("S")
    assert "the epoch's last" in user.status
    user.press("R")
    labels = user.review.labels
    assert labels.epochs.tolist() == [EpochLabel.ARTIFACT, 0, 0]
    assert labels.peaks.tolist() == [PeakLabel.TRUE] * 59 + [PeakLabel.SPURIOUS] + [0] * 120


def test_verdicts_run_on_into_the_next_epoch_once_none_is_left(user):
    user.services.viewer.select(user.review.detections.positions[:58])
    user.press("T")
    user.click(user.plots.ecg, 58.5)
    user.press("T", "T")
    assert (user.selected_s(), user.services.viewer.viewport.epoch) == ([60.5], 1)


def test_r_again_follows_the_peaks_both_ways(user):
    user.press("R", "Up")
    for key, label in (("S", EpochLabel.ARTIFACT), ("T", EpochLabel.VALID)):
        user.click(user.plots.ecg, 10.5)
        user.press(key, "R")
        assert user.review.labels.epochs[0] == label
        assert f"now {label.name.lower()}" in user.status
        assert user.banner == ""
        user.press("Up")


def test_r_leaves_a_label_that_was_given_directly_and_the_warning_goes_with_its_cause(user):
    user.press("V", "Up")
    user.click(user.plots.ecg, 10.5)
    user.press("S", "R", "V")
    assert user.review.labels.epochs[0] == EpochLabel.VALID
    assert "Epoch 1: Labelled valid, but" in user.banner and "Ctrl+Z" not in user.banner
    user.press("Up", "Up", "A")
    assert not user.window.banner.isVisible()


def test_an_edit_by_mouse_takes_the_place_of_a_refusal(user):
    ecg = user.plots.ecg
    user.press("S")
    assert "Select a peak first" in user.status
    user.double_click(ecg, 5.0, 0.5)
    assert user.status == "Beat added."
    user.click(ecg, 12.5)
    user.drag(ecg, (12.5,), (12.55, 0.5), (12.6, 0.5))
    assert user.status == "Peak moved."
    user.drag(ecg, (21, 0.5), (22, 0.5), (23, 0.5), modifier=CTRL)
    assert user.status == "Span unreadable."


def test_a_long_note_is_seen_to_go_on(user):
    user.answer_next_dialog(lambda dialog: dialog.setTextValue("lead off " * 40))
    user.press("Ctrl+N")
    line = user.plots.epoch_line
    assert line.shown_text.endswith("…") and line.toolTip().count("lead off") == 40


def test_on_a_page_the_raters_are_named_above_the_ecg(launch, recording):
    say(recording, "ann", LabelEpochs([0], EpochLabel.VALID))
    say(recording, "bob", LabelEpochs([0], EpochLabel.ARTIFACT))
    user = launch(recording)
    user.adjudicate()
    assert "1 ann: valid · 2 bob: artifact" in user.plots.epoch_line.shown_text
    assert (set(words(user.plots.ecg.under)), words(user.plots.ecg.over)) == ({"1", "2"}, [])


def test_nothing_is_said_of_an_hrv_that_is_still_being_worked_out(user, monkeypatch):
    gate = Gate()
    monkeypatch.setattr(page.Page, "of", gate.before(page.Page.of))
    view = user.window.docks.panel(PANELS["hrv"]).view
    user.qtbot.waitUntil(gate.is_reached)
    said = [words(plot.over) for plot in (view.histogram, view.spectra, view.ellipse)]
    gate.open()
    user.settle()
    assert said == [[], [], []]
    assert "Cleaned NN" in words(view.histogram.over)[0]


def test_a_lane_with_no_result_does_not_pass_for_one_with_no_flags(user):
    lanes = user.plots.lanes
    assert lanes.data.unknown == ()
    without_flags = lanes.grab().toImage()
    user.review.give_up("shape")
    user.services.document.flagged.emit()
    user.settle()
    assert lanes.data.unknown == ("shape",)
    assert lanes.grab().toImage() != without_flags
