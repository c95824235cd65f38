"""What commands do about labels left in another folder, wildcards and clashing outputs."""

import shutil

import numpy as np
import pytest

from reviewer import open_recording, open_review
from reviewer.model.edits import LabelEpochs
from reviewer.model.labels import EpochLabel
from tests.recordings import steady

OFFER = "labels that are not used: 1 edit by ann"


def label(path, epoch, rater="ann"):
    """Gives what the window says on opening."""
    with open_review(open_recording(path), rater) as review:
        review.apply("", [LabelEpochs([epoch], EpochLabel.UNSURE)])
        return " ".join(review.notices)


@pytest.fixture
def on_stick(patient, tmp_path):
    (tmp_path / "stick").mkdir()
    return shutil.copy(patient, tmp_path / "stick")


def test_later_work_in_another_folder_is_offered_until_work_goes_on_here(patient, on_stick):
    label(patient, 0)
    label(on_stick, 1, "bob")
    assert label(patient, 1) == ""
    label(on_stick, 2)
    assert OFFER in label(patient, 3)
    assert label(patient, 0) == ""


def test_exporting_an_empty_review_warns_of_labels_elsewhere(command, patient, on_stick, tmp_path):
    label(patient, 0)
    open_review(open_recording(on_stick), "ann").close()
    assert OFFER in command("export", on_stick, "--out", tmp_path / "t.h5")[2]


def test_a_wildcard_passes_over_the_reviews_of_its_recordings(command, patient, tmp_path):
    label(patient, 0)
    out = "--out", tmp_path / "out" / "t.h5"
    assert command("export", tmp_path / "patient*", *out)[0] == 0
    assert command("export", tmp_path / "*.ecgreview", *out)[0] == 2


@pytest.mark.parametrize(
    "words",
    [
        "holter a.csv --peaks a.beats.csv --out .",
        "hrv a.csv --table a.csv",
        "hrv a.csv --peaks a.beats.csv --nn a.beats.csv",
        "hrv a.csv --nn new.csv --table new.csv",
        "repair a.csv --method lipponen --out new.csv --nn a.csv",
        "repair a.csv --method lipponen --out new.csv --nn new.csv",
    ],
)
def test_no_output_replaces_an_input_or_another_output(command, tmp_path, monkeypatch, words):
    monkeypatch.chdir(tmp_path)
    np.savetxt("a.csv", steady())
    np.savetxt("a.beats.csv", np.arange(0.5, 60), header="time_s", comments="")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    status, _, errors = command(*words.split(), "--rate", 240)
    assert status == 2
    assert ("given for both" if words.count("new.csv") == 2 else "never written") in errors
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
