"""The ECG around some beats, brought to one rate so that shapes can be compared."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from algorithms.arrays import Floats, Ints, Signal, interpolate_missing
from algorithms.beats import Beats

STRIP_HZ = 120.0
TINY = 1e-30
_PAD = 96  # held values around each piece, so that no window or filter reaches into the next
_BLOCK_S = 1200.0
_CENTRING = np.arange(-12, 13)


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
            grid = np.arange(int(low / step), int(high / step) + 1)
            values = _resampled(ecg[low:high], grid * step - low, step)
            pieces += [np.full(_PAD, values[0]), values, np.full(_PAD, values[-1])]
            nearest = np.rint(positions[first:stop] / step).astype(np.int64) - grid[0]
            at.append(np.clip(nearest, 0, len(grid) - 1) + length + _PAD)
            spans.append((length + _PAD, length + _PAD + len(grid)))
            length += len(grid) + 2 * _PAD
        starts, stops = np.transpose(spans)
        return cls(np.concatenate(pieces), np.concatenate(at), starts, stops)

    @cached_property
    def smooth(self) -> Floats:
        """The signal low-passed at about 25 Hz, which removes mains hum."""
        return smoothed(self.samples, 3)

    @cached_property
    def qrs(self) -> Floats:
        """The signal in the QRS band, about 7 to 25 Hz."""
        return self.smooth - smoothed(smoothed(self.smooth, 11), 9)

    @cached_property
    def wave(self) -> Floats:
        """The signal from about 1 to 25 Hz, which keeps P and T waves."""
        return self.smooth - moving_mean(self.smooth, 73)

    @cached_property
    def envelope(self) -> Floats:
        """The RMS amplitude of `qrs` over about 80 ms."""
        return np.sqrt(smoothed(self.qrs**2, 11))

    def centred(self, at: Ints) -> Floats:
        """Return the centre of the QRS energy near each index, in fractional samples.

        This aligns beats whichever lobe of the complex the detector marked.
        """
        centres = at.astype(np.float64)
        for _ in range(2):
            near = np.rint(centres).astype(np.int64)
            energy = self.envelope[near[:, None] + _CENTRING].astype(np.float64) ** 3
            centres = near + energy @ _CENTRING / (energy.sum(axis=1) + 1e-200)
        return centres


def segment_limits(ecg: Signal, bounds: Ints | None, beats: Beats) -> Ints:
    """Return the start and stop sample of each beat's segment, one row per beat."""
    return np.tile([0, len(ecg)], (len(beats), 1)) if bounds is None else bounds[beats.segments]


def blocks_of(beats: Beats, reach_s: float) -> Iterator[tuple[int, int]]:
    """Split the beats into (start, stop) index ranges that each need up to about 20 min of ECG."""
    if not len(beats):
        return
    apart_s = np.diff(beats.positions, prepend=beats.positions[0]) / beats.rate_hz
    block = np.cumsum(np.clip(apart_s, 0.3, 2 * reach_s)) // _BLOCK_S
    yield from pairwise([0, *(np.flatnonzero(np.diff(block)) + 1).tolist(), len(beats)])


def windows(values: Floats, centres: Floats, offsets: Ints) -> Floats:
    """Return the values at `offsets` from each centre, one row per centre, interpolated."""
    whole = np.floor(centres).astype(np.int64)
    indices = whole[:, None] + offsets
    before = values[indices]
    return before + (values[indices + 1] - before) * (centres - whole).astype(np.float32)[:, None]


def unit_rows(rows: Floats) -> Floats:
    """Scale each row to zero mean and unit length, so that dot products are correlations."""
    centred = rows - rows.mean(axis=-1, keepdims=True)
    return centred / np.sqrt(np.einsum("...i,...i", centred, centred) + TINY)[..., None]


def smoothed(values: Floats, taps: int) -> Floats:
    """Smooth with a Hann window of `taps` samples."""
    kernel = np.hanning(taps + 2)[1:-1]
    return np.convolve(values, (kernel / kernel.sum()).astype(np.float32), "same")


def moving_mean(values: Floats, width: int) -> Floats:
    """Return the centred moving mean over an odd `width`.

    It is 0 within half a width of the ends.
    """
    sums = np.cumsum(values, dtype=np.float64)
    means = np.zeros(len(values), np.float32)
    means[width // 2 + 1 : -(width // 2)] = (sums[width:] - sums[:-width]) / width
    return means


def _resampled(raw: Floats, places: Floats, step: float) -> Floats:
    """Resample by averaging over one `step` around each place, relative to the first sample.

    Missing samples are interpolated.
    """
    known = np.isfinite(raw)
    if len(raw) <= step or not known.any():
        return np.zeros(len(places), np.float32)
    if not known.all():
        raw = interpolate_missing(raw)
    sums = np.zeros(len(raw) + 2)
    np.cumsum(np.subtract(raw, raw[0], dtype=np.float64), out=sums[1:-1])
    edges = np.append(places, places[-1] + step) + (1 - step) / 2
    inside = np.flatnonzero((edges >= 0) & (edges <= len(raw)))
    if len(inside) < 2:
        return np.zeros(len(places), np.float32)
    edges = edges[inside[0] : inside[-1] + 1]
    whole = edges.astype(np.int64)
    below = sums[whole]
    means = np.diff(below + (sums[whole + 1] - below) * (edges - whole)) / step
    values = np.empty(len(places), np.float32)
    values[: inside[0]], values[inside[-1] :] = means[0], means[-1]
    values[inside[0] : inside[-1]] = means
    return values
