"""Copies of a review are related by their logs, and merged."""

import json
import os
import shutil
import time
from pathlib import Path

import numpy as np
import pytest

from reviewer import read_truth
from reviewer.model.derived.stamp_order import same_labels
from reviewer.model.edits import AddBeats, Edit, Entry, LabelPeaks, MarkSpan, SetNote
from reviewer.model.labels import PeakLabel, Provenance, Stamp
from reviewer.storage.edit_codec import encode_edit
from reviewer.storage.log import replay
from reviewer.storage.log.rows import checksum
from reviewer.workflows.truth_import import restore_review
from tests.recordings import steady, write_edf
from tests.storage.computers import ARTIFACT, UNSURE, VALID, epoch, run_sql

CONFLICT = " (conflicted copy)"
SECONDS = np.arange(0.5, 120)


def test_an_older_copy_with_a_newer_file_time_is_simply_behind(a):
    a.say(epoch(0))
    backup = Path(shutil.copy(a.file, a.folder / "backup.ecgreview"))
    a.say(epoch(1))
    shutil.rmtree(a.home)
    os.utime(backup, (time.time() + 999,) * 2)
    assert a.see(write=False).notices == []
    assert a.epochs() == [3, 3, 0, 0]


def test_diverged_copies_merge_alike_on_both_computers_and_list_what_is_overruled(a, b):
    a.say(epoch(0, VALID))
    a.send(b)
    a.say(epoch(1, ARTIFACT), epoch(2, VALID), SetNote("epoch", 0, "mine"), MarkSpan(0, 500))
    b.say(epoch(1, UNSURE), epoch(3, VALID), SetNote("epoch", 0, "yours"), MarkSpan(300, 900))
    a.send(b, CONFLICT), shutil.copy(b.file, a.folder / "renamed.ecgreview")
    here, there = a.see(), b.see()
    assert same_labels(here.labels, there.labels)
    assert (here.labels.epochs.tolist(), here.labels.notes) == (
        [1, 3, 1, 1],
        {("epoch", 0): "yours"},
    )
    assert here.state.overruled == there.state.overruled
    said = " ".join(here.notices)
    assert "Merged 4 edits from renamed.ecgreview" in said
    assert "epoch 2 artifact (ann" in said
    assert "“mine”" in said
    assert len(here.state.overruled) == 2, "the span is still unreadable"
    before = {path: path.read_bytes() for path in a.folder.iterdir()}
    assert a.see().notices == []
    assert {path: path.read_bytes() for path in a.folder.iterdir()} == before


def test_the_computer_that_did_not_merge_is_told_once_what_was_overruled(a, b):
    a.say(epoch(0, ARTIFACT))
    b.say(epoch(0, VALID))
    a.send(b, CONFLICT), b.see(), shutil.copy(b.file, a.file)
    assert "epoch 1 artifact" in a.see().notices[0]
    assert a.see().notices == []


def test_a_command_merges_in_memory_and_writes_nothing(a, b, command, tmp_path):
    a.say(epoch(0))
    b.say(epoch(1))
    a.send(b, CONFLICT)
    before = b.contents()
    status, _, errors = command("export", b.path, "--out", tmp_path / "t.h5")
    assert (status, "Merged 1 edit" in errors, b.contents()) == (0, True, before)
    assert read_truth(tmp_path / "t.h5")[0].labels.epochs.tolist() == [3, 3, 0, 0]


def test_an_undo_reaches_the_other_copy_and_no_stale_copy_brings_the_label_back(a, b):
    a.say(epoch(0))
    a.send(b)
    b.say(epoch(1))
    a.say("undo")
    b.send(a, CONFLICT)
    assert a.epochs() == [0, 3, 0, 0]
    a.say("undo")
    b.say(epoch(2))
    b.send(a, " (again)")
    assert a.epochs() == [0, 0, 3, 0]


def test_an_edit_made_after_a_merge_wins_though_the_other_clock_is_a_year_ahead(a, b, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(replay, "time_ns", lambda: time.time_ns() + 365 * 86_400 * 10**9)
        b.say(epoch(0, ARTIFACT))
    b.send(a)
    a.say(epoch(0, VALID))
    a.send(b, CONFLICT)
    assert a.epochs()[0] == b.epochs()[0] == VALID


def test_a_beat_that_both_copies_added_counts_once_and_two_added_on_purpose_stay(a, b):
    a.say(AddBeats([1500], PeakLabel.TRUE))
    b.say(AddBeats([1508], PeakLabel.TRUE), LabelPeaks([1508], PeakLabel.VENTRICULAR))
    b.say(AddBeats([5400], PeakLabel.TRUE), AddBeats([5500], PeakLabel.TRUE))
    b.send(a, CONFLICT)
    added = {at: beat.value for at, beat in a.see().labels.added.items()}
    assert added == {1500: PeakLabel.VENTRICULAR, 5400: PeakLabel.TRUE, 5500: PeakLabel.TRUE}


def test_the_labels_that_a_later_start_imports_do_not_overrule_the_raters(computer, patient):
    a, b = computer("a", patient), computer("b", patient)
    a.say(epoch(0))
    b.say(epoch(1))
    b.send(a, CONFLICT)
    assert a.epochs() == [3, 3, 2, 2]


def test_the_later_setting_wins_and_whoever_was_unblinded_in_either_copy_stays_so(a, b):
    with a.open() as review:
        review.set_age(30), review.set_settings("adarri", {"peak_threshold_ms": 90})
        review.note_unblinded()
    with b.open() as review:
        review.set_age(70), review.signed_by("bob").note_unblinded()
    b.send(a, CONFLICT)
    merged = a.see()
    assert (merged.state.age_years, merged.settings("adarri")["peak_threshold_ms"]) == (70, 90)
    assert merged.state.unblinded == ("ann", "bob")


def test_a_consensus_merges_its_rulings_and_its_raters_files(a, b):
    a.say(epoch(0, VALID), epoch(1, VALID))
    a.say(epoch(0, ARTIFACT), epoch(1, ARTIFACT), rater="bob")
    a.send(b)
    a.say(epoch(0, VALID), rater="consensus")
    b.say(epoch(1, ARTIFACT), rater="consensus")
    b.say(epoch(2, VALID), rater="bob")
    b.send(a, CONFLICT)
    assert a.epochs("consensus", write=False) == a.epochs("consensus") == [1, 2, 1, 0]


def test_copies_in_format_version_1_merge_by_their_stamps(computer):
    v1 = Path(__file__).parents[1] / "fixtures" / "v1"
    a = computer("a", v1 / "synthetic-demo.npy")

    def copy_with(name, *rows):
        path = shutil.copyfile(v1 / "synthetic-demo.npy.fixture.ecgreview", a.folder / name)
        ((first,),) = run_sql(path, "SELECT count(*) FROM log")
        for number, (kind, year, change) in enumerate(rows, first):
            stamp = Stamp(Provenance.EXPERT, "fixture", f"{year}-01-01T00:00:00Z")
            row = number, kind, encode_edit(Edit("", (change,), stamp)) if change else ""
            run_sql(path, "INSERT INTO log VALUES (?, ?, ?, ?)", *row, checksum(*row))

    copy_with("x.ecgreview", ("edit", 2031, epoch(0, UNSURE)), ("edit", 2033, epoch(1, VALID)))
    copy_with(
        "y.ecgreview",
        *(("edit", 2030, epoch(1, ARTIFACT)), ("edit", 2032, epoch(0, ARTIFACT))),
        *(("edit", 2034, epoch(2, VALID)), ("undo", 0, None)),
    )
    for write in (False, True, True):
        review = a.see("fixture", write=write)
        assert review.labels.epochs.tolist() == [ARTIFACT, VALID, ARTIFACT]
        assert (len(review.labels.added), len(review.state.overruled)) == (1, 2)
    assert json.loads(run_sql(a.folder / "x.ecgreview", "SELECT edit FROM log")[0][0])["title"]


@pytest.fixture
def pair(computer, tmp_path):
    """Two computers with two minutes of ECG, and a beat a second from 0.5 s."""
    path = write_edf(tmp_path / "ecg.edf", ECG=steady(120))
    return computer("a", path), computer("b", path)


def peak_labels(review):
    labels, times_s = review.labels, review.detections.timeline.times_s
    pairs = [*zip(review.detections.positions, labels.peaks, strict=True)]
    pairs += [(at, beat.value) for at, beat in labels.added.items()]
    return {round(float(times_s(at)), 1): code for at, code in pairs if code}


def test_work_that_went_on_during_detect_again_elsewhere_is_carried_over_or_named(pair):
    a, b = pair
    a.see(options=a.peaks(SECONDS))
    a.say(LabelPeaks([120], PeakLabel.NORMAL), LabelPeaks([360], PeakLabel.NORMAL))
    a.send(b)
    b.say(LabelPeaks([120], PeakLabel.VENTRICULAR), LabelPeaks([16_920], PeakLabel.OTHER))
    b.say(epoch(0, VALID), epoch(1, VALID), LabelPeaks([600], PeakLabel.SPURIOUS), "undo")
    a.detect_again([time_s + 0.02 for time_s in SECONDS if time_s != 70.5])
    b.send(a, CONFLICT), a.send(b, " (from a)")
    here, there = a.see(), b.see()
    assert same_labels(here.labels, there.labels)
    assert peak_labels(here) == {
        0.5: PeakLabel.VENTRICULAR,
        1.5: PeakLabel.NORMAL,
        70.5: PeakLabel.OTHER,
    }
    assert here.labels.epochs.tolist() == [VALID, 0]
    for review in (here, there):
        assert "not carried over: epoch 2 valid" in " ".join(review.notices)
    a.say("undo")
    assert (a.see().notices, a.epochs()) == ([], [0, 0])


def test_detect_again_does_not_bring_back_what_it_left_out(pair):
    a, _ = pair
    a.see(options=a.peaks(SECONDS))
    a.say(LabelPeaks([120], PeakLabel.OTHER))
    a.detect_again(SECONDS + 0.02)
    a.say(LabelPeaks([125], PeakLabel.UNREVIEWED))
    assert (peak_labels(a.see()), a.see().notices) == ({}, [])


def test_reviews_begun_apart_on_other_detections_become_the_one_first_labelled(pair):
    a, b = pair
    b.see(options=b.peaks(SECONDS + 0.02))
    a.see(options=a.peaks(SECONDS))
    a.say(LabelPeaks([120], PeakLabel.OTHER))
    b.say(LabelPeaks([365], PeakLabel.VENTRICULAR))
    a.send(b)  # over b's file, which only b's backup now has
    assert peak_labels(b.see()) == {0.5: PeakLabel.OTHER, 1.5: PeakLabel.VENTRICULAR}
    b.send(a)
    assert same_labels(a.see().labels, b.see().labels)
    assert b.see().detections.positions[0] == 120


def test_a_detect_again_of_the_first_release_takes_in_older_edits_from_another_copy(pair):
    def label(review, year, position):
        stamp = Stamp(Provenance.EXPERT, "ann", f"{year}-01-01T00:00:00Z")
        review.play(Entry("edit", Edit("", (LabelPeaks([position], PeakLabel.OTHER),), stamp)))

    a, b = pair
    with a.open(options=a.peaks(SECONDS)) as review:
        label(review, 2020, 120)
    a.send(b)
    for computer, year, position in ((b, 2021, 360), (a, 2022, 600)):
        with computer.open() as review:
            label(review, year, position)
    a.detect_again(SECONDS + 0.02)
    run_sql(a.see().store.path, "DELETE FROM frozen WHERE name = 'absorbed'")
    shutil.rmtree(a.home)
    assert a.see().notices == []
    b.send(a, CONFLICT)
    assert list(peak_labels(a.see())) == [0.5, 1.5, 2.5]


def test_labels_restored_from_ground_truth_survive_a_detect_again_elsewhere(pair):
    a, b = pair
    with b.open(options=b.peaks(SECONDS), write=False) as review:
        review.apply("", [LabelPeaks([120], PeakLabel.OTHER), SetNote("epoch", 0, "kept")])
    restore_review(b.recording(), review.snapshot().truth(()))
    a.see(options=a.peaks(SECONDS))
    a.detect_again(SECONDS + 0.02)
    b.send(a, CONFLICT)
    merged = a.see()
    assert (list(peak_labels(merged)), list(merged.labels.notes.values())) == ([0.5], ["kept"])
    assert "Merged 2 edits" in merged.notices[0]
    assert a.see().notices == []
