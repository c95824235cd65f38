import numpy as np
import pytest

from algorithms.alarms.beat_evidence import BeatEvidence, Excerpt
from algorithms.alarms.decide import RULES, decide
from algorithms.alarms.fusion import around_peak, beat_evidence_of, fused_beats_s, second_opinion
from algorithms.alarms.rate_rules import bradycardia
from tests import icu

BEATS_S = np.arange(0.5, 89, 0.8)
TRUE_ALARMS = {
    "asystole": lambda: icu.signals(np.arange(0.5, 55, 0.8)),
    "bradycardia": lambda: icu.changing_to(1.7),
    "tachycardia": lambda: icu.changing_to(0.38),
    "ventricular_tachycardia": lambda: icu.changing_to(0.36, "V"),
    "ventricular_flutter_fib": icu.fibrillating,
}


def decided(named, kind, **options):
    return decide(icu.excerpts(named), kind, icu.ALARM_S, **options)


def noise(seed=0):
    return np.random.default_rng(seed).standard_normal(len(icu.TIMES_S))


@pytest.mark.parametrize("kind", RULES)
@pytest.mark.parametrize("channels", [("II", "V", "ABP", "PLETH"), ("II",), ("PLETH",)])
def test_a_true_alarm_is_kept_and_one_on_a_normal_rhythm_is_suppressed(kind, channels):
    for named, keep in ((TRUE_ALARMS[kind](), True), (icu.normal(), False)):
        decision = decided({name: named[name] for name in channels}, kind)
        assert decision.keep == keep, decision.reason
    assert any(letter.isdigit() for letter in decision.reason)


@pytest.mark.parametrize("kind", RULES)
def test_a_steady_pressure_overrules_leads_that_came_off(kind):
    named = icu.normal()
    named["II"][icu.TIMES_S > 48] = np.nan
    named["V"] += 2 * noise() * (icu.TIMES_S > 48)
    assert not decided(named, kind).keep


@pytest.mark.parametrize("kind", RULES)
def test_with_no_trustworthy_signal_the_alarm_is_kept(kind):
    lost = {name: np.where(icu.TIMES_S > 45, np.nan, wave) for name, wave in icu.normal().items()}
    useless = {"II": noise(1), "V": 0 * noise(), "ABP": np.nan * noise(), "PLETH": noise(2)}
    assert [decided(named, kind).keep for named in ({}, lost, useless)] == [True] * 3
    assert decide(icu.excerpts(icu.normal()), kind, 2.0).keep


@pytest.mark.parametrize("kind", RULES)
def test_nothing_after_the_alarm_sways_a_real_time_decision(kind):
    named = TRUE_ALARMS[kind]()
    changed = {
        name: wave + 99 * noise() * (icu.TIMES_S >= icu.ALARM_S) for name, wave in named.items()
    }
    assert decided(changed, kind) == decided(named, kind)


def test_retrospective_mode_sees_a_pause_that_the_alarm_cut_short():
    named = icu.signals(np.arange(0.5, 58, 0.8))
    assert [decided(named, "asystole", retrospective=r).keep for r in (False, True)] == [
        False,
        True,
    ]


def test_onsets_lie_at_the_foot_of_each_pulse_and_a_flush_is_bad_quality():
    named = icu.normal()
    named["ABP"][30 * 250 : 33 * 250] += 220
    pressure, oximeter = beat_evidence_of(icu.excerpts(named))[2:]
    assert oximeter.times_s == pytest.approx(BEATS_S + 0.4, abs=0.04)
    assert oximeter.quality((0, 90)) == 1
    ((start_s, stop_s),) = pressure.bad_spans_s()
    assert 28 < start_s <= 30 and 33 <= stop_s < 36


def test_fusion_fills_the_leads_gap_from_the_pulses_at_the_r_peaks_times():
    named = icu.normal()
    named["II"][20 * 250 : 30 * 250] = named["V"][20 * 250 : 30 * 250] = np.nan
    assert fused_beats_s(beat_evidence_of(icu.excerpts(named))) == pytest.approx(BEATS_S, abs=0.02)


def test_a_second_opinion_allows_for_transit_time_and_knows_when_it_cannot_tell():
    named = icu.normal()
    named["PLETH"][60 * 250 :] = np.nan
    oximeter = beat_evidence_of(icu.excerpts(named))[-1]
    opinions = [second_opinion(oximeter, BEATS_S, around_peak(t)) for t in (20.5, 20.9, 68.5)]
    assert [opinion.verdict for opinion in opinions] == ["beat", "no beat", "cannot tell"]
    assert opinions[0].transit_s == pytest.approx(0.4, abs=0.04)


def test_a_lead_that_counts_other_waves_does_not_overrule_a_cleaner_slow_one():
    def lead(name, interval_s, trusted_share):
        times_s = np.arange(0.2, 30, interval_s)
        trusted = np.arange(len(times_s)) % 10 < 10 * trusted_share
        return BeatEvidence(Excerpt(name, "ecg", np.zeros(7500), 250.0), times_s, trusted)

    slow = lead("II", 1.7, 1.0)
    assert bradycardia([slow, lead("V", 0.85, 0.8)], (15, 30)).keep
    assert not bradycardia([slow, lead("V", 0.85, 1.0)], (15, 30)).keep
