"""What Windows does differently. Where it can be, the difference is planted, to run anywhere."""

import errno
import io
import os
import subprocess
import sys
from pathlib import Path

import pytest

from reviewer.cli.common.console import is_closed_pipe, tolerate_code_page
from reviewer.cli.common.parallel import in_processes
from reviewer.cli.common.truth_files import show
from reviewer.errors import ReviewerError
from reviewer.formats import atomic
from reviewer.formats.exports.safe_csv import write_csv
from reviewer.formats.unpacking import unpack_zip
from reviewer.workflows.demo import demo_path
from reviewer.workflows.opening import open_review
from reviewer.workflows.recordings import open_recording
from tests.formats.made_device_files import zip_bytes

windows_only = pytest.mark.skipif(sys.platform != "win32", reason="needs Windows' own behaviour")


@pytest.mark.parametrize("write", [lambda at: write_csv(at / "a.csv", {"a": [1]}), demo_path])
def test_a_new_file_that_a_virus_scanner_holds_for_a_moment_is_written(
    tmp_path, monkeypatch, write
):
    rename, scanned = Path.replace, set()

    def rename_once_scanned(source, target):
        if source in scanned:
            return rename(source, target)
        scanned.add(source)
        error = PermissionError(errno.EACCES, "The file is being used by another process")
        error.winerror = 32
        raise error

    monkeypatch.setattr(Path, "replace", rename_once_scanned)
    write(tmp_path)
    assert [path.is_file() for path in tmp_path.iterdir()] == [True] * len(scanned) != []


@windows_only
def test_a_file_that_is_open_is_replaced_once_it_is_closed(tmp_path, monkeypatch):
    (path := tmp_path / "a.csv").write_text("old")
    with path.open() as held:
        with pytest.raises(ReviewerError, match="open in another program"):
            write_csv(path, {"a": [1]})
        monkeypatch.setattr(atomic.time, "sleep", lambda seconds: held.close())
        write_csv(path, {"a": [1]})
    assert path.read_text() == "a\n1\n"


def limit_paths(monkeypatch, folder, length):
    """Windows allows 259 characters, unless it is told otherwise."""

    def limited(call):
        def refusing(path, *arguments, **options):
            if path.parent == folder and len(str(path)) > length:
                raise FileNotFoundError(errno.ENOENT, "No such file or directory")
            return call(path, *arguments, **options)

        return refusing

    for name in ("open", "touch"):
        monkeypatch.setattr(Path, name, limited(getattr(Path, name)))


@pytest.mark.parametrize("is_stored", [False, True])
def test_a_review_whose_journal_would_have_too_long_a_path_goes_in_the_data_folder(
    patient, home, monkeypatch, is_stored
):
    rater = "a_rater_with_a_long_name"
    if is_stored:
        with open_review(open_recording(patient), rater) as review:
            assert review.store.path.parent == patient.parent
    limit_paths(monkeypatch, patient.parent, len(f"{patient}.{rater}.ecgreview"))
    with open_review(open_recording(patient), rater) as review:
        assert home in review.store.path.parents
        assert "stored in your data folder" in review.notices[-1]


def test_an_output_with_too_long_a_path_is_not_called_missing(tmp_path, monkeypatch):
    monkeypatch.setattr(atomic, "_WINDOWS_MAX_PATH", length := len(str(tmp_path)) + 10)
    limit_paths(monkeypatch, tmp_path, length)
    with pytest.raises(ReviewerError, match="too long for Windows"):
        write_csv(tmp_path / "a.csv", {"a": [1]})
    with pytest.raises(ReviewerError, match="No such file"):
        write_csv(tmp_path / "missing" / "a.csv", {"a": [1]})


@pytest.mark.parametrize("other", ["A_1.dat", "a:1.dat"])
def test_one_member_of_a_zip_never_takes_the_place_of_another(tmp_path, other):
    (path := tmp_path / "a.zip").write_bytes(zip_bytes({"a_1.dat": "first", other: "second"}))
    if ":" in other or (tmp_path / "A.ZIP").exists():
        with pytest.raises(ReviewerError, match="would get the same name"):
            unpack_zip(path)
    else:
        unpacked = unpack_zip(path)
        assert [file.read_text() for file in unpacked.files] == ["first", "second"]


def test_a_member_named_as_a_device_is_unpacked_to_a_file(tmp_path):
    names = ["nul", "AUX.csv", "com1/a.txt", "control.csv"]
    (path := tmp_path / "a.zip").write_bytes(zip_bytes({name: name for name in names}))
    unpacked = unpack_zip(path)
    assert [file.read_text() for file in unpacked.files] == names
    assert unpacked.files[-1].name == "control.csv"


def test_tables_keep_their_signs_and_names_in_the_western_code_page(monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True))
    tolerate_code_page()
    show(["κ ≥ −0.2 by Zoë"])
    assert sys.stdout.buffer.getvalue().strip() == b"\\u03ba >= -0.2 by Zo\xeb"


def test_printing_to_a_reader_who_has_left_ends_quietly(patient):
    reading, writing = os.pipe()
    os.close(reading)
    words = [sys.executable, "-u", "-m", "reviewer", "info", patient]
    done = subprocess.run(words, stdout=writing, stderr=subprocess.PIPE, check=False)
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, b"")


def test_another_invalid_argument_is_not_taken_for_a_closed_pipe():
    assert not is_closed_pipe(OSError(errno.EINVAL, "Invalid argument"))


@windows_only
def test_more_jobs_than_windows_can_wait_for_still_run():
    assert [result() for result in in_processes([os.getpid], 64)] != [os.getpid()]
