import doctest

import numpy as np
import pytest

from algorithms.beats import Beats
from algorithms.detection.robust import ROBUST
from algorithms.quality import pauses, unreadable
from algorithms.quality.screen import doubtful_gaps
from algorithms.quality.stretches import as_stretches, inside, overlapping, united, without
from algorithms.quality.unreadable import Cause, find_unreadable
from algorithms.synthetic import band_noise, synthetic_ecg

STEADY_S = np.cumsum(0.8 + 0.03 * np.sin(np.arange(110)))


def ecg_of(times_s=STEADY_S, rate_hz=250, **options):
    return synthetic_ecg(times_s, rate_hz, **{"noise_mv": 0.01, "wander_mv": 0.05, **options})


def damage(name, count, rate_hz):
    random, time_s = np.random.default_rng(1), np.arange(count) / rate_hz
    return {
        "missing": lambda: np.nan,
        "flat": lambda: 0.3,
        "hiss": lambda: random.normal(0, 0.003, count),
        "rail": lambda: 5.0,
        "hissing rail": lambda: random.normal(-6, 0.003, count),
        "rail to rail": lambda: np.clip(99 * band_noise(count, rate_hz, (0.2, 2), random), -4, 4),
        "hum": lambda: 0.5 * np.sin(2 * np.pi * 50 * time_s),
        "motion": lambda: band_noise(count, rate_hz, (0.5, 14), random),
        "muscle": lambda: 0.8 * band_noise(count, rate_hz, (8, 60), random),
    }[name]()


@pytest.mark.parametrize(("rate_hz", "gain"), [(125, 1e-3), (360, -1000), (1000.5, 1)])
@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("missing", Cause.MISSING),
        ("flat", Cause.FLAT),
        ("hiss", Cause.FLAT),
        ("rail", Cause.SATURATED),
        ("hissing rail", Cause.SATURATED),
        ("rail to rail", Cause.SATURATED),
        ("hum", Cause.HUM),
        ("motion", Cause.NOISE),
        ("muscle", Cause.NOISE),
    ],
)
def test_damage_is_found_and_named_at_any_rate_and_gain(name, cause, rate_hz, gain):
    ecg, start, stop = ecg_of(rate_hz=rate_hz), round(30 * rate_hz), round(45 * rate_hz)
    ecg[start:stop] = damage(name, stop - start, rate_hz)
    found = find_unreadable(gain * (ecg + 7), rate_hz)
    assert found.causes.tolist() == [cause]
    assert found.spans[0] / rate_hz == pytest.approx([30, 45], abs=1.1)


def test_a_short_hiss_is_a_lead_off_only_away_from_the_baseline():
    ecg = ecg_of()
    ecg[7500:8750] = damage("hiss", 1250, 250)
    assert not len(find_unreadable(ecg, 250))
    ecg[7500:8750] += 0.7
    assert find_unreadable(ecg, 250).spans / 250 == pytest.approx(np.array([[30, 35]]), abs=0.8)


def test_the_glide_back_from_an_overload_is_saturation():
    ecg = ecg_of()
    ecg[7500:9000] = 3 * np.exp(-np.arange(1500) / 400)
    found = find_unreadable(ecg, 250)
    assert found.causes.tolist() == [Cause.SATURATED]
    assert found.spans[0] / 250 == pytest.approx([30, 36], abs=0.8)


def rhythms():
    random = np.random.default_rng(2)
    yield "sinus", ecg_of()
    yield "no noise at all", ecg_of(np.delete(STEADY_S, range(40, 44)), noise_mv=0, wander_mv=0)
    yield "nine seconds", ecg_of()[:2250]
    yield "escape", ecg_of(np.arange(1, 60, 5))
    yield "asystole", ecg_of(np.delete(STEADY_S, range(30, 80)))
    yield "asystole to the end", ecg_of(duration_s=1500)
    yield "VT", ecg_of(np.arange(1, 40, 0.29), symbols="V" * 135)
    fibrillating = ecg_of(np.cumsum(random.uniform(0.35, 1.1, 80)))
    yield "AF", fibrillating + 0.05 * band_noise(len(fibrillating), 250, (5, 8), random)
    flutter, time_s = ecg_of(), np.arange(5000) / 250
    flutter[7500:12500] = (1 + 0.5 * np.sin(time_s * 2)) * np.sin(28 * time_s + np.sin(time_s))
    yield "flutter", flutter
    conducted = ecg_of(np.cumsum(random.choice([0.42, 0.63, 0.84], 50)))[:5000]
    yield "atrial flutter", conducted + 0.25 * np.sin(30 * time_s) + 0.08 * np.sin(60 * time_s)
    yield "light hum", ecg_of()[:5000] + 0.3 * np.sin(2 * np.pi * 60 * time_s)
    yield "a fall in gain", ecg_of(gains=np.where(STEADY_S < 40, 1, 0.2))


@pytest.mark.parametrize("ecg", [pytest.param(ecg, id=name) for name, ecg in rhythms()])
def test_no_rhythm_is_hidden_as_unreadable(ecg):
    assert find_unreadable(ecg, 250).spans.tolist() == []


@pytest.mark.parametrize("length_s", [9, 100])
@pytest.mark.parametrize("name", ["missing", "flat", "hiss", "hum", "motion", "muscle"])
def test_a_recording_with_no_ecg_is_wholly_unreadable(name, length_s):
    signal = np.zeros(250 * length_s) + damage(name, 250 * length_s, 250)
    assert find_unreadable(signal, 250).spans.tolist() == [[0, len(signal)]]


@pytest.mark.parametrize("length", [0, 1, 2, 63, 129, 400])
def test_the_shortest_signals_give_spans_within_them(length):
    spans = find_unreadable(np.random.default_rng(0).normal(size=length), 250).spans
    assert spans.shape[1] == 2
    assert ((spans >= 0) & (spans <= length)).all()


def test_no_stretch_spans_two_segments_and_a_step_between_them_is_no_noise():
    ecg = ecg_of()[:20_000]
    ecg[4000:6000] = 0.3
    ecg[15_000:] += 50
    bounds = np.array([[0, 5000], [5000, 5000], [5000, 15_000], [15_000, 20_000]])
    first, second = find_unreadable(ecg, 250, bounds).spans
    assert (first[1], second[0]) == (5000, 5000)


def test_a_long_recording_is_read_in_chunks_that_leave_no_seam():
    class Recorded:
        def __len__(self):
            return len(ecg)

        def __getitem__(self, span):
            reads.append(span.stop - span.start)
            return ecg[span]

    ecg, reads, done = ecg_of(np.arange(1, 4000, 0.9), 125), [], []
    ecg[125 * 1000 : 125 * 2700] = damage("motion", 125 * 1700, 125)
    found = find_unreadable(Recorded(), 125, progress=done.append)
    assert found.spans / 125 == pytest.approx(np.array([[1000, 2700]]), abs=1)
    assert max(reads) < 125 * 1400
    assert (done == sorted(done), done[-1]) == (True, 1)


@pytest.mark.parametrize("seed", range(10))
def test_arithmetic_on_stretches_agrees_with_sets(seed):
    random, every = np.random.default_rng(seed), np.arange(60)
    one, other = (np.sort(as_stretches(random.integers(60, size=2 * n))) for n in (seed % 4, 3))
    ones, others = ({n for a, b in rows for n in range(a, b)} for rows in (one, other))
    assert set(every[inside(every, united(one))]) == ones
    assert set(every[inside(every, without(one, other))]) == ones - others


@pytest.mark.parametrize("module", [unreadable, pauses])
def test_the_examples_in_docstrings_are_true(module):
    assert doctest.testmod(module)[:2] == (0, 2)


@pytest.mark.parametrize("seconds", [2, 15])
@pytest.mark.parametrize(
    "name", ["missing", "flat", "hiss", "rail", "rail to rail", "hum", "motion", "muscle"]
)
def test_the_screen_doubts_damage_and_nothing_else(name, seconds):
    ecg, lost = ecg_of(), as_stretches([7500, 7500 + 250 * seconds])
    ecg[slice(*lost[0])] = damage(name, 250 * seconds, 250)
    beats, whole = Beats.from_samples(ROBUST.detect(ecg, 250), 250), as_stretches([0, len(ecg)])
    gaps = doubtful_gaps(ecg, beats, whole, whole)
    assert overlapping(lost, gaps).all()
    assert overlapping(gaps, lost + np.array([-500, 500])).all()


@pytest.mark.parametrize("name", ["missing", "flat"])
def test_the_screen_doubts_a_dropout_that_hides_one_quick_beat(name):
    times_s = np.arange(0.5, 30, 0.6)
    ecg, hidden = ecg_of(times_s), round(times_s[20] * 250)
    ecg[hidden - 60 : hidden + 60] = {"missing": np.nan, "flat": ecg[hidden - 60]}[name]
    beats = Beats.from_samples(np.rint(np.delete(times_s, 20) * 250), 250)
    whole = as_stretches([0, beats.positions[-1] + 50])
    assert doubtful_gaps(ecg, beats, whole, whole).tolist() == [beats.positions[19:21].tolist()]
