import math

import numpy as np
import pytest
from scipy.stats import hypergeom

from algorithms.statistics.rates import Counts
from algorithms.statistics.weighted import SampleCounts, Stratum, weighted_rates

NOTHING = Stratum(0, 0, 0, 0)


def test_each_flag_is_weighted_to_its_known_total():
    sample = SampleCounts(Stratum(2, 8, 0, 90), Stratum(1, 99, 0, 800))
    rates = weighted_rates(Counts(tp=30, fp=10, tn=5, fn=1), [sample])
    tp, fp, tn, fn = 30 + 20, 10 + 80, 5 + 891, 1 + 9
    expected = [tp / (tp + fn), tn / (tn + fp), tp / (tp + fp), (31 + 3 * 1000 / 110) / 1046]
    assert [rate.value for rate in rates] == pytest.approx(expected)


def test_with_nothing_unseen_the_rates_are_exact():
    rates = weighted_rates(Counts(3, 1, 4, 0), [SampleCounts(NOTHING, Stratum(1, 1, 0, 0))])
    assert rates.se == (0.75, 0.75, 0.75)


@pytest.mark.parametrize("found", [0, 5, 20])
def test_one_sample_has_the_hypergeometric_bound(found):
    sample = SampleCounts(NOTHING, Stratum(found, 1000 - found, 0, 1000))
    most = max(n for n in range(100) if hypergeom.cdf(found, 2000, n, 1000) > 0.025)
    high = weighted_rates(Counts(0, 0, 0, 0), [sample]).prevalence.high
    assert high * 2000 == pytest.approx(most, abs=1.01)


def test_flagged_items_of_which_none_was_drawn_may_all_be_right_or_wrong():
    sample = SampleCounts(Stratum(0, 0, 0, 10), Stratum(0, 100, 0, 900))
    assert weighted_rates(Counts(10, 0, 0, 0), [sample]).ppv == (0.5, 0.5, 1)


def test_an_undecided_item_widens_the_interval_and_leaves_the_estimate():
    sure, unsure = (
        weighted_rates(Counts(0, 0, 0, 0), [SampleCounts(NOTHING, Stratum(5, 95, n, 9000))])
        for n in (0, 5)
    )
    assert unsure.prevalence.value == pytest.approx(sure.prevalence.value)
    assert unsure.prevalence.high > sure.prevalence.high + 0.03
    assert math.isnan(sure.ppv.value)


def test_many_clean_audits_bound_the_errors_as_one_large_audit_does():
    def high(samples, size):
        sample = SampleCounts(NOTHING, Stratum(0, size, 0, 20 * size))
        return weighted_rates(Counts(0, 0, 0, 0), [sample] * samples).prevalence.high

    assert high(50, 100) == pytest.approx(high(1, 5000), rel=0.15)


@pytest.mark.parametrize(("recordings", "share"), [(1, 0.005), (1, 0.2), (8, 0.005), (8, 0.05)])
def test_the_intervals_cover_at_their_stated_rate(recordings, share):
    random, runs = np.random.default_rng(0), 150
    populations = []
    for _ in range(recordings):
        artifact = random.random(random.integers(500, 4000)) < share * random.uniform(0.2, 1.8)
        flagged = random.random(len(artifact)) < np.where(artifact, 0.7, 0.1)
        populations.append(2 * ~flagged + ~artifact)
    census = Counts(tp=10, fp=4, tn=3, fn=2)
    tp, fp, fn, tn = np.bincount(np.concatenate(populations), minlength=4) + np.array([10, 4, 2, 3])
    full = np.array(
        [tp / (tp + fn), tn / (tn + fp), tp / (tp + fp), (tp + fn) / (tp + fp + fn + tn)]
    )
    found = []
    for seed in range(runs):
        samples = []
        for cells in map(random.permutation, populations):
            seen, unseen = (
                np.bincount(c, minlength=4).reshape(2, 2) for c in np.split(cells, [100])
            )
            samples.append(SampleCounts(*(Stratum(*seen[f], 0, unseen[f].sum()) for f in (0, 1))))
        found.append(weighted_rates(census, samples, seed))
    values, low, high = np.array(found).T
    assert np.mean((full >= low.T) & (full <= high.T), axis=0).min() >= 0.93
    assert values[1:].mean(axis=1) == pytest.approx(full[1:], rel=0.15)
    assert np.median(high[1] - low[1]) < 0.12, "an interval of SP that says something"
