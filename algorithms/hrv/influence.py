"""How RMSSD and SDNN would change if some intervals were counted otherwise."""

import numpy as np

from algorithms.arrays import Floats, Ints


def rmssd_and_sdnn(nn_ms: Floats) -> Floats:
    """Return both, or NaN where there are too few intervals. NaN intervals do not count."""
    return _indices(_terms(nn_ms).sum(axis=0)[None])[0]


def indices_if(nn_ms: Floats, other_ms: Floats, rows: Ints) -> Floats:
    """Return a row of RMSSD and SDNN for each (first, stop) row, if only it were as in `other_ms`.

    The cost does not depend on the rows' lengths, so every beat of a day can be tried at once.

    >>> nn_ms = np.array([800, 810, 1200, 800, 810.0])
    >>> indices_if(nn_ms, np.full(5, np.nan), np.array([[2, 3]])).round(1).tolist()
    [[10.0, 5.8]]
    """
    if not len(rows):
        return np.empty((0, 2))
    own, others = _terms(nn_ms), _terms(other_ms)
    gained = np.vstack([np.zeros(own.shape[1]), np.cumsum(others - own, axis=0)])
    first, stop = np.clip(rows, 0, len(nn_ms)).T
    sums = own.sum(axis=0) + gained[stop] - gained[first]
    # The differences at both ends join an interval of one series to one of the other.
    nn, other = (np.concatenate([[np.nan], each, [np.nan]]) for each in (nn_ms, other_ms))
    for sign, jumps in (
        (-1, other[first + 1] - other[first]),
        (1, other[first + 1] - nn[first]),
        (-1, nn[stop + 1] - nn[stop]),
        (1, nn[stop + 1] - other[stop]),
    ):
        sums[:, 3] += sign * np.isfinite(jumps)
        sums[:, 4] += sign * np.nan_to_num(jumps**2)
    return _indices(sums)


def _terms(nn_ms: Floats) -> Floats:
    jumps, known = np.diff(nn_ms, prepend=np.nan), np.nan_to_num(nn_ms)
    terms = np.isfinite(nn_ms), known, known**2, np.isfinite(jumps), np.nan_to_num(jumps**2)
    return np.array(terms).T


def _indices(sums: Floats) -> Floats:
    count, total, squares, pairs, jumps = sums.T
    count, pairs = np.where(count > 1.5, count, np.nan), np.where(pairs > 0.5, pairs, np.nan)
    variance = (squares - total**2 / count) / (count - 1)
    return np.sqrt(np.maximum(np.column_stack([jumps / pairs, variance]), 0))
