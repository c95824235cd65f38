import pytest
from scipy.io import loadmat

from reviewer.errors import ReviewerError
from reviewer.formats.exports.measures_mat import write_measures
from reviewer.workflows.exporting import write_ground_truth
from tests.made_truths import detections_of, steady, truth_of, truth_with_everything


def written(tmp_path, truths):
    notes = write_ground_truth(tmp_path / "measures.mat", truths)
    variables = loadmat(tmp_path / "measures.mat")
    return {k: v.ravel().tolist() for k, v in variables.items() if k[0] != "_"}, notes


def test_only_labelled_items_have_a_row_that_says_where_it_is_from(tmp_path):
    first = truth_of(detections_of([1000, 2000, 3000, 3400, 4000], steady(2)), ".?NxN", "a.")
    second = truth_of(detections_of([], steady(2)), epochs="?v", subject="Zoë")
    rows, notes = written(tmp_path, [first, second])
    assert rows["True_Rpeak"] == [0, 1, 0, 0, 0]
    assert rows["ADARRI_Rpeak"] == [0, 1, 1, 0, 0]
    assert rows["Rpeak_subject"] == [1, 1, 1, 2, 2]
    assert rows["Rpeak_epoch"] == [0, 0, 0, 1, 1]
    assert rows["Rpeak_sample"] == [3000, 3400, 4000, 1000, 2000]
    assert (rows["True_epoch"], rows["ADARRI_epoch"]) == ([1, 0], [1, 0])
    assert (rows["epoch_subject"], rows["epoch_number"]) == ([1, 2], [0, 1])
    assert [name.item() for name in rows["subjects"]] == ["s", "Zoë"]
    assert not notes


def test_suggested_labels_are_marked(tmp_path):
    rows, _ = written(tmp_path, [truth_with_everything()])
    assert rows["Rpeak_suggested"] == [0] * 9 + [1]
    assert "circular" in rows["readme"][0]


def test_a_recording_from_two_raters_is_written_once_with_the_consensus(tmp_path):
    detections = detections_of(steady(2))
    raters = [truth_of(detections, "NN"), truth_of(detections, "x.", rater="consensus")]
    rows, notes = written(tmp_path, raters)
    assert rows["True_Rpeak"] == [1]
    assert "labels of consensus" in notes[-1]


def test_no_labels_give_empty_vectors(tmp_path):
    rows, _ = written(tmp_path, [truth_of(detections_of(steady(3)))])
    assert rows["True_Rpeak"] == rows["True_epoch"] == []


def test_truth_without_adarri_is_refused(tmp_path):
    with pytest.raises(ReviewerError, match="flags of adarri"):
        write_measures(tmp_path / "m.mat", [truth_of(detections_of([]), methods={})])
    assert not list(tmp_path.iterdir())
