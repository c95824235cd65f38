"""Statistics over each beat's neighbours in its own segment."""

import numpy as np

from algorithms.arrays import Floats, Ints

NEARBY_BEATS = 7


def neighbour_indices(segments: Ints, reach: int) -> Ints:
    """A row a beat, from `reach` before it to `reach` after; -1 beyond its segment."""
    indices = np.arange(len(segments))[:, None] + np.arange(-reach, reach + 1)
    inside = np.clip(indices, 0, len(segments) - 1)
    return np.where((inside == indices) & (segments[inside] == segments[:, None]), indices, -1)


class Nearby:
    def __init__(self, segments: Ints) -> None:
        self.indices = neighbour_indices(segments, NEARBY_BEATS)

    def rows(self, values: Floats) -> Floats:
        """NaN beyond the segment. A beat's own value is in column `NEARBY_BEATS`."""
        return np.append(values, np.nan)[self.indices]

    def median(self, values: Floats) -> Floats:
        return row_quantiles(self.rows(values), 0.5)[0]


def row_quantiles(rows: Floats, *fractions: float) -> list[Floats]:
    """Of each row's defined values; NaN where it has none."""
    ordered = np.sort(rows, axis=1)
    last = np.maximum(np.count_nonzero(ordered == ordered, axis=1) - 1, 0)
    each = np.arange(len(rows))
    return [ordered[each, np.rint(last * fraction).astype(np.int64)] for fraction in fractions]


def log_ratio(value: Floats, reference: Floats | float, limit: float = 4.0) -> Floats:
    """Free of any unit, and bounded even where either is 0."""
    return np.clip(np.log((value + 1e-20) / (reference + 1e-20)), -limit, limit)
