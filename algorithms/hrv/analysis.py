"""Every index of one NN series, with the reason for each that is undefined."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from algorithms.arrays import Progress, no_progress
from algorithms.hrv import long_term, nonlinear
from algorithms.hrv.geometric import Histogram
from algorithms.hrv.indices import (
    NO_POWER_MS2,
    RATE_BEATS,
    counts,
    heart_rates,
    indices,
    normalised_units,
)
from algorithms.hrv.options import LOMB, USUAL, HrvOptions
from algorithms.hrv.resampling import detrended
from algorithms.hrv.series import NNSeries
from algorithms.hrv.spectrum import (
    LEAST_USED_SHARE,
    MOST_INTERPOLATED,
    Spectrum,
    most_missing,
    spectrum,
)
from algorithms.hrv.titles import ROWS, title_for, value_text
from algorithms.hrv.turbulence import Tachograms
from algorithms.hrv.undefined import Undefined
from algorithms.species import HUMAN

_NEEDS = {
    **dict.fromkeys(("mean_nn_ms", "mean_hr_bpm"), "an NN interval"),
    **dict.fromkeys(("min_hr_bpm", "max_hr_bpm"), f"{RATE_BEATS} NN intervals in a row"),
    "sdnn_ms": "2 NN intervals",
    **dict.fromkeys(("rmssd_ms", "pnn50"), "2 NN intervals in a row"),
    **dict.fromkeys(("sd1_ms", "sd2_ms"), "2 pairs of successive NN intervals"),
}
_BAND_OF = {
    **{f"{band}_ms2": band for band in ("total", "vlf", "lf", "hf")},
    **dict.fromkeys(("lf_hf", "lf_nu", "hf_nu"), "lf"),
}
_LEAST_ULF_HZ = 1e-4


@dataclass(frozen=True, eq=False)
class Hrv:
    """The HRV indices of an NN series, by name, and its spectrum."""

    values: dict[str, float]
    """A value for each key of `ROWS`. NaN is undefined."""
    undefined: dict[str, str]
    """The reason for each NaN."""
    spectrum: Spectrum
    series: NNSeries
    """The intervals that the indices of variation saw: detrended, if that was asked for."""

    @classmethod
    def of(
        cls,
        series: NNSeries,
        options: HrvOptions = USUAL,
        tachograms: Tachograms | None = None,
        progress: Progress = no_progress,
    ) -> "Hrv":
        """Analyse a series. Turbulence needs the `tachograms` of its V beats."""
        level = detrended(series, options.detrend) if options.detrend else series
        power = spectrum(level, options)
        values = {**indices(level, power), **counts(series), **heart_rates(series)}
        values["mean_nn_ms"] = float(series.kept_ms.mean()) if values["intervals"] else np.nan
        values |= {**normalised_units(values), "used_share": power.used_share}
        undefined = {name: _why_not(name, power) for name in values if np.isnan(values[name])}
        further = _further_indices(series, level, power, tachograms)
        for done, (name, compute) in enumerate(further.items()):
            progress(done / len(further))
            try:
                values[name] = compute()
            except Undefined as reason:
                values[name], undefined[name] = np.nan, str(reason)
        in_order = {name: undefined[name] for name in ROWS if name in undefined}
        return cls({name: values[name] for name in ROWS}, in_order, power, level)

    def title(self, name: str) -> str:
        return title_for(name, self.spectrum.species)

    def text(self, name: str) -> str:
        return value_text(name, self.values[name])

    def reasons(self) -> list[str]:
        """Say why the undefined indices are so, in a sentence for each reason."""
        names: dict[str, list[str]] = {}
        for name, reason in self.undefined.items():
            names.setdefault(reason, []).append(self.title(name).partition(",")[0])
        return [
            f"No {', '.join(dict.fromkeys(each))}: {'each' if each[1:] else 'it'} {reason}."
            for reason, each in names.items()
        ]

    @property
    def uses_too_little(self) -> bool:
        """Whether the spectrum covers less than `LEAST_USED_SHARE` of the time."""
        return self.spectrum.used_share < LEAST_USED_SHARE

    @property
    def warnings(self) -> list[str]:
        """The cautions. Where there is no spectrum, they name an analysis that may give one."""
        if self.values["intervals"] and not self.spectrum.windows:
            return [self.cautions[0] + _way_out(self.series, self.spectrum)]
        return self.cautions

    @property
    def cautions(self) -> list[str]:
        """The warnings with no advice, for a reader who cannot choose the analysis."""
        power, warnings = self.spectrum, []
        if not self.values["intervals"]:
            return ["There is no NN interval."]
        if not power.windows:
            return [f"No spectrum: it {_needs_a_window(power)}."]
        if self.uses_too_little:
            warnings.append(
                f"The spectrum uses only {int(power.used_share * 100)}% of the time, "
                f"under {LEAST_USED_SHARE:.0%}."
            )
        if power.missing_share > MOST_INTERPOLATED:
            effect = "raises" if power.options.spectrum == LOMB else "lowers"
            warnings.append(
                f"In the spectrum's windows {power.missing_share:.0%} of the time has no measured "
                f"interval, which {effect} HF."
            )
        if power.window_s < (usual_s := power.options.window_s(power.species)):
            usual = f"{usual_s:.0f} s" if usual_s % 60 else f"{usual_s / 60:g} min"
            warnings.append(f"The spectrum is from windows of {power.window_s:.0f} s, not {usual}.")
        return warnings


def _further_indices(
    series: NNSeries, level: NNSeries, power: Spectrum, tachograms: Tachograms | None
) -> dict[str, Callable[[], float]]:
    """Return a function for each index that may raise Undefined."""
    histogram = Histogram.of(level)

    def turbulence() -> Tachograms:
        if series.species != HUMAN:
            raise Undefined("is defined for humans only")
        if tachograms is None:
            raise Undefined("needs the classes of the beats")
        return tachograms

    return {
        "sdann_ms": partial(long_term.sdann_ms, series),
        "sdnn_index_ms": partial(long_term.sdnn_index_ms, level),
        "triangular_index": histogram.triangular_index,
        "tinn_ms": histogram.tinn_ms,
        "ulf_ms2": partial(_ulf_ms2, series, power),
        **{f"{band}_peak_hz": partial(_peak_hz, power, band) for band in ("vlf", "lf", "hf")},
        "sample_entropy": partial(nonlinear.sample_entropy, level.nn_ms),
        "dfa_alpha1": partial(nonlinear.dfa_alpha, level.nn_ms, nonlinear.SHORT_BOXES),
        "dfa_alpha2": partial(nonlinear.dfa_alpha, level.nn_ms, nonlinear.LONG_BOXES),
        "deceleration_capacity_ms": partial(nonlinear.deceleration_capacity_ms, level.nn_ms),
        "turbulence_onset": lambda: turbulence().onset(),
        "turbulence_slope_ms": lambda: turbulence().slope_ms(),
    }


def _ulf_ms2(series: NNSeries, power: Spectrum) -> float:
    if power.options.detrend:
        raise Undefined("is removed by detrending")
    if (top_hz := power.bands["vlf"].low_hz) < _LEAST_ULF_HZ:
        raise Undefined("has no band, since VLF starts at 0 Hz")
    return long_term.ulf_ms2(series, top_hz)


def _peak_hz(power: Spectrum, band: str) -> float:
    if not power.power_ms2(power.bands[band]) > NO_POWER_MS2:
        raise Undefined(_why_not(f"{band}_ms2", power))
    return power.peak_hz(power.bands[band])


def _why_not(name: str, power: Spectrum) -> str:
    if name in _NEEDS:
        return f"needs {_NEEDS[name]}"
    if not power.windows:
        return _needs_a_window(power)
    if power.window_s < (least_s := power.bands[_BAND_OF[name]].shortest_window_s):
        return f"needs a window of {least_s:.0f} s, and has {power.window_s:.0f} s"
    return "needs intervals that vary"


def _needs_a_window(power: Spectrum) -> str:
    options = power.options
    may_shrink = options.allow_short or options.is_short_term
    too_short = may_shrink and power.window_s == options.window_s(power.species)
    least = f" (or, if the series is shorter, {power.bands['hf'].shortest_window_s:.0f} s)"
    lack = "missing" if options.spectrum == LOMB else "interpolated"
    return (
        f"needs {power.window_s:.0f} s on end{least * too_short} "
        f"with at most {most_missing(options):.0%} {lack}"
    )


def _way_out(series: NNSeries, power: Spectrum) -> str:
    """Name the analysis that asks less of a series that is too short, or has too many holes."""
    options = power.options
    longest_s = max(np.ptp(segment.times_s) for segment in series.by_segment())
    if longest_s >= power.window_s * (1 - MOST_INTERPOLATED):
        return " Try the Lomb-Scargle spectrum, which allows more." * (options.spectrum != LOMB)
    fits = longest_s >= power.bands["hf"].shortest_window_s
    return " Try the recipe short-term, which allows less time." if fits else ""
