"""Outputs never replace inputs, and work on Windows' consoles, shells and spreadsheets."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from reviewer.errors import ReviewerError
from reviewer.formats import atomic
from reviewer.formats.exports.safe_csv import write_csv
from reviewer.formats.inputs import own_inputs, protect, protect_as
from tests.recordings import steady, write_edf


def intervals(path):
    path.write_text("RR (ms)\n" + "800\n810\n790\n" * 40)
    return path


def test_analyze_does_not_write_over_the_peaks_that_it_reads(command, tmp_path):
    recording = write_edf(tmp_path / "x.edf", ECG=steady())
    (peaks := tmp_path / "x.peaks.csv").write_text(given := "time_s\n0.5\n1.5\n2.5\n3.5\n")
    status, _, errors = command("analyze", recording, "--peaks", peaks, "--out", tmp_path)
    assert (status, peaks.read_text()) == (2, given)
    assert "x.peaks.csv: is one of the files that are read" in errors
    assert not (tmp_path / "x.epochs.csv").exists()


@pytest.mark.parametrize("jobs", [1, 2])
def test_one_files_output_does_not_replace_a_later_input_of_the_batch(command, tmp_path, jobs):
    first, later = intervals(tmp_path / "a.txt"), intervals(tmp_path / "a.peaks.csv")
    before = later.read_bytes()
    options = "--out", tmp_path, "--methods", "adarri", "--jobs", jobs
    assert (command("analyze", first, later, *options)[0], later.read_bytes()) == (2, before)


def test_every_file_of_a_wfdb_record_is_an_input_under_any_name(tmp_path):
    (tmp_path / "r.hea").write_text("r/1 1 250 10\npart 10\n")
    (tmp_path / "part.hea").write_text("part 1 250 10\nsamples.csv 16\n")
    (tmp_path / "samples.csv").write_bytes(bytes(20))
    os.link(tmp_path / "samples.csv", tmp_path / "link.csv")
    with own_inputs():
        protect(tmp_path / "r.hea")
        for name in ("samples.csv", "link.csv"):
            with pytest.raises(ReviewerError, match="files that are read"):
                write_csv(tmp_path / name, {"a": [1]})
    write_csv(tmp_path / "link.csv", {"a": [1]})


@pytest.mark.parametrize(
    ("name", "content"), [("a.EDF", b"0"), ("a.atr", b"0"), ("a.h5", b"SQLite format 3\0")]
)
def test_recordings_annotations_and_reviews_are_kept_even_if_not_read(tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(ReviewerError, match="never written over"):
        write_csv(tmp_path / name, {"a": [1]})


def test_a_file_is_released_when_others_take_its_role(tmp_path):
    path = intervals(tmp_path / "a.csv")
    with own_inputs():
        protect_as("evaluated", [path])
        with pytest.raises(ReviewerError):
            write_csv(path, {"a": [1]})
        protect_as("evaluated", [])
        write_csv(path, {"a": [1]})
    assert path.read_text() == "a\n1\n"


def test_only_a_table_with_more_than_ascii_has_a_byte_order_mark(tmp_path):
    write_csv(tmp_path / "plain.csv", {"rater": ["ann", None]})
    write_csv(tmp_path / "other.csv", {"rater": ["ann", "Zoë"]})
    assert (tmp_path / "plain.csv").read_bytes() == b"rater\nann\n\n"
    assert (tmp_path / "other.csv").read_bytes() == b"\xef\xbb\xbfrater\nann\nZo\xc3\xab\n"


def test_a_target_that_is_open_in_excel_gets_a_plain_message(tmp_path, monkeypatch):
    def in_use(*paths):
        error = PermissionError(13, "Access is denied")
        error.winerror = 5
        raise error

    target = intervals(tmp_path / "a.csv")
    monkeypatch.setattr(Path, "replace", in_use)
    monkeypatch.setattr(atomic.time, "sleep", lambda seconds: None)
    with pytest.raises(ReviewerError, match="open in another program, such as Excel"):
        write_csv(target, {"a": [1]})
    assert list(tmp_path.iterdir()) == [target]


def test_the_folder_is_synced_after_the_rename(tmp_path, monkeypatch):
    synced = []
    monkeypatch.setattr(atomic, "sync_folder", lambda folder: synced.extend(folder.iterdir()))
    write_csv(tmp_path / "a.csv", {"a": [1]})
    assert synced == [tmp_path / "a.csv"]


def test_wildcards_are_expanded_for_every_command(command, tmp_path):
    (folder := tmp_path / "study [2]").mkdir()
    shutil.copy(intervals(folder / "a1.txt"), folder / "a2.txt")
    assert command("analyze", folder / "a?.txt", "--out", tmp_path, "--methods", "adarri")[0] == 0
    assert len(list(tmp_path.glob("a?.peaks.csv"))) == 2
    assert command("info", folder / "*1.txt")[0] == 0
    assert "matches 2 files" in command("info", folder / "*.txt")[2]
    assert "no such file" in command("info", folder / "*.edf")[2]


@pytest.mark.parametrize("encoding", ["ascii", "cp1252"])
def test_a_console_that_lacks_a_character_gets_an_escape(tmp_path, encoding):
    (tmp_path / "ж.dat").write_bytes((200 * steady(10)).astype("<i2").tobytes())
    (tmp_path / "ж.hea").write_text("ж 1 240 2400\nж.dat 16 200 16 0 0 0 0 Жила\n", "utf-8")
    done = subprocess.run(
        [sys.executable, "-m", "reviewer", "info", tmp_path / "ж.hea"],
        env={**os.environ, "PYTHONIOENCODING": encoding},
        capture_output=True,
        check=False,
    )
    assert (done.returncode, rb"\u0416" in done.stdout) == (0, True), done.stderr
