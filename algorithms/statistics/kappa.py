"""Agreement beyond chance. Both kappas are NaN where all labels are of one kind."""

import math
from collections.abc import Sequence
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from algorithms.arrays import Floats, Ints

LEAST_CLUSTERS = 5
"""Fewer clusters than this say too little of how they vary, and are not allowed for."""

_DRAWS = 4000
_PRIOR_ITEMS = 2.0
_TAIL = 0.025


def confusion_table(first: Ints, second: Ints, categories: int) -> Ints:
    """Count pairs of answers: rows are the first rater's categories, columns the second's."""
    cells = np.bincount(first.astype(np.int64) * categories + second, minlength=categories**2)
    return cells.reshape(categories, categories)


class Estimate(NamedTuple):
    """A figure and its 95% interval. All are NaN where it is undefined."""

    value: float = math.nan
    low: float = math.nan
    high: float = math.nan


def agreement_estimates(
    answers: Ints, categories: int, clusterings: Sequence[Ints] = ()
) -> list[Estimate]:
    """Return kappa, and then each category's specific agreement, with 95% intervals.

    `answers` has a row a rater and a column an item, with at least two answers in each column and
    -1 for none. Kappa is Cohen's for two rows and Fleiss's for more. Specific agreement is the
    chance that a second rater gives the category when one has.

    Each of `clusterings` numbers every item's cluster, such as its epoch. The interval is that of
    a Dirichlet posterior, with the counts divided by the largest design effect among them. Unlike
    a bootstrap's, it keeps a width when the raters never differ.
    """
    if not answers.shape[1]:
        return [Estimate()] * (categories + 1)
    codes = (categories + 1) ** np.arange(len(answers)) @ (answers.astype(np.int64) + 1)
    _, firsts, pattern, counts = np.unique(
        codes, return_index=True, return_inverse=True, return_counts=True
    )
    terms = _terms(answers[:, firsts], categories)
    values = _figures(np.tensordot(counts, terms, 1))
    effects = np.ones(len(values))
    for clusters in clusterings:
        effects = np.fmax(effects, _design_effects(terms, pattern, clusters))
    seen = np.union1d(answers[:, firsts], [0, 1] if categories == 2 else []).astype(int)
    seen = seen[seen >= 0]
    prior = _terms(np.array([np.repeat(seen, len(seen)), np.tile(seen, len(seen))]), categories)
    estimates = []
    for nth, (value, effect) in enumerate(zip(values.tolist(), effects, strict=True)):
        if math.isnan(value):
            estimates.append(Estimate())
            continue
        shapes = np.append(counts / effect, np.full(len(prior), _PRIOR_ITEMS / len(prior)))
        weights = np.random.default_rng(0).gamma(shapes, size=(_DRAWS, len(shapes)))
        drawn = _figures(np.tensordot(weights, np.concatenate([terms, prior]), 1))[:, nth]
        low, high = np.nanquantile(drawn, [_TAIL, 1 - _TAIL]).tolist()
        estimates.append(Estimate(value, min(low, value), max(high, value)))
    return estimates


def _terms(answers: Ints, categories: int) -> Floats:
    """Return, by item and category, the share of agreeing pairs and the two margins' shares."""
    given = (answers[..., None] == np.arange(categories)).astype(np.float64)
    votes = given.sum(axis=0)
    raters = votes.sum(axis=1, keepdims=True)
    margins = given if len(answers) == 2 else [votes / raters] * 2
    return np.stack([votes * (votes - 1) / (raters * (raters - 1)), *margins], axis=1)


def _figures(sums: Floats) -> Floats:
    """Turn sums of `_terms` into kappa and the specific agreements, along the last axis."""
    with np.errstate(invalid="ignore", divide="ignore"):
        shares = sums / sums[..., 1:2, :].sum(axis=-1, keepdims=True)
        agreeing, first, second = np.moveaxis(shares, -2, 0)
        chance = (first * second).sum(axis=-1, keepdims=True)
        kappa = (agreeing.sum(axis=-1, keepdims=True) - chance) / (1 - chance)
        return np.concatenate([kappa, 2 * agreeing / (first + second)], axis=-1)


def _design_effects(terms: Floats, pattern: Ints, clusters: Ints) -> Floats:
    """Return how many times clustering multiplies each figure's variance, by the jackknife."""
    from scipy.special import stdtrit

    names, cluster = np.unique(clusters, return_inverse=True)
    if len(names) < LEAST_CLUSTERS:
        return np.ones(terms.shape[-1] + 1)
    cells = np.bincount(cluster * len(terms) + pattern, minlength=len(names) * len(terms))
    cells = cells.reshape(len(names), -1)
    counts, sums = cells.sum(axis=0), np.tensordot(cells, terms, 1)
    total = sums.sum(axis=0)

    cluster_shifts, item_shifts = (
        (_figures(total - p) - _figures(total)) ** 2 for p in (sums, terms)
    )
    by_cluster = cluster_shifts.sum(axis=0) * (1 - 1 / len(names))
    by_item = counts @ item_shifts * (1 - 1 / counts.sum())
    effects = by_cluster / np.where(by_item > 1e-20, by_item, np.nan)
    # A variance that rests on a few of the clusters has fewer degrees of freedom (Satterthwaite).
    with np.errstate(invalid="ignore", divide="ignore"):
        freedom = 3 * by_cluster**2 / (cluster_shifts**2).sum(axis=0)
    freedom = np.fmin(np.where(np.isfinite(effects), freedom, np.nan), len(names) - 1)
    # With no disagreement to go by, or all of a category in one cluster, take disagreements to
    # cluster as the rarest category does.
    held = sums[:, 1] + sums[:, 2]
    rarest = held[:, np.where(held.any(axis=0), held.sum(axis=0), np.inf).argmin()] / 2
    effects = np.where(np.isfinite(effects), effects, rarest @ rarest / rarest.sum())
    return effects * (stdtrit(freedom, _TAIL) / NormalDist().inv_cdf(_TAIL)) ** 2
