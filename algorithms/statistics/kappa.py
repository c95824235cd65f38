"""Agreement beyond chance. Both kappas are NaN where all labels are of one kind."""

import math

import numpy as np

from algorithms.arrays import Ints


def confusion_table(first: Ints, second: Ints, categories: int) -> Ints:
    """Count pairs of answers: rows are the first rater's categories, columns the second's."""
    cells = np.bincount(first.astype(np.int64) * categories + second, minlength=categories**2)
    return cells.reshape(categories, categories)


def cohens_kappa(table: Ints) -> float:
    """Compute Cohen's kappa from a `confusion_table`. NaN if the table is empty."""
    if not table.sum():
        return math.nan
    shares = table / table.sum()
    observed = np.trace(table) / table.sum()
    return _beyond_chance(observed, shares.sum(axis=0) @ shares.sum(axis=1))


def fleiss_kappa(votes: Ints) -> float:
    """Compute Fleiss' kappa from vote counts, with a row per item and a column per category.

    Each item needs at least two raters; their number may vary.
    """
    if not len(votes):
        return math.nan
    raters = votes.sum(axis=1)
    observed = np.mean((votes * (votes - 1)).sum(axis=1) / (raters * (raters - 1)))
    shares = np.mean(votes / raters[:, None], axis=0)
    return _beyond_chance(observed, shares @ shares)


def _beyond_chance(observed: float, chance: float) -> float:
    return float((observed - chance) / (1 - chance)) if chance < 1 else math.nan
