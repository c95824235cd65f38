"""What the window does about copies, moved recordings, similar names and privacy."""

import re
import shutil

from PySide6.QtWidgets import QFileDialog, QLabel

from reviewer import open_recording, open_review, read_truth
from reviewer.model.edits import LabelEpochs
from reviewer.model.labels import EpochLabel
from reviewer.workflows.exporting import ExportOptions

UNSURE = EpochLabel.UNSURE


def test_a_file_overwritten_under_the_window_is_written_back_and_merged(user, patient, tmp_path):
    file = user.review.store.path
    (elsewhere := tmp_path / "elsewhere").mkdir()
    copy = shutil.copy(file, elsewhere)
    with open_review(open_recording(shutil.copy(patient, elsewhere)), user.review.rater) as review:
        review.apply("", [LabelEpochs([3], UNSURE)])
    user.press("U")
    shutil.copy(copy, file)
    user.press("U")
    assert user.review.labels.epochs.tolist() == [3, 3, 2, 3]
    assert "written back" in user.banner
    assert "Merged 1 edit made elsewhere" in user.banner


def test_a_read_only_window_exports_what_is_stored_and_does_not_detect_again(user, launch, patient):
    second = launch(patient)
    user.press("U")
    out = patient.with_name("t.h5")
    second.window.exporter.export_to(out, [patient], ExportOptions(user.review.rater), tables=False)
    second.choose("Detect again…")
    assert read_truth(out)[0].labels.epochs[0] == UNSURE
    assert "not detected again" in second.banner


def test_a_name_that_differs_only_in_case_is_asked_about(user):
    user.window.rater_switch.become("ann", blind=False)
    user.settle()
    user.press("U")
    for choice, rater, label in ((0, "ann", UNSURE), (1, "Ann", EpochLabel.VALID)):
        user.answer_next_dialog(
            lambda dialog, choice=choice: dialog.inputs[0].setCurrentIndex(choice)
        )
        user.window.rater_switch.become("Ann", blind=False)
        user.settle()
        assert (user.review.signer, user.review.labels.epochs[0]) == (rater, label)


def test_the_export_dialog_shows_the_names_and_can_replace_them(
    user, patient, tmp_path, monkeypatch
):
    user.press("U")
    shown, offered = [], []

    def fill(dialog):
        shown.append(dialog.findChild(QLabel).text())
        dialog.inputs[4].setChecked(True)

    def accept(parent, title, usual, *more, **options):
        offered.append(usual)
        return usual, ""

    monkeypatch.setattr(QFileDialog, "getSaveFileName", accept)
    user.answer_next_dialog(fill)
    user.press("Ctrl+E")
    assert "Files: patient_001.mat" in shown[0]
    assert f"Raters: {user.review.rater}" in shown[0]
    assert offered == [str(tmp_path / "pseudonym-key.csv"), str(tmp_path / "truth.h5")]
    assert b"patient_001" not in (tmp_path / "truth.h5").read_bytes()
    assert read_truth(offered[1])[0].subject in (tmp_path / "pseudonym-key.csv").read_text()


def test_labels_left_behind_by_a_move_are_offered_and_brought_back(user, patient, tmp_path):
    user.press("U", "Ctrl+W")
    (tmp_path / "moved").mkdir()
    user.open(patient.rename(tmp_path / "moved" / patient.name))
    assert "Earlier labels" in user.banner
    user.answer_next_dialog()
    user.choose("Earlier labels…")
    assert user.review.labels.epochs[0] == UNSURE
    assert "Merged 1 edit" in user.banner and "not used" not in user.banner


def test_the_evaluation_is_saved_under_codes(user, patient, tmp_path, monkeypatch):
    for rater in ("Xavier", "Yolanda"):
        user.window.rater_switch.become(rater, blind=False)
        user.settle()
        user.press("V")
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *given, **more: (given[2], ""))
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *given: given[2])
    entries = {entry.text(): entry for entry in user.panel("evaluation").view.save_menu.actions()}
    for text in ("Replace names with codes", "Tables as CSV…"):
        entries[text].trigger()
    user.settle()
    saved = "".join(path.read_text("utf-8") for path in (tmp_path / "evaluation-csv").iterdir())
    assert re.search(r"S-\w{7}", saved) and re.search(r"R-\w{7}", saved)
    assert not re.search("patient_001|Xavier|Yolanda", saved)


def test_ground_truth_that_is_being_evaluated_is_not_exported_over(user, patient):
    out, options = patient.with_name("t.h5"), ExportOptions(user.review.rater)
    for _ in range(2):
        user.window.exporter.export_to(out, [patient], options, tables=False)
        user.settle()
        user.panel("evaluation").show_files([out])
    assert "t.h5: is one of the files that are read" in user.banner
