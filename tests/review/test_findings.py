import threading
from dataclasses import replace

import numpy as np
import pytest

from algorithms.synthetic import synthetic_ecg
from reviewer import open_recording
from reviewer.model.edits import AddBeats, LabelEpochs, LabelPeaks, LabelSpan, MovePeak
from reviewer.model.labels import EpochLabel, PeakLabel, Provenance
from reviewer.model.spans import SpanKind
from reviewer.model.stamps import How
from reviewer.review.findings import automatic
from reviewer.review.findings.automatic import findings_of
from reviewer.review.findings.combined import HIDDEN, Exclusion
from reviewer.review.findings.events import EventKind, events_of, may_be_no_beat
from reviewer.review.findings.questions import Questions
from reviewer.review.findings.stated import Source
from reviewer.review.findings.totals import Totals, cautions
from reviewer.workflows.demo import demo_path
from tests.algorithms.hearts import heart, rhythm
from tests.holters import RATE_HZ, combined, ecg_review, letters, list_review, review_of

SINUS = "N" * 40


def of_kind(review, kind):
    return [event for event in events_of(combined(review)) if event.kind == kind]


def with_lead_off():
    ecg = heart(SINUS * 4)[1]
    ecg[40 * RATE_HZ : 55 * RATE_HZ] = 0.3
    return ecg_review(ecg)


def with_pause(extra_s=()):
    times_s = rhythm(SINUS * 2)
    times_s[40:] += 3
    beats_s = np.sort([*times_s, *(times_s[39] + s for s in extra_s)])
    return ecg_review(synthetic_ecg(beats_s, RATE_HZ, noise_mv=0.01)), times_s[39:41]


def test_both_intervals_of_an_ectopic_beat_are_left_out():
    result = combined(ecg_review(heart(SINUS + "V" + SINUS + "A" + SINUS)[1]))
    assert letters(result) == SINUS + "V" + SINUS + "S" + SINUS
    assert np.flatnonzero(~result.nn).tolist() == [0, 40, 41, 81, 82]
    assert set(result.sources) == {Source.AUTOMATIC}


def test_a_class_outranks_the_finding_and_a_verdict_alone_does_not():
    review = ecg_review(heart(SINUS + "V" + SINUS)[1])
    key = review.detections.positions[40]
    review.apply("", [LabelPeaks([key], PeakLabel.TRUE)])
    assert (letters(result := combined(review))[40], result.sources[40]) == ("V", Source.AUTOMATIC)
    review.apply("", [LabelPeaks([key], PeakLabel.NORMAL)])
    assert (letters(result := combined(review))[40], result.sources[40]) == ("N", Source.EXPERT)
    assert result.nn[1:].all()


def test_similar_beats_follow_a_few_corrections_but_stay_automatic():
    review = ecg_review(heart(("N" * 9 + "V") * 12 + "N")[1])
    review.apply("", [LabelPeaks(review.detections.positions[9:39:10], PeakLabel.OTHER)])
    result = combined(review)
    assert letters(result) == ("N" * 9 + "Q") * 12 + "N"
    assert np.flatnonzero(result.sources).tolist() == [9, 19, 29]


@pytest.mark.parametrize("label", [PeakLabel.SUPRAVENTRICULAR, PeakLabel.VENTRICULAR])
def test_an_odd_label_on_an_ordinary_beat_does_not_reclass_the_recording(label):
    review = ecg_review(heart(SINUS * 5)[1])
    review.apply("", [LabelPeaks(review.detections.positions[[20, 90]], label)])
    assert np.flatnonzero(combined(review).classes.codes).tolist() == [20, 90]


@pytest.mark.parametrize(("how", "letter"), [(How.DIRECT, "N"), (How.NOT_RECORDED, "V")])
def test_normal_in_bulk_is_a_class_only_as_an_answer(how, letter):
    review = ecg_review(heart(SINUS + "V" + SINUS)[1])
    changes = [LabelPeaks(review.detections.positions, PeakLabel.NORMAL)]
    review.apply("", changes, Provenance.BULK, how=how)
    assert letters(combined(review))[40] == letter


def test_an_unsure_beat_is_q_and_counts_for_nothing():
    review = list_review(rhythm(SINUS))
    review.apply("", [LabelPeaks(review.detections.positions[[20]], PeakLabel.UNSURE)])
    result = combined(review)
    assert letters(result) == "N" * 20 + "Q" + "N" * 19
    assert result.exclusions[20:22].tolist() == [Exclusion.DOUBTFUL] * 2


def test_mending_the_detections_mends_the_classes_beside_them():
    times_s = rhythm(SINUS * 3)
    ticks = np.rint(1000 * times_s).astype(int)
    review = list_review(np.sort([*np.delete(times_s, 80), times_s[30] + 0.4]))
    assert not combined(review).nn[[31, 32, 81]].any()
    review.apply(
        "",
        [
            LabelPeaks([review.detections.positions[31]], PeakLabel.SPURIOUS),
            AddBeats([ticks[80]], PeakLabel.TRUE),
            MovePeak(ticks[100], ticks[100] + 5),
        ],
    )
    result, ticks[100] = combined(review), ticks[100] + 5
    assert letters(result) == SINUS * 3
    assert result.series.kept_ms.tolist() == np.diff(ticks).tolist()


def test_no_interval_spans_a_gap_or_a_missed_beat_even_between_imported_normal_beats():
    result = combined(list_review(np.delete(rhythm(SINUS * 2), 60), "N" * 79, breaks=(20,)))
    assert np.flatnonzero(~result.nn).tolist() == [0, 20, 60]
    assert result.exclusions[60] == Exclusion.IMPLAUSIBLE
    assert set(result.sources) == {Source.IMPORTED}


def test_lead_off_is_unreadable_and_no_pause():
    review = with_lead_off()
    (event,) = of_kind(review, EventKind.UNREADABLE)
    assert (event.start_s, event.stop_s) == pytest.approx((40, 55), abs=0.5)
    assert not of_kind(review, EventKind.PAUSE) + of_kind(review, EventKind.GAP)
    assert combined(review).series.kept_ms.max() < 900
    assert Totals.of(combined(review)).unreadable_s == pytest.approx(15, abs=1)


@pytest.mark.parametrize(("provenance", "left"), [(Provenance.EXPERT, 0), (Provenance.BULK, 1)])
def test_a_valid_epoch_is_readable_only_if_someone_looked(provenance, left):
    review = with_lead_off()
    review.apply("", [LabelEpochs([0], EpochLabel.VALID)], provenance)
    assert len(of_kind(review, EventKind.UNREADABLE)) == left
    assert combined(review).series.kept_ms.max() < 900


def test_a_labelled_span_counts_where_nothing_was_found():
    review = list_review(rhythm(SINUS * 2))
    review.apply("", [LabelSpan(10_000, 30_000, SpanKind.ATRIAL_FIBRILLATION)])
    result = combined(review)
    assert not result.nn[(result.times_s > 10) & (result.times_s < 30)].any()
    assert Totals.of(result).af_burden == pytest.approx(0.32, abs=0.02)


def test_a_real_pause_is_listed_and_is_not_nn():
    review, ends_s = with_pause()
    (event,) = of_kind(review, EventKind.PAUSE)
    assert (event.start_s, event.stop_s) == pytest.approx(ends_s, abs=0.01)
    assert combined(review).exclusions[40] == Exclusion.PAUSE
    assert not len(combined(review, pause_s=4).pauses)


def test_a_dropped_beat_counts_only_where_the_ecg_shows_that_none_was_missed():
    times_s = np.delete(rhythm(SINUS * 2), 40)
    assert combined(ecg_review(synthetic_ecg(times_s, RATE_HZ, noise_mv=0.01))).nn[40]
    assert combined(list_review(times_s, "N" * 79)).exclusions[40] == Exclusion.IMPLAUSIBLE


def test_a_gap_that_holds_a_qrs_is_no_pause():
    review, _ = with_pause(extra_s=[1.9])
    assert not of_kind(review, EventKind.PAUSE)
    review.apply("", [LabelPeaks(review.detections.positions[[40]], PeakLabel.SPURIOUS)])
    assert (len(of_kind(review, EventKind.PAUSE)), len(of_kind(review, EventKind.GAP))) == (0, 1)


def test_with_no_ecg_a_pause_says_what_else_it_may_be():
    review = list_review(np.delete(rhythm(SINUS * 2), [40, 41, 42]))
    (event,) = of_kind(review, EventKind.PAUSE)
    assert "cannot be told from lost signal" in event.words
    assert any("cannot be told from lost signal" in line for line in cautions(combined(review)))


def test_runs_couplets_and_bigeminy_are_told_apart():
    symbols = (
        SINUS + "VV" + SINUS + "VVVV" + SINUS + "AAA" + SINUS + "VNVNVN" + SINUS + "VNV" + SINUS
    )
    events = events_of(combined(list_review(0.8 * np.arange(1, len(symbols) + 1), symbols)))
    found = [(e.kind.value, len(e.keys), e.source) for e in events if "est" not in e.kind.value]
    named = [("couplet", 2), ("v_run", 4), ("s_run", 3), ("bigeminy", 3)]
    assert found == [(*each, Source.IMPORTED) for each in named]


def test_the_extremes_of_the_rate_are_over_eight_intervals_and_skip_a_missed_beat():
    times_s = np.cumsum(
        np.interp(np.arange(300), [0, 90, 110, 190, 210, 300], [8, 6, 6, 10, 10, 8])
    )
    review = list_review(np.delete(times_s / 10, 250))
    rates = [of_kind(review, kind)[0].rate_bpm for kind in (EventKind.FASTEST, EventKind.SLOWEST)]
    assert rates == pytest.approx([100, 60], abs=0.1)


REVIEWS = {
    EventKind.UNREADABLE: with_lead_off,
    EventKind.PAUSE: lambda: with_pause()[0],
    EventKind.AF: lambda: ecg_review(heart(SINUS * 2 + "f" * 240 + SINUS * 2)[1]),
    EventKind.COUPLET: lambda: ecg_review(heart(SINUS + "VV" + SINUS)[1]),
    EventKind.V_RUN: lambda: ecg_review(heart(SINUS + "VVVV" + SINUS)[1]),
    EventKind.BIGEMINY: lambda: ecg_review(heart(SINUS + "VN" * 5 + SINUS)[1]),
    EventKind.FASTEST: lambda: list_review(rhythm(SINUS)),
}


@pytest.mark.parametrize("kind", REVIEWS)
def test_an_event_is_no_label_until_confirmed_and_goes_when_denied(kind):
    review = REVIEWS[kind]()
    (event,) = of_kind(review, kind)
    labels = review.snapshot().truth(methods=()).labels
    assert (event.source, labels.peaks.any(), labels.all_spans()) == (Source.AUTOMATIC, False, [])
    review.apply("", event.confirmation())
    (confirmed,) = of_kind(review, kind)
    assert (confirmed.start, confirmed.stop) == (event.start, event.stop)
    assert confirmed.source == Source.EXPERT
    review.undo()
    review.apply("", event.denial())
    assert not [
        e for e in of_kind(review, kind) if e.start < event.stop - 1 and e.stop > event.start + 1
    ]
    assert not review.labels.peaks.any()


def test_denied_af_counts_for_hrv_again():
    review = REVIEWS[EventKind.AF]()
    assert not combined(review).nn[110:290].any()
    review.apply("", of_kind(review, EventKind.AF)[0].denial())
    assert Exclusion.AF not in combined(review).exclusions


def test_a_blinded_rater_is_shown_no_finding():
    review = ecg_review(heart(SINUS + "VVV" + SINUS)[1])
    assert events_of(combined(review))
    review.set_blind(True)
    result = combined(review)
    assert (result.reason, events_of(result), Questions(result).first()) == (HIDDEN, [], [])
    assert not result.classes.judged.any()


NOISE = np.random.default_rng(0).normal(0, 0.3, 30 * RATE_HZ)


@pytest.mark.parametrize(
    "make",
    [
        lambda: list_review([1.0]),
        lambda: list_review([1.0, 4.0]),
        lambda: ecg_review(synthetic_ecg([1.0, 1.8], RATE_HZ, noise_mv=0.01)),
        lambda: ecg_review(np.zeros(30 * RATE_HZ)),
        lambda: ecg_review(np.full(30 * RATE_HZ, np.nan), np.full(30 * RATE_HZ, np.nan)),
        lambda: ecg_review(NOISE),
        lambda: ecg_review(NOISE, np.zeros(len(NOISE))),
    ],
)
def test_with_nothing_to_judge_every_part_is_empty_and_says_why(make):
    result = combined(make())
    totals, questions = Totals.of(result), Questions(result)
    assert result.reason
    assert cautions(result) == [result.reason]
    assert {event.kind for event in events_of(result)} <= {EventKind.UNREADABLE}
    assert (result.nn.any(), sum(totals.beats.values()), totals.af_burden) == (False, 0, None)
    assert (questions.first(), questions.leeway) == ([], None)


def test_workers_that_ask_at_once_share_one_computation(monkeypatch):
    review, calls, results = list_review(rhythm(SINUS)), [], []
    started, waiting, compute = threading.Event(), threading.Event(), automatic.compute_findings

    def held(*arguments):
        calls.append(started.set())
        assert waiting.wait(30)
        return compute(*arguments)

    monkeypatch.setattr(automatic, "compute_findings", held)
    first = threading.Thread(target=lambda: results.append(findings_of(review.snapshot())))
    first.start()
    assert started.wait(30)
    second = findings_of(review.snapshot(), lambda done: waiting.set())
    first.join()
    assert len(calls) == 1
    assert results[0] is second is findings_of(review.snapshot())


def test_the_beats_of_a_denied_couplet_are_still_counted():
    review = ecg_review(heart(SINUS + "VV" + SINUS)[1])
    review.apply("", of_kind(review, EventKind.COUPLET)[0].denial())
    assert Totals.of(combined(review)).beats == {"N": 80, "S": 0, "V": 0, "Q": 2}


def test_a_beat_in_a_labelled_pause_gives_a_warning():
    review, (before_s, _) = with_pause()
    review.apply("", of_kind(review, EventKind.PAUSE)[0].confirmation())
    assert cautions(combined(review)) == []
    review.apply("", [AddBeats([round((before_s + 2) * RATE_HZ)], PeakLabel.TRUE)])
    assert "A beat lies within 1 of the labelled pauses" in cautions(combined(review))[0]


def test_no_af_is_found_in_what_is_labelled_unreadable():
    erratic_s = np.random.default_rng(0).uniform(0.4, 1.1, 300)
    review = list_review(np.cumsum(np.concatenate([[0.8] * 200, erratic_s, [0.8] * 200])))
    ((start, stop),) = combined(review).af.rows.tolist()
    spans = [(start - 5000, start + 20_000), (start + 60_000, start + 70_000)]
    review.apply("", [LabelSpan(*span, SpanKind.UNREADABLE) for span in spans])
    assert combined(review).af.rows.tolist() == [[start + 20_000, stop]]
    review.apply("", [LabelSpan(start, stop, SpanKind.UNREADABLE)])
    assert not of_kind(review, EventKind.AF)


def test_denying_a_confirmed_run_takes_back_its_class_and_keeps_its_beats():
    review = ecg_review(heart(SINUS + "VVV" + SINUS)[1])
    review.apply("", of_kind(review, EventKind.V_RUN)[0].confirmation())
    key = int(review.detections.positions[41])
    review.apply("", [MovePeak(key, key + 2)])
    review.apply("", of_kind(review, EventKind.V_RUN)[0].denial())
    assert (letters(combined(review))[39:44], cautions(combined(review))) == ("NQQQN", [])
    assert (set(review.labels.peaks[40:43]), len(review.labels.moved)) == ({PeakLabel.TRUE}, 1)
    review.undo()
    assert of_kind(review, EventKind.V_RUN)[0].source == Source.EXPERT


def test_imported_classes_that_stay_in_a_denied_run_give_a_warning():
    review = list_review(rhythm(symbols := SINUS + "VVV" + SINUS), symbols)
    review.apply("", of_kind(review, EventKind.V_RUN)[0].denial())
    assert letters(combined(review))[40:43] == "VVV"
    assert any("3 beats still labelled ectopic" in each for each in cautions(combined(review)))


@pytest.mark.parametrize(("after_s", "doubted"), [(0.4, True), (1.2, False)])
def test_a_beat_that_splits_one_interval_may_be_no_beat(after_s, doubted):
    times_s = np.cumsum([0.8] * 40 + [0.4, after_s] + [0.8] * 40)
    review = list_review(times_s)
    early, after = review.detections.positions[40:42]
    review.apply("", [LabelPeaks([early], PeakLabel.OTHER), LabelPeaks([after], PeakLabel.NORMAL)])
    stated = combined(review)
    assert not may_be_no_beat(stated, 40)
    found = replace(stated, stated=replace(stated.stated, true=np.zeros(len(stated), bool)))
    assert may_be_no_beat(found, 40) == doubted


def test_the_demos_false_peaks_are_doubted_in_its_fastest_rate_and_in_the_queue():
    review = review_of(open_recording(demo_path()))
    assert of_kind(review, EventKind.FASTEST)[0].note == "one may be no beat"
    assert of_kind(review, EventKind.SLOWEST)[0].note == ""
    reasons = " ".join(each.reason for each in Questions(combined(review)).first(200))
    assert "may also be no beat" in reasons
    assert "100% sure" not in reasons
    assert "(0% normal" not in reasons
