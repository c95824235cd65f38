"""Bound the errors among unreviewed items from a random sample of them."""

from bisect import bisect_left
from math import exp, lgamma

_ROUNDING = 1e-10  # so that a chance of exactly 5% is not taken for more


def most_errors_left(errors: int, sampled: int, population: int, confidence: float = 0.95) -> int:
    """Return the exact upper confidence bound on the errors among the items not sampled.

    The sample is drawn without replacement, so the bound is hypergeometric: the most errors in the
    population under which so few are seen with a chance over `1 - confidence`, less those seen.
    """
    if not 0 <= errors <= sampled <= population:
        raise ValueError(f"{errors} errors in {sampled} of {population} items is not possible")

    def ruled_out(left: int) -> bool:
        chance = _chance_of_at_most(errors, sampled, errors + left, population)
        return chance <= 1 - confidence + _ROUNDING

    return bisect_left(range(population - sampled + 1), True, key=ruled_out) - 1


def _chance_of_at_most(errors: int, sampled: int, wrong: int, population: int) -> float:
    right, every = population - wrong, _log_ways(population, sampled)
    return sum(
        exp(_log_ways(wrong, seen) + _log_ways(right, sampled - seen) - every)
        for seen in range(max(sampled - right, 0), errors + 1)
    )


def _log_ways(items: int, chosen: int) -> float:
    return lgamma(items + 1) - lgamma(chosen + 1) - lgamma(items - chosen + 1)
