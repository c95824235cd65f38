import math

import pytest

from reviewer.model.labels import PeakLabel, Stamped
from reviewer.raters.agreement import agreement, split_by_rater
from tests.made_truths import EXPERT, IMPORTED, SUGGESTED, detections_of, steady, truth_of

TEN = detections_of(steady(10), [], [], [])


def rated(*answers):
    return [truth_of(TEN, *given, rater=name) for name, given in zip("ABC", answers, strict=False)]


def compare(truths):
    return agreement([[truth] for truth in truths])


def test_two_raters_get_a_confusion_table_and_cohens_kappa():
    found = compare(rated(("NNNNNxxxxV", "avva"), ("NNNNxxxxNN", "av?v")))
    assert found.peak.tables[0, 1].tolist() == [[5, 1], [1, 3]]
    assert (found.peak.overall.compared, found.peak.overall.disagreements) == (10, 2)
    assert found.peak.overall.kappa == pytest.approx((0.8 - 0.52) / 0.48)
    assert found.epoch.tables[0, 1].tolist() == [[1, 0], [1, 1]]
    assert found.epoch.left_out == 1


def test_three_raters_get_fleiss_kappa():
    found = compare(rated(("NNxx",), ("NNxN",), ("Nxxx",)))
    assert found.kappa_name == "Fleiss's"
    assert (found.peak.overall.compared, found.peak.overall.disagreements) == (4, 2)
    assert found.peak.overall.kappa == pytest.approx(1 / 3)


def test_added_beats_are_counted_apart_and_change_no_label():
    first, second = rated(("NNNNx",), ("NNNNx",))
    for truth, positions in ((first, (1500, 2500)), (second, (1560, 3500, 4500))):
        truth.labels.added.update(dict.fromkeys(positions, Stamped(PeakLabel.NORMAL, EXPERT)))
    found = compare([first, second])
    assert found.added[0, 1] == (1, 1, 2)
    assert found.peak.overall.kappa == 1


def test_suggestions_are_never_compared_and_imported_labels_are_pointed_out():
    first, second = rated(("NxNxNx",), ("NxNxxN",))
    first.labels.peak_stamps[:6] = [EXPERT, EXPERT, IMPORTED, IMPORTED, SUGGESTED, SUGGESTED]
    found = compare([first, second])
    assert (found.peak.overall.compared, found.peak.overall.kappa) == (4, 1)
    assert found.peak.expert_only.compared == 2
    assert found.peak.provenance[0] == {"expert": 2, "imported": 2, "bulk": 0}
    assert any("2 of the 4 compared peaks rest on imported" in note for note in found.notes)


def test_kappa_is_undefined_when_every_label_is_the_same():
    found = compare(rated(("", "v"), ("NN",)))
    assert found.peak.overall.compared == 2
    assert math.isnan(found.peak.overall.kappa)


def test_recordings_are_paired_by_signal_and_only_the_same_detections_compared():
    ours = [truth_of(TEN, "xx", subject="alone"), truth_of(TEN, "NxN", "av")]
    theirs = [truth_of(detections_of([1000, 2001, 3000], [], [], []), "xxN", "av", rater="B")]
    found = agreement([ours, theirs])
    assert found.recordings == 1
    assert (found.peak.overall.compared, found.peak.overall.disagreements) == (2, 1)
    assert found.epoch.overall.compared == 1
    assert "different detections" in found.notes[0]
    assert "alone" in found.notes[1]


def test_a_rater_who_shares_no_recording_is_not_one_of_the_raters():
    found = compare([truth_of(TEN, "x", subject="alone", rater="Z"), *rated(("Nx",), ("Nx",))])
    assert (found.raters, found.kappa_name) == (("A", "B"), "Cohen's")


def test_truths_are_split_by_rater_without_the_consensus():
    given = [("A", "1"), ("B", "1"), ("consensus", "1"), ("A", "2"), ("A", "1")]
    raters = split_by_rater(truth_of(TEN, rater=rater, subject=subject) for rater, subject in given)
    assert list(map(len, raters)) == [2, 1, 1]
    assert agreement(raters).raters == ("A (1)", "B", "A (3)")
