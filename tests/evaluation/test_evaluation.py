from dataclasses import replace

import numpy as np
import pytest

from algorithms.statistics.density import GRID_MS
from reviewer.evaluation.scoring import evaluate
from reviewer.evaluation.text_table import figure_text
from reviewer.model.labels import AlarmLabel, PeakLabel, Stamped
from reviewer.model.truth import AlarmResult
from tests.evaluation.figures import counts, figures, flagged
from tests.made_truths import (
    BULK,
    EXPERT,
    SUGGESTED,
    detections_of,
    noisy_subject,
    result_of,
    steady,
    truth_of,
)


def test_unreviewed_and_unsure_peaks_are_left_out_and_counted():
    data = figures(flagged("xxNNVN.?.", "!_!___!!_"))
    assert counts(data) == [1, 1, 3, 1]
    assert data["peak"]["adarri"]["n"] == 6
    assert {k: n for k, n in data["labels"]["peak"]["left_out"].items() if n} == {
        "unreviewed": 2,
        "unsure": 1,
    }
    assert list(data["peak"]) == list(data["epoch"]) == ["adarri"]


def test_with_no_labels_every_figure_is_null_and_it_says_what_is_missing():
    data = figures(flagged("...", "!__"))
    for level in ("epoch", "peak"):
        assert [
            data[level]["adarri"][k] for k in ("se", "sp", "ppv", "lr_pos", "lr_neg", "auc")
        ] == [None] * 6
        assert data[level]["adarri"]["n"] == 0
        assert data["labels"][level]["missing"].startswith(f"No {level} is labelled")


def test_with_one_class_it_says_which_is_missing():
    data = figures(flagged("NN", "!_", epochs="a"))
    assert (data["peak"]["adarri"]["se"], data["peak"]["adarri"]["sp"]) == (None, 0.5)
    assert "Label some spurious" in data["labels"]["peak"]["missing"]
    assert "Label some valid" in data["labels"]["epoch"]["missing"]


def test_nothing_at_all_can_be_evaluated():
    assert figures()["peak"] == {}
    assert (
        figures(truth_of(detections_of([], [5]), epochs="av"), tolerance_peaks=2)["epoch"][
            "adarri"
        ]["n"]
        == 2
    )


def test_an_infinite_ratio_is_null():
    assert figures(flagged("xN", "!_"))["peak"]["adarri"]["lr_pos"] is None


def test_the_tolerance_credits_a_flag_two_peaks_from_an_error_but_not_three():
    truth = flagged("NNxNNNNNNxNNN", "____!_______!")
    assert counts(figures(truth)) == [0, 2, 9, 2]
    tolerant = figures(truth, tolerance_peaks=2)
    assert counts(tolerant) == [1, 1, 2, 1]
    assert tolerant["labels"]["peak"]["left_out"]["near_error"] == 8


def test_the_tolerance_does_not_reach_into_another_segment():
    truth = truth_of(detections_of(steady(1), steady(1)), "xN", scores=[0, 100])
    assert counts(figures(truth, tolerance_peaks=2)) == [0, 1, 0, 1]


def test_bulk_accepted_labels_can_be_left_out():
    truth = flagged("xNNN", "!_!!")
    truth.labels.peak_stamps[2:] = BULK
    assert figures(truth)["labels"]["peak"]["provenance"]["bulk"] == 2
    assert counts(figures(truth, without_bulk=True)) == [1, 0, 1, 0]


def test_scoring_suggested_labels_is_marked_circular_until_they_are_left_out():
    truth = flagged("xNN", "!_!", epochs="a")
    truth.labels.added[2500] = Stamped(PeakLabel.NORMAL, SUGGESTED)
    data = figures(truth)
    assert (data["circular"], data["peak"]["adarri"]["circular"]) == (True, True)
    assert not data["epoch"]["adarri"]["circular"]
    data = figures(truth, without_suggested=True)
    assert (data["circular"], counts(data)) == (False, [1, 0, 1, 0])


def test_the_first_epochs_of_each_class_and_their_peaks_are_scored():
    data = figures(truth_of(detections_of(*[steady(3)] * 6), epochs="vvv?aa"), first_epochs=1)
    assert (data["labels"]["epoch"]["valid"], data["labels"]["epoch"]["artifact"]) == (1, 1)
    assert data["labels"]["epoch"]["left_out"]["later_epochs"] == 3
    assert data["peak"]["adarri"]["n"] == 3


def test_a_recording_from_several_raters_counts_once_and_their_agreement_is_given():
    raters = [flagged("x..", "!__"), flagged("xNN", "!__", rater="B")]
    data = figures(*raters)
    assert data["peak"]["adarri"]["n"] == 3
    assert "the consensus of A and B" in data["notes"][0]
    assert data["agreement"]["peak"]["compared"] == 1
    assert [recording["rater"] for recording in data["recordings"]] == ["consensus"]


def test_medians_and_intervals_are_over_subjects():
    subjects = [flagged("xNNNN", marks, subject=marks) for marks in ("!____", "!!___", "!!!!_")]
    data = figures(*subjects)["peak"]["adarri"]
    assert data["over_subjects"]["sp"] == {"q1": 0.5, "median": 0.75, "q3": 0.875}
    assert data["ci95"]["sp"] == {"low": 0.25, "high": 1}
    assert figures(subjects[0])["peak"]["adarri"]["ci95"] == {}


def test_a_mixture_of_methods_and_settings_is_pointed_out():
    first = flagged("xN", "!_")
    other = result_of(first.detections, threshold=1)
    second = replace(flagged("xN", "!_", subject="t"), methods={"adarri": other, "extra": other})
    data = figures(first, second)
    assert data["peak"]["extra"]["n"] == 2
    assert data["notes"] == [
        "The settings of adarri differ between recordings.",
        "extra is scored on only 1 of 2 recordings.",
    ]


def test_false_positives_and_negatives_are_listed_with_their_places():
    first, second = flagged("xN.N", "__!!", epochs="v"), flagged("Nx", "!!", subject="t")
    levels = evaluate([first, second]).levels
    assert list(levels["peak"].cases("adarri", "fp")) == [
        (first, 0, 3000),
        (first, 0, 4000),
        (second, 0, 1000),
    ]
    assert list(levels["peak"].cases("adarri", "fn")) == [(first, 0, 1000)]
    assert list(levels["epoch"].cases("adarri", "fp")) == [(first, 0, None)]


def test_artifacts_have_the_higher_adrri_in_the_densities():
    densities = evaluate([noisy_subject("s", 0)]).densities
    assert GRID_MS[densities["true"].argmax()] < 60 < 400 < GRID_MS[densities["artifact"].argmax()]


def test_repairs_are_counted_only_in_epochs_that_are_labelled_in_full():
    detections = detections_of(*[[1000, 1400, 2000, 4000]] * 3)
    repair = {"repair_removes": np.array([1400, 61_400]), "repair_adds": np.array([3050, 63_000])}
    truth = truth_of(
        detections, "NxNN" + "NxN." + "NxNN", methods={"w": result_of(detections, **repair)}
    )
    truth.labels.added[3000] = truth.labels.added[63_000] = Stamped(PeakLabel.NORMAL, EXPERT)
    truth.labels.unreadable[130_000] = Stamped(131_000, EXPERT)
    found = figures(truth)["repair"]["w"]
    assert [found[k] for k in ("epochs", "tp1", "fp1", "fn1", "tn2", "tp2")] == [1, 3, 1, 1, 1, 1]
    assert (found["error_before"], found["error_after"]) == (0.5, 0)


def test_alarm_decisions_are_scored_by_type_and_overall():
    truths = []
    for kind, label, keep in [
        ("asystole", AlarmLabel.TRUE, True),
        ("asystole", AlarmLabel.FALSE, False),
        ("bradycardia", AlarmLabel.TRUE, False),
        ("bradycardia", AlarmLabel.FALSE, True),
        ("bradycardia", AlarmLabel.IMPOSSIBLE_TO_TELL, True),
    ]:
        truths.append(
            flagged("N", "_", subject=str(len(truths)), alarm=AlarmResult(kind, 60, keep, ""))
        )
        truths[-1].labels.alarm = Stamped(label, EXPERT)
    alarms = figures(*truths)["alarms"]
    assert [alarms["overall"][k] for k in ("tpr", "tnr", "score")] == pytest.approx(
        [0.5, 0.5, 2 / 8]
    )
    assert (alarms["asystole"]["score"], alarms["bradycardia"]["score"]) == (1, 0)
    assert evaluate(truths).alarms.left_out == 1


def test_a_rate_with_an_error_is_never_printed_as_perfect():
    assert [figure_text("sp", share) for share in (1, 0.99999, 0.9951, 0.0002, 0)] == [
        "100.0",
        "99.999",
        "99.5",
        "0.02",
        "0.0",
    ]


def test_a_paired_difference_has_its_interval_over_subjects():
    def subject(name, ours, theirs):
        truth = flagged("xNNNN", ours, subject=name)
        return replace(
            truth, methods=truth.methods | {"b": flagged("xNNNN", theirs).methods["adarri"]}
        )

    # The subjects differ widely, but in each, b has one false positive more.
    subjects = subject("s", "!____", "!!___"), subject("t", "!!!!_", "!!!!!")
    found = figures(*subjects, flagged("xN", "_!"), compare=("adarri", "b"))["comparison"]["peak"]
    assert (found["subjects"], found["first"]["sp"], found["second"]["sp"]) == (2, 5 / 8, 3 / 8)
    assert found["difference"]["ci95"] == {
        "se": {"low": 0, "high": 0},
        "sp": {"low": 0.25, "high": 0.25},
        "auc": {"low": 0.125, "high": 0.125},
    }
    alone = figures(subjects[0], compare=("b", "adarri"))["comparison"]["peak"]["difference"]
    assert (alone["sp"], alone["ci95"]["sp"]["low"]) == (-0.25, None)


def test_the_heart_rate_of_each_class_is_over_its_epochs():
    detections = detections_of(steady(5), steady(5) // 2, [0, 200, 1000], [7], steady(3))
    assert figures(truth_of(detections, epochs="vvaa."))["heart_rate"] == {
        "valid": {"epochs": 2, "mean_bpm": 90, "sd_bpm": pytest.approx(1800**0.5)},
        "artifact": {"epochs": 1, "mean_bpm": 120, "sd_bpm": None},
    }
