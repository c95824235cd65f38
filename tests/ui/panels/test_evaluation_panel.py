import pytest
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog

from algorithms import METHODS
from reviewer.formats.truth.file import write_truth
from reviewer.model.labels import EpochLabel
from reviewer.ui.appearance import theme_of
from tests.evaluation.figures import guided_subject
from tests.made_truths import noisy_subject
from tests.recordings import faulty, steady, write_study
from tests.ui.panels.scores import RESTED_MS, cell, click_cell, step_down
from tests.ui.user import LEFT, PLAIN, pixels_of

SHAPE, ADARRI = METHODS["shape"].short_title, METHODS["adarri"].short_title


def tick(user, switch):
    QTest.mouseClick(switch, LEFT, PLAIN, QPoint(6, switch.height() // 2))
    user.settle()


@pytest.fixture
def mislabelled(tmp_path):
    """Its second valid epoch is faulty, and its artifact epoch is not."""
    return write_study(tmp_path / "patient_002.mat", [steady(), faulty()], [steady()])


def test_it_shows_table_1_and_curves_for_the_review_in_hand(user):
    panel = user.panel("evaluation")
    assert [cell(panel, title) for title in ("SE %", "SP %", "AUC", "TP")] == [
        "100.0",
        "100.0",
        "1.000",
        "2",
    ]
    assert "Best threshold" in panel.view.detail.text()
    assert pixels_of(panel.view.roc, theme_of(user.services.settings).blue) > 50


def test_it_says_what_is_missing_and_follows_the_labelling(user):
    panel = user.panel("evaluation")
    step_down(user, panel.view.level)
    assert "Label some spurious" in panel.view.warning.text()
    user.services.viewer.go_to_epoch(2)
    user.press("Right", "S", "Ctrl+8")
    user.settle(RESTED_MS)
    assert "Label some" not in panel.view.warning.text()
    assert int(cell(panel, "TP")) + int(cell(panel, "FN")) == 1


def test_hidden_it_does_no_work_and_catches_up_when_shown(user):
    panel = user.panel("evaluation")
    before = panel.evaluation
    user.press("Ctrl+8", "A")
    user.settle(RESTED_MS)
    assert panel.evaluation is before
    user.press("Ctrl+8")
    assert cell(panel, "FN") == "1"


def test_a_click_on_a_count_walks_through_its_cases_across_the_study(launch, patient, mislabelled):
    user = launch(patient.parent)
    panel = user.panel("evaluation")
    step_down(user, panel.view.source)
    assert (cell(panel, "FP"), cell(panel, "FN"), cell(panel, "TN")) == ("1", "1", "3")
    click_cell(user, panel, "FN")
    assert (user.services.document.recording.path, user.services.viewer.viewport.epoch) == (
        mislabelled,
        2,
    )
    step_down(user, panel.view.level)
    click_cell(user, panel, "FP")
    assert user.selected_s() == [80.0]
    user.click_button(panel.view.walk.on)
    assert user.selected_s() > [80.0]
    assert "false positive 2 of" in panel.view.walk.label.text()
    user.press("Shift+H")
    assert user.selected_s() == [80.0]


def test_a_label_made_in_a_recording_still_counts_after_leaving_it(launch, patient, mislabelled):
    user = launch(patient.parent)
    panel = user.panel("evaluation")
    step_down(user, panel.view.source)
    user.press("Ctrl+Down", "A", "Ctrl+Up", "Ctrl+8")
    user.settle(RESTED_MS)
    assert cell(panel, "FN") == "2"


def test_suggestions_are_scored_only_when_asked_and_marked_circular(user):
    panel = user.panel("evaluation")
    step_down(user, panel.view.level)
    assert "Circular" not in panel.view.warning.text()
    tick(user, panel.view.suggested)
    assert "Circular" in panel.view.warning.text()
    assert cell(panel, "TP") == "4"


def test_ground_truth_opens_without_its_recordings(launch, tmp_path):
    write_truth(tmp_path / "t.h5", [noisy_subject("<b>s</b>", 0)])
    (tmp_path / "bad.h5").write_text("no")
    user = launch(tmp_path / "t.h5")
    panel = user.panel("evaluation")
    assert cell(panel, "TP") == "4"
    click_cell(user, panel, "FP")
    assert "to see this case" in user.status
    panel.show_files([tmp_path / "bad.h5"])
    user.settle()
    assert "bad.h5 is not a ground-truth file" in panel.view.warning.text()
    assert not panel.view.tabs.isVisible()


def test_with_nothing_open_it_says_what_to_do(launch):
    assert "Open a recording" in launch().panel("evaluation").view.summary.text()


def test_epochs_with_no_beats_or_a_few_are_scored(launch, tmp_path):
    path = write_study(tmp_path / "few.mat", [steady(1), steady(2)], [[0.0] * 2400])
    assert cell(launch(path).panel("evaluation"), "FN") == "1"


def test_blinded_mode_hides_it_and_drops_its_figures(user):
    panel = user.panel("evaluation")
    user.press("Ctrl+B", "Ctrl+8")
    assert not panel.widget.isVisible()
    assert panel.evaluation is None


def test_the_save_menu_writes_the_report_and_the_tables(user, tmp_path, monkeypatch):
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "r"), ""))
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(tmp_path))
    report, _, _, tables, *_ = user.panel("evaluation").view.save_menu.actions()
    for action in (report, tables):
        action.trigger()
        user.settle()
    assert (tmp_path / "r.pdf").read_bytes().startswith(b"%PDF")
    assert "epoch,adarri,1.0,1.0" in (tmp_path / "evaluation-csv" / "methods.csv").read_text()


def test_a_guided_review_is_marked_weighted_and_compared(launch, tmp_path):
    write_truth(tmp_path / "t.h5", [guided_subject(f"s{seed}", seed) for seed in range(2)])
    user = launch(tmp_path / "t.h5")
    view = (panel := user.panel("evaluation")).view
    step_down(user, view.level)
    assert "Selected labels" in view.warning.text()
    assert (cell(panel, "Method", "shape"), cell(panel, "Method")) == (f"{SHAPE} *", ADARRI)
    assert "random sample of 100" in view.weighted.toPlainText()
    assert f"{SHAPE} less {ADARRI}" in view.comparison.toPlainText()
    step_down(user, view.compared[1])
    assert "Choose two different" in view.comparison.toPlainText()
    tick(user, view.proposed)
    assert (cell(panel, "Method", "shape"), cell(panel, "TP")) == (SHAPE, "0")


def test_with_two_raters_it_scores_their_consensus_until_one_is_chosen(user):
    for name, label in (("ann", "A"), ("bob", "V")):
        user.become(name)
        user.services.viewer.go_to_epoch(0)
        user.press(label)
    view = (panel := user.panel("evaluation")).view
    assert "Labels by the consensus of ann, bob." in view.summary.text()
    assert "Open disagreements, left out: 1" in view.warning.text()
    assert (cell(panel, "FN"), cell(panel, "TN")) == ("0", "1")
    view.rater.setCurrentIndex(1)
    view.rater.activated.emit(1)
    assert not view.tabs.isVisible(), "the consensus's figures do not stand under ann's name"
    user.settle()
    assert view.summary.text().startswith("Labels by ann.")
    assert (cell(panel, "FN"), cell(panel, "TN")) == ("1", "1")
    step_down(user, view.rater)
    assert (cell(panel, "FN"), cell(panel, "TN")) == ("0", "2")


def test_the_rater_can_be_chosen_in_a_file_too(launch, tmp_path):
    ann, bob = (noisy_subject("s", 0, rater=name) for name in ("ann", "bob"))
    bob.labels.epochs[0] = EpochLabel.UNSURE
    write_truth(tmp_path / "t.h5", [ann, bob])
    user = launch(tmp_path / "t.h5")
    view = user.panel("evaluation").view
    assert "Labels by the consensus of ann, bob. Scored: 7 epochs" in view.summary.text()
    step_down(user, view.rater)
    assert "Labels by ann. Scored: 8 epochs" in view.summary.text()
