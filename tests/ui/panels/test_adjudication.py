import numpy as np
import pytest
from PySide6.QtWidgets import QFileDialog

from reviewer import LabelCategory, Presence, open_recording, open_review, read_truth
from reviewer.model.edits import AddBeats, LabelEpochs, LabelPeaks
from reviewer.model.labels import EpochLabel, PeakLabel
from reviewer.model.stamps import Why
from reviewer.review.findings.events import EventKind, events_of
from reviewer.ui.appearance import theme_of
from tests.holters import combined, letters
from tests.raters.consensus_model import Model, random_step
from tests.recordings import say, write_steady_beats
from tests.ui.user import pixels_of

EPOCH_KEYS = ["Shift+Backspace", "V", "A", "U"]
PEAK_KEYS = {0: "Backspace", 5: "S", 6: "D", 7: "T"}


@pytest.fixture
def beats(tmp_path):
    return write_steady_beats(tmp_path / "rr.txt")


def test_one_key_takes_a_raters_side_and_goes_on(launch, beats):
    say(beats, "ann", LabelEpochs([0], EpochLabel.VALID), LabelPeaks([70_000], PeakLabel.TRUE))
    say(
        beats,
        "bob",
        LabelEpochs([0], EpochLabel.ARTIFACT),
        AddBeats([1500], PeakLabel.TRUE),
        LabelPeaks([70_000], PeakLabel.SPURIOUS),
    )
    user = launch(beats)
    view = user.adjudicate()
    assert "3 of 3 disagreements are open" in view.state.text()
    user.press("W")
    assert [side.text() for side in view.sides] == ["1  As ann: valid", "2  As bob: artifact"]
    user.press("2", "2", "1")
    labels = user.review.labels
    assert (labels.epochs[0], labels.added[1500].value, labels.peaks[70]) == (
        EpochLabel.ARTIFACT,
        PeakLabel.TRUE,
        PeakLabel.TRUE,
    )
    stamp = labels.stamps[labels.peak_stamps[70]]
    assert (stamp.ruling, stamp.why) == (True, Why.DISAGREEMENT)
    assert "0 of 3 disagreements are open" in view.state.text()


def test_each_raters_marks_are_drawn_while_adjudicating(launch, beats):
    say(beats, "ann", LabelPeaks([30_000], PeakLabel.TRUE))
    say(
        beats,
        "bob",
        LabelPeaks([30_000], PeakLabel.VENTRICULAR),
        AddBeats([40_500], PeakLabel.TRUE),
    )
    say(
        beats,
        "consensus",
        LabelPeaks([30_000], PeakLabel.TRUE),
        LabelPeaks([30_000], PeakLabel.SPURIOUS),
    )
    user = launch(beats)
    purple = theme_of(user.services.settings).purple
    assert pixels_of(user.plots.ecg, purple) == 0
    user.adjudicate()
    assert pixels_of(user.plots.ecg, purple) > 20


def test_an_open_consensus_follows_a_rater_who_works_on_elsewhere(launch, beats):
    for rater in ("ann", "bob"):
        say(beats, rater, LabelPeaks([5000], PeakLabel.SPURIOUS))
    user = launch(beats)
    view = user.adjudicate()
    say(beats, "bob", LabelPeaks([5000], PeakLabel.TRUE))
    user.services.consensus_watch.check()
    user.settle()
    user.settle(400)
    assert (user.review.labels.peaks[5], "1 of 1 disagreements" in view.state.text()) == (
        PeakLabel.UNSURE,
        True,
    )
    assert not user.review.flags["adarri"].detected.any()


@pytest.mark.parametrize("raters", [["ann", "bob"], ["ann", "bob", "cy"]])
def test_random_keys_export_the_models_consensus(launch, beats, raters, monkeypatch, command):
    random, model, user = np.random.default_rng(len(raters)), Model(imported={}), launch(beats)
    for _ in range(24):
        who, item, value = random_step(random, raters)
        user.window.rater_switch.become(raters[0] if who == "consensus" else who, blind=False)
        user.settle()
        if who == "consensus":
            user.services.document.visited_rater = who
            user.window.opener.reopen()
            user.settle()
        if item is None:
            user.press("Ctrl+Z")
        elif item[0] == "epoch":
            user.services.viewer.go_to_epoch(item[1])
            user.press(EPOCH_KEYS[value])
        else:
            user.services.viewer.select([item[1]])
            user.press(PEAK_KEYS[value])
        model.play(who, item, value)
    from_window, from_command = beats.with_name("window.h5"), beats.with_name("command.h5")
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(from_window), ""))
    user.answer_next_dialog()
    user.press("Ctrl+E")
    command("export", beats, "--out", from_command)
    assert [model.matches(read_truth(out)[0]) for out in (from_window, from_command)] == [True] * 2


def test_taking_sides_goes_through_every_category_of_an_epoch(launch, beats):
    names = "Motion", "Lead off", "Mains"
    say(beats, "ann", *(LabelCategory([0], name) for name in names))
    say(beats, "bob", *(LabelCategory([0], name, Presence.DENIED) for name in names))
    user = launch(beats)
    view = user.adjudicate()
    user.press("W", "1", "2", "1")
    assert "0 of 3 disagreements are open" in view.state.text()
    assert user.review.labels.categories[0, "Mains"].value == Presence.DENIED


def test_a_key_that_comes_before_the_next_difference_leaves_the_last_ruling(launch, beats):
    say(beats, "ann", LabelPeaks([5000, 9000], PeakLabel.TRUE))
    say(beats, "bob", LabelPeaks([5000, 9000], PeakLabel.SPURIOUS))
    user = launch(beats)
    view = user.adjudicate()
    user.press("W")
    for rater in (0, 1):  # with no turn of the event loop between them
        view.side_chosen.emit(rater)
    user.settle()
    assert user.review.labels.peaks[[5, 9]].tolist() == [PeakLabel.TRUE, PeakLabel.UNSURE]


@pytest.mark.parametrize("confirmed_by", ["ann", "consensus"])
def test_the_adjudicator_denies_a_confirmed_run(beats, confirmed_by):
    for rater in ("ann", "bob"):
        say(beats, rater, LabelEpochs([0], EpochLabel.VALID))
    say(beats, confirmed_by, LabelPeaks([5000, 6000, 7000], PeakLabel.VENTRICULAR))
    with open_review(open_recording(beats), "consensus") as review:
        (run,) = (each for each in events_of(combined(review)) if each.kind == EventKind.V_RUN)
        review.apply("Deny", run.denial())
    with open_review(open_recording(beats), "consensus") as review:
        assert letters(combined(review))[5:8] == "NNN"  # as found: the rhythm is even
        assert review.consensus.status.open_disagreements == 0


@pytest.fixture
def ruling(launch, beats):
    """At the first of four differences: epoch 0, its peaks at 5 and 9 s, and the peak at 100 s."""
    peaks = [5000, 9000, 100_000]
    say(beats, "ann", LabelEpochs([0], EpochLabel.VALID), LabelPeaks(peaks, PeakLabel.TRUE))
    say(beats, "bob", LabelEpochs([0], EpochLabel.ARTIFACT), LabelPeaks(peaks, PeakLabel.SPURIOUS))
    user = launch(beats)
    user.adjudicate()
    user.press("W")
    return user


def verdicts(user):
    return [PeakLabel(label).name for label in user.review.labels.peaks[[5, 9, 100]]]


def test_w_skips_no_difference_after_a_ruling_by_the_usual_keys(launch, beats):
    say(beats, "ann", LabelPeaks([5000, 6000, 9000], PeakLabel.TRUE))
    say(beats, "bob", LabelPeaks([5000, 6000, 9000], PeakLabel.SPURIOUS))
    user = launch(beats)
    user.adjudicate()
    user.press("W", "S", "W")
    assert user.selected_s() == [6.0]


@pytest.mark.parametrize("mistake", ["1", "T"])
def test_after_an_undo_the_number_keys_rule_on_the_same_peak(ruling, mistake):
    ruling.press("2", mistake, "Ctrl+Z", "2")
    assert verdicts(ruling) == ["SPURIOUS", "UNSURE", "UNSURE"]


def test_after_an_undo_the_number_keys_rule_on_the_same_epoch(ruling):
    ruling.press("1", "Ctrl+Z", "2")
    assert ruling.review.labels.epochs[0] == EpochLabel.ARTIFACT
    assert verdicts(ruling) == ["UNSURE"] * 3


def test_the_number_keys_rule_on_the_disputed_peak_that_is_selected(ruling):
    ruling.press("2")
    ruling.services.viewer.select([9000])
    ruling.press("2")
    assert verdicts(ruling) == ["UNSURE", "SPURIOUS", "UNSURE"]


def test_with_another_peak_selected_a_number_key_first_returns_to_the_difference(ruling):
    ruling.press("2", "Right", "2")
    assert verdicts(ruling) == ["UNSURE"] * 3
    ruling.press("2")
    assert verdicts(ruling) == ["SPURIOUS", "UNSURE", "UNSURE"]
