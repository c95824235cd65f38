"""The array types that the algorithms exchange, and small operations on them."""

from collections.abc import Callable, Iterator
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.integer[Any]]
Floats = NDArray[np.floating[Any]]
Bools = NDArray[np.bool_]

BLOCK_BEATS = 50_000
"""How many beats to work on at a time. A week has too many to copy freely."""

Progress = Callable[[float], None]
"""A callback that receives the fraction done, from any thread. It cancels the work by raising."""


class Signal(Protocol):
    """Samples that are read a slice at a time, from any thread. A NumPy array is one.

    Values are in physical units, and NaN where the file marks them invalid.
    """

    def __len__(self) -> int: ...

    def __getitem__(self, span: slice, /) -> Floats: ...


def no_progress(fraction: float) -> None:
    """Ignore a progress report. This is the default `Progress`."""


def interpolate_missing(samples: Floats) -> Floats:
    """Return a float64 copy with non-finite samples interpolated. At least one must be finite.

    Missing samples at either end take the nearest finite value.
    """
    known = np.flatnonzero(np.isfinite(samples))
    return np.interp(np.arange(len(samples)), known, samples[known])


def runs_of(mask: Bools) -> Ints:
    """Return a row of start and stop index for each run of true values."""
    padded = np.zeros(len(mask) + 2, bool)
    padded[1:-1] = mask
    return np.flatnonzero(padded[1:] != padded[:-1]).reshape(-1, 2)


def sliding(values: np.ndarray, width: int) -> np.ndarray:
    """Return a view with a row for each run of `width` values of a one-dimensional array.

    NumPy's `sliding_window_view` gives the same, but takes longer than much of what is done to it.
    """
    values = np.ascontiguousarray(values)
    shape = len(values) - width + 1, width
    rows = np.ndarray(shape, values.dtype, values, strides=(values.itemsize,) * 2)
    rows.flags.writeable = False
    return rows


def blocks(count: int) -> Iterator[slice]:
    """Divide `count` rows into blocks of `BLOCK_BEATS`."""
    return (slice(at, min(at + BLOCK_BEATS, count)) for at in range(0, count, BLOCK_BEATS))


def blockwise(function: Callable[..., np.ndarray], reach: int, *arrays: np.ndarray) -> np.ndarray:
    """Return `function(*arrays)`, computed a block at a time to spare memory.

    It must give a row for each of theirs, from no more than `reach` rows on either side.
    """
    if (count := len(arrays[0])) <= BLOCK_BEATS:
        return function(*arrays)
    for rows in blocks(count):
        first = max(rows.start - reach, 0)
        part = function(*(each[first : rows.stop + reach] for each in arrays))
        if not rows.start:
            whole = np.empty((count, *part.shape[1:]), part.dtype)
        whole[rows] = part[rows.start - first : rows.stop - first]
    return whole


def among(values: Ints, increasing: Ints) -> Bools:
    """Do what `np.isin` does, many times faster for having `increasing` in order."""
    return np.searchsorted(increasing, values, "right") > np.searchsorted(increasing, values)


def distinct(values: Ints) -> Ints:
    """Do what `np.unique` does, many times faster for values that are nearly in order."""
    ordered = np.sort(values, axis=None, kind="stable")
    return np.delete(ordered, np.flatnonzero(ordered[1:] == ordered[:-1]))


def keep_freed_memory() -> None:
    """Spare work on large blocks the time that glibc would spend on fetching fresh pages.

    It keeps twice as much freed memory for reuse as the largest block that it has seen freed.
    """
    np.empty(30 * 2**20, np.uint8)
