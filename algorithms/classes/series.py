"""Running statistics along a series of beats."""

from collections.abc import Sequence

import numpy as np

from algorithms.arrays import Floats


def shifted(values: np.ndarray, by: int) -> np.ndarray:
    """Return the row `by` beats later (earlier if negative), repeating the rows at the ends."""
    return values.take(np.arange(len(values)) + by, axis=0, mode="clip")


def running_quantile(values: Floats, reach: int, share: float = 0.5) -> Floats:
    """Return a quantile of the values within `reach` beats, mirrored at the ends."""
    from scipy.ndimage import rank_filter

    reach = min(reach, len(values) - 1)
    return rank_filter(values, round(2 * reach * share), 2 * reach + 1, mode="mirror")


def running_sum(values: Floats, first: int, last: int) -> Floats:
    """Sum the rows from `first` to `last` beats later, both included, as far as they exist."""
    sums = np.zeros((len(values) + 1, *values.shape[1:]))
    np.cumsum(values, axis=0, out=sums[1:])
    at = np.arange(len(values))
    return sums.take(at + last + 1, 0, mode="clip") - sums.take(at + first, 0, mode="clip")


def running_mean(values: Floats, reach: int, weights: Floats | None = None) -> Floats:
    """Return the weighted mean of the rows within `reach` beats, or 0 where none has weight."""
    weights = np.ones(len(values)) if weights is None else weights
    weights = weights.reshape(-1, *[1] * (values.ndim - 1))
    sums = running_sum(values * weights, -reach, reach)
    return (sums / (running_sum(weights, -reach, reach) + 1e-6)).astype(np.float32)


def squashed(values: Floats, knee: float = 0.05) -> Floats:
    """Compress values: linear up to about `knee`, logarithmic beyond it."""
    return np.arcsinh(np.asarray(values / knee, np.float32))


def table_of(columns: Sequence[np.ndarray]) -> Floats:
    return np.column_stack([np.asarray(column, np.float32) for column in columns])
