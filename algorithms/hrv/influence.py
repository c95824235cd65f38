"""How RMSSD and SDNN would change if some intervals were counted otherwise."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from algorithms.arrays import BLOCK_BEATS, Floats, Ints, blocks


def rmssd_and_sdnn(nn_ms: Floats) -> Floats:
    """Return both, or NaN where there are too few intervals. NaN intervals do not count."""
    return _indices(_totals(nn_ms)[None])[0]


def indices_if(nn_ms: Floats, other_ms: Floats, rows: Ints) -> Floats:
    """Return a row of RMSSD and SDNN for each (first, stop) row, if only it were as in `other_ms`.

    The cost does not depend on the rows' lengths, so every beat of a day can be tried at once.
    Rows that are in order take the least time and memory.

    >>> nn_ms = np.array([800, 810, 1200, 800, 810.0])
    >>> indices_if(nn_ms, np.full(5, np.nan), np.array([[2, 3]])).round(1).tolist()
    [[10.0, 5.8]]
    """
    if not len(rows):
        return np.empty((0, 2))
    found, totals = np.empty((len(rows), 2)), _totals(nn_ms)
    edges = np.flatnonzero(np.diff(rows[:, 0] // BLOCK_BEATS)) + 1
    for start, end in pairwise([0, *edges.tolist(), len(rows)]):
        own = np.clip(rows[start:end], 0, len(nn_ms))
        near = slice(max(int(own.min()) - 1, 0), int(own.max()) + 1)
        changes = _changes(nn_ms[near], other_ms[near], *(own - near.start).T)
        found[start:end] = _indices(totals + changes)
    return found


def _totals(nn_ms: Floats) -> Floats:
    totals = np.zeros(5)
    for rows in blocks(len(nn_ms)):
        before = min(rows.start, 1)
        totals += [term[before:].sum() for term in _terms(nn_ms[rows.start - before : rows.stop])]
    return totals


def _changes(nn_ms: Floats, other_ms: Floats, first: Ints, stop: Ints) -> Floats:
    sums, gained = np.empty((len(first), 5)), np.zeros(len(nn_ms) + 1)
    for column, (own, others) in enumerate(zip(_terms(nn_ms), _terms(other_ms), strict=True)):
        np.cumsum(np.subtract(others, own, dtype=float), out=gained[1:])
        sums[:, column] = gained[stop] - gained[first]
    # The differences at both ends join an interval of one series to one of the other.
    nn, other = (np.concatenate([[np.nan], each, [np.nan]]) for each in (nn_ms, other_ms))
    for sign, before, after, at in (
        (-1, other, other, first),
        (1, nn, other, first),
        (-1, nn, nn, stop),
        (1, other, nn, stop),
    ):
        jumps = after[at + 1] - before[at]
        sums[:, 3] += sign * np.isfinite(jumps)
        sums[:, 4] += sign * np.fmax(jumps**2, 0)
    return sums


def _terms(nn_ms: Floats) -> Iterator[np.ndarray]:
    """Yield what the indices sum over. `fmax` makes NaN 0."""
    yield np.isfinite(nn_ms)
    yield np.fmax(nn_ms, 0)
    yield np.fmax(nn_ms**2, 0)
    jumps = np.diff(nn_ms, prepend=np.nan)
    yield np.isfinite(jumps)
    yield np.fmax(jumps**2, 0)


def _indices(sums: Floats) -> Floats:
    count, total, squares, pairs, jumps = sums.T
    count, pairs = np.where(count > 1.5, count, np.nan), np.where(pairs > 0.5, pairs, np.nan)
    variance = (squares - total**2 / count) / (count - 1)
    return np.sqrt(np.maximum(np.column_stack([jumps / pairs, variance]), 0))
