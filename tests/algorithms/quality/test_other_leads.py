import numpy as np
import pytest

from algorithms import DETECTORS, Beats
from algorithms.detection.chunks import detect_in_chunks
from algorithms.quality.other_leads import Lead, fill_from_other_leads
from algorithms.quality.pauses import GapKind, find_pauses
from algorithms.quality.unreadable import find_unreadable
from algorithms.synthetic import band_noise, synthetic_ecg

ROBUST = DETECTORS["robust"]
TIMES_S = np.cumsum(0.8 + 0.03 * np.sin(np.arange(148)))


def lead(rate_hz=250, times_s=TIMES_S, *, flat_s=(0, 0), noisy_s=(0, 0), noise_mv=0.01, **options):
    ecg = synthetic_ecg(
        times_s, rate_hz, duration_s=120, noise_mv=noise_mv, wander_mv=0.05, **options
    )
    ecg[slice(*(round(s * rate_hz) for s in flat_s))] = 0.4
    noisy = ecg[slice(*(round(s * rate_hz) for s in noisy_s))]
    noisy += band_noise(len(noisy), rate_hz, (1, 25), np.random.default_rng(0))
    return Lead(ecg, rate_hz)


def filled(chosen, *others, bounds=((0, 30_000),)):
    bounds = np.array(bounds)
    found = detect_in_chunks(ROBUST, chosen.signal, 250, bounds)
    beats = Beats(found, np.searchsorted(bounds[:, 0], found, "right") - 1, 250)
    unreadable = find_unreadable(chosen.signal, 250, bounds)
    return fill_from_other_leads(beats, unreadable, bounds, others, ROBUST)


@pytest.mark.parametrize("seed", range(12))
def test_no_beat_is_doubled_lost_or_shifted_wherever_the_seams_fall(seed):
    random = np.random.default_rng(seed)
    lost_s = {("flat_s", "noisy_s")[seed % 2]: random.uniform([30, 50], [32, 52])}
    merged = filled(lead(**lost_s), lead((128, 250, 1000)[seed % 3], TIMES_S + 0.04, gains=-0.5))
    assert merged.beats.positions / 250 == pytest.approx(TIMES_S, abs=0.013)
    assert (len(merged.unreadable), merged.borrowed.lead_indices.tolist()) == (0, [0])


def test_a_clean_lead_has_no_other_read():
    merged = filled(lead(), Lead(None, 250))
    assert (len(merged.beats), len(merged.borrowed.spans)) == (len(TIMES_S), 0)


def test_what_is_lost_on_every_lead_stays_unreadable():
    merged = filled(lead(flat_s=(30, 70)), lead(noisy_s=(45, 55)), lead(flat_s=(0, 120)))
    assert merged.unreadable.spans / 250 == pytest.approx(np.array([[45, 55]]), abs=1)
    assert merged.borrowed.lead_indices.tolist() == [0, 0]


def test_each_stretch_goes_to_the_clearest_lead_that_has_it():
    merged = filled(lead(flat_s=(30, 70)), lead(noise_mv=0.08), lead(flat_s=(45, 55)))
    assert merged.borrowed.lead_indices.tolist() == [1, 0, 1]
    assert merged.beats.positions / 250 == pytest.approx(TIMES_S, abs=0.013)


def test_a_lead_that_is_lost_throughout_gets_all_its_beats_in_their_segments():
    merged = filled(lead(flat_s=(0, 120)), lead(500), bounds=[(0, 10_100), (10_100, 30_000)])
    assert merged.beats.positions / 250 == pytest.approx(TIMES_S, abs=0.013)
    assert merged.beats.segments.tolist() == (TIMES_S > 40.4).tolist()
    assert merged.borrowed.spans.tolist() == [[0, 10_100], [10_100, 30_000]]


def test_a_lead_that_only_falls_silent_is_filled_and_a_real_pause_is_not():
    paused_s = np.delete(TIMES_S, range(50, 56))
    assert len(filled(lead(times_s=paused_s), lead()).beats) == len(TIMES_S)
    assert len(filled(lead(times_s=paused_s), lead(times_s=paused_s)).beats) == len(paused_s)


def test_a_pause_in_a_borrowed_stretch_is_judged_on_the_lead_that_shows_it():
    paused_s = np.delete(TIMES_S, range(50, 54))
    chosen = lead(times_s=paused_s, flat_s=(30, 60))
    merged = filled(chosen, lead(500, paused_s))
    gaps = find_pauses(
        merged.beats, chosen.signal, merged.unreadable.spans, borrowed=merged.borrowed
    )
    assert gaps.kinds.tolist() == [GapKind.PAUSE]
    assert gaps.spans[0] / 250 == pytest.approx(paused_s[49:51], abs=0.013)


@pytest.mark.parametrize("seed", range(8))
def test_any_damage_and_segments_give_ordered_beats_and_spans_within_their_segments(seed):
    random = np.random.default_rng(seed)
    leads = []
    for rate_hz in (250, *random.choice([125, 360.3, 1000], 2)):
        flat_s, noisy_s = np.sort(random.uniform(-40, 160, (2, 2)).clip(0, 120))
        ecg = lead(rate_hz, flat_s=flat_s, noisy_s=noisy_s).signal
        ecg[random.integers(len(ecg)) :][: random.integers(3000)] = np.nan
        leads.append(Lead(ecg[: None if len(leads) < 2 else random.integers(len(ecg))], rate_hz))
    cut = random.integers(29_000)
    edges = np.sort([0, cut, cut + random.choice([0, 1, 30]), random.integers(30_000), 30_000])
    bounds = np.column_stack([edges[:-1], edges[1:]])
    merged = filled(*leads, bounds=bounds)
    positions, limits = merged.beats.positions, bounds[merged.beats.segments]
    assert (np.diff(positions) > 0).all()
    assert ((positions >= limits[:, 0]) & (positions < limits[:, 1])).all()
    lost, borrowed = merged.unreadable.spans, merged.borrowed
    gaps = find_pauses(merged.beats, leads[0].signal, lost, bounds, borrowed=borrowed)
    assert not len(gaps.pauses)
    for spans in (np.vstack([lost, borrowed.spans]), gaps.spans):
        spans = spans[np.argsort(spans[:, 0])]
        assert (np.diff(spans.ravel()) >= 0).all()
        assert not ((spans[:, :1] < edges) & (edges < spans[:, 1:])).any()
