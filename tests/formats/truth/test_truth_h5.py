import errno
import os
from dataclasses import fields, is_dataclass, replace
from pathlib import Path

import h5py
import numpy as np
import pytest

from reviewer.errors import ReviewerError
from reviewer.formats.truth.file import is_truth_file, read_truth, write_truth
from reviewer.model.detections import Detections, Epochs
from reviewer.model.labels import Stamped
from reviewer.model.timeline import Timeline
from tests.made_truths import detections_of, truth_of, truth_with_everything

GROUP = "r0001_everything"


def plain(value):
    if is_dataclass(value):
        return {field.name: plain(getattr(value, field.name)) for field in fields(value)}
    if isinstance(value, np.ndarray):
        return [None if item != item else item for item in value.tolist()]
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    return value


@pytest.fixture
def path(tmp_path):
    write_truth(tmp_path / "truth.h5", [truth_with_everything()])
    return tmp_path / "truth.h5"


def test_everything_written_is_read_back(path):
    (read,) = read_truth(path)
    assert plain(read) == plain(truth_with_everything())
    assert list(read.methods) == ["widjaja", "adarri"]
    assert list(map(type, read.detections.detector_settings.values())) == [float, int, bool, str]


def test_writing_what_was_read_gives_the_same_bytes(path, tmp_path):
    write_truth(tmp_path / "again.h5", read_truth(path))
    assert (tmp_path / "again.h5").read_bytes() == path.read_bytes()


def test_a_peak_true_through_its_epoch_has_that_provenance_and_no_class(path):
    with h5py.File(path) as file:
        peaks = {name: column[:].tolist() for name, column in file[GROUP]["peaks"].items()}
        assert file[GROUP]["peaks/label"].attrs["meanings"] == "unreviewed true spurious unsure"
    assert peaks["label"] == [1, 1, 1, 1, 1, 1, 2, 1, 1, 3, 1, 0, 0]
    assert peaks["beat_class"][:6] == [0, 0, 3, 0, 1, 2]
    assert peaks["provenance"][:4] == [2, 2, 1, 2]
    assert peaks["artifact"] == [0, 0, 0, 0, 0, 0, 1, 0, 0, -1, 1, -1, -1]
    assert (peaks["segment"][6], peaks["sample"][6]) == (2, 2400)


def test_an_artifact_through_a_suggested_missed_beat_is_marked_suggested(path):
    with h5py.File(path) as file:
        assert file[GROUP]["peaks/provenance"][10] == 1
        assert file[GROUP]["peaks/artifact_provenance"][10] == 3


def test_every_dataset_is_a_plain_number_or_text(path):
    kinds = set()
    with h5py.File(path) as file:
        file.visititems(lambda _, item: kinds.add(str(getattr(item, "dtype", "group"))))
    assert kinds == {"group", "int8", "int32", "int64", "float64", "object"}


def test_any_subject_name_gets_a_group_of_its_own_in_order(tmp_path):
    subjects = ["z/../b", ".", "", "same", "same", "患者", "x" * 300]
    write_truth(tmp_path / "t.h5", (truth_with_everything(subject) for subject in subjects))
    assert [truth.subject for truth in read_truth(tmp_path / "t.h5")] == subjects
    with h5py.File(tmp_path / "t.h5") as file:
        assert all(name.isidentifier() and name.isascii() for name in file)


def test_text_that_hdf5_cannot_hold_is_replaced_and_the_export_goes_on(tmp_path):
    write_truth(tmp_path / "t.h5", [truth_with_everything("bad\udcff", rater="a\0b")])
    (read,) = read_truth(tmp_path / "t.h5")
    assert (read.subject, read.rater) == ("bad\ufffd", "a\ufffdb")


def test_a_recording_with_no_beats_and_no_methods_is_read_back(tmp_path):
    truth = replace(truth_of(detections_of([])), methods={})
    write_truth(tmp_path / "t.h5", [truth])
    assert plain(read_truth(tmp_path / "t.h5")[0]) == plain(truth)


def test_a_newer_file_is_refused(path):
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = 3
    assert is_truth_file(path)
    with pytest.raises(ReviewerError, match="version 3, newer"):
        read_truth(path)


def test_foreign_and_absent_files_are_refused(tmp_path):
    h5py.File(tmp_path / "other.h5", "w").close()
    (tmp_path / "text.h5").write_text("1,2,3")
    causes = {"other.h5": "format is not", "text.h5": "not HDF5", "absent.h5": "cannot be read"}
    for name, cause in causes.items():
        assert not is_truth_file(tmp_path / name)
        with pytest.raises(ReviewerError, match=cause):
            read_truth(tmp_path / name)


def test_a_file_cut_short_says_so(path):
    path.write_bytes(path.read_bytes()[:-100])
    assert is_truth_file(path)
    with pytest.raises(ReviewerError, match="cut short"):
        read_truth(path)


def test_a_changed_byte_in_a_short_column_is_noticed(path):
    content = bytearray(path.read_bytes())
    content[content.index(bytes(truth_with_everything().labels.peaks))] ^= 1
    path.write_bytes(content)
    with pytest.raises(ReviewerError, match="damaged"):
        read_truth(path)


def test_a_long_column_is_read_back_and_a_changed_byte_in_it_is_noticed(path):
    truth = truth_of(detections_of(np.arange(5000) * 7), "Nx" * 2500, subject="everything")
    write_truth(path, [truth])
    assert plain(read_truth(path)[0]) == plain(truth)
    with h5py.File(path) as file:
        chunk = file[GROUP]["peaks/own_label"].id.get_chunk_info(0)
    content = bytearray(path.read_bytes())
    content[chunk.byte_offset + 3] ^= 1
    path.write_bytes(content)
    with pytest.raises(ReviewerError, match="damaged"):
        read_truth(path)


@pytest.mark.parametrize(
    ("name", "change", "cause"),
    [
        ("peaks/own_label", lambda old: old[:-1], "has 12 rows, expected 13"),
        ("peaks/own_label", lambda old: old + 4, "outside 0 to 7"),
        ("peaks/own_stamp", lambda old: old + 9, "outside 0 to 6"),
        ("peaks/label", np.ones_like, "contradicts own_label"),
        ("peaks/sample", lambda old: old[::-1], "not in order"),
        ("peaks/sample", lambda old: old * 100, "outside its segment"),
        ("peaks/sample", lambda old: old + 0.5, "whole numbers"),
        ("epochs/label", lambda old: None, "is missing"),
        ("moved/sample", lambda old: old + 1, "not a detection"),
        ("methods/adarri/epoch_flag", lambda old: old[1:], "has 3 rows, expected 4"),
        ("stamps/rater", lambda old: h5py.SoftLink(f"/{GROUP}/stamps/time"), "is a link"),
    ],
)
def test_an_inconsistent_file_is_refused_with_the_column_at_fault(path, name, change, cause):
    with h5py.File(path, "r+") as file:
        changed = change(file[GROUP][name][:])
        del file[GROUP][name]
        if changed is not None:
            file[GROUP][name] = changed
    with pytest.raises(ReviewerError, match=f"inconsistent: /{GROUP}/{name} .*{cause}"):
        read_truth(path)


def test_a_lost_recording_is_noticed(path):
    with h5py.File(path, "r+") as file:
        del file[GROUP]
    with pytest.raises(ReviewerError, match="0 recordings, expected 1"):
        read_truth(path)


def test_a_full_disk_is_told_and_leaves_the_earlier_export(path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    before = path.read_bytes()
    monkeypatch.setattr(Path, "write_bytes", full)
    with pytest.raises(ReviewerError, match="No space left"):
        write_truth(path, [truth_with_everything("another")])
    assert path.read_bytes() == before
    assert list(path.parent.iterdir()) == [path]


def test_an_epoch_and_a_span_that_reach_into_gaps_are_read_back(tmp_path):
    timeline = Timeline(240.0, np.array([50, 600]), np.array([500, 900]), np.array([0.2, 2.5]))
    cell = Epochs(np.array([0]), np.array([0]), np.array([1000]))
    truth = truth_of(Detections(np.array([100, 700]), timeline, cell, "by_hand"))
    truth.labels.unreadable[10] = Stamped(550, 1)
    write_truth(tmp_path / "t.h5", [truth])
    assert plain(read_truth(tmp_path / "t.h5")[0]) == plain(truth)
