"""Find the stretches of one lead in which no beat can be read."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from functools import partial
from typing import NamedTuple

import numpy as np

from algorithms.arrays import (
    Floats,
    Ints,
    Progress,
    Signal,
    interpolate_missing,
    no_progress,
    runs_of,
)
from algorithms.detection.detector import check_rate
from algorithms.processes import in_parallel
from algorithms.quality import lost_signal
from algorithms.quality.cells import CELL_S, Cells, Reference, measure_cells, samples_per_cell
from algorithms.quality.network import NoiseNetwork, shipped_network
from algorithms.quality.stretches import as_stretches, lengths, united, without

_CHUNK_CELLS = 2400
_MARGIN_CELLS = 100
_SURE_ODDS, _LIKELY_ODDS = 2.5, 0.7
_SHORTEST_NOISE_S = 1.5
_SHORTEST_OSCILLATION_S = 2.5
_SHORTEST_READABLE_S = 1.2
_EDGE_S = 0.15  # the step into a lost signal is often detected as a beat


class Cause(IntEnum):
    """Why a stretch is unreadable."""

    MISSING = 0
    FLAT = 1
    SATURATED = 2
    HUM = 3
    NOISE = 4

    @property
    def words(self) -> str:
        return ("missing samples", "flat line", "saturation", "mains hum", "noise")[self]


@dataclass(frozen=True, eq=False)
class Unreadable:
    """Unreadable stretches in time order. None overlaps another or spans two segments."""

    spans: Ints
    """A (start, stop) row of samples for each stretch; the stop is not included."""
    causes: Ints
    """The `Cause` that accounts for the most of each stretch."""

    def __len__(self) -> int:
        return len(self.spans)

    def without(self, readable: Ints) -> "Unreadable":
        """Return what is left when the (start, stop) rows of `readable` are taken out."""
        left = without(self.spans, readable)
        return Unreadable(left, self.causes[np.searchsorted(self.spans[:, 1], left[:, 0], "right")])


def find_unreadable(
    signal: Signal,
    rate_hz: float,
    segment_bounds: Ints | None = None,
    *,
    progress: Progress = no_progress,
    network: NoiseNetwork | None = None,
) -> Unreadable:
    """Find lead-off, saturation, hum, noise and missing samples in one lead of any unit.

    It needs no detections, and reads about 20 minutes at a time. `segment_bounds` has a
    (start, stop) row for each segment; None means one. For an animal, pass the rate scaled to
    human time. `network` replaces the shipped one. Raises ValueError for a rate under 50 Hz.

    >>> found = find_unreadable(np.zeros(2500), rate_hz=250)
    >>> found.spans.tolist(), Cause(found.causes[0]).words
    ([[0, 2500]], 'flat line')
    """
    check_rate(rate_hz)
    bounds = as_stretches([0, len(signal)] if segment_bounds is None else segment_bounds)
    spans = [as_stretches([])]
    causes: list[Ints] = [np.empty(0, np.uint8)]
    chunks = list(_chunks(bounds, samples_per_cell(rate_hz)))
    done, total = 0, int(lengths(bounds).sum())
    parts: list[list[Ints]] = []
    reference: Reference | None = None
    examine = partial(_examine, signal, rate_hz, network)
    # Lazily, so that each chunk is given the latest scale that is known when it begins.
    with in_parallel(examine, ((chunk, reference) for chunk in chunks)) as results:
        for chunk, found in zip(chunks, results, strict=True):
            # A chunk with no clear beats takes its scale from those before it, which may not
            # have been finished when it began.
            if chunk.start > chunk.first and not found.holds_after(reference):
                found = examine((chunk, reference))
            reference = found.reference
            parts.append([(r + chunk.read.start).clip(chunk.start, chunk.stop) for r in found.rows])
            if chunk.stop == chunk.last:
                joined = _joined([np.vstack(rows) for rows in zip(*parts, strict=True)], rate_hz)
                spans.append(joined.spans.clip(chunk.first, chunk.last))
                causes.append(joined.causes)
                parts = []
            done += chunk.stop - chunk.start
            progress(done / total)
    return Unreadable(np.vstack(spans), np.concatenate(causes))


class _Chunk(NamedTuple):
    """The samples from `start` to `stop` of the segment that runs from `first` to `last`."""

    first: int
    last: int
    start: int
    stop: int
    read: slice


def _chunks(bounds: Ints, step: int) -> Iterator[_Chunk]:
    length, margin = _CHUNK_CELLS * step, _MARGIN_CELLS * step
    for first, last in bounds.tolist():
        for start in range(first, last, length):
            stop = min(start + length, last)
            read = slice(max(start - margin, first), min(stop + margin, last))
            yield _Chunk(first, last, start, stop, read)


class _Examined(NamedTuple):
    rows: list[Ints]
    """The stretches of each `Cause` in a chunk."""
    reference: Reference | None
    """The beats' scale at its end."""
    earlier: Reference | None
    """The scale that it was given."""

    def holds_after(self, reference: Reference | None) -> bool:
        """Tell whether it would be the same if it had been given this scale."""
        return self.earlier == reference or self.reference is not self.earlier


def _examine(
    signal: Signal,
    rate_hz: float,
    network: NoiseNetwork | None,
    part: tuple[_Chunk, Reference | None],
) -> _Examined:
    chunk, earlier = part
    samples: Floats = np.asarray(signal[chunk.read])
    earlier = earlier if chunk.start > chunk.first else None
    known = np.isfinite(samples)
    missing = as_stretches([])
    if not known.all():
        missing = lost_signal.missing_stretches(known, rate_hz)
        if not known.any():
            return _Examined([missing, *[as_stretches([])] * (len(Cause) - 1)], earlier, earlier)
        samples = interpolate_missing(samples)
    cells = measure_cells(samples, rate_hz, earlier)
    flat, railed = lost_signal.stuck_stretches(samples, cells, rate_hz)
    dead, overloaded = lost_signal.quiet_stretches(samples, cells, rate_hz)
    noise = _noisy_cells(cells, network or shipped_network()) * samples_per_cell(rate_hz)
    clipped = np.array([lost_signal.is_clipped(samples[a:b]) for a, b in noise.tolist()], bool)
    flat = np.vstack([flat, dead])
    hum = lost_signal.hum_stretches(cells, rate_hz)
    saturated = np.vstack([railed, overloaded, without(noise[clipped], np.vstack([flat, hum]))])
    rows = [missing, flat, saturated, hum, noise[~clipped]]
    return _Examined(rows, cells.last_reference, earlier)


def _noisy_cells(cells: Cells, network: NoiseNetwork) -> Ints:
    odds = network.log_odds(cells.features)
    for first, last in runs_of(cells.oscillating).tolist():
        if (last - first) * CELL_S >= _SHORTEST_OSCILLATION_S:
            odds[max(first - 1, 0) : last + 1] = -np.inf
    runs = runs_of(odds > _LIKELY_ODDS)
    sure = np.append(0, np.cumsum(odds > _SURE_ODDS))
    return runs[
        (sure[runs[:, 1]] > sure[runs[:, 0]]) & (lengths(runs) * CELL_S >= _SHORTEST_NOISE_S)
    ]


def _joined(by_cause: list[Ints], rate_hz: float) -> Unreadable:
    """Join one segment's stretches of all causes, and name each by the cause of most of it."""
    spans = united(np.vstack(by_cause), _SHORTEST_READABLE_S * rate_hz)
    if not len(spans):
        return Unreadable(spans, np.empty(0, np.uint8))
    shares, taken = np.zeros((len(spans), len(Cause))), as_stretches([])
    for cause, rows in zip(Cause, by_cause, strict=True):
        own = without(united(rows), taken)
        np.add.at(shares[:, cause], np.searchsorted(spans[:, 1], own[:, 0], "right"), lengths(own))
        taken = np.vstack([taken, own])
    causes = shares.argmax(axis=1).astype(np.uint8)
    edges = np.where(causes == Cause.NOISE, 0, round(_EDGE_S * rate_hz))
    return Unreadable(spans + np.outer(edges, [-1, 1]), causes)
