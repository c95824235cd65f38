import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import numpy as np
import pytest

from benchmarks.kills import kill_once
from benchmarks.two_computers import FAULTS, Simulation
from reviewer.errors import ReviewerError
from reviewer.model.analysis import DetectOptions
from reviewer.model.edits import LabelEpochs, LabelPeaks, SetNote
from reviewer.model.labels import EpochLabel, PeakLabel
from reviewer.workflows.opening import open_review
from reviewer.workflows.recordings import open_recording
from reviewer.workflows.redetecting import detect_again
from tests.recordings import faulty, steady, write_edf, write_study

posix_only = pytest.mark.skipif(
    sys.platform == "win32", reason="Windows has no limit on a file's size and no read-only folder"
)


def reviewing(path, rater="ann", **options):
    return open_review(open_recording(path), rater, **options)


def label_first_epoch(path, rater="ann"):
    with reviewing(path, rater) as review:
        review.apply("unsure", [LabelEpochs([0], EpochLabel.UNSURE)])
        return review.store.path


def test_labels_and_undo_history_outlive_the_process_and_nothing_is_detected_again(
    patient, monkeypatch
):
    with reviewing(patient) as review:
        review.apply("first", [LabelEpochs([0], EpochLabel.UNSURE)])
        review.apply("second", [LabelEpochs([1], EpochLabel.UNSURE)])
        review.undo()
    monkeypatch.delattr("reviewer.workflows.reviews.rater_log.detect")
    with reviewing(patient) as review:
        assert review.labels.epochs.tolist() == [3, 1, 2, 2]
        assert (review.redo().title, review.undo().title, review.undo().title) == (
            "second",
            "second",
            "first",
        )
        assert review.undo() is None, "the file's own labels are not the rater's to undo"


def test_a_kill_loses_no_edit_that_was_shown_and_leaves_no_half_written_export(tmp_path):
    (path := tmp_path / "rr.txt").write_text("RR (ms)\n" + "800\n" * 200)
    outcomes = [kill_once(path, np.random.default_rng(seed)) for seed in range(4)]
    assert sum(outcome.shown for outcome in outcomes) > 0
    assert {(each.lost, each.broken_export, each.left_locked) for each in outcomes} == {(0, 0, 0)}


@pytest.mark.parametrize("seed", [*range(10), 125, 130, 295])
def test_two_computers_and_a_careless_sync_client_lose_no_label(tmp_path, seed):
    counts = Simulation(tmp_path, seed).run(40)
    assert counts["edits"] > 0
    assert {fault: counts[fault] for fault in FAULTS} == dict.fromkeys(FAULTS, 0)


def test_the_simulation_notices_when_labels_are_lost(tmp_path_factory, monkeypatch):
    monkeypatch.setattr("reviewer.storage.backups.live_paths", lambda *arguments: [])
    runs = (Simulation(tmp_path_factory.mktemp("run"), seed).run(40) for seed in range(20))
    assert any(counts["lost"] for counts in runs)


def test_a_second_process_gets_the_review_read_only_until_the_first_dies(patient):
    hold = (
        "import sys; from reviewer import open_recording, open_review;"
        "review = open_review(open_recording(sys.argv[1]), 'ann'); print(flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", hold, patient], **pipes) as first:
        first.stdout.readline()
        with reviewing(patient) as second:
            assert "open in another window" in second.notices[0]
            with pytest.raises(ReviewerError, match="read-only"):
                second.apply("", [LabelEpochs([0], EpochLabel.UNSURE)])
            assert second.labels.epochs[0] == EpochLabel.VALID
        first.kill()
    with reviewing(patient) as third:
        assert not third.read_only
    assert len(list(patient.parent.iterdir())) == 2


def test_the_edits_of_a_writer_on_another_machine_are_taken_in(patient, monkeypatch, tmp_path):
    with reviewing(patient) as here:
        monkeypatch.setenv("ECG_REVIEWER_HOME", str(tmp_path / "other machine"))
        label_first_epoch(patient)
        here.apply("", [LabelEpochs([1], EpochLabel.UNSURE)])
        assert here.labels.epochs.tolist() == [3, 3, 2, 2]
        assert "Merged 1 edit made elsewhere" in here.take_news()[0]


@posix_only
def test_a_full_disk_refuses_the_edit_and_harms_nothing_earlier(patient):
    import resource

    path = label_first_epoch(patient)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    with reviewing(patient) as review:
        resource.setrlimit(resource.RLIMIT_FSIZE, (path.stat().st_size, limits[1]))
        try:
            with pytest.raises(ReviewerError, match=r"not stored.*disk is full"):
                review.apply("long", [SetNote("epoch", 0, "x" * 100_000)])
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        assert not review.labels.notes
        review.apply("there is room again", [LabelEpochs([1], EpochLabel.UNSURE)])
    with reviewing(patient) as review:
        assert (review.labels.epochs.tolist(), review.labels.notes) == ([3, 3, 2, 2], {})


@posix_only
def test_a_folder_that_turns_read_only_refuses_edits_and_the_review_goes_on_elsewhere(
    patient, home
):
    label_first_epoch(patient)
    try:
        with reviewing(patient) as review:
            patient.parent.chmod(0o555)
            with pytest.raises(ReviewerError, match=r"not stored.*read-only"):
                review.apply("", [LabelEpochs([1], EpochLabel.UNSURE)])
            assert review.labels.epochs[1] == EpochLabel.VALID
        for epoch in (2, 3):
            with reviewing(patient) as review:
                assert home in review.store.path.parents
                assert "stored in your data folder" in review.notices[-1]
                review.apply("", [LabelEpochs([epoch], EpochLabel.UNSURE)])
        assert review.labels.epochs.tolist() == [3, 1, 3, 3]
    finally:
        patient.parent.chmod(0o755)


def test_a_recording_renamed_and_moved_with_its_review_finds_it(patient, tmp_path):
    review_file = label_first_epoch(patient)
    (tmp_path / "moved").mkdir()
    shutil.move(review_file, tmp_path / "moved")
    with reviewing(patient.rename(tmp_path / "moved" / "other name.mat")) as review:
        assert review.labels.epochs[0] == EpochLabel.UNSURE


def test_a_changed_signal_is_refused_the_labels_and_they_are_kept(patient):
    old = label_first_epoch(patient)
    before = old.read_bytes()
    write_study(patient, [steady(), 2 * steady()], [faulty(), faulty()])
    with reviewing(patient) as review:
        assert "not the one that they were made on" in review.notices[0]
        assert review.labels.epochs[0] == EpochLabel.VALID
    assert old.read_bytes() == before


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: data[: len(data) // 2],
        lambda data: b"",
        lambda data: b"not a database" * 500,
        lambda data: data.replace(b'"label":3', b'"label":2'),
    ],
)
def test_a_damaged_review_is_set_aside_whole_and_made_again_from_its_backup(patient, damage):
    path = label_first_epoch(patient)
    path.write_bytes(broken := damage(path.read_bytes()))
    with pytest.raises(ReviewerError, match="damaged"):
        reviewing(patient, write=False)
    with reviewing(patient) as review:
        assert "set aside" in " ".join(review.notices)
        assert ("results may differ" in " ".join(review.notices), review.state.unblinded) == (0, ())
        assert (review.labels.epochs[0], review.store.path) == (EpochLabel.UNSURE, path)
    assert path.with_name(path.name + ".damaged").read_bytes() == broken


def test_a_review_from_a_newer_release_is_refused_and_left_alone(patient):
    path = label_first_epoch(patient)
    with closing(sqlite3.connect(path)) as connection:
        connection.execute("PRAGMA user_version = 99")
    before = path.read_bytes()
    with pytest.raises(ReviewerError, match=r"format version 99.*upgrade"):
        reviewing(patient)
    assert path.read_bytes() == before


def test_raters_share_detections_but_not_labels_even_if_their_names_spell_alike(patient):
    with reviewing(patient, "a/b", options=DetectOptions("robust")) as first:
        first.apply("", [LabelEpochs([0], EpochLabel.UNSURE)])
    with reviewing(patient, "a_b") as second:
        assert second.detections.detector == "robust"
        assert second.labels.epochs[0] == EpochLabel.VALID


def test_detecting_again_keeps_the_old_review_and_carries_labels_to_matching_peaks(tmp_path):
    path = write_edf(tmp_path / "two.edf", ECG=np.concatenate([steady(), faulty()]))
    with reviewing(path, options=DetectOptions("pan_tompkins")) as old:
        at = dict(zip(old.detections.times_s.round(1), old.detections.positions, strict=True))
        old.apply(
            "", [LabelPeaks([at[80.0]], PeakLabel.SPURIOUS), SetNote("peak", at[80.0], "spike")]
        )
        old.apply("", [LabelPeaks([at[70.5]], PeakLabel.VENTRICULAR)])
        old.apply("", [LabelEpochs([0], EpochLabel.VALID), LabelEpochs([1], EpochLabel.ARTIFACT)])
    before = old.store.path.read_bytes()
    peaks = tmp_path / "peaks.csv"
    times_s = [t + 0.02 for t in at if t != 70.5]
    peaks.write_text("time_s\n" + "\n".join(f"{t:.3f}" for t in times_s))
    detect_again(open_recording(path), "ann", DetectOptions(peaks_file=peaks)).close()
    with reviewing(path) as new:
        assert new.detections.times_s[new.labels.peaks == PeakLabel.SPURIOUS].round(1).tolist() == [
            80.0
        ]
        assert {key: beat.value for key, beat in new.labels.added.items()} == {
            at[70.5]: PeakLabel.VENTRICULAR
        }
        assert new.labels.epochs.tolist() == [EpochLabel.VALID, EpochLabel.UNREVIEWED]
        assert list(new.labels.notes.values()) == ["spike"]
    assert old.store.path.read_bytes() == before
