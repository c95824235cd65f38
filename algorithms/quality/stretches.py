"""Arithmetic on stretches: arrays with one (start, stop) row each, the stop not included."""

import numpy as np
from numpy.typing import ArrayLike

from algorithms.arrays import Bools, Ints, distinct
from algorithms.beats import Beats


def as_stretches(rows: ArrayLike) -> Ints:
    return np.asarray(rows, np.int64).reshape(-1, 2)


def lengths(stretches: Ints) -> Ints:
    return stretches[:, 1] - stretches[:, 0]


def united(stretches: Ints, bridge: float = 0) -> Ints:
    """Sort the stretches, and join those that overlap or lie at most `bridge` apart."""
    stretches = stretches[lengths(stretches) > 0]
    if not len(stretches):
        return stretches
    starts, stops = stretches[np.argsort(stretches[:, 0])].T
    stops = np.maximum.accumulate(stops)
    apart = starts[1:] - stops[:-1] > bridge
    return np.column_stack([starts[np.append(True, apart)], stops[np.append(apart, True)]])


def overlapping(asked: Ints, stretches: Ints) -> Bools:
    """Mark each row of `asked` that shares a sample with any of `stretches`."""
    starts, stops = united(stretches).T
    return np.searchsorted(starts, asked[:, 1]) > np.searchsorted(stops, asked[:, 0], "right")


def inside(positions: Ints, stretches: Ints) -> Bools:
    return (np.searchsorted(united(stretches).ravel(), positions, "right") & 1).astype(bool)


def without(stretches: Ints, removed: Ints) -> Ints:
    """Return the parts of `stretches` outside `removed`. Rows that only touch stay apart."""
    if not len(stretches):
        return as_stretches([])
    removed = united(removed)
    edges = distinct(np.vstack([stretches, removed]))
    parts = np.column_stack([edges[:-1], edges[1:]])
    return parts[overlapping(parts, stretches) & ~overlapping(parts, removed)]


def beat_gaps(beats: Beats, bounds: Ints, longer_than: float = 0) -> Ints:
    """Return the stretches between beats, and between beats and the ends of their segments.

    Only those of more than `longer_than` samples are returned.
    """
    edges = np.sort(np.concatenate([beats.positions, bounds.ravel()]), kind="stable")
    long = np.diff(edges) > longer_than
    gaps = np.column_stack([edges[:-1][long], edges[1:][long]])
    return gaps[overlapping(gaps, bounds)]
