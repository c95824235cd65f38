"""What the evaluation scores, and what it says of it."""

from dataclasses import replace

from reviewer.evaluation.scoring import evaluate
from reviewer.model.labels import Stamped
from tests.made_truths import EXPERT, detections_of, steady, truth_of


def test_peaks_in_an_unreadable_span_are_left_out_and_counted():
    truth = truth_of(detections_of(steady(4)), "NxNx")
    truth.labels.unreadable[2000] = Stamped(4000, EXPERT)
    peaks = evaluate([truth]).levels["peak"]
    assert (peaks.scored, peaks.artifacts, peaks.left_out["unreadable"]) == (2, 1, 2)


def test_only_scored_labels_are_counted_as_blind():
    truth = truth_of(detections_of(steady(3), steady(1)), "Nx?N", "a?")
    stamps = truth.labels.stamps
    stamps[EXPERT] = replace(stamps[EXPERT], blind=True)
    levels = evaluate([truth]).levels
    assert (levels["peak"].blind, levels["epoch"].blind) == (3, 1)
