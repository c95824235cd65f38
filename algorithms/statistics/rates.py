"""Confusion counts, and the rates of Rebergen 2018 that follow from them. NaN is undefined."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from algorithms.arrays import Bools, Floats

DRAWS = 20


class Counts(NamedTuple):
    """Confusion counts, with an artifact as the positive class."""

    tp: int
    fp: int
    tn: int
    fn: int

    @classmethod
    def of(cls, artifact: Bools, flagged: Bools) -> "Counts":
        tp, positives, flags = (
            int(np.count_nonzero(a)) for a in (artifact & flagged, artifact, flagged)
        )
        return cls(tp, flags - tp, len(artifact) - positives - flags + tp, positives - tp)


class Rates(NamedTuple):
    """Sensitivity, specificity, positive predictive values and likelihood ratios."""

    se: float
    sp: float
    ppv: float
    """The positive predictive value on balanced classes."""
    lr_pos: float
    lr_neg: float
    ppv_real: float
    """The positive predictive value at the real prevalence."""


def rates_of(counts: ArrayLike) -> Floats:
    """Convert `Counts` fields along the last axis to `Rates` fields along the last axis.

    A likelihood ratio may be infinite. With one class only, just its own rate is defined.
    """
    tp, fp, tn, fn = np.moveaxis(np.asarray(counts, np.float64), -1, 0)
    with np.errstate(divide="ignore", invalid="ignore"):
        se, sp, false_rate = tp / (tp + fn), tn / (tn + fp), fp / (tn + fp)
        real = np.where(np.isnan(se + sp), np.nan, tp / (tp + fp))
        columns = [se, sp, se / (se + false_rate), se / false_rate, fn / (tp + fn) / sp, real]
    return np.stack(columns, axis=-1)


def balanced_rates(counts: Counts, seed: int = 0, draws: int = DRAWS) -> Rates:
    """Compute rates over draws, without replacement, that cut the larger class to the smaller.

    Two departures from the paper. The draws are systematic: with the class ordered by flag,
    each takes evenly spaced items, so chance adds little even with a handful of artifacts.
    And ratios come from the mean counts, since one draw with no false positive would make a
    mean of ratios infinite.
    """
    positives, negatives = counts.tp + counts.fn, counts.fp + counts.tn
    size = min(positives, negatives)
    whole = Rates(*rates_of(counts).tolist())
    if not size:
        return whole
    starts = (np.arange(draws) + np.random.default_rng(seed).random()) / draws
    tp = np.floor(counts.tp * size / positives + starts).mean()
    fp = np.floor(counts.fp * size / negatives + starts).mean()
    drawn = Rates(*rates_of([tp, fp, size - fp, size - tp]).tolist())
    return drawn._replace(ppv_real=whole.ppv_real)
