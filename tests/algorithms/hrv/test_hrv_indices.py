"""Each index against a plain computation from its definition, or a known answer."""

import numpy as np
import pytest
from scipy import signal

from algorithms.beats import Beats
from algorithms.flagging.repair import Repaired
from algorithms.hrv import nonlinear
from algorithms.hrv.analysis import Hrv
from algorithms.hrv.lomb import lomb_density
from algorithms.hrv.options import HrvOptions, parse_edges
from algorithms.hrv.resampling import detrended, smooth_trend
from algorithms.hrv.series import NNSeries
from algorithms.hrv.turbulence import Tachograms
from algorithms.hrv.undefined import Undefined
from algorithms.species import SPECIES

SHORT_TERM, LOMB = HrvOptions("short-term"), HrvOptions(spectrum="lomb")
EVERY_WAY = [HrvOptions(), SHORT_TERM, LOMB, HrvOptions("short-term", 500, spectrum="lomb")]


def series_of(intervals_ms, removed=(), species="human", gap_after=None):
    ticks = np.rint(1000 * np.cumsum([0, *intervals_ms])).astype(np.int64)
    segments = np.arange(len(ticks)) > (len(ticks) if gap_after is None else gap_after)
    beats = Beats(ticks, segments.astype(int), 1e6)
    repaired = Repaired.untouched(beats).without(np.isin(np.arange(len(beats)), removed))
    return NNSeries.of(repaired, species=SPECIES[species])


def swaying(seconds, *waves, mean_ms=800):
    """Each wave is a frequency and an amplitude, and its power is half the amplitude squared."""
    intervals_ms, time_s = [], 0.0
    while time_s < seconds:
        intervals_ms.append(mean_ms + sum(a * np.sin(2 * np.pi * hz * time_s) for hz, a in waves))
        time_s += intervals_ms[-1] / 1000
    return np.array(intervals_ms)


def wandering(count, seed=0):
    return 800 + signal.lfilter([15], [1, -0.9], np.random.default_rng(seed).normal(size=count))


def values(series, options=EVERY_WAY[0]):
    return Hrv.of(series, options).values


def test_the_extreme_rates_are_of_five_successive_intervals():
    found = values(series_of([1000] * 5 + [500] * 5 + [400] * 4 + [999, 400], removed=[11, 15]))
    rates = [found[f"{name}_hr_bpm"] for name in ("min", "mean", "max")]
    assert rates == pytest.approx([60, 60_000 * 14 / 9100, 120])


def test_sdann_and_the_sdnn_index_take_whole_windows_that_are_mostly_there():
    windows = [[990, 1010] * 150, [580, 620] * 250, [720, 780] * 200, [1500] * 200, [300] * 100]
    found = values(series_of(np.concatenate(windows), removed=range(1200, 1350)))
    assert found["sdann_ms"] == pytest.approx(np.std([1000, 600, 750], ddof=1), rel=0.01)
    assert found["sdnn_index_ms"] == pytest.approx(20, rel=0.2)  # an edge beat is the next one's
    steady = values(series_of([990, 1010] * 900))
    assert (steady["sdann_ms"], steady["sdnn_index_ms"]) == pytest.approx((0, 10), abs=0.03)


@pytest.mark.parametrize("species", ["human", "mouse"])
def test_a_triangular_histogram_gives_its_own_base(species):
    bin_ms = 1000 / 128 / SPECIES[species].time_scale
    counts = [*range(0, 60, 15), *range(60, 0, -6)]  # 4 bins up, 10 down
    found = values(series_of(np.repeat((100.5 + np.arange(14)) * bin_ms, counts), species=species))
    assert found["triangular_index"] == sum(counts) / 60
    assert found["tinn_ms"] == pytest.approx(14 * bin_ms)


def entropy_by_definition(nn_ms):
    rows = np.array([nn_ms[at : at + 3] for at in range(len(nn_ms) - 2)])
    rows = rows[np.isfinite(rows).all(axis=1)]
    near = np.abs(rows[:, None] - rows) <= 0.2 * np.nanstd(nn_ms, ddof=1)
    return np.log((near[..., :2].all(2).sum() - len(rows)) / (near.all(2).sum() - len(rows)))


@pytest.mark.parametrize("step_ms", [0.001, 7.8125])
def test_sample_entropy_counts_every_pair_of_unbroken_templates(step_ms):
    nn_ms = np.round(wandering(600) / step_ms) * step_ms
    nn_ms[::37] = np.nan
    assert nonlinear.sample_entropy(nn_ms) == pytest.approx(entropy_by_definition(nn_ms))


def test_sample_entropy_of_a_long_white_noise_is_that_of_theory():
    nn_ms = np.random.default_rng(0).normal(800, 30, 60_000)
    assert nonlinear.sample_entropy(nn_ms) == pytest.approx(-np.log(0.11246), rel=0.01)


def alpha_by_definition(runs, sizes):
    fluctuations = []
    for size in sizes:
        profiles = [np.cumsum(run - run.mean()) for run in runs]
        boxes = [p[at : at + size] for p in profiles for at in range(0, len(p) - size + 1, size)]
        fluctuations.append(np.sqrt(np.mean(signal.detrend(boxes) ** 2)))
    return np.polyfit(np.log(sizes), np.log(fluctuations), 1)[0]


def test_dfa_fits_boxes_within_unbroken_runs():
    nn_ms = wandering(900)
    nn_ms[400:] += 300
    found = values(series_of(nn_ms, removed=[400]))
    for name, sizes in (("dfa_alpha1", range(4, 13)), ("dfa_alpha2", range(13, 65))):
        expected = alpha_by_definition([nn_ms[:399], nn_ms[400:]], sizes)
        assert found[name] == pytest.approx(expected, abs=1e-4)


def test_dfa_gives_a_half_for_white_noise_and_one_and_a_half_for_a_random_walk():
    noise = np.random.default_rng(0).normal(size=20_000)
    alphas = [nonlinear.dfa_alpha(x, nonlinear.LONG_BOXES) for x in (noise, noise.cumsum())]
    assert alphas == pytest.approx([0.5, 1.5], abs=0.04)


def test_deceleration_capacity_is_the_mean_step_at_small_slowings():
    x = wandering(500)
    x[::50], x[25::50] = np.nan, 1000
    steps = [
        (x[at] + x[at + 1] - x[at - 1] - x[at - 2]) / 4
        for at in range(2, len(x) - 1)
        if x[at - 1] < x[at] <= 1.05 * x[at - 1]
    ]
    assert nonlinear.deceleration_capacity_ms(x) == pytest.approx(np.nanmean(steps))


def turbulent(coupling_ms=500, pause_ms=1100, tenth_ms=830, count=5):
    after = [780, 772, 780, 790, 800, 810, 820, 825, 828, tenth_ms, *[830] * 5]
    rri_ms = np.array([np.nan, *([800] * 9 + [coupling_ms, pause_ms] + after) * count])
    is_v = np.arange(len(rri_ms)) % 26 == 10
    return Tachograms.of(np.nancumsum(rri_ms) / 1000, rri_ms, ~(is_v | np.roll(is_v, 1)), is_v)


def test_turbulence_by_hand():
    assert (turbulent().onset(), turbulent().slope_ms()) == pytest.approx((-0.03, 10))
    assert len(turbulent().within(np.array([[0, 50.0]])).rri_ms) == 2
    mouse = Hrv.of(series_of([100] * 9, species="mouse"), tachograms=turbulent())
    assert mouse.undefined["turbulence_onset"] == "is defined for humans only"


@pytest.mark.parametrize(
    "fault", [{"coupling_ms": 700}, {"pause_ms": 900}, {"tenth_ms": 1000}, {"count": 4}]
)
def test_turbulence_needs_five_early_beats_with_a_pause_in_steady_rhythm(fault):
    with pytest.raises(Undefined, match="needs 5 single"):
        turbulent(**fault).onset()


def test_ulf_is_the_power_of_the_slowest_wave_even_with_an_hour_removed():
    nn_ms = swaying(4 * 3600, (1 / 1800, 60), (0.01, 40))
    for removed in ((), range(5000, 9500)):
        assert values(series_of(nn_ms, removed))["ulf_ms2"] == pytest.approx(1800, rel=0.03)
    assert "60 minutes" in Hrv.of(series_of(nn_ms[:4000])).undefined["ulf_ms2"]


@pytest.mark.parametrize("options", EVERY_WAY)
def test_two_sines_give_their_powers_peaks_and_normalised_units(options):
    found = values(series_of(swaying(1000, (0.1, 30), (0.25, 15))), options)
    expected = {"lf_ms2": 450, "hf_ms2": 112.5, "lf_nu": 80, "hf_nu": 20, "lf_hf": 4}
    expected |= {"lf_peak_hz": 0.1, "hf_peak_hz": 0.25, "used_share": 1}
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=0.04)


@pytest.mark.parametrize("options", EVERY_WAY[:3])
def test_a_mouse_has_its_own_bands(options):
    nn_ms = swaying(400, (0.5, 3), (2, 2), mean_ms=100)
    found = values(series_of(nn_ms, species="mouse"), options)
    assert (found["lf_ms2"], found["hf_ms2"]) == pytest.approx((4.5, 2), rel=0.04)


def test_edited_bands_reach_an_infants_breathing():
    series = series_of(swaying(600, (0.7, 10), mean_ms=350))
    infant = HrvOptions(band_edges_hz=parse_edges("0, 0.04, 0.24, 1.04"))
    assert values(series)["hf_ms2"] < 1
    assert values(series, infant)["hf_ms2"] == pytest.approx(50, rel=0.04)


@pytest.mark.parametrize(
    "text", ["0,0.04,0.15", "0,0.2,0.15,0.4", "0,a,1,2", "0,nan,1,2", "0 1 2 99"]
)
def test_impossible_bands_are_refused(text):
    with pytest.raises(ValueError, match="four rising edges"):
        parse_edges(text)


def test_lomb_is_scipys_and_needs_no_bridge():
    nn_ms = wandering(370)
    kept = np.arange(370) % 50 < 35
    times_s, nn_ms = nn_ms.cumsum()[kept] / 1000, nn_ms[kept]
    hz = np.arange(1, 1024) / 2048
    power = signal.lombscargle(times_s, nn_ms - nn_ms.mean(), 2 * np.pi * hz)
    expected = 2 * power * nn_ms.mean() / 1000
    found = lomb_density(times_s, nn_ms, 1 / 2048, 1024)[1:]
    assert found == pytest.approx(expected, rel=0.02, abs=0.01 * np.median(expected))
    holed = series_of(swaying(900, (0.1, 30)), np.flatnonzero(np.arange(1100) % 375 < 100))
    assert np.isnan(values(holed)["lf_ms2"])
    assert values(holed, LOMB)["lf_ms2"] == pytest.approx(450, rel=0.04)


@pytest.mark.parametrize("options", EVERY_WAY[:2])
def test_a_removed_stretch_invents_no_slow_power(options):
    nn_ms = swaying(301, (0.02, 12), (0.25, 40))
    for first in range(170, 200, 2):
        found = values(series_of(nn_ms, range(first, first + 12)), options)
        assert 0.7 < found["vlf_ms2"] / 72 < 1.2
        assert found["lf_ms2"] < 12


def test_the_short_term_recipe_works_on_either_side_of_a_long_hole():
    hrv = Hrv.of(series_of(swaying(300, (0.1, 30)), range(170, 210)), SHORT_TERM)
    assert hrv.values["lf_ms2"] == pytest.approx(450, rel=0.03)
    assert "needs a window of 246 s" in hrv.undefined["vlf_ms2"]


@pytest.mark.parametrize("options", EVERY_WAY[:3])
@pytest.mark.parametrize("seconds", [420, 580, 850])
def test_the_end_of_a_series_counts(options, seconds):
    found = values(series_of([*swaying(seconds - 110), *swaying(110, (0.25, 40))]), options)
    assert found["used_share"] == pytest.approx(1)
    assert found["hf_ms2"] > 30


def test_the_trend_solves_tarvainens_equation():
    x = wandering(80)
    second = np.diff(np.eye(80), 2, axis=0)
    expected = np.linalg.solve(np.eye(80) + 50**2 * second.T @ second, x)
    assert smooth_trend(x, np.ones(80), 50) == pytest.approx(expected)


def test_detrending_takes_out_a_drift_and_leaves_the_means():
    series = series_of(swaying(1500, (0.001, 100), (0.25, 20)), range(500, 900))
    plain, level = values(series), values(series, HrvOptions(detrend=500))
    assert level["sdnn_ms"] == pytest.approx(20 / np.sqrt(2), rel=0.03)
    for name in ("mean_nn_ms", "mean_hr_bpm", "min_hr_bpm", "sdann_ms"):
        assert level[name] == plain[name]
    stepped = detrended(series_of([600] * 100 + [1000] * 100, gap_after=100), 500)
    assert np.ptp(stepped.kept_ms) < 1e-3


def test_pooled_stretches_are_not_taken_for_one_run():
    series = series_of([600] * 100 + [800] * 100 + [1000] * 100)
    pooled = values(series.within(np.array([[0, 59.0], [139.9, 300]])))
    assert (pooled["rmssd_ms"], pooled["intervals"]) == (0, 98 + 100)


@pytest.mark.parametrize("options", EVERY_WAY)
@pytest.mark.parametrize("seed", range(12))
def test_whatever_is_undefined_has_a_reason(options, seed):
    random = np.random.default_rng(seed)
    count = [0, 1, 2, 5, 70, 150, 400, 400, 900, 900, 900, 900][seed]
    nn_ms = wandering(count + 1, seed)[1:] if seed % 4 else [800] * count
    removed = np.flatnonzero(random.random(count + 1) < [0, 0.3, 1][seed % 3])
    hrv = Hrv.of(series_of(nn_ms, removed, gap_after=count // 3 if seed > 8 else None), options)
    assert set(hrv.undefined) == {name for name, value in hrv.values.items() if np.isnan(value)}
    assert not np.isinf(list(hrv.values.values())).any()
    assert count > 70 or {"sample_entropy", "dfa_alpha2", "sdann_ms"} <= set(hrv.undefined)


@pytest.mark.parametrize(("options", "effect"), [(SHORT_TERM, "lowers"), (LOMB, "raises")])
def test_a_spectrum_with_many_missing_beats_says_which_way_hf_errs(options, effect):
    nn_ms = swaying(600, (0.01, 80), (0.3, 10))
    hrv = Hrv.of(series_of(nn_ms, np.flatnonzero(np.arange(750) % 23 > 19)), options)
    assert hrv.warnings[0].endswith(f"13% of the time has no measured interval, which {effect} HF.")
    assert (hrv.values["hf_ms2"] > 50) == (effect == "raises")
