import pytest

from reviewer.errors import ReviewerError
from reviewer.model.edits import Edit, LabelEpochs
from reviewer.model.labels import EpochLabel, Provenance, Stamp
from reviewer.workflows.opening import open_review, raters_of
from reviewer.workflows.recordings import open_recording
from reviewer.workflows.truth_import import restore_review
from tests.recordings import faulty, steady, write_study


def label_first_epoch(review, label, year):
    stamp = Stamp(Provenance.EXPERT, "ann", f"{year}-01-01T00:00:00Z")
    review.give([Edit("label", (LabelEpochs([0], label),), stamp)])


def test_labels_made_on_another_signal_of_the_same_length_are_refused(patient, tmp_path):
    with open_review(open_recording(patient), "ann", write=False) as review:
        truth = review.snapshot().truth(methods=())
    other = open_recording(write_study(tmp_path / "other.mat", [faulty()] * 2, [steady()] * 2))
    with pytest.raises(ReviewerError, match=r"other\.mat.*not the signal"):
        restore_review(other, truth)
    assert raters_of(other) == []


def test_later_work_from_a_file_comes_into_use_and_the_earlier_review_is_kept(patient):
    recording = open_recording(patient)
    with open_review(recording, "ann", write=False) as elsewhere:
        label_first_epoch(elsewhere, EpochLabel.ARTIFACT, 2021)
        truth = elsewhere.snapshot().truth(methods=())
    with open_review(recording, "ann") as here:
        label_first_epoch(here, EpochLabel.UNSURE, 2020)
    before = here.store.path.read_bytes()
    assert here.store.path.name in restore_review(recording, truth)
    with open_review(recording, "ann") as review:
        assert review.labels.epochs[0] == EpochLabel.ARTIFACT
    assert here.store.path.read_bytes() == before
