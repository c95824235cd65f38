"""The consensus against a short model of its rules, and the cases that it once got wrong."""

import json
from contextlib import ExitStack

import numpy as np
import pytest

from reviewer import open_recording, open_review, read_truth
from reviewer.model.edits import (
    AddBeats,
    Edit,
    LabelCategory,
    LabelEpochs,
    LabelPeaks,
    LabelSpan,
    MarkSpan,
)
from reviewer.model.labels import EpochLabel, PeakLabel, effective_peaks
from reviewer.model.spans import Presence, SpanKind
from reviewer.model.stamps import Provenance, Stamp
from reviewer.raters.disputes import State, disputes_of
from reviewer.workflows.results.holter import Holter
from tests.raters.consensus_model import Model, random_step
from tests.raters.stored import consensus, listed, undo
from tests.recordings import say

T, S, N, V = PeakLabel.TRUE, PeakLabel.SPURIOUS, PeakLabel.NORMAL, PeakLabel.VENTRICULAR
VALID, ARTIFACT = EpochLabel.VALID, EpochLabel.ARTIFACT


@pytest.mark.parametrize("seed", range(6))
def test_any_edits_undos_and_rulings_give_the_models_consensus(path, seed, command):
    random, raters = np.random.default_rng(seed), ["ann", "bob", "cy"][: 2 + seed % 2]
    recording, model = (
        open_recording(path),
        Model(imported={("epoch", 0): VALID, ("peak", 1000): V}),
    )
    imported = (LabelEpochs([0], VALID), LabelPeaks([1000], V))
    with ExitStack() as stack:
        reviews = {name: stack.enter_context(open_review(recording, name)) for name in raters}
        for review in reviews.values():
            review.give([Edit("Import", imported, Stamp(Provenance.IMPORTED, "atr"))])
        for _ in range(30):
            with open_review(recording, "consensus") as ruling:
                who, item, value = random_step(random, raters)
                review = reviews.get(who, ruling)
                if item is None:
                    review.undo()
                else:
                    review.apply(
                        "Edit",
                        [
                            LabelEpochs([item[1]], value)
                            if item[0] == "epoch"
                            else LabelPeaks([item[1]], value)
                        ],
                    )
                model.play(who, item, value)
                assert who in reviews or model.matches(ruling.snapshot().truth(()))
            with open_review(recording, "consensus", write=False) as fresh:
                assert model.matches(fresh.snapshot().truth(()))
    out = path.with_name("truth.h5")
    assert command("export", path, "--rater", "consensus", "--out", out)[0] == 0
    assert model.matches(read_truth(out)[0])


def test_a_ruling_stands_and_is_listed_once_a_rater_changes_their_mind(path):
    say(path, "ann", LabelPeaks([1000], T))
    say(path, "bob", LabelPeaks([1000], S))
    assert listed(path) == [("peak", 1000, State.OPEN)]
    say(path, "consensus", LabelPeaks([1000], S))
    assert listed(path) == [("peak", 1000, State.RULED)]
    say(path, "bob", LabelPeaks([1000], T))
    assert (consensus(path).labels.peaks[1], listed(path)) == (S, [("peak", 1000, State.CHANGED)])
    say(path, "consensus", LabelPeaks([1000], S))
    assert listed(path) == []


def test_peaks_of_an_imported_valid_epoch_are_not_true_once_the_raters_overrule_it(path):
    for rater in ("ann", "bob"):
        say(path, rater, LabelEpochs([0], VALID), provenance=Provenance.IMPORTED)
        say(path, rater, LabelEpochs([0], ARTIFACT))
    found = consensus(path)
    assert not effective_peaks(found.detections, found.labels)[0].any()


def test_a_spurious_peak_in_anothers_valid_epoch_is_listed(path):
    say(path, "ann", LabelEpochs([0], VALID))
    say(path, "bob", LabelPeaks([1000], S))
    (dispute,) = disputes_of(consensus(path))
    assert (dispute.state, [a.words for a in dispute.answers]) == (
        State.CONTRADICTED,
        ["valid epoch", "spurious"],
    )


def test_a_difference_of_class_leaves_the_beat_true_unclassed_and_out_of_hrv(path, command):
    say(path, "ann", LabelPeaks([1000], N), LabelPeaks([5000], T))
    say(path, "bob", LabelPeaks([1000], V), LabelPeaks([5000], V))
    assert (consensus(path).labels.peaks[[1, 5]].tolist(), listed(path)) == (
        [T, V],
        [("class", 1000, State.OPEN)],
    )
    assert json.loads(command("hrv", path, "--rater", "consensus", "--json")[1])["intervals"] == 115


def test_an_added_beat_is_disputed_only_by_a_rater_who_looked_there(path):
    say(path, "ann", AddBeats([1500, 4500, 70_500], T))
    say(path, "bob", AddBeats([1520], V), LabelPeaks([5000], T))
    labels = consensus(path).labels
    assert {at: beat.value for at, beat in labels.added.items()} == {
        1500: V,
        4500: PeakLabel.UNSURE,
        70_500: T,
    }
    with open_review(open_recording(path), "consensus") as review:
        assert review.snapshot().truth(()).peak_artifact[5] == -1
        (dispute,) = disputes_of(review.consensus)
        for rater, expected in ((0, 1), (1, 0)):
            review.apply("Side", dispute.answers[rater].changes)
            assert review.snapshot().truth(()).peak_artifact[5] == expected


def test_what_the_adjudicator_removes_stays_removed(path):
    for rater in ("ann", "bob"):
        say(path, rater, AddBeats([1500], T), MarkSpan(8000, 9500))
    say(path, "consensus", LabelPeaks([1500], S), MarkSpan(8000, 9500, False))
    assert (consensus(path).labels.added, consensus(path).labels.unreadable) == ({}, {})
    undo(path, "consensus")
    assert (list(consensus(path).labels.added), list(consensus(path).labels.unreadable)) == (
        [1500],
        [8000],
    )


def test_a_raters_removal_of_an_imported_beat_outranks_it(path):
    for rater in ("ann", "bob"):
        say(path, rater, AddBeats([1500], N), provenance=Provenance.IMPORTED)
    say(path, "ann", LabelPeaks([1500], S))
    assert consensus(path).labels.added == {}


def test_spans_and_categories_are_disputed_only_where_one_rater_denies_them(path):
    af = SpanKind.ATRIAL_FIBRILLATION
    say(path, "ann", LabelSpan(1000, 9000, af), LabelCategory([0, 1], "motion"))
    say(
        path,
        "bob",
        LabelSpan(5000, 12_000, af, "", Presence.DENIED),
        LabelCategory([1], "motion", Presence.DENIED),
    )
    labels = consensus(path).labels
    assert [(s.presence, s.start, s.stop) for s in labels.all_spans()] == [
        (Presence.PRESENT, 1000, 5000),
        (Presence.DENIED, 9000, 12_000),
    ]
    assert list(labels.categories) == [(0, "motion")]
    assert listed(path) == [("span", 5000, State.OPEN), ("category", 60_000, State.OPEN)]


def test_a_beat_ruled_out_with_its_epoch_stays_out_when_a_rater_changes_their_mind(path):
    say(path, "ann", LabelEpochs([0], VALID))
    say(path, "bob", LabelEpochs([0], ARTIFACT), AddBeats([1500], T))
    say(path, "consensus", LabelEpochs([0], VALID))
    say(path, "ann", LabelEpochs([0], EpochLabel.UNSURE))
    assert consensus(path).labels.added == {}
    assert listed(path) == [("epoch", 0, State.CHANGED), ("added", 1500, State.CHANGED)]
    say(path, "consensus", LabelEpochs([0], VALID))
    assert (consensus(path).labels.added, consensus(path).status.to_recheck) == ({}, 0)
    undo(path, "consensus"), undo(path, "consensus")
    assert list(consensus(path).labels.added) == [1500]


RUN = [50_000, 51_000, 52_000]
NO_RUN = LabelSpan(50_000, 52_001, SpanKind.CATEGORY, "ventricular run", Presence.DENIED)


@pytest.mark.parametrize(
    ("ruling", "open_", "classes", "runs"),
    [
        (None, 3, "QQQ", 0),
        (LabelPeaks(RUN[:1], V), 2, "VQQ", 0),
        (LabelPeaks(RUN, V), 0, "VVV", 1),
        (NO_RUN, 0, "NNN", 0),  # as found: the rhythm is even
    ],
)
def test_a_run_that_one_confirms_and_another_denies_is_disputed(path, ruling, open_, classes, runs):
    say(path, "ann", LabelPeaks(RUN, V))
    say(path, "bob", NO_RUN)
    if ruling:
        say(path, "consensus", ruling)
    with open_review(open_recording(path), "consensus", write=False) as review:
        holter = Holter.of(review.snapshot())
        assert review.consensus.status.open_disagreements == open_
    assert "".join(holter.beat_table()["class"][50:53]) == classes
    assert list(holter.event_table()["kind"]).count("v_run") == runs


def test_denying_a_run_does_not_dispute_that_its_beats_are_normal(path):
    say(path, "ann", LabelPeaks(RUN, N))
    say(path, "bob", NO_RUN)
    assert listed(path) == []


def test_taking_the_side_that_denies_a_run_settles_all_its_beats(path):
    say(path, "ann", LabelPeaks(RUN, V))
    say(path, "bob", NO_RUN)
    answers = disputes_of(consensus(path))[0].answers
    assert [each.words for each in answers] == ["ventricular", "not ventricular run"]
    say(path, "consensus", *answers[1].changes)
    assert listed(path) == []


def test_the_holter_report_does_not_call_a_disputed_beat_confirmed(path, command, tmp_path):
    say(path, "ann", LabelPeaks(RUN, V))
    say(path, "bob", LabelPeaks(RUN, N))
    command("holter", path, "--out", tmp_path / "out", "--report", "--rater", "consensus")
    assert "q_beats,3,,,labelled," in (tmp_path / "out" / "rr.summary.csv").read_text()


def test_a_command_that_takes_your_review_says_that_there_are_others(path, command):
    with open_review(open_recording(path)) as review:
        review.apply("Edit", [LabelPeaks(RUN, V)])
    assert "uses the review" not in command("hrv", path)[2]
    say(path, "zoe", NO_RUN)
    said = json.loads(command("hrv", path, "--json")[1])["warnings"][0]
    assert said.startswith(f"uses the review by {review.rater}, and not that by zoe")
    assert "uses the review" not in command("hrv", path, "--rater", "zoe")[2]
