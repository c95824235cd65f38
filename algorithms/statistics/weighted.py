"""Rates of a whole recording, estimated from a census of one part and random samples of the rest.

Flags are known for every item, so the samples are post-stratified by flag, and only the number of
artifacts among the unseen flagged and the unseen unflagged items is estimated. The intervals meld
confidence distributions of those two numbers. For one sample, each is the beta-binomial that gives
the exact hypergeometric bound. For several, it is a weighted sum of gamma variates with a single
extra item of the largest weight, so the interval does not widen with the number of samples.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from algorithms.arrays import Floats, Ints
from algorithms.statistics.rates import Counts
from algorithms.statistics.subjects import CONFIDENCE

_DRAWS = 4000


class Stratum(NamedTuple):
    """Counts of the flagged, or of the unflagged, items in one random sample's population."""

    artifact: int
    valid: int
    undecided: int
    """Drawn and looked at, with no verdict. The intervals allow for either."""
    unseen: int


class SampleCounts(NamedTuple):
    """One random sample, of which at least one item was looked at."""

    flagged: Stratum
    unflagged: Stratum


class Estimate(NamedTuple):
    """A figure and its 95% interval. NaN is undefined."""

    value: float
    low: float
    high: float


class WeightedRates(NamedTuple):
    se: Estimate
    sp: Estimate
    ppv: Estimate
    """At the estimated prevalence, not on balanced classes."""
    prevalence: Estimate


class _Artifacts(NamedTuple):
    """The artifacts among some `items`: an estimate, and draws for its lower and upper bound."""

    items: int
    estimate: float
    fewest: Ints
    most: Ints


def weighted_rates(census: Counts, samples: Sequence[SampleCounts], seed: int = 0) -> WeightedRates:
    """Estimate the rates over the `census` and the samples' populations, which must not overlap."""
    random = np.random.default_rng(seed)
    counts = np.array(samples, np.int64).reshape(-1, 2, len(Stratum._fields))
    whole = counts.sum(axis=1)
    weights = whole[:, -1] / whole[:, :-1].sum(axis=1)
    artifacts, valid = weights @ whole[:, :2]
    share = artifacts / (artifacts + valid) if artifacts + valid else np.nan
    # The prevalence ignores the flags and is drawn first, so it is the same for every method.
    every, flagged, unflagged = (
        _artifacts(*known, strata, weights, share, random)
        for known, strata in (
            ((census.tp + census.fn, census.fp + census.tn), whole),
            ((census.tp, census.fp), counts[:, 0]),
            ((census.fn, census.tn), counts[:, 1]),
        )
    )

    def rates(tp: Ints | float, fn: Ints | float, all_artifacts: Ints | float) -> Floats:
        fp, tn = flagged.items - tp, unflagged.items - fn
        wholes = tp + fn, tn + fp, tp + fp, np.full_like(tp, every.items)
        with np.errstate(invalid="ignore"):
            return np.array([tp, tn, tp, all_artifacts], float) / np.array(wholes)

    # Each rate rises with the flagged artifacts, and none rises with the unflagged ones.
    values = rates(flagged.estimate, unflagged.estimate, every.estimate)
    lows = np.nan_to_num(rates(flagged.fewest, unflagged.most, every.fewest), nan=0)
    highs = np.nan_to_num(rates(flagged.most, unflagged.fewest, every.most), nan=1)
    tail = (1 - CONFIDENCE) / 2
    low = np.minimum(np.quantile(lows, tail, axis=1, method="lower"), values)
    high = np.maximum(np.quantile(highs, 1 - tail, axis=1, method="higher"), values)
    return WeightedRates(*map(Estimate, values.tolist(), low.tolist(), high.tolist()))


def _artifacts(
    known_artifacts: int,
    known_valid: int,
    strata: Ints,
    weights: Floats,
    share_if_none_drawn: float,
    random: np.random.Generator,
) -> _Artifacts:
    """Combine a census with a row of `Stratum` counts for each sample."""
    found, cleared, _, unseen = strata.sum(axis=0).tolist()
    found += known_artifacts
    items = found + cleared + known_valid + unseen
    if not unseen:
        return _Artifacts(items, found, np.full(_DRAWS, found), np.full(_DRAWS, found))
    has_unseen = strata[:, -1] > 0
    seen, weights = strata[has_unseen, :-1], weights[has_unseen]
    artifact, valid, _ = weights @ seen
    share = artifact / (artifact + valid) if artifact + valid else share_if_none_drawn
    artifact, valid, undecided = (weights @ random.gamma(seen, size=(_DRAWS, *seen.shape))).T
    undecided = undecided + weights.max() * random.exponential(size=_DRAWS)
    total = artifact + valid + undecided
    fewest, most = (random.binomial(unseen, part) for part in (artifact / total, 1 - valid / total))
    return _Artifacts(items, found + unseen * share, found + fewest, found + most)
