import numpy as np
import pytest
from scipy.stats import hypergeom

from algorithms.statistics.audit import most_errors_left


def test_half_of_two_thousand_places_leaves_at_most_4_12_and_32_errors():
    assert [most_errors_left(errors, 1000, 2000) for errors in (0, 5, 20)] == [4, 12, 32]


def test_the_edges_of_the_bound():
    assert most_errors_left(0, 0, 50) == 50
    assert most_errors_left(3, 50, 50) == 0
    assert most_errors_left(10, 10, 50) == 40
    assert most_errors_left(0, 19, 20) == 0, "a chance of exactly 5% is not over 5%"
    with pytest.raises(ValueError, match="3 errors in 2 of 9"):
        most_errors_left(3, 2, 9)


@pytest.mark.parametrize(("errors", "sampled", "items"), [(0, 300, 10**6), (40, 3000, 10**5)])
def test_one_more_error_would_be_ruled_out(errors, sampled, items):
    wrong = errors + most_errors_left(errors, sampled, items)
    at_bound, beyond = hypergeom.cdf(errors, items, [wrong, wrong + 1], sampled)
    assert at_bound > 0.05 >= beyond


def simulated_coverage(items, sampled, wrong, audits=20_000):
    found = np.random.default_rng(0).hypergeometric(wrong, items - wrong, sampled, audits)
    seen, counts = np.unique(found, return_counts=True)
    holds = [wrong - errors <= most_errors_left(errors, sampled, items) for errors in seen.tolist()]
    return counts[holds].sum() / audits


@pytest.mark.parametrize("sampled", [100, 1000, 1800, 1950])
def test_the_bound_holds_in_95_percent_of_simulated_audits(sampled):
    coverages = [simulated_coverage(2000, sampled, wrong) for wrong in (2, 5, 20, 60, 200)]
    assert 0.945 < min(coverages) < 0.995  # 0.005 is three standard errors
