"""Confusion counts, and the rates of Rebergen 2018 that follow from them. NaN is undefined."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from algorithms.arrays import Bools, Floats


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

    @property
    def prevalence(self) -> float:
        return (self.tp + self.fn) / sum(self) if any(self) else np.nan


class Rates(NamedTuple):
    """Sensitivity, specificity, positive predictive values and likelihood ratios."""

    se: float
    sp: float
    ppv: float
    """The positive predictive value on balanced classes."""
    lr_pos: float
    lr_neg: float
    ppv_labelled: float
    """The positive predictive value among the counted items, at their own prevalence."""

    @classmethod
    def of(cls, counts: Counts) -> "Rates":
        """Compute exactly what the paper's balanced draws estimate."""
        return cls(*rates_of(counts).tolist())


def rates_of(counts: ArrayLike) -> Floats:
    """Convert `Counts` fields along the last axis to `Rates` fields along the last axis.

    A likelihood ratio may be infinite. With one class only, just its own rate is defined.
    """
    tp, fp, tn, fn = np.moveaxis(np.asarray(counts, np.float64), -1, 0)
    with np.errstate(divide="ignore", invalid="ignore"):
        se, sp, false_rate = tp / (tp + fn), tn / (tn + fp), fp / (tn + fp)
        labelled = np.where(np.isnan(se + sp), np.nan, tp / (tp + fp))
        columns = [se, sp, se / (se + false_rate), se / false_rate, fn / (tp + fn) / sp, labelled]
    return np.stack(columns, axis=-1)
