"""A whole recording's beats, condensed for the overview and for views of many hours."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from algorithms.arrays import Bools, Floats, Ints
from algorithms.flagging.method import FLAGGED
from reviewer.model.labels import PeakLabel
from reviewer.review.progress import own_epochs
from reviewer.review.snapshot import Snapshot

POINCARE_CELL_MS = 15.0
_CELLS = 200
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
    """Of every beat that has a Poincaré point."""
    cells: Ints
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
        cells = np.flatnonzero(np.bincount(self.cells[at[self.times_s[at] == times_s]]))
        return (cells // _CELLS + 0.5) * POINCARE_CELL_MS, (cells % _CELLS + 0.5) * POINCARE_CELL_MS


def summarise(snapshot: Snapshot, marks: Mapping[str, Ints]) -> Summary:
    """`marks` are each method's, on the frozen detections."""
    detections, peaks = snapshot.detections, snapshot.peaks
    times_s, beats = peaks.times_s[peaks.standing], peaks.beats
    edges = np.arange(0, len(beats), _BEATS_A_BIN)
    keys = peaks.keys[peaks.standing][edges]
    frozen_edges = np.minimum(np.searchsorted(detections.positions, keys), len(detections) - 1)
    paired = np.isfinite(beats.adrri_ms)
    cells = poincare_cells(np.roll(beats.rri_ms, 1)[paired], beats.rri_ms[paired])

    duration_s = max(snapshot.recording.duration_s, 1e-3)
    count = int(np.clip(duration_s / 4, 1, _OVERVIEW_BINS))
    bounds_s = np.linspace(0, duration_s, count + 1)
    bounds_s[-1] = np.inf
    detected, standing = (np.searchsorted(t, bounds_s) for t in (detections.times_s, times_s))
    timed = np.isfinite(beats.rri_ms)
    mean_rri_ms = _means(np.where(timed, beats.rri_ms, 0), standing) / _or_nan(
        _means(timed, standing)
    )
    reviewed = snapshot.labels.peaks != PeakLabel.UNREVIEWED
    reviewed |= own_epochs(snapshot.labels)[detections.epoch_of_peak]
    return Summary(
        times_s[edges],
        keys,
        _extremes(beats.rri_ms, edges),
        _extremes(beats.adrri_ms, edges),
        {
            name: np.maximum.reduceat(each, frozen_edges)
            if len(each)
            else np.zeros(len(edges), int)
            for name, each in marks.items()
        },
        times_s[paired],
        cells,
        _density(cells),
        60_000 / mean_rri_ms,
        {name: _means(each == FLAGGED, detected) for name, each in marks.items()},
        _means(reviewed, detected),
    )


def poincare_cells(previous_ms: Floats, rri_ms: Floats) -> Ints:
    x, y = (
        np.minimum(ms / POINCARE_CELL_MS, _CELLS - 1).astype(np.int32)
        for ms in (previous_ms, rri_ms)
    )
    return x * _CELLS + y


def density_of(previous_ms: Floats, rri_ms: Floats) -> Ints:
    paired = np.isfinite(previous_ms + rri_ms)
    return _density(poincare_cells(previous_ms[paired], rri_ms[paired]))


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
    return np.bincount(cells, minlength=_CELLS**2).reshape(_CELLS, _CELLS)


def _extremes(values: Floats, edges: Ints) -> Floats:
    if not len(edges):
        return np.empty((0, 2))
    return np.column_stack([np.fmin.reduceat(values, edges), np.fmax.reduceat(values, edges)])


def _means(values: np.ndarray, bounds: Ints) -> Floats:
    totals = np.concatenate([[0], np.cumsum(values)])[bounds]
    return np.diff(totals) / _or_nan(np.diff(bounds))


def _or_nan(values: np.ndarray) -> Floats:
    return np.where(values > 0, values, np.nan)
