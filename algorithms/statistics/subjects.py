"""How figures vary over subjects: quartiles, and bootstrap intervals."""

import math
from collections.abc import Sequence

import numpy as np

from algorithms.arrays import Floats, Ints
from algorithms.statistics.curves import Scores

RESAMPLES = 2000
CONFIDENCE = 0.95


def quantiles(values: Floats, shares: Sequence[float]) -> tuple[float, ...]:
    """Return linear quantiles, ignoring NaN. Unlike `np.quantile`, this accepts infinite values."""
    ordered = np.sort(values[~np.isnan(values)])

    def at(share: float) -> float:
        place = share * (len(ordered) - 1)
        low, high = ordered.item(math.floor(place)), ordered.item(math.ceil(place))
        return high if math.isinf(high) else low + (high - low) * (place % 1)

    return tuple(at(share) if len(ordered) else math.nan for share in shares)


def resample_subjects(subjects: int, seed: int = 0, resamples: int = RESAMPLES) -> Floats:
    """Draw bootstrap resamples. Each row counts how often each subject was drawn."""
    random = np.random.default_rng(seed)
    return random.multinomial(subjects, np.full(subjects, 1 / subjects), resamples).astype(float)


def interval(resampled: Floats) -> tuple[float, ...]:
    """Return the 95% percentile interval of a bootstrapped figure, ignoring NaN."""
    return quantiles(resampled, ((1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2))


def resampled_auc(subjects: Sequence[Scores], weights: Floats) -> Floats:
    """The exact area under the pooled ROC curve of each resample.

    It is the share of artifact-valid pairs that are in the right order, so the pairs are
    counted once for each two subjects, and a resample only weighs those counts.
    """
    sizes: Ints = np.array([list(map(len, scores)) for scores in subjects])
    artifacts = np.concatenate([scores.artifact for scores in subjects])
    order = np.argsort(artifacts)
    artifacts, owners = artifacts[order], np.repeat(np.arange(len(sizes)), sizes[:, 0])[order]
    distinct, ranks = np.unique(artifacts, return_inverse=True)
    ordered_pairs = np.empty((len(sizes), len(sizes)))
    for subject, (_, valid) in enumerate(subjects):
        beaten = (np.searchsorted(valid, distinct) + np.searchsorted(valid, distinct, "right")) / 2
        ordered_pairs[subject] = np.bincount(owners, beaten[ranks], len(sizes))
    with np.errstate(invalid="ignore"):
        return np.sum(weights @ ordered_pairs * weights, axis=1) / np.prod(weights @ sizes, axis=1)
