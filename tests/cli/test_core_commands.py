import json
import shutil
import subprocess
import sys

import h5py
import numpy as np
import pytest

from algorithms.flagging.registry import METHODS
from reviewer import open_recording, open_review, read_truth
from reviewer.model.edits import AddBeats, LabelEpochs, LabelPeaks, MarkSpan, MovePeak, SetNote
from reviewer.model.labels import EpochLabel, PeakLabel, Provenance
from reviewer.workflows.truth_import import restore_review
from tests.outputs import rows_of
from tests.recordings import faulty, steady, write_edf, write_study


def contents_of(path):
    """Every dataset and attribute of an HDF5 file."""
    found = {}

    def note(name, item):
        found.update(
            {
                (name, key): np.asarray(value).tobytes() if not isinstance(value, str) else value
                for key, value in item.attrs.items()
            }
        )
        if isinstance(item, h5py.Dataset):
            found[name] = repr(np.asarray(item[()]).tolist())

    with h5py.File(path) as file:
        file.visititems(note)
    return found


def test_info_describes_a_study_file(command, patient):
    facts = json.loads(command("info", patient, "--json")[1])
    assert (facts["kind"], facts["duration_s"], facts["segments"]) == ("ecg", 240, 4)
    assert (facts["channels"][0]["rate_hz"], facts["channels"][0]["samples"]) == (240, 57_600)


def test_analyze_writes_peaks_and_epochs_and_no_interval_spans_two_segments(
    command, patient, tmp_path
):
    assert command("analyze", patient, "--out", tmp_path / "out")[0] == 0
    peaks, epochs = (
        rows_of(tmp_path / "out" / f"patient_001.{t}.csv") for t in ("peaks", "epochs")
    )
    assert list(peaks[0]) == [
        "segment",
        "sample",
        "time_s",
        "rri_ms",
        "adrri_ms",
        *METHODS,
        "suspicion",
    ]
    assert [list(peak.values())[:5] for peak in peaks[60:63]] == [
        ["1", "120", "60.5", "", ""],
        ["1", "360", "61.5", "1000.0", ""],
        ["1", "600", "62.5", "1000.0", "0.0"],
    ]
    assert [(e["max_adrri_ms"], e["adarri"]) for e in epochs[1:3]] == [
        ("0.0", "0"),
        ("1000.0", "1"),
    ]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["out", patient.name]


def test_analyze_takes_settings(command, patient, tmp_path):
    words = ("analyze", patient, "--out", tmp_path, "--methods", "adarri", "--set")
    command(*words, "adarri.epoch_threshold_ms=1000")
    assert {e["adarri"] for e in rows_of(tmp_path / "patient_001.epochs.csv")} == {"0"}
    status, _, error = command(*words, "adarri.threshold=1")
    assert (status, error.count("\n"), "peak_threshold_ms" in error) == (2, 1, True)


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_batch_reports_a_bad_file_and_keeps_equal_stems_apart(command, tmp_path, jobs):
    for folder, seconds in (("a", 20), ("b", 30)):
        (tmp_path / folder).mkdir()
        write_edf(tmp_path / folder / "night.edf", ECG=steady(seconds))
    (tmp_path / "a" / "broken.edf").write_bytes(b"0       " + bytes(100))
    out = tmp_path / "out"
    status, _, error = command(
        "analyze", tmp_path / "a", tmp_path / "b", "--out", out, "--jobs", jobs
    )
    assert (status, error.count("broken.edf: "), "[3/3]" in error) == (2, 1, True)
    assert [len(rows_of(out / f"{folder}_night.peaks.csv")) for folder in "ab"] == [20, 30]


def test_a_gap_splits_the_recording_and_time_goes_on_across_it(command, tmp_path):
    ecg = steady(30)
    ecg[2400:4800] = np.nan
    np.save(tmp_path / "gap.npy", ecg)
    command("analyze", tmp_path / "gap.npy", "--rate", 240, "--out", tmp_path)
    after = rows_of(tmp_path / "gap.peaks.csv")[10]
    assert list(after.values())[:4] == ["1", "120", "20.5", ""]


def test_export_by_a_reference_labels_every_peak_and_leaves_nothing_behind(command, tmp_path):
    header = command("demo", "--out", tmp_path / "demo")[1].strip()
    out = tmp_path / "truth.h5"
    assert (
        command("export", header, "--reference", "atr", "--out", out, "--tables", tmp_path / "t")[0]
        == 0
    )
    (truth,) = read_truth(out)
    assert truth.synthetic
    assert set(truth.peak_artifact) == set(truth.epoch_artifact) == {0, 1}
    assert {stamp.provenance for stamp in truth.labels.stamps[1:]} == {Provenance.IMPORTED}
    assert len(list((tmp_path / "demo").iterdir())) == 3
    assert len(list((tmp_path / "t").iterdir())) == 4


def test_suggestions_are_exported_only_when_asked_and_are_marked(command, patient, tmp_path):
    for words, expected in (((), Provenance.NONE), (("--suggested",), Provenance.SUGGESTED)):
        command("export", patient, "--out", tmp_path / "truth.h5", *words)
        labels = read_truth(tmp_path / "truth.h5")[0].labels
        assert set(labels.provenance_of(labels.peak_stamps[120:])) == {expected}


def test_export_never_writes_over_a_recording(command, patient):
    before = patient.read_bytes()
    other = write_study(patient.with_name("other.mat"), [steady(10)], [faulty()])
    for source in (patient, other):
        assert command("export", source, "--out", patient)[0] == 2
    assert patient.read_bytes() == before


def test_export_takes_the_one_rater_who_labelled_or_else_the_consensus(command, patient):
    out = patient.with_name("truth.h5")
    open_review(open_recording(patient), "only looked").close()
    for rater, expected in (("ann", "ann"), ("bob", "consensus")):
        with open_review(open_recording(patient), rater) as review:
            review.apply("", [LabelEpochs([0], EpochLabel.ARTIFACT)])
        assert command("export", patient, "--out", out)[0] == 0
        assert [truth.rater for truth in read_truth(out)] == [expected]
    assert command("export", patient, "--all-raters", "--out", out)[0] == 0
    assert [truth.rater for truth in read_truth(out)] == ["ann", "bob", "consensus"]


def test_export_import_and_export_give_the_same_content(command, patient, tmp_path):
    with open_review(open_recording(patient), "ann") as review:
        at = review.detections.positions
        review.apply("", [LabelPeaks(at[5:9], PeakLabel.VENTRICULAR), MovePeak(at[5], at[5] + 2)])
        review.apply("", [LabelEpochs([1], EpochLabel.UNREVIEWED), SetNote("peak", at[5], "=é")])
        review.set_blind(True)
        review.apply("", [AddBeats([at[130] + 99]), MarkSpan(500, 900)])
        review.set_settings("adarri", {"peak_threshold_ms": 120})
    command("export", patient, "--out", tmp_path / "first.h5")
    (tmp_path / "other").mkdir()
    copy = shutil.copy(patient, tmp_path / "other")
    assert restore_review(open_recording(copy), read_truth(tmp_path / "first.h5")[0]) == ""
    command("export", copy, "--out", tmp_path / "second.h5")
    assert contents_of(tmp_path / "first.h5") == contents_of(tmp_path / "second.h5")


def test_an_old_export_does_not_displace_later_work(command, patient, tmp_path):
    command("export", patient, "--rater", "ann", "--out", tmp_path / "old.h5")
    with open_review(open_recording(patient), "ann") as review:
        review.apply("", [LabelEpochs([0], EpochLabel.UNSURE)])
    notice = restore_review(open_recording(patient), read_truth(tmp_path / "old.h5")[0])
    assert "has later labels" in notice
    with open_review(open_recording(patient), "ann") as review:
        assert review.labels.epochs[0] == EpochLabel.UNSURE


def test_commands_import_no_qt(patient, tmp_path):
    script = "import runpy, sys; sys.modules['PySide6'] = None;"
    script += "runpy.run_module('reviewer', {}, '__main__')"
    for words in (("export", patient, "--out", "t.h5"), ("evaluate", "t.h5", "--report", "r.pdf")):
        subprocess.run(
            [sys.executable, "-c", script, *words], cwd=tmp_path, check=True, capture_output=True
        )
    assert (tmp_path / "r.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can lack these")
def test_a_missing_library_or_display_is_a_message_and_not_qts_abort(command, monkeypatch):
    for name in ("QT_QPA_PLATFORM", "DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr("reviewer.cli.qt_libraries._loads", lambda name: True)
    assert "no display" in command()[2]
    monkeypatch.setattr("reviewer.cli.qt_libraries._loads", lambda name: "cursor" not in name)
    monkeypatch.setattr("shutil.which", lambda name: name == "apt-get")
    status, _, error = command()
    assert (status, error.endswith("sudo apt-get install libxcb-cursor0\n")) == (2, True)


def test_adarri_reproduces_the_study_on_its_patients(command, shared_data, tmp_path):
    assert command("export", shared_data / "icu-study", "--out", tmp_path / "study.h5")[0] == 0
    scores = json.loads(
        command("evaluate", tmp_path / "study.h5", "--first-epochs", 60, "--json")[1]
    )
    adarri = scores["epoch"]["adarri"]
    assert (adarri["se"], adarri["sp"]) == pytest.approx((0.968, 0.798), abs=0.02)
    assert adarri["auc"] >= 0.915
