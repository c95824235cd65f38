import numpy as np
import pytest
from scipy import stats

from algorithms.statistics.anova import repeated_measures_anova
from algorithms.statistics.regression import quadratic_fit


def study(seed, sizes, measures=3):
    random, groups = np.random.default_rng(seed), np.repeat(np.arange(len(sizes)), sizes)
    cells = random.normal(0, 0.4, (len(sizes), measures))
    levels = random.normal(size=(len(groups), 1))
    return cells[groups] + levels + random.normal(size=(len(groups), measures)) * [
        0.2,
        1,
        0.5,
    ], groups


def effect_codes(labels):
    ones = np.eye(labels.max() + 1)[labels]
    return ones[:, :-1] - ones[:, -1:]


def left_over(y, *blocks):
    design = np.hstack(blocks)
    return np.sum((y - design @ np.linalg.lstsq(design, y)[0]) ** 2)


@pytest.mark.parametrize("seed", range(3))
def test_unequal_groups_agree_with_dropping_each_term_from_a_regression(seed):
    values, groups = study(seed, (3, 11, 6, 4))
    subject, measure = np.indices(values.shape).reshape(2, -1)
    own, m, g = np.eye(len(values))[subject], effect_codes(measure), effect_codes(groups[subject])
    both, y = (m[:, :, None] * g[:, None]).reshape(len(m), -1), values.ravel()
    error = left_over(y, own, m, both)
    found = repeated_measures_anova(values, groups)
    for effect, rest, df in ((found.measure, both, 2), (found.interaction, m, 6)):
        ss = left_over(y, own, rest) - error
        f = ss / df / (error / 40)
        assert effect[:6] == pytest.approx((ss, df, error, 40, f, stats.f.sf(f, df, 40)))
    between = stats.f_oneway(*(values[groups == n].mean(axis=1) for n in range(4)))
    assert (found.group.f, found.group.p) == pytest.approx((between.statistic, between.pvalue))
    assert found.group.ss == pytest.approx(
        left_over(y, np.ones((len(y), 1))) - left_over(y, np.eye(4)[groups[subject]])
    )


def test_the_correction_follows_the_eigenvalues_of_the_contrasts():
    values, groups = study(0, (15,))
    contrasts = values @ np.array([[1, -1, 0] / np.sqrt(2), [1, 1, -2] / np.sqrt(6)]).T
    roots = np.linalg.eigvalsh(np.cov(contrasts.T))
    epsilon = roots.sum() ** 2 / (2 * np.sum(roots**2))
    effect = repeated_measures_anova(values, groups).measure
    assert effect.p_corrected == pytest.approx(stats.f.sf(effect.f, 2 * epsilon, 28 * epsilon))


def test_one_group_and_two_measures_are_a_paired_t_test_without_the_incomplete_subject():
    values, groups = study(1, (9,))
    values[0, 0] = np.nan
    found = repeated_measures_anova(values[:, :2], groups)
    assert found.measure.p == pytest.approx(stats.ttest_rel(*values[1:, :2].T).pvalue)
    assert (found.subjects, np.isnan([found.group.p, found.interaction.p]).all()) == (8, True)


@pytest.mark.parametrize(
    "values", [np.empty((0, 3)), [[1, 2, 4]], [[0.1] * 3, [0.7] * 3, [3.3] * 3]]
)
def test_with_no_error_to_test_against_there_is_no_p(values):
    assert np.isnan(repeated_measures_anova(values, ["a"] * len(values)).measure.p)


def test_the_regressions_band_agrees_with_numpys_covariance():
    random, at = np.random.default_rng(0), np.array([0.2, 1.0, 1.8])
    x = random.uniform(0, 2, 12)
    y = 3 + x - x**2 + random.normal(0, 0.2, 12)
    coefficients, covariance = np.polyfit(x, y, 2, cov=True)
    error = np.sqrt(np.diag(np.vander(at, 3) @ covariance @ np.vander(at, 3).T))
    fitted, reach = quadratic_fit(x, y, at)
    assert fitted == pytest.approx(np.polyval(coefficients, at))
    assert reach == pytest.approx(stats.t.ppf(0.975, 9) * error)
    assert quadratic_fit(np.array([1.0, 1, 2, 2]), y[:4], at) is None
