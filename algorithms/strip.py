"""The ECG around some beats, brought to one rate so that shapes can be compared."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise

import numpy as np

from algorithms.arrays import Floats, Ints, Signal, interpolate_missing, sliding
from algorithms.beats import Beats
from algorithms.detection.filters import Filter
from algorithms.threads import unlocked_property

STRIP_HZ = 120.0
TINY = 1e-30
_PAD = 96  # held values around each piece, so that no window or filter reaches into the next
_BLOCK_S = 2400.0
_CENTRING = np.arange(-12, 13)
_ROUNDING = 1e-6
_LONGEST_PERIOD = 60  # samples of a strip, after which its grid must meet the recording's again


def _hann(taps: int) -> Floats:
    window = np.hanning(taps + 2)[1:-1]
    return window / window.sum()


_UNDER_25_HZ = _hann(3).astype(np.float32)
_UNDER_7_HZ = Filter(np.convolve(_hann(11), _hann(9)))
_UNDER_1_HZ = Filter(np.full(73, 1 / 73))
_MEAN_OF_80_MS = Filter(_hann(11))


@dataclass(frozen=True, eq=False)
class Strip:
    """Pieces of ECG laid end to end at `STRIP_HZ`. Stretches far from any beat are left out."""

    samples: Floats
    at: Ints
    """The index of each beat in `samples`."""
    starts: Ints
    stops: Ints
    """With `starts`, the range of each piece in `samples`, without its padding."""

    @classmethod
    def read(cls, ecg: Signal, bounds: Ints | None, beats: Beats, reach_s: float) -> "Strip":
        """Read and resample the ECG within `reach_s` of each beat, inside that beat's segment."""
        positions, step = beats.positions, beats.rate_hz / STRIP_HZ
        reach = round(reach_s * beats.rate_hz)
        limits = segment_limits(ecg, bounds, beats)
        apart = (np.diff(positions) > 2 * reach) | (np.diff(beats.segments) != 0)
        pieces, at, spans, length = [], [], [], 0
        for first, stop in pairwise([0, *(np.flatnonzero(apart) + 1).tolist(), len(beats)]):
            low = int(max(positions[first] - reach, limits[first, 0]))
            high = int(min(positions[stop - 1] + reach + 1, limits[first, 1]))
            # The grid is the recording's, so a beat looks the same in whichever run it is read.
            grid = range(int(low / step), int(high / step) + 1)
            values = _resampled(ecg[low:high], low, grid, beats.rate_hz)
            pieces += [np.full(_PAD, values[0]), values, np.full(_PAD, values[-1])]
            nearest = np.rint(positions[first:stop] / step).astype(np.int64) - grid[0]
            at.append(nearest.clip(0, len(grid) - 1) + length + _PAD)
            spans.append((length + _PAD, length + _PAD + len(grid)))
            length += len(grid) + 2 * _PAD
        starts, stops = np.transpose(spans)
        return cls(np.concatenate(pieces), np.concatenate(at), starts, stops)

    @unlocked_property
    def smooth(self) -> Floats:
        """The signal low-passed at about 25 Hz, which removes mains hum."""
        return np.convolve(self.samples, _UNDER_25_HZ, "same")

    @unlocked_property
    def qrs(self) -> Floats:
        """The signal in the QRS band, about 7 to 25 Hz."""
        return self.smooth - _UNDER_7_HZ(self.smooth)

    @unlocked_property
    def wave(self) -> Floats:
        """The signal from about 1 to 25 Hz, which keeps P and T waves."""
        return self.smooth - _UNDER_1_HZ(self.smooth)

    @unlocked_property
    def envelope(self) -> Floats:
        """The RMS amplitude of `qrs` over about 80 ms."""
        return np.sqrt(_MEAN_OF_80_MS(self.qrs**2))

    def centred(self, at: Ints) -> Floats:
        """Return the centre of the QRS energy near each index, in fractional samples.

        This aligns beats whichever lobe of the complex the detector marked.
        """
        centres, around = at.astype(np.float64), sliding(self.envelope, len(_CENTRING))
        weights = np.column_stack([np.ones(len(_CENTRING)), _CENTRING])
        for _ in range(2):
            near = np.rint(centres).astype(np.int64)
            energy = around[near + _CENTRING[0]].astype(np.float64)
            energy *= energy * energy
            total, moment = (energy @ weights).T
            centres = near + moment / (total + 1e-200)
        return centres


def segment_limits(ecg: Signal, bounds: Ints | None, beats: Beats) -> Ints:
    """Return the start and stop sample of each beat's segment, one row per beat."""
    return np.tile([0, len(ecg)], (len(beats), 1)) if bounds is None else bounds[beats.segments]


def blocks_of(beats: Beats, reach_s: float) -> Iterator[tuple[int, int]]:
    """Split the beats into (start, stop) index ranges that each need up to about 40 min of ECG."""
    if not len(beats):
        return
    apart_s = np.diff(beats.positions, prepend=beats.positions[0]) / beats.rate_hz
    block = np.cumsum(np.clip(apart_s, 0.3, 2 * reach_s)) // _BLOCK_S
    yield from pairwise([0, *(np.flatnonzero(np.diff(block)) + 1).tolist(), len(beats)])


def windows(values: Floats, centres: Floats, offsets: Ints) -> Floats:
    """Return the values at `offsets` from each centre, one row per centre, interpolated."""
    whole, first = np.floor(centres), offsets.min()
    # Runs are copied faster than single values. Stored by column, their sums are quick too.
    span = sliding(values, offsets.max() - first + 2)[whole.astype(np.int64) + first].T
    if (np.diff(offsets) == 1).all():
        span = span.copy()
        before, after = span[:-1], span[1:]
    else:
        before, after = span[offsets - first], span[offsets - first + 1]
    rows = after - before
    rows *= (centres - whole).astype(np.float32)
    rows += before
    return rows.T


def unit_rows(rows: Floats) -> Floats:
    """Scale each row to zero mean and unit length, so that dot products are correlations."""
    centred = rows - rows.mean(axis=-1, keepdims=True)
    return centred / np.sqrt(np.einsum("...i,...i", centred, centred) + TINY)[..., None]


def _resampled(raw: Floats, start: int, grid: range, rate_hz: float) -> Floats:
    """Average the samples from `start` over one step around each place of the strip's grid.

    The result is relative to the first sample. Missing samples are interpolated.
    """
    step, known = rate_hz / STRIP_HZ, np.isfinite(raw)
    # The mean at place n starts at sample `n * step + shift` of `raw`.
    shift = (1 - step) / 2 - start
    first = max(math.ceil(-shift / step - _ROUNDING), grid.start)
    stop = min(math.floor((len(raw) - shift) / step + _ROUNDING), grid.stop)
    values = np.zeros(len(grid), np.float32)
    if len(raw) <= step or stop <= first or not known.any():
        return values
    if not known.all():
        raw = interpolate_missing(raw)
    if (weights := _weights_of_period(rate_hz)) is None:
        means = _sums_between(raw, np.arange(first, stop + 1) * step + shift) / step
    else:
        means = _periodic_means(raw, start, range(first, stop), step, weights)
    before, after = first - grid.start, stop - grid.start
    values[:before], values[before:after], values[after:] = means[0], means, means[-1]
    return values


def _sums_between(raw: Floats, edges: Floats) -> Floats:
    sums = np.zeros(len(raw) + 2)
    np.cumsum(np.subtract(raw, raw[0], dtype=np.float64), out=sums[1:-1])
    whole = edges.astype(np.int64)
    below = sums[whole]
    return np.diff(below + (sums[whole + 1] - below) * (edges - whole))


@lru_cache(maxsize=8)
def _weights_of_period(rate_hz: float) -> Floats | None:
    """Return each sample's share in each mean, for a period of the grid. None if it has none."""
    ratio, step = Fraction(rate_hz) / Fraction(STRIP_HZ), rate_hz / STRIP_HZ
    if ratio.denominator > _LONGEST_PERIOD:
        return None
    repeats = -(-8 // ratio.denominator)
    edges = np.arange(repeats * ratio.denominator + 1) * step + (1 - step) / 2 % 1
    samples = np.arange(repeats * ratio.numerator + 1)[:, None]
    return np.diff((edges - samples).clip(0, 1)) / step


def _periodic_means(raw: Floats, start: int, places: range, step: float, weights: Floats) -> Floats:
    """Do the work of `_sums_between` as a matrix product, which is several times faster."""
    taken, made = len(weights) - 1, weights.shape[1]
    first, stop = places.start // made, -(-places.stop // made)
    lead = start - first * taken - math.floor((1 - step) / 2)
    samples = np.empty((stop - first) * taken + 1)
    used, at = raw[max(-lead, 0) : len(samples) - lead], max(lead, 0)
    samples[:at] = samples[at + len(used) :] = 0
    np.subtract(used, raw[0], out=samples[at : at + len(used)], dtype=np.float64)
    means = samples[:-1].reshape(-1, taken) @ weights[:-1]
    if weights[-1, -1]:
        means[:, -1] += samples[taken::taken] * weights[-1, -1]
    return means.ravel()[places.start - first * made :][: len(places)]
