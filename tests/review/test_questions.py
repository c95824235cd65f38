import numpy as np
import pytest

from algorithms.hrv.influence import indices_if, rmssd_and_sdnn
from algorithms.synthetic import band_noise
from reviewer.model.edits import LabelSpan
from reviewer.model.spans import SpanKind
from reviewer.model.stamps import How
from reviewer.review.findings.answers import Reply, beat_answers
from reviewer.review.findings.doubts import Topic
from reviewer.review.findings.questions import Questions
from tests.algorithms.hearts import heart, rhythm
from tests.holters import RATE_HZ, combined, ecg_review, letters, list_review

SINUS = "N" * 100


def first(review, **options):
    return Questions(combined(review)).first(**options)[0]


def give(review, answers, reply, how=How.DIRECT):
    (answer,) = (each for each in answers if (each.reply, each.how) == (reply, how))
    review.apply(answer.title, answer.changes, how=answer.how)


def all_imported_as_normal(symbols):
    return list_review(rhythm(symbols), "N" * len(symbols))


@pytest.mark.parametrize("seed", range(5))
def test_the_effect_of_a_change_is_what_making_it_gives(seed):
    random = np.random.default_rng(seed)
    own, other = np.where(random.random((2, 40)) < 0.3, np.nan, random.normal(800, 50, (2, 40)))
    rows = np.array([(a, b) for a in range(40) for b in range(a + 1, 42)])
    expected = []
    for start, stop in rows:
        mixed = np.concatenate([own[:start], other[start:stop], own[stop:]])
        expected.append([np.sqrt(np.nanmean(np.diff(mixed) ** 2)), np.nanstd(mixed, ddof=1)])
    assert indices_if(own, other, rows) == pytest.approx(np.array(expected))


def test_an_ectopic_beat_imported_as_normal_comes_first_and_its_effect_is_told():
    review = all_imported_as_normal(SINUS + "V" + SINUS)
    question, before = first(review), rmssd_and_sdnn(combined(review).series.nn_ms)
    assert (question.topic, question.keys) == (Topic.JUMP, (review.detections.positions[100],))
    give(review, question.answers, Reply.VENTRICULAR)
    after = rmssd_and_sdnn(combined(review).series.nn_ms)
    assert f"RMSSD changes by {after[0] / before[0] - 1:+.1%}" in question.reason
    assert first(review).weight < question.weight / 10


def test_the_leeway_reaches_towards_the_truth_and_narrows_with_the_answers():
    review = all_imported_as_normal((SINUS + "V") * 3 + SINUS)
    before = Questions(combined(review)).leeway
    for _ in range(3):
        give(review, first(review).answers, Reply.VENTRICULAR)
    after = Questions(combined(review)).leeway
    assert before.rmssd.low_ms < after.rmssd.now_ms < 0.8 * before.rmssd.now_ms
    assert after.rmssd.share < 0.05


@pytest.mark.parametrize("reply", [Reply.NORMAL, Reply.OTHER, Reply.UNSURE, Reply.UNREADABLE])
def test_no_question_comes_back_once_it_is_answered(reply):
    times_s = np.delete(rhythm(SINUS[:30] + "V" + SINUS[:30] + "AA" + SINUS[:30]), [10, 70, 71, 72])
    review, asked = list_review(times_s), []
    while (open_ := Questions(combined(review)).first()) and len(asked) < 40:
        (question,) = open_
        assert (question.topic, question.start, question.stop) not in asked
        asked.append((question.topic, question.start, question.stop))
        give(review, question.answers, reply if question.keys else Reply.CONFIRM)
    assert len(asked) > 3


def test_a_skipped_question_gives_way_to_the_next():
    questions = Questions(combined(all_imported_as_normal((SINUS + "V") * 2 + SINUS)))
    one, two = questions.first(2)
    assert questions.first(skipped=[one.start])[0].keys == two.keys


def test_one_answer_settles_a_family():
    review = all_imported_as_normal(("N" * 19 + "V") * 10 + SINUS)
    give(review, first(review).answers, Reply.VENTRICULAR, How.FAMILY)
    assert letters(combined(review)).count("V") >= 9
    assert set(letters(combined(review)).replace("N" * 19 + "V", "")) == {"N"}


def test_a_sudden_fast_run_that_counts_as_normal_is_one_question():
    intervals_s = np.diff(rhythm(SINUS * 3), prepend=0)
    intervals_s[150:190] *= 0.55
    review = list_review(np.cumsum(intervals_s), SINUS * 3)
    question = first(review)
    assert question.topic == Topic.RUN
    give(review, question.answers, Reply.SUPRAVENTRICULAR)
    assert letters(combined(review)) == "N" * 150 + "S" * 40 + "N" * 110


def test_one_answer_settles_a_noisy_stretch():
    ecg = heart(SINUS * 2)[1]
    noisy = ecg[60 * RATE_HZ : 70 * RATE_HZ]
    noisy += band_noise(len(noisy), RATE_HZ, (1, 25), np.random.default_rng(0))
    review = ecg_review(ecg)
    (question,) = (q for q in Questions(combined(review)).first(500) if q.topic == Topic.UNREADABLE)
    give(review, question.answers, Reply.CONFIRM)
    assert review.labels.is_unreadable(RATE_HZ * np.arange(61, 70)).all()
    later = Questions(combined(review)).first(500)
    assert not [q for q in later if 61 * RATE_HZ < q.start < 69 * RATE_HZ]


def test_pauses_are_asked_about_from_the_longest():
    times_s = rhythm(SINUS * 3)
    times_s[100:] += 2
    times_s[200:] += 4
    asked = Questions(combined(list_review(times_s))).first(500)
    starts = [question.start for question in asked if question.topic == Topic.PAUSE]
    assert starts == np.rint(1000 * times_s[[199, 99]]).tolist()


def test_an_episode_can_be_lengthened_from_a_beat_at_its_edge():
    review = all_imported_as_normal(SINUS)
    positions = review.detections.positions
    review.apply("", [LabelSpan(0, positions[40] + 1, SpanKind.ATRIAL_FIBRILLATION)])
    give(review, beat_answers(combined(review), 50, 51, positions[:0]), Reply.IN_AF)
    assert np.flatnonzero(combined(review).nn)[0] == 52
