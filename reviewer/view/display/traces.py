"""A channel made ready to draw at any zoom, with no QRS tip lost."""

from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats, Progress, Signal, no_progress
from algorithms.detection.filters import windows
from reviewer.model.signal_scan import blocks
from reviewer.model.timeline import Timeline

_FINEST_BIN = 128
_MOST_FINE_SAMPLES = 10**8  # beyond, coarser bins spare memory, and more views are read from file
_LEVEL_FACTOR = 8
_MOST_SAMPLES_READ = 1 << 19
_BASELINE_STEP_S = 0.08
_BASELINE_STEPS = 11
_MAINS_WINDOW_S = 0.2  # whole cycles of both 50 and 60 Hz
_EXTENT_PARTS = 25
_EXTENT_PART_S = 2.5  # long enough to hold a beat


class WithoutBaseline:
    """A signal less its running median over about 0.9 s. For display only."""

    def __init__(self, signal: Signal, rate_hz: float) -> None:
        self._signal = signal
        self._step = max(round(_BASELINE_STEP_S * rate_hz), 1)

    def __len__(self) -> int:
        return len(self._signal)

    def __getitem__(self, span: slice, /) -> Floats:
        start, stop, _ = span.indices(len(self))
        step, half = self._step, _BASELINE_STEPS // 2
        # Knots stand at fixed positions, so the trace does not shiver as the view moves.
        first = max(start // step - half - 1, 0) * step
        raw = self._signal[first : min(stop + (half + 2) * step, len(self))]
        if len(raw) < step:
            return raw[start - first : stop - first] - (raw[0] if len(raw) else 0)
        means = raw[: len(raw) // step * step].reshape(-1, step).mean(axis=1)
        known = np.isfinite(means)
        if not known.all():
            knots = np.arange(len(means))
            means = np.interp(knots, knots[known], means[known]) if known.any() else 0 * knots
        medians = np.sort(windows(means, half))[:, half].astype(np.float32)
        ramps = medians[:-1, None] + np.diff(medians)[:, None] * np.arange(step, dtype="f4") / step
        baseline = np.concatenate(
            [medians[:1].repeat(step // 2), ramps.ravel(), medians[-1:].repeat(2 * step + 1)]
        )
        return raw[start - first : stop - first] - baseline[start - first : stop - first]


def holds_mains(rate_hz: float, mains_hz: float) -> bool:
    """Whether a signal is sampled fast enough for mains hum to be told from the rest."""
    return mains_hz > 0 and rate_hz >= 2 * mains_hz + 1 / _MAINS_WINDOW_S


class WithoutMains:
    """A signal less its hum, which is estimated over 0.4 s. It shifts no wave. For display only."""

    def __init__(self, signal: Signal, rate_hz: float, mains_hz: float) -> None:
        self._signal, self._turn = signal, 2 * np.pi * mains_hz / rate_hz
        self._window = round(_MAINS_WINDOW_S * rate_hz)

    def __len__(self) -> int:
        return len(self._signal)

    def __getitem__(self, span: slice, /) -> Floats:
        start, stop, _ = span.indices(len(self))
        if stop <= start:
            return np.empty(0)
        window, reach = self._window, self._window - 1
        first, last = max(start - reach, 0), min(stop + reach, len(self))
        raw = self._signal[first:last]
        known = np.isfinite(raw)
        level = np.where(known, raw - (raw[known].mean() if known.any() else 0), 0)
        level = np.pad(level, (reach - (start - first), reach - (last - stop)))
        phase = np.exp(1j * self._turn * np.arange(len(level)))
        hum = level * phase.conj()
        for _ in range(2):  # two running means make a triangular window
            sums = np.concatenate([[0], np.cumsum(hum)])
            hum = (sums[window:] - sums[:-window]) / window
        return raw[start - first : stop - first] - 2 * (hum * phase[reach : reach + len(hum)]).real


def usual_extent(
    signal: Signal, rate_hz: float, start: int, stop: int
) -> tuple[float, float] | None:
    """Return the lowest and highest value of a typical beat between two positions.

    It is the median over short parts, so noise in under half of them does not count, and nor does
    a flat line. Returns None if all are flat.
    """
    length = max(round(_EXTENT_PART_S * rate_hz), 1)
    count = min(max((stop - start) // length, 1), _EXTENT_PARTS)
    extents = []
    for first in np.linspace(start, max(stop - length, start), count).astype(int).tolist():
        part = signal[first : min(first + length, stop)]
        if len(part := part[np.isfinite(part)]) and part.max() > part.min():
            extents.append((part.min(), part.max()))
    if not extents:
        return None
    low, high = np.median(extents, axis=0).tolist()
    return low, high


@dataclass(frozen=True, eq=False)
class Envelope:
    """Lows and highs of ever longer bins."""

    levels: list[tuple[int, Floats, Floats]]

    @classmethod
    def of(cls, signal: Signal, progress: Progress = no_progress) -> "Envelope":
        size = _FINEST_BIN * (2 if len(signal) > _MOST_FINE_SAMPLES else 1)
        lows, highs = np.empty((2, -(-len(signal) // size)), np.float32)
        for start, (low, high) in blocks(signal, progress, lambda b: _extremes(b, b, size)):
            into = slice(start // size, start // size + len(low))
            lows[into], highs[into] = low, high
        levels = [(size, lows, highs)]
        while len(levels[-1][1]) > 4096:
            size, lows, highs = levels[-1]
            levels.append((size * _LEVEL_FACTOR, *_extremes(lows, highs, _LEVEL_FACTOR)))
        return cls(levels)


def _extremes(lows: Floats, highs: Floats, size: int) -> tuple[Floats, Floats]:
    edges = np.arange(0, len(lows), size)
    return np.fmin.reduceat(lows, edges), np.fmax.reduceat(highs, edges)


def needs_envelope(signal: Signal) -> bool:
    return len(signal) > _MOST_SAMPLES_READ


def trace(
    signal: Signal,
    timeline: Timeline,
    envelope: Envelope | None,
    span_s: tuple[float, float],
    pixels: int,
) -> tuple[Floats, Floats]:
    """Times and values of about two points a pixel, with NaN where the line breaks."""
    start, stop = timeline.positions_at(span_s).tolist()
    start, stop = max(start - 1, 0), min(stop + 2, len(signal))
    size = (stop - start) // max(pixels, 1)
    usable = [level for level in envelope.levels if level[0] <= size] if envelope else []
    if stop <= start or (not envelope and stop - start > _MOST_SAMPLES_READ):
        return np.empty(0), np.empty(0)
    if envelope and not usable and stop - start > 2 * _MOST_SAMPLES_READ:  # a page of many rows
        usable, size = envelope.levels[:1], envelope.levels[0][0]
    if size < 3:
        positions, values = np.arange(start, stop), signal[start:stop]
    else:
        unit, lows, highs = usable[-1] if usable else (1, signal, signal)
        size = size // unit * unit
        start -= start % size
        bins = slice(start // unit, -(-stop // unit))
        low = lows[bins]
        low, high = _extremes(low, low if highs is lows else highs[bins], size // unit)
        positions = np.repeat(
            np.minimum(start + np.arange(len(low)) * size + size // 2, stop - 1), 2
        )
        values = np.column_stack([low, high])
        # Low to high, then high to low: half the strokes, which is most of the cost of painting.
        values[1::2] = values[1::2, ::-1]
        values = values.ravel()
    times_s = timeline.times_s(positions)
    breaks = np.flatnonzero(np.diff(timeline.segment_of(positions))) + 1
    if len(breaks) and len(breaks) < pixels // 4:
        return np.insert(times_s, breaks, times_s[breaks]), np.insert(values, breaks, np.nan)
    return times_s, values
