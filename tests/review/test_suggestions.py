import numpy as np
import pytest

from reviewer.model.labels import PeakLabel, Provenance, Stamped
from reviewer.review.guided.suggestions import suggest_peaks, with_suggestions
from tests.made_truths import EXPERT, SEGMENT, detections_of, labels_of, steady

CALM = steady(40) + np.resize([0, 10, 5], 40)


def suggested(samples, feature="adrri"):
    """For an artifact epoch with these samples, before a valid one."""
    detections = detections_of(np.sort(samples), CALM)
    return suggest_peaks(detections, labels_of(detections, epochs="av"), feature=feature)


@pytest.mark.parametrize("feature", ["adrri", "rri"])
def test_a_spurious_peak_is_blamed_and_the_real_beats_it_disturbs_are_not(feature):
    found = suggested([*CALM, 10_400], feature)
    assert found.spurious.tolist() == [10_400]
    assert found.true.tolist() == CALM.tolist()
    assert len(found.flagged) > 1
    assert not len(found.added)


def test_missed_beats_are_suggested_evenly_in_their_gap():
    found = suggested(np.delete(CALM, [10, 11]))
    assert found.added.tolist() == [11_000, 12_000]
    assert not len(found.spurious)


def test_a_premature_beat_with_its_pause_is_flagged_but_stays_true():
    found = suggested(np.where(CALM == 10_000, 9_700, CALM))
    assert len(found.flagged)
    assert not len(found.spurious) + len(found.added)


def test_a_spurious_last_peak_is_blamed():
    assert suggested([*CALM, 40_250]).spurious.tolist() == [40_250]


def test_the_thresholds_are_the_subjects_own():
    assert suggested([*CALM, 10_400]).thresholds_ms == (15.0,)
    assert suggested([*np.delete(CALM, 20), 10_400], "rri").thresholds_ms == (995.0, 1010.0)


def test_with_no_valid_epoch_the_papers_threshold_is_used():
    detections = detections_of(np.sort([*CALM, 10_400]))
    found = suggest_peaks(detections, labels_of(detections, epochs="a"))
    assert (found.thresholds_ms, found.spurious.tolist()) == ((85.0,), [10_400])


def test_nothing_is_suggested_outside_artifact_epochs_or_where_the_expert_has_spoken():
    faulty = np.sort([*np.delete(CALM, 20), 10_400, 30_400])
    detections = detections_of(faulty, faulty, faulty, CALM)
    labels = labels_of(detections, "." * 10 + "N", "a.?v")
    labels.added[21_000] = Stamped(PeakLabel.NORMAL, EXPERT)
    labels.unreadable[30_200] = Stamped(30_600, EXPERT)
    found = suggest_peaks(detections, labels)
    assert not len(found.added)
    assert not {10_400, 30_400} & {*found.spurious, *found.true}
    assert found.true.max() < SEGMENT


def test_filled_in_suggestions_are_marked_and_the_labels_given_are_untouched():
    detections = detections_of(np.sort([*np.delete(CALM, 20), 10_400]), CALM)
    labels = labels_of(detections, "V", "av")
    filled = with_suggestions(detections, labels)
    sources = filled.provenance_of(filled.peak_stamps)
    assert (filled.peaks[0], sources[0]) == (PeakLabel.VENTRICULAR, Provenance.EXPERT)
    assert filled.peaks[10] == PeakLabel.SPURIOUS
    assert set(sources[1:40]) == {Provenance.SUGGESTED}
    assert [filled.stamps[b.stamp].provenance for b in filled.added.values()] == [3]
    assert (labels.peaks[1:].any(), labels.added, len(labels.stamps)) == (False, {}, 5)


@pytest.mark.parametrize("seed", range(20))
def test_any_series_gets_one_suggestion_for_each_open_peak(seed):
    random = np.random.default_rng(seed)
    sizes = random.choice([0, 1, 2, 3, 80], 4)
    detections = detections_of(*(np.sort(random.choice(SEGMENT, n, replace=False)) for n in sizes))
    labels = labels_of(detections, epochs="aava")
    found = suggest_peaks(detections, labels, feature=["adrri", "rri"][seed % 2])
    expected = detections.positions[detections.epoch_of_peak != 2]
    assert sorted([*found.spurious, *found.true]) == expected.tolist()
    assert set(found.spurious) <= set(found.flagged)
    assert not set(found.added) & set(detections.positions)
