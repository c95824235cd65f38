"""The consensus in exports, in old files, and among several files of one rater."""

import json
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace

import h5py
import pytest

from reviewer import open_recording, open_review, read_truth
from reviewer.evaluation.scoring import evaluate
from reviewer.model.analysis import DetectOptions
from reviewer.model.derived.stamp_order import same_labels
from reviewer.model.edits import (
    AddBeats,
    Edit,
    Entry,
    LabelEpochs,
    LabelPeaks,
)
from reviewer.model.labels import EpochLabel, PeakLabel
from reviewer.model.stamps import Provenance, Stamp
from reviewer.raters.agreement import agreement
from reviewer.raters.choice import one_per_recording
from reviewer.raters.disputes import State
from reviewer.storage.review_lookup import SignalMatcher
from reviewer.workflows.redetecting import detect_again
from reviewer.workflows.stored_reviews import find_copies, open_copies
from reviewer.workflows.truth_import import restore_raters
from tests.raters.stored import consensus, listed, undo
from tests.recordings import say

T, S, V = PeakLabel.TRUE, PeakLabel.SPURIOUS, PeakLabel.VENTRICULAR
VALID, ARTIFACT = EpochLabel.VALID, EpochLabel.ARTIFACT


def test_export_and_evaluate_use_the_consensus_and_say_what_is_open(path, command):
    say(path, "ann", LabelEpochs([0, 1], VALID))
    say(path, "bob", LabelEpochs([0], ARTIFACT))
    files = {name: path.with_name(f"{name}.h5") for name in ("default", "ann", "bob")}
    status, _, said = command("export", path, "--out", files["default"])
    assert (status, "consensus of ann and bob, with 1 disagreement open" in said) == (0, True)
    with h5py.File(files["default"]) as file:
        (group,) = file.values()
        assert (group.attrs["rater"], group["epochs/artifact"][:].tolist()) == (
            "consensus",
            [-1, 0],
        )
    for rater in ("ann", "bob"):
        command("export", path, "--rater", rater, "--out", files[rater])
    for given in ([files["default"]], [files["ann"], files["bob"]]):
        result = json.loads(command("evaluate", *given, "--json")[1])
        assert (
            result["labels"]["epoch"]["n"],
            result["labels"]["epoch"]["left_out"]["disputed"],
        ) == (1, 1)
        assert "1 disagreement open" in " ".join(result["notes"])


def test_a_raters_later_file_updates_an_exported_consensus_and_keeps_its_rulings(path, command):
    say(path, "ann", LabelEpochs([0, 1], VALID))
    say(path, "bob", LabelEpochs([0], ARTIFACT))
    say(path, "consensus", LabelEpochs([0], ARTIFACT))
    command("export", path, "--all-raters", "--out", out := path.with_name("all.h5"))
    say(path, "bob", LabelEpochs([1], ARTIFACT))
    command("export", path, "--rater", "bob", "--out", later := path.with_name("bob.h5"))
    (chosen,), _ = one_per_recording([*read_truth(out), *read_truth(later)])
    assert (chosen.epoch_artifact.tolist(), chosen.consensus.to_recheck) == ([1, -1], 0)


@pytest.mark.parametrize("whose", [["--all-raters"], ["--rater", "consensus"]])
def test_an_exported_consensus_opens_whole_on_another_computer(path, command, tmp_path, whose):
    say(path, "ann", LabelEpochs([0, 1], VALID), AddBeats([1500], T), LabelPeaks([70_000], V))
    say(path, "bob", LabelEpochs([0], ARTIFACT), LabelPeaks([2000, 70_000], S))
    say(path, "consensus", LabelEpochs([0], ARTIFACT), LabelPeaks([1500], S))
    command("export", path, *whose, "--out", out := path.with_name("truth.h5"))
    (elsewhere := tmp_path / "elsewhere").mkdir()
    copy = open_recording(shutil.copy(path, elsewhere))
    for _ in range(2):
        assert restore_raters(copy, out) == []
    here, there = consensus(path), consensus(copy.path)
    assert same_labels(here.labels, there.labels)
    assert there.status.open_disagreements == 1


def test_exporting_a_rater_who_has_no_review_names_those_who_have(path, command):
    say(path, "ann", LabelEpochs([0], VALID))
    status, _, said = command(
        "export", path, "--rater", "zed", "--out", out := path.with_name("t.h5")
    )
    assert (status, "has no review by zed, only by ann" in said, out.exists()) == (2, True, False)


def test_raters_of_different_detections_have_no_consensus(patient, command):
    say(patient, "ann", LabelEpochs([0], ARTIFACT))
    say(patient, "bob", LabelEpochs([0], ARTIFACT))
    (peaks := patient.with_name("peaks.csv")).write_text("time_s\n1\n2.1\n3\n4.2\n")
    with detect_again(open_recording(patient), "bob", DetectOptions(peaks_file=peaks)) as review:
        review.apply("Edit", [LabelEpochs([0], VALID)])
    status, _, said = command("export", patient, "--out", patient.with_name("t.h5"))
    assert (status, "reviewed different detections" in said) == (2, True)


def test_a_version_1_consensus_keeps_its_rulings_and_loses_its_copies(path):
    def old(title, rater, *changes):
        return Edit(title, changes, Stamp(Provenance.EXPERT, rater, "2026-01-01T00:00:00Z"))

    say(path, "ann", LabelEpochs([0, 1], VALID))
    say(path, "bob", LabelEpochs([0], ARTIFACT))
    undo(path, "bob"), undo(path, "ann")
    recording = open_recording(path)
    open_review(recording, "consensus").close()
    stored = next(path.parent.glob("*.consensus.ecgreview"))
    matcher = SignalMatcher(recording)
    with open_copies(
        matcher, find_copies(matcher, "consensus", matcher.reviews()), write=True
    ) as log:
        log.give([old("Take what the raters agree on", "ann", LabelEpochs([1], VALID))])
        log.play(Entry("edit", old("Epoch 1 artifact", "ann", LabelEpochs([0], ARTIFACT))))
    with closing(sqlite3.connect(stored)) as connection:
        connection.execute("PRAGMA user_version = 1")
    assert consensus(path).labels.epochs.tolist() == [ARTIFACT, 0]
    say(path, "ann", LabelEpochs([0], VALID))
    assert listed(path) == [("epoch", 0, State.CHANGED)]


def epochs_by(path, rater, *epochs):
    """A truth of format version 1. Each epoch is a label, its author and their day of the month."""
    with open_review(open_recording(path), rater, write=False) as review:
        truth = review.snapshot().truth(["adarri"])
    for epoch, (label, author, day) in enumerate(epochs):
        truth.labels.stamps.append(Stamp(Provenance.EXPERT, author, f"2026-01-0{day}T00:00:00Z"))
        truth.labels.epochs[epoch] = label
        truth.labels.epoch_stamps[epoch] = len(truth.labels.stamps) - 1
    return replace(truth, rater=rater, consensus=None)


def test_a_version_1_files_copy_is_no_ruling_once_its_rater_has_changed_it(path):
    (chosen,), notes = one_per_recording(
        [
            epochs_by(path, "ann", (ARTIFACT, "ann", 5), (VALID, "ann", 2)),
            epochs_by(path, "bob", (VALID, "bob", 3), (ARTIFACT, "bob", 3)),
            epochs_by(path, "consensus", (VALID, "ann", 1), (ARTIFACT, "ann", 4)),
        ]
    )
    assert (chosen.epoch_artifact.tolist(), chosen.consensus.open_disagreements) == ([-1, 1], 1)
    assert "format version 1, which does not mark its rulings" in notes[1]


@pytest.mark.parametrize("rater", ["ann", "consensus"])
@pytest.mark.parametrize("order", [1, -1])
def test_of_two_files_under_one_name_the_later_counts_though_it_scores_less(path, rater, order):
    earlier = epochs_by(path, rater, (VALID, "ann", 1))
    later = epochs_by(path, rater, (ARTIFACT, "ann", 2))
    (chosen,), notes = one_per_recording([earlier, later][::order])
    assert (chosen is later, "the one with the latest label" in notes[-1]) == (True, True)


def test_a_raters_earlier_file_is_not_a_further_rater(path):
    truths = [
        epochs_by(path, "ann", (VALID, "ann", 1), (ARTIFACT, "ann", 1)),
        epochs_by(path, "bob", (VALID, "bob", 1), (VALID, "bob", 1)),
        epochs_by(path, "bob", (VALID, "bob", 1), (ARTIFACT, "bob", 2)),
    ]
    found = evaluate(truths).agreement
    assert (found.raters, found.epoch.overall.kappa) == (("ann", "bob"), 1)
    assert "are by bob, and count as different" in " ".join(agreement([[t] for t in truths]).notes)


def test_an_exported_consensus_that_a_raters_file_cannot_update_says_whose_are_lacking(
    path, command
):
    say(path, "ann", LabelEpochs([0], VALID))
    say(path, "bob", LabelEpochs([0], VALID))
    command("export", path, "--out", out := path.with_name("consensus.h5"))
    say(path, "bob", LabelEpochs([0], ARTIFACT))
    command("export", path, "--rater", "bob", "--out", later := path.with_name("bob.h5"))
    assert "labels of bob, give those of ann too" in command("evaluate", out, later)[1]
