"""A whole recording's beats, condensed for the overview and for views of many hours."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from algorithms.arrays import Bools, Floats, Ints, blockwise
from algorithms.flagging.method import FLAGGED
from reviewer.model.labels import PeakLabel
from reviewer.review.progress import own_epochs
from reviewer.review.snapshot import Snapshot

POINCARE_CELL_MS = 15.0
_CELLS = 200
_NO_CELL = _CELLS**2
_BEATS_A_BIN = 16
_OVERVIEW_BINS = 1200


@dataclass(frozen=True, eq=False)
class Summary:
    bin_times_s: Floats
    """Each bin holds a few beats in a row."""
    bin_keys: Ints
    rri_extremes_ms: Floats
    """A row of lowest and highest a bin."""
    adrri_extremes_ms: Floats
    bin_marks: dict[str, Ints]
    times_s: Floats
    cells: Ints
    """The cell of the Poincaré plot that each beat falls in, or `_NO_CELL`."""
    density: Ints
    heart_rates_bpm: Floats
    """This and the shares are over equal stretches of time."""
    flagged_shares: dict[str, Floats]
    reviewed_shares: Floats

    def density_between(self, span_s: tuple[float, float]) -> Ints:
        return _density(self.cells[slice(*np.searchsorted(self.times_s, span_s))])

    def poincare_points(self, times_s: Floats) -> tuple[Floats, Floats]:
        """The middles of the cells that hold the beats at these times."""
        at = np.searchsorted(self.times_s, times_s)
        at, times_s = at[at < len(self.times_s)], times_s[at < len(self.times_s)]
        cells = np.flatnonzero(_density(self.cells[at[self.times_s[at] == times_s]]))
        return (cells // _CELLS + 0.5) * POINCARE_CELL_MS, (cells % _CELLS + 0.5) * POINCARE_CELL_MS


def summarise(snapshot: Snapshot, marks: Mapping[str, Ints]) -> Summary:
    """`marks` are each method's, on the frozen detections."""
    detections, peaks = snapshot.detections, snapshot.peaks
    edges = np.arange(0, len(peaks.beats), _BEATS_A_BIN)
    keys = peaks.keys[peaks.standing][edges]
    frozen_edges = np.minimum(np.searchsorted(detections.positions, keys), len(detections) - 1)
    adrri_extremes_ms = _extremes(peaks.beats[:].adrri_ms, edges)  # a copy caches nothing for long
    rri_ms, timeline = peaks.beats.rri_ms, detections.timeline
    cells = blockwise(_cells_of_pairs, 1, rri_ms)
    times_s = peaks.times_s if peaks.standing.all() else timeline.times_s(peaks.beats.positions)

    duration_s = max(snapshot.recording.duration_s, 1e-3)
    count = int(np.clip(duration_s / 4, 1, _OVERVIEW_BINS))
    bounds_s = np.linspace(0, duration_s, count + 1)
    bounds_s[-1] = np.inf
    detected, standing = (np.searchsorted(t, bounds_s) for t in (detections.times_s, times_s))
    mean_rri_ms = _means(rri_ms, standing)
    reviewed = snapshot.labels.peaks != PeakLabel.UNREVIEWED
    reviewed |= own_epochs(snapshot.labels)[detections.epoch_of_peak]
    return Summary(
        times_s[edges],
        keys,
        _extremes(rri_ms, edges),
        adrri_extremes_ms,
        {
            name: np.maximum.reduceat(each, frozen_edges)
            if len(each)
            else np.zeros(len(edges), int)
            for name, each in marks.items()
        },
        times_s,
        cells,
        _density(cells),
        60_000 / mean_rri_ms,
        {name: _means(each == FLAGGED, detected) for name, each in marks.items()},
        _means(reviewed, detected),
    )


def poincare_cells(previous_ms: Floats, rri_ms: Floats) -> Ints:
    x, y = (np.floor(np.minimum(ms / POINCARE_CELL_MS, _CELLS - 1)) for ms in (previous_ms, rri_ms))
    return np.nan_to_num(x * _CELLS + y, nan=_NO_CELL).astype(np.uint16)


def _cells_of_pairs(rri_ms: Floats) -> Ints:
    return poincare_cells(np.append(np.nan, rri_ms)[:-1], rri_ms)


def density_of(previous_ms: Floats, rri_ms: Floats) -> Ints:
    return _density(poincare_cells(previous_ms, rri_ms))


def inside_outline(x: Floats, y: Floats, outline: Floats) -> Bools:
    """Which points lie in a closed outline, by the even-odd rule."""
    low, high = outline.min(axis=0), outline.max(axis=0)
    near = np.flatnonzero((x >= low[0]) & (x <= high[0]) & (y >= low[1]) & (y <= high[1]))
    # Intervals are whole samples, so a million beats fall on a few thousand points.
    points, inverse = np.unique(x[near] + 1j * y[near], return_inverse=True)
    odd = np.zeros(len(points), bool)
    for (x0, y0), (x1, y1) in pairwise(outline):
        if y0 != y1:
            crosses = (y0 > points.imag) != (y1 > points.imag)
            odd ^= crosses & (points.real < x0 + (points.imag - y0) * (x1 - x0) / (y1 - y0))
    inside = np.zeros(len(x), bool)
    inside[near] = odd[inverse]
    return inside


def _density(cells: Ints) -> Ints:
    return np.bincount(cells, minlength=_NO_CELL)[:_NO_CELL].reshape(_CELLS, _CELLS)


def _extremes(values: Floats, edges: Ints) -> Floats:
    if not len(edges):
        return np.empty((0, 2))
    return np.column_stack([np.fmin.reduceat(values, edges), np.fmax.reduceat(values, edges)])


def _means(values: np.ndarray, bounds: Ints) -> Floats:
    """The mean of the values between each two bounds, but for NaN. NaN where there is none."""
    means, filled = np.full(len(bounds) - 1, np.nan), np.flatnonzero(np.diff(bounds))
    if len(filled):
        values, known = values[: bounds[-1]], values[: bounds[-1]] == values[: bounds[-1]]
        sums, counts = (
            np.add.reduceat(each, bounds[filled], dtype=float)
            for each in (np.where(known, values, False), known)
        )
        means[filled] = sums / _or_nan(counts)
    return means


def _or_nan(values: np.ndarray) -> Floats:
    return np.where(values > 0, values, np.nan)
