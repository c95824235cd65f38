import numpy as np
import pytest
from scipy import signal, stats
from scipy.interpolate import CubicSpline

from algorithms.beats import Beats
from algorithms.flagging.repair import Repaired
from algorithms.hrv.experiment import plant_ectopics, run_experiment, tost
from algorithms.hrv.indices import frequency_domain, per_five_minutes, time_domain
from algorithms.hrv.series import NNSeries
from algorithms.hrv.spectrum import TOP_HZ, spectrogram, spectrum
from tests.algorithms.hearts import beats_of


def series_of(beats, removed=()):
    return NNSeries.of(Repaired.untouched(beats).without(np.isin(np.arange(len(beats)), removed)))


def swaying(frequency_hz, seconds=1500, amplitude_ms=40):
    """Its power is half the amplitude squared: 800 ms²."""
    times_ms = [0.0]
    while times_ms[-1] < seconds * 1000:
        sway = np.sin(2 * np.pi * frequency_hz * times_ms[-1] / 1000)
        times_ms.append(times_ms[-1] + 700 + amplitude_ms * sway)
    return Beats.from_samples(np.rint(times_ms), 1000)


def test_time_domain_by_hand():
    values = time_domain(series_of(beats_of([800, 860, 810, 830])))
    assert values == pytest.approx(
        {
            "mean_nn_ms": 825,
            "sdnn_ms": np.sqrt(2100 / 3),
            "rmssd_ms": np.sqrt(6500 / 3),
            "pnn50": 1 / 4,
            "sd1_ms": np.sqrt(6200 / 2 / 2),
            "sd2_ms": np.sqrt(1400 / 3 / 2 / 2),
        }
    )


def test_exactly_fifty_milliseconds_is_not_over_fifty():
    assert time_domain(series_of(beats_of(np.arange(200, 500, 18), 360)))["pnn50"] == 0


def test_differences_span_neither_a_removed_interval_nor_a_gap():
    beats = beats_of([800, 800, 555, 1000, 1000])
    assert time_domain(series_of(beats, removed=[3]))["rmssd_ms"] == 0
    parted = Beats(beats.positions, np.array([0, 0, 0, 1, 1, 1]), 1000)
    assert time_domain(series_of(parted))["rmssd_ms"] == 0
    assert time_domain(series_of(parted))["mean_nn_ms"] == 900


@pytest.mark.parametrize("count", [0, 1, 2])
def test_too_few_beats_leave_indices_undefined(count):
    series = series_of(Beats.from_samples(np.arange(count) * 800, 1000))
    values = time_domain(series) | frequency_domain(spectrum(series, allow_short=True))
    assert [name for name in values if not np.isnan(values[name])] == ["mean_nn_ms"] * (count == 2)
    assert np.isnan(spectrogram(series, 0, 10).density_ms2_hz).all()
    assert len(per_five_minutes(series)["start_s"]) == (count == 2)


@pytest.mark.parametrize(("band", "hz"), [("vlf", 0.02), ("lf", 0.1), ("hf", 0.25)])
def test_a_sine_gives_its_power_in_its_band(band, hz):
    powers = frequency_domain(spectrum(series_of(swaying(hz))))
    assert powers[f"{band}_ms2"] == pytest.approx(800, rel=0.02)
    assert powers["total_ms2"] - powers[f"{band}_ms2"] < 8


def test_the_spectrum_is_scipys_welch_with_the_papers_settings():
    series = series_of(beats_of(np.random.default_rng(0).integers(700, 900, 1200))).between(0, 901)
    times_s = series.times_s[1:]
    even = CubicSpline(times_s, series.kept_ms)(np.maximum(np.arange(1800) / 2, times_s[0]))
    _, expected = signal.welch(even, 2, np.bartlett(600), noverlap=0, nfft=4096)
    found = spectrum(series).density_ms2_hz
    assert found[6:] == pytest.approx(expected[6 : len(found)], rel=0.01)


def test_a_window_over_four_percent_interpolated_is_dropped():
    beats = beats_of([1000] * 1200)
    assert spectrum(series_of(beats, range(100, 111))).used_share == 1
    dropped = spectrum(series_of(beats, range(100, 113)))
    assert (dropped.windows, dropped.used_share) == (3, 0.75)


def test_replaced_intervals_count_as_interpolated():
    beats = beats_of([1000] * 600)
    replaced = Repaired.untouched(beats).replacing(np.arange(601) < 20, 1000.0)
    assert spectrum(NNSeries.of(replaced)).used_share == 0.5


def test_no_window_spans_a_gap():
    beats = beats_of([1000] * 400)
    parted = Beats(beats.positions, (np.arange(401) > 200).astype(int), 1000)
    assert (spectrum(series_of(beats)).windows, spectrum(series_of(parted)).windows) == (2, 0)


def test_a_minute_gives_hf_alone_and_only_on_request():
    series = series_of(swaying(0.25, seconds=60))
    assert np.isnan(frequency_domain(spectrum(series))["hf_ms2"])
    powers = frequency_domain(spectrum(series, allow_short=True))
    assert powers.pop("hf_ms2") == pytest.approx(800, rel=0.03)
    assert np.isnan(list(powers.values())).all()


def test_the_five_minute_table_shares_out_every_interval():
    series = series_of(swaying(0.1, seconds=1000), removed=range(500, 540))
    table = per_five_minutes(series)
    assert table["start_s"] == [0, 300, 600, 900]
    assert sum(table["intervals"]) == len(series.kept_ms)
    assert table["removed"] == [0, 40, 0, 0]
    assert table["lf_ms2"] == pytest.approx([800, np.nan, 800, np.nan], rel=0.02, nan_ok=True)


def test_the_spectrogram_shows_when_the_frequency_changes():
    slow, fast = (np.diff(swaying(hz, seconds=600).positions) for hz in (0.1, 0.3))
    image = spectrogram(series_of(beats_of([*slow, *fast])), 0, 1300).density_ms2_hz
    ridge_hz = image.argmax(axis=1) * TOP_HZ / image.shape[1]
    times_s = (np.arange(len(image)) + 0.5) * 1300 / len(image)
    assert ridge_hz[times_s < 570] == pytest.approx(0.1, abs=0.005)
    assert ridge_hz[(times_s > 630) & (times_s < 1200)] == pytest.approx(0.3, abs=0.005)
    assert np.isnan(image[times_s > 1205]).all()


def test_planted_ectopics_follow_the_paper():
    beats = beats_of([1000] * 20_000)
    excluded = np.arange(len(beats)) % 50 == 0
    noisy = plant_ectopics(beats, excluded, seed=3)
    moved = np.flatnonzero(noisy.positions != beats.positions)
    assert 194 <= len(moved) <= 196  # 1% of 19,600, but one may be drawn at 100%
    assert np.diff(moved).min() >= 3
    assert not (excluded[moved] | excluded[moved + 1]).any()
    assert 300 <= noisy.rri_ms[moved].min() < 330
    assert (noisy.rri_ms[moved] + noisy.rri_ms[moved + 1] == 2000).all()
    assert np.array_equal(plant_ectopics(beats, excluded, seed=3).positions, noisy.positions)
    assert not np.array_equal(plant_ectopics(beats, excluded, seed=4).positions, noisy.positions)


def test_filtering_undoes_planted_ectopics():
    beats = swaying(0.25, seconds=3600)
    outcome = run_experiment(beats, beats, np.zeros(len(beats), bool), 64)
    rmssd = {(data, by): outcome[data][by]["rmssd_ms"] for data in outcome for by in outcome[data]}
    assert rmssd["noisy", "none"] > 1.5 * rmssd["edited", "none"]
    assert rmssd["noisy", "age"] == pytest.approx(rmssd["edited", "age"], rel=0.05)
    assert rmssd["noisy", "10"] < rmssd["noisy", "30"] < rmssd["noisy", "50"]


@pytest.mark.parametrize(("shift", "equivalent"), [(1.01, True), (1.055, False), (0.9, False)])
def test_tost_is_two_one_sided_t_tests(shift, equivalent):
    random = np.random.default_rng(0)
    baselines = random.uniform(100, 2000, 10)
    values = baselines * shift * random.normal(1, 0.02, 10)
    logs = np.log10(values / baselines)
    above = stats.ttest_1samp(logs, np.log10(0.95), alternative="greater")
    below = stats.ttest_1samp(logs, np.log10(1.05), alternative="less")
    result = tost([*values, np.nan], [*baselines, 1])
    assert (result.n, result.equivalent) == (10, equivalent)
    assert result.p == pytest.approx(max(above.pvalue, below.pvalue))
    interval = stats.ttest_1samp(logs, 0).confidence_interval(0.9)
    assert np.log10([result.low, result.high]) == pytest.approx(interval)


def test_tost_of_identical_values_is_equivalent_and_of_one_pair_undefined():
    assert tost([1, 2, 3], [1, 2, 3]).equivalent
    assert tost([1], [1]).equivalent is None
