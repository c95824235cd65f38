import gc
import gzip
import tempfile

import numpy as np
import pytest

from reviewer.errors import ReviewerError
from reviewer.formats.choice import NeedsChoice
from reviewer.formats.readers.registry import read_beats, read_recording, recordings_in
from reviewer.model.recording import ReadOptions
from reviewer.workflows.opening import open_review
from tests.formats import made_files as made
from tests.formats.made_device_files import COUNTS, saved, zip_bytes

EDF = made.edf_bytes(COUNTS, 250)
RR = made.lines(*made.RR_MS).encode()


@pytest.fixture
def put(tmp_path, monkeypatch):
    (tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temporary"))

    def put(name, raw):
        (tmp_path / name).write_bytes(raw)
        return tmp_path / name

    return put


def test_a_gzipped_signal_keeps_its_temporary_file_only_while_in_use(put, tmp_path):
    recording = read_recording(path := put("a.edf.gz", gzip.compress(EDF)))
    gc.collect()
    np.testing.assert_allclose(recording.leads[0].signal[:], made.ECG, atol=1e-6)
    assert (recording.path, recording.reading[0]) == (path, "EDF")
    del recording
    gc.collect()
    assert not any((tmp_path / "temporary").iterdir())


def test_a_zip_of_one_recording_opens_whatever_lies_beside_it(put):
    header = "a 1 250\na.dat 16 1000/mV 16 0 0 0 0 II\n"
    members = {"x/a.hea": header, "x/a.dat": COUNTS.tobytes(), "README.txt": "Hello"}
    assert read_recording(put("a.zip", zip_bytes(members))).duration_s == 4
    assert len(read_beats(put("b.zip", zip_bytes({"rr.txt": RR}))).ticks) == 13


def test_a_zip_of_several_is_a_folder_and_its_reviews_lie_beside_it(put, tmp_path):
    path = put("study.zip", zip_bytes({"a.edf": EDF, "day 2/rr.txt.gz": gzip.compress(RR)}))
    with pytest.raises(NeedsChoice, match=r"a.edf, day 2/rr.txt.gz.*--member"):
        read_recording(path)
    members = recordings_in(path)
    assert recordings_in(tmp_path) == members
    assert [member.name for member in members] == ["study.zip!a.edf", "study.zip!day 2!rr.txt.gz"]
    assert read_recording(path, ReadOptions(member="rr.txt.gz")).path == members[1]
    with open_review(read_recording(members[1]), "ana") as review:
        assert (review.store.path.parent, len(review.detections)) == (tmp_path, 13)


def test_nothing_is_unpacked_outside_the_temporary_folder(put, tmp_path):
    names = ["../../up.txt", str(tmp_path / "absolute.txt"), "..\\..\\back.txt"]
    assert len(recordings_in(path := put("a.zip", zip_bytes(dict.fromkeys(names, RR))))) == 3
    (folder,) = (tmp_path / "temporary").iterdir()
    assert all(folder in file.parents for file in tmp_path.rglob("*.txt"))
    assert {*tmp_path.iterdir()} == {path, tmp_path / "temporary"}


@pytest.mark.parametrize(
    ("name", "raw", "cause"),
    [
        ("a.csv.gz", lambda: gzip.compress(bytes(2**26 + 1)), "unpacks to over 64 MB"),
        ("a.zip", lambda: zip_bytes({"a.csv": bytes(2**26 + 1)}), "unpacks to over 64 MB"),
        ("a.csv.gz", lambda: gzip.compress(RR)[:-9], "cut short or damaged"),
        ("a.zip", lambda: zip_bytes({"b.zip": zip_bytes({"rr.txt": RR})}), "within an archive"),
        ("a.txt.gz", lambda: gzip.compress(b"Dear all"), r"a.txt.gz: is text, but"),
        ("a.adicht", lambda: bytes(range(200)), "LabChart binary file: export it as text"),
        ("a.txt", lambda: b"HRV ANALYSIS RESULTS\n" + RR, "Kubios report, not a recording"),
        ("a.pdf", lambda: b"%PDF-1.4\n" + RR, "PDF"),
        ("a.json", lambda: b'{"rr": [\n' + RR.replace(b"\n", b",\n") + b"1]}", "JSON"),
        (
            "a.ini",
            lambda: b"".join(b"k%d=1 2 3\n" % n for n in range(30)) + b"800\n" * 40,
            "most of",
        ),
    ],
    ids=range(10),
)
def test_what_is_not_read_is_named(put, name, raw, cause):
    with pytest.raises(ReviewerError, match=cause):
        read_recording(put(name, raw()))


def test_npz_arrays_are_read_together(put):
    raw = saved(lambda file: np.savez(file, ecg=made.ECG, fs=250, notes=np.array([{}])))
    assert read_recording(put("a.npz", raw)).duration_s == 4
