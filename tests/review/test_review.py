import numpy as np
import pytest

from algorithms.flagging.method import Proposal
from reviewer.model.derived.labels_to_edits import labels_to_edits
from reviewer.model.derived.stamp_order import same_labels
from reviewer.model.edits import (
    AddBeats,
    Entry,
    LabelCategory,
    LabelEpochs,
    LabelPeaks,
    LabelSpan,
    MarkSpan,
    MovePeak,
    SetNote,
)
from reviewer.model.labels import EpochLabel, PeakLabel, Provenance
from reviewer.model.spans import Presence, SpanKind
from reviewer.review import gestures
from reviewer.review.flags.live_flags import LiveFlags
from reviewer.review.history import History
from reviewer.storage.edit_codec import decode_edit, encode_edit
from tests.holters import list_review
from tests.recordings import flag_everything, review_of_beats

# A spurious peak at 3400, and a beat missed at 7000.
FAULTY = [0, 1000, 2000, 3000, 3400, 4000, 5000, 6000, 8000, 9000, 10000]


def test_a_spurious_peak_joins_its_intervals_and_an_added_beat_splits_one():
    review = review_of_beats(FAULTY)
    review.apply("mend", [LabelPeaks([3400], PeakLabel.SPURIOUS), AddBeats([7000])])
    assert review.corrections.whole().beats.rri_ms[1:].tolist() == [1000] * 10


def test_truth_marks_the_spurious_peak_and_the_first_true_one_after_a_missed_beat():
    review = review_of_beats(FAULTY)
    review.apply("true", [LabelPeaks(FAULTY[1:], PeakLabel.NORMAL)])
    review.apply("mend", [LabelPeaks([3400], PeakLabel.SPURIOUS), AddBeats([7000])])
    review.apply("doubt", [LabelPeaks([1000], PeakLabel.UNSURE), MarkSpan(9500, 10001)])
    truth = review.snapshot().truth(methods=())
    assert truth.peak_artifact.tolist() == [-1, -1, 0, 0, 1, 0, 0, 0, 1, 0, -1]


def test_peaks_of_a_valid_epoch_are_true_and_those_of_an_artifact_epoch_stay_unreviewed():
    review = review_of_beats(range(0, 120_000, 1000))
    review.apply("valid", [LabelEpochs([0], EpochLabel.VALID)], Provenance.IMPORTED)
    review.apply("artifact", [LabelEpochs([1], EpochLabel.ARTIFACT)])
    assert review.snapshot().truth(methods=()).peak_artifact.tolist() == [0] * 60 + [-1] * 60


def test_an_epoch_label_that_contradicts_its_peaks_is_pointed_out():
    review = review_of_beats(FAULTY)
    review.apply("", [LabelEpochs([0], EpochLabel.VALID), LabelPeaks([3400], PeakLabel.SPURIOUS)])
    assert gestures.epoch_contradiction(review, 0) == "Labelled valid, but it has 1 spurious peak."
    review.apply("", [LabelEpochs([0], EpochLabel.ARTIFACT), LabelPeaks(FAULTY, PeakLabel.NORMAL)])
    assert "every peak is true" in gestures.epoch_contradiction(review, 0)


def test_the_rest_of_an_epoch_is_true_and_its_label_follows_from_its_peaks():
    review = review_of_beats(FAULTY)
    review.apply("", [LabelPeaks([3400], PeakLabel.SPURIOUS)])
    review.apply("", gestures.rest_is_true(review, 0))
    assert review.labels.peaks.tolist() == [7, 7, 7, 7, 5, 7, 7, 7, 7, 7, 7]
    assert review.labels.epochs[0] == EpochLabel.ARTIFACT


def test_a_peak_moved_further_than_a_beat_is_wide_becomes_spurious_and_a_beat_is_added():
    review = review_of_beats(FAULTY)
    review.apply("near", gestures.move_peak(review, 5000, 5040)[1])
    review.apply("far", gestures.move_peak(review, 8000, 7000)[1])
    assert {at: to.value for at, to in review.labels.moved.items()} == {5000: 5040}
    assert list(review.labels.added) == [7000]
    assert review.labels.peaks[FAULTY.index(8000)] == PeakLabel.SPURIOUS


def test_a_beat_is_not_marked_twice():
    review = review_of_beats(FAULTY)
    with pytest.raises(gestures.Refused, match="already marked"):
        gestures.add_beat(review, 5020)
    review.apply("", gestures.accept_proposals(review, [Proposal(5000, "", add=(5010, 7000))]))
    assert list(review.labels.added) == [7000]


def test_overlapping_unreadable_spans_are_cut_back():
    review = review_of_beats(FAULTY)
    review.apply("", [MarkSpan(1000, 5000), MarkSpan(4000, 6000), MarkSpan(2000, 3000, False)])
    spans = {start: span.value for start, span in review.labels.unreadable.items()}
    assert spans == {1000: 2000, 3000: 4000, 4000: 6000}


def test_a_blinded_review_holds_only_the_raters_own_labels_and_stamps_them_blind():
    review = review_of_beats(range(0, 120_000, 1000))
    review.apply("", [LabelEpochs([0, 1], EpochLabel.VALID)], Provenance.IMPORTED)
    review.set_blind(True)
    assert not review.labels.epochs.any()
    review.apply("", [LabelEpochs([1], EpochLabel.ARTIFACT)])
    review.set_blind(False)
    assert review.labels.epochs.tolist() == [EpochLabel.VALID, EpochLabel.ARTIFACT]
    assert [review.labels.stamps[n].blind for n in review.labels.epoch_stamps] == [False, True]


def _random_edit(review, random):
    peaks = review.corrections.whole()
    key, at = int(random.choice(peaks.keys)), int(random.integers(peaks.keys[-1]))
    try:
        return [
            lambda: [LabelPeaks([key], PeakLabel(random.integers(8)))],
            lambda: [LabelPeaks([key], PeakLabel.SPURIOUS)],
            lambda: [LabelEpochs([random.integers(3)], EpochLabel(random.integers(4)))],
            lambda: gestures.add_beat(review, at)[1],
            lambda: gestures.move_peak(review, key, key + int(random.integers(-400, 400)))[1],
            lambda: [MarkSpan(at, at + 3000, bool(random.integers(2)))],
            lambda: [SetNote("peak", key, "=a <b>note</b>")],
            lambda: [
                LabelSpan(
                    at, at + 9000, SpanKind(random.integers(3)), "", Presence(random.integers(3))
                )
            ],
            lambda: [LabelCategory([random.integers(3)], "motion", Presence(random.integers(3)))],
        ][random.integers(9)]()
    except gestures.Refused:
        return [MovePeak(0, 0)]


def _random_review(seed):
    random = np.random.default_rng(seed)
    ticks = np.cumsum(
        random.choice([800, 820, 790, 400, 1600], 250, p=[0.4, 0.3, 0.26, 0.02, 0.02])
    )
    return review_of_beats([0, *ticks]), random


@pytest.mark.parametrize("seed", range(4))
def test_any_edits_replay_restate_undo_and_redo_exactly(seed):
    review, random = _random_review(seed)
    states = [review.labels.copy()]
    for _ in range(120):
        review.apply("edit", _random_edit(review, random))
        states.append(review.labels.copy())
        assert np.all(np.diff(review.corrections.whole().beats.positions) > 0)
    logged = [Entry(kind, decode_edit(encode_edit(edit))) for kind, edit in review.history.entries]
    restated = [
        Entry("base", e) for e in labels_to_edits(review.detections, review.labels, "", "ann")
    ]
    for entries in (logged, restated):
        assert same_labels(History(review.detections, entries).labels, states[-1])
    for earlier in reversed(states[:-1]):
        review.undo()
        assert same_labels(review.labels, earlier)
    while review.redo():
        pass
    assert same_labels(review.labels, states[-1])
    assert not same_labels(review.labels, states[0])


@pytest.mark.parametrize("seed", range(2))
def test_flags_that_follow_each_edit_equal_flags_computed_afresh(seed):
    review, random = _random_review(seed)
    flag_everything(review)
    for _ in range(25):
        review.apply("edit", _random_edit(review, random))
    assert not review.outdated
    whole = review.corrections.whole()
    for name in ("adarri", "adarri_fa", "berntson", "clifford", "rri_limits", "lipponen"):
        live = review.flags[name]
        assert (
            live.marks(whole).tolist()
            == LiveFlags.compute(live.run, review.corrections, whole).marks(whole).tolist()
        ), name


@pytest.mark.parametrize("index", [38, 59, 108, 136])
@pytest.mark.parametrize("name", ["widjaja", "karlsson"])
def test_flags_follow_an_edit_to_the_end_of_a_run_of_bigeminy(name, index):
    review = list_review(np.cumsum([0.8] * 40 + [0.5, 1.5] * 50 + [1.0] * 40))
    flag_everything(review)
    review.apply("Spurious", [LabelPeaks(review.detections.positions[[index]], PeakLabel.SPURIOUS)])
    live, whole = review.flags[name], review.corrections.whole()
    afresh = live.run.method.flag(whole.beats, live.run.context, **live.run.result.settings)
    assert (live.marks(whole)[whole.standing] > 0).tolist() == afresh.flagged.tolist()


def test_a_flags_reason_is_of_the_corrected_series_or_else_says_that_it_is_not():
    review = review_of_beats(FAULTY)
    flag_everything(review)
    review.apply("", [LabelPeaks([3400, 5000], PeakLabel.SPURIOUS)])
    reasons = [review.flags["adarri"].reason(review.corrections, key) for key in (2000, 4000, 6000)]
    assert reasons == ["", "before the edits: adRRI 200 ms > 85 ms", "adRRI 1000 ms > 85 ms"]


def test_flags_from_a_worker_catch_up_with_edits_but_not_with_new_settings():
    review = review_of_beats(FAULTY[:8])
    before = review.snapshot()
    review.apply("", [LabelPeaks([3400], PeakLabel.SPURIOUS)])
    review.set_settings("clifford", {"limit_percent": 30})
    for name in ("adarri", "clifford"):
        review.adopt(before.live_flags(name), before)
    assert review.flags["adarri"].run.marks.any()
    assert not review.flags["adarri"].detected.any()
    assert {"adarri", "clifford"} & review.outdated == {"clifford"}
