"""Overwritten, damaged, moved and deleted reviews."""

import shutil
import sqlite3

import numpy as np
import pytest

from reviewer import ReviewerError, open_review
from reviewer.model.edits import LabelPeaks, SetNote
from reviewer.model.labels import PeakLabel
from reviewer.model.recording import ReadOptions
from reviewer.storage import backups
from reviewer.storage.file import database
from reviewer.storage.file.salvage import read_or_salvage
from reviewer.storage.folders import is_writable_folder
from reviewer.storage.review_lookup import SignalMatcher
from reviewer.storage.study_progress import stored_counts
from reviewer.workflows.earlier_labels import bring_back, offers
from tests.recordings import steady
from tests.storage.computers import epoch, run_sql


@pytest.mark.parametrize("fate", ["older", "garbage", "deleted"])
@pytest.mark.parametrize("then", ["edit", "close"])
def test_an_open_review_is_written_back(a, fate, then):
    with a.open() as review:
        older = a.file.read_bytes()
        review.apply("", [epoch(0)])
        a.file.unlink() if fate == "deleted" else a.file.write_bytes(
            older if fate == "older" else b"x"
        )
        if then == "edit":
            review.apply("", [epoch(1)])
            assert a.file.name in review.take_news()[0]
    shutil.rmtree(a.home)
    assert a.epochs() == [3, 3 * (then == "edit"), 0, 0]


def test_another_raters_review_that_takes_the_files_place_is_left_alone(a):
    a.say(epoch(0), rater="Ann")
    with a.open() as review:
        assert review.store.path.name == "rr.txt.ann.2.ecgreview", "Windows would see one name"
        assert "differ only in letter case" in review.notices[0]
        taken = shutil.copyfile(a.folder / "rr.txt.Ann.ecgreview", review.store.path)
        before = taken.read_bytes()
        review.apply("", [epoch(1)])
    assert (taken.read_bytes(), a.epochs(), a.epochs("Ann")) == (before, [0, 3, 0, 0], [3, 0, 0, 0])


@pytest.mark.parametrize("stored", [True, False])
def test_a_commit_that_reports_an_error_is_shown_exactly_if_it_is_stored(a, monkeypatch, stored):
    def commit(connection):
        if stored:
            connection.execute("COMMIT")
        error = sqlite3.OperationalError("disk I/O error")
        error.sqlite_errorcode = sqlite3.SQLITE_IOERR_DIR_FSYNC
        raise error

    with a.open() as review:
        with monkeypatch.context() as patch:
            patch.setattr(database, "_commit", commit)
            if stored:
                review.apply("", [epoch(0)])
            else:
                with pytest.raises(ReviewerError):
                    review.apply("", [epoch(0)])
        review.apply("", [epoch(1)])
    assert review.labels.epochs.tolist() == a.epochs() == [3 * stored, 3, 0, 0]


def test_edits_are_committed_with_the_folder_synced(a, monkeypatch):
    levels, commit = [], database._commit

    def noting(connection):
        levels.append(connection.execute("PRAGMA synchronous").fetchone()[0])
        commit(connection)

    with a.open() as review:
        monkeypatch.setattr(database, "_commit", noting)
        review.apply("", [epoch(0)])
    assert levels[0] == 3  # EXTRA


@pytest.fixture
def long_review(a):
    """150 peak labels, one an edit, and a note that spans pages. There is no backup."""
    a.say(
        *(LabelPeaks([1000 * n], PeakLabel.OTHER) for n in range(150)),
        SetNote("epoch", 0, "é" * 3000),
    )
    shutil.rmtree(a.home)
    return a


def test_every_row_that_passes_its_checksum_is_recovered(long_review):
    a = long_review
    data = a.file.read_bytes().replace(b'"positions":[7000]', b'"positions":[8000]')
    a.file.write_bytes(bytes(100) + data[100:])
    review = a.see()
    assert np.flatnonzero(review.labels.peaks).tolist() == [n for n in range(150) if n != 7]
    assert review.labels.notes == {("epoch", 0): "é" * 3000}
    assert "150 edits could be recovered" in " ".join(review.notices)
    assert a.see().notices == []


def test_rows_are_recovered_where_the_header_and_detections_are_lost(long_review):
    a = long_review
    data = a.file.read_bytes()
    a.file.write_bytes(bytes(2 * 4096) + data[2 * 4096 :])
    review = a.see()
    assert (np.count_nonzero(review.labels.peaks), review.store.path) == (150, a.file)
    assert "check the labels" in " ".join(review.notices)


def test_no_damage_gives_a_label_that_was_not_made_or_keeps_the_review_from_opening(long_review):
    a, random = long_review, np.random.default_rng(0)
    whole, rows = a.file.read_bytes(), read_or_salvage(a.file).rows
    for _ in range(40):
        data = np.frombuffer(whole, np.uint8).copy()
        start = random.integers(len(data)) if random.random() < 0.5 else 4096 * random.integers(8)
        data[start : start + random.choice([1, 8, 300])] = random.integers(256)
        a.file.write_bytes(data.tobytes())
        left = read_or_salvage(a.file).rows
        assert left.items() <= rows.items()
        assert len(left) >= len(rows) - 4
        assert np.count_nonzero(a.see().labels.peaks) >= 146
        shutil.rmtree(a.home)
        for path in a.folder.glob("*.ecgreview*"):
            path.unlink()


@pytest.mark.parametrize(
    "value",
    [
        b"{\xff",
        "{",
        '{"start_s":"x"}',
        "[]",
        '{"start_s":0,"width_s":9,"epoch":99,"cursor_s":null,"selection":[]}',
    ],
)
def test_a_bad_position_is_dropped_without_a_word(a, value):
    a.say(epoch(0))
    run_sql(a.file, "INSERT OR REPLACE INTO state VALUES ('place', CAST(? AS TEXT))", value)
    for write in (False, True):
        review = a.see(write=write)
        assert (review.labels.epochs[0], review.state.viewport, review.notices) == (3, None, [])


@pytest.mark.parametrize("damaged", ["4O.0", "47.0"])
def test_a_lost_age_comes_from_the_backup_or_else_is_reported(a, damaged):
    with a.open() as review:
        review.set_age(40.0)
    run_sql(a.file, "UPDATE state SET value = ? WHERE name = 'age_years'", damaged)
    assert a.see(write=False).state.age_years == 40
    shutil.rmtree(a.home)
    review = a.see()
    assert (review.state.age_years, "of the age cannot be read" in review.notices[0]) == (
        None,
        True,
    )
    assert a.see().notices == []


def bring_back_first(computer):
    recording = computer.recording()
    known = computer.see().store.known_ids
    bring_back(recording, offers(SignalMatcher(recording), "ann", known)[0])


def test_the_review_of_a_recording_that_moved_alone_is_offered(a, tmp_path):
    a.say(epoch(0))
    left_behind = a.file
    a.path = a.path.rename(tmp_path / "renamed.txt")
    for write in (False, True):
        review = a.see(write=write)
        assert not review.labels.epochs.any()
        assert str(left_behind) in review.notices[0]
    a.say(epoch(1))
    bring_back_first(a)
    assert a.epochs() == [3, 3, 0, 0]


def test_a_deleted_review_starts_afresh_and_its_backup_is_offered(a):
    a.say(epoch(0))
    a.file.unlink()
    assert "in a backup of" in a.see().notices[0]
    a.say(epoch(1))
    assert a.epochs() == [0, 3, 0, 0]
    bring_back_first(a)
    assert a.epochs() == [3, 3, 0, 0]


def test_only_the_last_few_dated_backups_are_kept(a):
    for nth in range(6):
        a.say(epoch(nth % 4))
    a.see(), a.see()
    counts = sorted(len(read_or_salvage(path).rows) for path in a.home.rglob("*.ecgreview"))
    assert counts == [*range(7 - backups.DATED_BACKUPS, 7), 6]


def test_labels_made_at_another_rate_are_pointed_out(computer, tmp_path):
    np.save(tmp_path / "ecg.npy", steady(20))
    a = computer("a", tmp_path / "ecg.npy")
    with open_review(a.recording(ReadOptions(rate_hz=240)), "ann") as review:
        review.apply("", [epoch(0)])
    a.path = a.path.rename(a.folder / "renamed.npy")
    for _ in ("with the backup", "without"):
        with open_review(a.recording(ReadOptions(rate_hz=250)), "ann", write=False) as review:
            assert "--rate 240" in review.notices[0]
        shutil.rmtree(a.home, ignore_errors=True)


def test_progress_in_the_data_folder_does_not_leak_to_a_namesake(a, b):
    a.folder.chmod(0o555)
    try:
        with a.open() as review:
            counts = {"epochs": 4, "epochs_labelled": 1, "epochs_own": 1, "peaks": 9}
            review.remember(tally={**counts, "peaks_labelled": 0})
    finally:
        a.folder.chmod(0o755)
    assert list(stored_counts([a.path, b.path], "ann")) == [a.path]


def test_a_folder_is_writable_only_if_a_write_succeeds(tmp_path, monkeypatch):
    def refuse(*arguments):
        raise PermissionError(13, "Access is denied")

    assert (is_writable_folder(tmp_path), list(tmp_path.iterdir())) == (True, [])
    monkeypatch.setattr("pathlib.Path.write_bytes", refuse)
    assert not is_writable_folder(tmp_path)


def test_a_second_window_cannot_detect_again(a):
    with a.open(), pytest.raises(ReviewerError, match="open in another window"):
        a.detect_again([1, 2, 3])
