"""Files of format version 1, from the demo and with scripted labels. Never remake them."""

import shutil
from pathlib import Path

import pytest

from reviewer import open_recording, open_review, read_truth
from reviewer.model.labels import AlarmLabel, EpochLabel, PeakLabel, Provenance
from reviewer.workflows.truth_import import find_recording


@pytest.fixture
def folder(tmp_path):
    return Path(shutil.copytree(Path(__file__).parents[1] / "fixtures" / "v1", tmp_path / "v1"))


def assert_whole(detections, labels):
    assert (len(detections), detections.positions.sum()) == (213, 4_880_167)
    assert (detections.detector, detections.timeline.rate_hz) == ("pan_tompkins", 250)
    assert labels.epochs.tolist() == [EpochLabel.VALID, 0, EpochLabel.ARTIFACT]
    assert labels.peaks[80:88].tolist() == [0, 1, 2, 3, 4, 5, 6, 0]
    assert labels.provenance_of(labels.epoch_stamps).tolist() == [1, 0, Provenance.IMPORTED]
    assert set(labels.provenance_of(labels.peak_stamps[110:115])) == {Provenance.BULK}
    assert (labels.added[21_838].value, labels.moved[17_787].value) == (
        PeakLabel.VENTRICULAR,
        17_790,
    )
    stamp = labels.stamps[labels.added[21_838].stamp]
    assert (stamp.rater, stamp.blind, stamp.time[:4]) == ("fixture", True, "2026")
    assert (labels.unreadable[40_000].value, labels.alarm.value) == (41_000, AlarmLabel.FALSE)
    assert labels.notes == {("peak", 18_658): "=note é", ("epoch", 1): "<b>"}


def test_a_version_1_review_opens_whole_with_its_history_and_settings(folder):
    with open_review(open_recording(folder / "synthetic-demo.npy"), "fixture") as review:
        assert review.notices == []
        assert_whole(review.detections, review.labels)
        assert (review.settings("adarri")["peak_threshold_ms"], review.context.age_years) == (
            100,
            40,
        )
        assert (review.alarm.kind, review.state["place"]["start_s"]) == ("asystole", 60)
        assert [review.redo().title, review.undo().title, review.undo().title] == ["Undone"] * 2 + [
            "Bulk"
        ]


def test_a_version_1_ground_truth_file_opens_whole_and_finds_its_recording(folder):
    (truth,) = read_truth(folder / "truth.h5")
    assert_whole(truth.detections, truth.labels)
    assert (len(truth.methods), truth.methods["adarri"].settings["peak_threshold_ms"]) == (13, 100)
    assert truth.alarm.at_s == 100
    (folder / "synthetic-demo.npy.fixture.ecgreview").unlink()
    assert find_recording(truth, [folder]).path.name == "synthetic-demo.npy"
