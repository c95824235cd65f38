"""The indices of HRV, by the names that commands and files give them. NaN is undefined."""

import numpy as np

from algorithms.arrays import Floats
from algorithms.flagging.repair import Action
from algorithms.hrv.series import NNSeries
from algorithms.hrv.spectrum import (
    Spectrum,
    interpolated_share,
    window_spectra,
    window_starts_s,
)

TITLES = {
    "mean_nn_ms": "Mean NN, ms",
    "sdnn_ms": "SDNN, ms",
    "rmssd_ms": "RMSSD, ms",
    "pnn50": "pNN50, %",
    "sd1_ms": "SD1, ms",
    "sd2_ms": "SD2, ms",
    "total_ms2": "Total, ms²",
    "vlf_ms2": "VLF, ms²",
    "lf_ms2": "LF, ms²",
    "hf_ms2": "HF, ms²",
    "lf_hf": "LF/HF",
}

_ROUNDING_MS = 1e-6  # 18 samples at 360 Hz are 50 ms, not more
_NO_POWER_MS2 = 1e-9


def _deviation(values: Floats) -> float:
    return float(np.std(values, ddof=1)) if len(values) > 1 else np.nan


def time_domain(series: NNSeries) -> dict[str, float]:
    """Compute the time-domain and Poincaré indices.

    Successive differences never span a removed interval. `pnn50` is a fraction, not a percentage,
    and its denominator is the number of NN intervals. An animal's threshold is its species'.
    """
    kept, nn = series.kept_ms, series.nn_ms
    adjacent = ~np.isnan(np.diff(nn))
    before, after = nn[:-1][adjacent], nn[1:][adjacent]
    differences = after - before
    large = int(np.sum(np.abs(differences) > series.species.pnn_ms + _ROUNDING_MS))
    return {
        "mean_nn_ms": float(kept.mean()) if len(kept) else np.nan,
        "sdnn_ms": _deviation(kept),
        "rmssd_ms": float(np.sqrt(np.mean(differences**2))) if len(differences) else np.nan,
        "pnn50": large / len(kept) if len(differences) else np.nan,
        "sd1_ms": _deviation(differences / np.sqrt(2)),
        "sd2_ms": _deviation((after + before) / np.sqrt(2)),
    }


def frequency_domain(spectrum: Spectrum) -> dict[str, float]:
    """Compute the power in each band, in ms², and the LF/HF ratio."""
    powers = {f"{name}_ms2": spectrum.power_ms2(band) for name, band in spectrum.bands.items()}
    has_hf = powers["hf_ms2"] > _NO_POWER_MS2
    return {**powers, "lf_hf": powers["lf_ms2"] / powers["hf_ms2"] if has_hf else np.nan}


def counts(series: NNSeries) -> dict[str, int]:
    """Count the intervals that are used, removed and interpolated."""
    return {
        "intervals": len(series.kept_ms),
        "removed": int(np.sum(series.actions == Action.REMOVED)),
        "interpolated": int(series.made_up.sum()),
    }


def indices(series: NNSeries, spectrum: Spectrum) -> dict[str, float]:
    """Return the time-domain indices, the frequency-domain indices and the counts together."""
    return {**time_domain(series), **frequency_domain(spectrum), **counts(series)}


def per_five_minutes(series: NNSeries) -> dict[str, list[float]]:
    """Compute the indices of each five-minute window, as columns with one row per window.

    A window with more than 4% interpolated has NaN band powers. A rodent's lasts 3 min.
    """
    names = ["segment", "start_s", "stop_s", *TITLES, *counts(series[:0]), "interpolated_share"]
    columns: dict[str, list[float]] = {name: [] for name in names}
    for segment in series.by_segment():
        starts_s = window_starts_s(segment, series.species.window_s)
        shares = interpolated_share(segment, starts_s, series.species.window_s)
        spectra = window_spectra(segment, starts_s)
        stops_s = [*starts_s[1:], np.inf]
        for start_s, stop_s, share, own in zip(starts_s, stops_s, shares, spectra, strict=True):
            row = {
                "segment": int(segment.segments[0]),
                "start_s": start_s,
                "stop_s": min(stop_s, segment.times_s[-1]),
                **indices(segment.between(start_s, stop_s), own),
                "interpolated_share": share,
            }
            for name, column in columns.items():
                column.append(row[name])
    return columns
