"""Power spectra by the recipe of Karlsson 2012, and a spectrogram made the same way."""

from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats
from algorithms.hrv.series import NNSeries
from algorithms.species import HUMAN, Species

WINDOW_S = HUMAN.window_s
LEAST_USED_SHARE = 0.7
TOP_HZ = HUMAN.band_edges_hz[-1]

_POINTS = 4096
_MOST_INTERPOLATED = 0.04
_WINDOWS_A_BLOCK = 256
_SPECTROGRAM_POINTS = 1024
_SPECTROGRAM_STEPS = 600
_SPECTROGRAM_SHORTEST_S = 30.0
_SPECTROGRAM_MOST_INTERPOLATED = 0.5


@dataclass(frozen=True)
class Band:
    """A frequency band of HRV, from `low_hz` up to but not including `high_hz`."""

    low_hz: float
    high_hz: float
    shortest_window_s: float
    """The shortest window that can resolve the band."""


def bands_of(species: Species) -> dict[str, Band]:
    vlf_hz, lf_hz, hf_hz, top_hz = species.band_edges_hz
    # The Task Force of 1996 asks for about one minute for HF, and two for LF: as many cycles.
    return {
        "total": Band(vlf_hz, top_hz, species.window_s),
        "vlf": Band(vlf_hz, lf_hz, species.window_s),
        "lf": Band(lf_hz, hf_hz, round(4.4 / lf_hz)),
        "hf": Band(hf_hz, top_hz, round(7.5 / hf_hz)),
    }


BANDS = bands_of(HUMAN)


def _padded(points: int, species: Species) -> int:
    """Scale a transform's length with the samples in a window."""
    samples = species.window_s * species.resampling_hz
    return points * round(samples / (HUMAN.window_s * HUMAN.resampling_hz))


def _frequencies_hz(points: int, species: Species) -> Floats:
    step_hz = species.resampling_hz / _padded(points, species)
    return np.arange(round(species.band_edges_hz[-1] / step_hz)) * step_hz


@dataclass(frozen=True, eq=False)
class Spectrum:
    """A power spectral density, averaged over the usable windows."""

    density_ms2_hz: Floats
    """The density at `frequencies_hz`. All NaN if no window was usable."""
    window_s: float
    windows: int
    used_share: float
    """The fraction of the time, from each segment's first beat to its last, in usable windows."""
    species: Species = HUMAN

    @property
    def bands(self) -> dict[str, Band]:
        return bands_of(self.species)

    @property
    def frequencies_hz(self) -> Floats:
        return _frequencies_hz(_POINTS, self.species)

    def power_ms2(self, band: Band) -> float:
        """Return the power in a band, or NaN if the window is too short to resolve it."""
        if self.window_s < band.shortest_window_s:
            return np.nan
        inside = (self.frequencies_hz >= band.low_hz) & (self.frequencies_hz < band.high_hz)
        return float(self.density_ms2_hz[inside].sum() * self.frequencies_hz[1])


@dataclass(frozen=True, eq=False)
class Spectrogram:
    """Power density over time: rows are equal time steps, and columns run from 0 to `top_hz`."""

    start_s: float
    stop_s: float
    density_ms2_hz: Floats
    """NaN where there are too few measured intervals."""
    top_hz: float = TOP_HZ


def window_starts_s(segment: NNSeries, window_s: float = WINDOW_S) -> Floats:
    """Return the starts of windows that tile a segment from its first beat.

    The last may overrun.
    """
    first_s, last_s = segment.times_s[[0, -1]]
    return first_s + window_s * np.arange((last_s - first_s) // window_s + 1)


def interpolated_share(segment: NNSeries, starts_s: Floats, window_s: float) -> Floats:
    """Return the fraction of each window that no measured interval covers."""
    measured = ~np.isnan(segment.nn_ms) & ~segment.made_up
    covered_s = np.cumsum(np.diff(segment.times_s, prepend=segment.times_s[0]) * measured)
    before_s, after_s = np.interp([starts_s, starts_s + window_s], segment.times_s, covered_s)
    return np.clip(1 - (after_s - before_s) / window_s, 0, 1)


def window_spectra(segment: NNSeries, starts_s: Floats) -> list[Spectrum]:
    """The spectrum of each window on its own."""
    window_s = segment.species.window_s
    densities = _densities(segment, starts_s, window_s, _MOST_INTERPOLATED, _POINTS)
    used = ~np.isnan(densities[:, 0])
    return [
        Spectrum(row, window_s, int(u), float(u), segment.species)
        for row, u in zip(densities, used, strict=True)
    ]


def spectrum(series: NNSeries, *, allow_short: bool = False) -> Spectrum:
    """Average the spectra of the five-minute windows that have at most 4% interpolated.

    With `allow_short`, a series too short for such a window uses the longest that fits, if that is
    at least 50 s. An animal's windows are its species'.
    """
    segments, species = series.by_segment(), series.species
    lengths_s = [float(segment.times_s[-1] - segment.times_s[0]) for segment in segments]
    window_s, longest_s = species.window_s, max(lengths_s, default=0.0)
    fits_none = longest_s < window_s * (1 - _MOST_INTERPOLATED)
    if allow_short and fits_none and longest_s >= bands_of(species)["hf"].shortest_window_s:
        window_s = float(int(longest_s))
    total, windows, used_s = np.zeros(len(_frequencies_hz(_POINTS, species))), 0, 0.0
    for segment, length_s in zip(segments, lengths_s, strict=True):
        if length_s >= window_s * (1 - _MOST_INTERPOLATED):
            starts_s = window_starts_s(segment, window_s)
            densities = _densities(segment, starts_s, window_s, _MOST_INTERPOLATED, _POINTS)
            used = ~np.isnan(densities[:, 0])
            total += densities[used].sum(axis=0)
            windows += int(used.sum())
            used_s += np.minimum(window_s, segment.times_s[-1] - starts_s[used]).sum()
    share = min(float(used_s) / sum(lengths_s), 1.0) if windows else 0.0
    return Spectrum(total / (windows or np.nan), window_s, windows, share, species)


def spectrogram(series: NNSeries, start_s: float, stop_s: float) -> Spectrogram:
    """Compute a spectrogram of the series from `start_s` to `stop_s`.

    The window is a twentieth of that span, from 30 s to five minutes. At a segment's ends it slides
    inwards.
    """
    span_s, species = stop_s - start_s, series.species
    window_s = float(np.clip(span_s // 20, _SPECTROGRAM_SHORTEST_S, species.window_s))
    a_step = max(int(np.ceil(span_s / window_s / _SPECTROGRAM_STEPS)), 1)  # so no time is skipped
    count = a_step * _SPECTROGRAM_STEPS
    centres_s = start_s + (np.arange(count) + 0.5) * span_s / count
    image = np.full((count, len(_frequencies_hz(_SPECTROGRAM_POINTS, species))), np.nan, np.float32)
    for segment in series.between(start_s - window_s, stop_s + window_s).by_segment():
        first_s, last_s = segment.times_s[[0, -1]]
        fitted_s = min(window_s, last_s - first_s)
        if fitted_s >= _SPECTROGRAM_SHORTEST_S / 2:
            rows = slice(*np.searchsorted(centres_s, [first_s, last_s]))
            starts_s = np.clip(centres_s[rows] - fitted_s / 2, first_s, last_s - fitted_s)
            image[rows] = _densities(
                segment, starts_s, fitted_s, _SPECTROGRAM_MOST_INTERPOLATED, _SPECTROGRAM_POINTS
            )
    steps = image.reshape(_SPECTROGRAM_STEPS, a_step, -1)
    known = np.sum(~np.isnan(steps[:, :, :1]), axis=1)
    means = np.nansum(steps, axis=1) / np.where(known, known, np.nan)
    return Spectrogram(start_s, stop_s, means, species.band_edges_hz[-1])


def _densities(
    segment: NNSeries, starts_s: Floats, window_s: float, most_interpolated: float, points: int
) -> Floats:
    """Return each window's one-sided density, or NaN if too much of the window is interpolated."""
    from scipy.interpolate import CubicSpline

    species, rate_hz = segment.species, segment.species.resampling_hz
    densities = np.full((len(starts_s), len(_frequencies_hz(points, species))), np.nan, np.float32)
    points = _padded(points, species)
    used = np.flatnonzero(interpolated_share(segment, starts_s, window_s) <= most_interpolated)
    known = ~np.isnan(segment.nn_ms) & (np.diff(segment.times_s, prepend=-np.inf) > 0)
    knots_s = segment.times_s[known]
    if not len(used) or len(knots_s) < 4:
        return densities
    spline = CubicSpline(knots_s, segment.nn_ms[known], bc_type="natural")
    offsets_s = np.arange(int(window_s * rate_hz)) / rate_hz
    taper = np.bartlett(len(offsets_s))
    scale = 2 / (rate_hz * np.sum(taper**2))
    for first in range(0, len(used), _WINDOWS_A_BLOCK):
        rows = used[first : first + _WINDOWS_A_BLOCK]
        even_ms = spline(np.clip(starts_s[rows, None] + offsets_s, knots_s[0], knots_s[-1]))
        centred = (even_ms - even_ms.mean(axis=1, keepdims=True)) * taper
        densities[rows] = scale * np.abs(np.fft.rfft(centred, points)[:, : densities.shape[1]]) ** 2
    return densities
