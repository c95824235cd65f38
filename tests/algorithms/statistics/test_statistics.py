import math

import numpy as np
import pytest

from algorithms.statistics.curves import THRESHOLDS_MS, Scores, best_threshold, curves_of
from algorithms.statistics.density import GRID_MS, log_density
from algorithms.statistics.rates import Counts, Rates
from algorithms.statistics.repair_counts import RepairCounts, count_repairs
from algorithms.statistics.subjects import interval, quantiles, resample_subjects, resampled_auc


def scores(artifact, valid):
    return Scores.of(
        np.arange(len(artifact) + len(valid)) < len(artifact), np.r_[artifact, valid] * 1.0
    )


def share_of_pairs_in_order(artifact, valid):
    return np.mean((artifact[:, None] > valid) + 0.5 * (artifact[:, None] == valid))


def test_the_papers_sensitivity_and_specificity_give_the_rest_of_its_row():
    rates = Rates.of(Counts(tp=960, fp=1700, tn=8300, fn=40))
    assert rates[:5] == pytest.approx((0.96, 0.83, 0.85, 5.6, 0.048), rel=0.01)
    assert rates.ppv_labelled == 960 / 2660


def test_one_false_positive_among_many_is_not_rounded_away():
    rates = Rates.of(Counts(tp=2, fp=1, tn=99_999, fn=0))
    assert (rates.sp, rates.lr_pos) == pytest.approx((0.99999, 100_000), rel=1e-12)


def test_with_one_class_only_its_own_rate_is_defined():
    rates = Rates.of(Counts(tp=0, fp=1, tn=3, fn=0))
    assert {k: v for k, v in rates._asdict().items() if not math.isnan(v)} == {"sp": 0.75}


def test_no_false_positive_gives_an_infinite_likelihood_ratio():
    assert Rates.of(Counts(tp=2, fp=0, tn=9, fn=2)).lr_pos == math.inf


def test_curves_of_a_case_worked_by_hand():
    curves = curves_of(scores([4, 2], [3, 1]))
    assert curves.auc == 0.75
    assert curves.pr_auc == pytest.approx((1 + 2 / 3) / 2)
    assert {(0, 0.5), (0.5, 0.5), (0.5, 1)} < set(zip(curves.false_rate, curves.se, strict=True))


@pytest.mark.parametrize("seed", range(5))
def test_auc_is_the_share_of_pairs_in_order_with_ties_and_undefined_scores(seed):
    random = np.random.default_rng(seed)
    artifact, valid = random.choice([np.nan, *range(9)], 40), random.choice([np.nan, *range(6)], 70)
    expected = share_of_pairs_in_order(*(np.nan_to_num(own, nan=-1) for own in (artifact, valid)))
    assert curves_of(scores(artifact, valid)).auc == pytest.approx(expected)


def test_a_long_curve_is_thinned_without_changing_its_shape():
    random = np.random.default_rng(0)
    curves = curves_of(scores(random.normal(1, 1, 20_000), random.normal(0, 1, 20_000)))
    assert len(curves.se) < 2100
    assert np.trapezoid(curves.se, curves.false_rate) == pytest.approx(curves.auc, abs=1e-4)


def test_the_best_threshold_weighs_the_classes_equally():
    best = best_threshold([scores([100], [10] * 97 + [49.5, 200, 200])], THRESHOLDS_MS)
    assert (best.value, best.se, best.sp) == (50, 1, 0.98)
    assert math.isnan(best.held_out_se)


def test_a_subject_left_out_is_judged_by_the_threshold_of_the_others():
    best = best_threshold(
        [scores([300], [20]), scores([300], [30]), scores([300], [90])], THRESHOLDS_MS
    )
    assert (best.value, best.sp) == (90, 1)
    assert (best.held_out_se, best.held_out_sp) == (1, 2 / 3)
    assert (best.held_out_lowest, best.held_out_highest) == (30, 90)


def test_resampled_auc_is_that_of_the_resampled_subjects_pooled():
    random = np.random.default_rng(1)
    subjects = [
        scores(random.integers(2, 9, n), random.integers(0, n + 4, 9)) for n in (5, 0, 7, 3)
    ]
    weights = resample_subjects(4, resamples=20)
    for row, auc in zip(weights, resampled_auc(subjects, weights), strict=True):
        pooled = Scores.pooled(
            [s for s, n in zip(subjects, row, strict=True) for _ in range(int(n))]
        )
        assert auc == pytest.approx(share_of_pairs_in_order(*pooled))


def test_the_bootstrap_interval_of_a_mean_is_that_of_the_normal_theory():
    values = np.random.default_rng(2).normal(0, 1, 200)
    low, high = interval(resample_subjects(200) @ values / 200)
    assert high - low == pytest.approx(2 * 1.96 * values.std() / 200**0.5, rel=0.06)


def test_quantiles_skip_undefined_values_and_bear_infinite_ones():
    assert quantiles(np.array([1, np.nan, 3, np.inf, 2]), (0.25, 0.5, 0.75)) == (1.75, 2.5, np.inf)


def test_a_density_has_area_one_and_peaks_at_its_values():
    density = log_density(np.full(9, 100.0))
    assert np.trapezoid(density, np.log10(GRID_MS)) == pytest.approx(1)
    assert GRID_MS[density.argmax()] == pytest.approx(100)


def test_widjajas_counts_give_the_papers_error_rates():
    counts = RepairCounts(tp1=108_987, fp1=1185, fn1=7, tn2=1151, fn2=29, fp2a=34, tp2=3, fp2b=1)
    assert (round(100 * counts.error_before, 4), round(100 * counts.error_after, 4)) == (
        1.0936,
        0.0624,
    )


def test_each_kind_of_repair_is_counted_and_a_beat_put_back_is_no_error():
    true_s, spurious_s, missed_s = [1, 2, 3, 6], [1.5, 2.5], [4, 5]
    removed_s, added_s = [1.5, 2, 3], [3.1, 4.1, 5.4]
    counts = count_repairs(*map(np.array, (true_s, spurious_s, missed_s, removed_s, added_s)))
    assert counts == RepairCounts(tp1=4, fp1=2, fn1=2, tn2=1, fn2=2, fp2a=1, tp2=2, fp2b=1)
    assert counts.error_after == 4 / 6
