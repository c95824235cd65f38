"""What an HRV result must say of its series: what was left out, and what is still in it."""

import numpy as np

from algorithms.hrv.indices import time_domain
from algorithms.hrv.series import NNSeries
from reviewer.review.findings.combined import Combined, Exclusion
from reviewer.review.findings.doubts import Doubts
from reviewer.review.findings.leeway import Leeway
from reviewer.review.findings.totals import cautions, share_of

_OF_A_STRETCH = Exclusion.UNREADABLE, Exclusion.FLUTTER, Exclusion.AF
_UNCERTAIN = Exclusion.DOUBTFUL, Exclusion.IMPLAUSIBLE
_NOTABLE_SHARE = 0.05
_NOTABLE_CHANGE = 0.1
_MUCH_LEFT_OUT = 0.2
_WHOLE = (-np.inf, np.inf)


def left_in(series: NNSeries, combined: Combined) -> dict[Exclusion, int]:
    """Count the intervals of any series that `combined` would leave out, by cause.

    An interval that cleaning made up has mended a beat, but it cannot mend noise or AF.
    """
    kept = ~np.isnan(series.nn_ms)
    middles_s = series.times_s[kept] - series.nn_ms[kept] / 2000
    causes = np.append(combined.exclusions, 0)[np.searchsorted(combined.times_s, middles_s)]
    causes = causes[~series.made_up[kept] | np.isin(causes, _OF_A_STRETCH)]
    counts = np.bincount(causes, minlength=len(Exclusion)).tolist()
    return {
        each: counts[each] for each in Exclusion if each > Exclusion.NO_INTERVAL and counts[each]
    }


def left_in_warnings(
    series: NNSeries, combined: Combined, span_s: tuple[float, float] = _WHOLE
) -> list[str]:
    """Warn of the ectopic beats, noise, pauses and AF that a series still holds within `span_s`."""
    series = series.between(*span_s)
    if combined.reason:
        return [combined.reason] if len(series.kept_ms) and not combined.snapshot.blind else []
    counts, total = left_in(series, combined), len(series.kept_ms)
    own_ms, clean_ms = (
        time_domain(each)["rmssd_ms"] for each in (series, combined.series.between(*span_s))
    )
    matters = abs(own_ms - clean_ms) > _NOTABLE_CHANGE * clean_ms
    parts = [
        f"{cause.words} ({count:,} of {total:,} intervals)"
        for cause, count in counts.items()
        if cause not in _UNCERTAIN or matters or count > _NOTABLE_SHARE * total
    ]
    if not parts:
        return []
    parts = [part.replace("unreadable ECG", "noise or other unreadable ECG") for part in parts]
    effect = f", and RMSSD is then {clean_ms:,.1f} ms, not {own_ms:,.1f}" if matters else ""
    return [f"Still in the series: {'; '.join(parts)}. Cleaning by auto leaves these out{effect}."]


def left_out_warnings(combined: Combined, span_s: tuple[float, float] = _WHOLE) -> list[str]:
    """Say what the automatic series lacks within `span_s`, and of the whole how unsure it is."""
    within = (combined.times_s >= span_s[0]) & (combined.times_s < span_s[1])
    exclusions = np.where(within, combined.exclusions, Exclusion.NO_INTERVAL)
    all_ = share_of(combined, exclusions != Exclusion.NO_INTERVAL)
    said = cautions(combined)
    if combined.reason or not all_.intervals:
        return said
    is_whole = bool(within.all())

    def amount(intervals: np.ndarray) -> str:
        share = share_of(combined, intervals)
        return (
            f"{_percent(share.intervals / all_.intervals)} of the beats and "
            f"{_percent(share.of_time / (1 if is_whole else all_.of_time))} of the time"
        )

    causes = [Exclusion(n) for n in np.unique(exclusions) if n > Exclusion.NO_INTERVAL]
    if Exclusion.AF in causes:
        in_af = amount(exclusions == Exclusion.AF)
        said.append(f"Atrial fibrillation (AF) is left out, so this is sinus HRV: AF is {in_af}.")
    if Exclusion.UNREADABLE in causes:
        said.append(f"Unreadable ECG is left out: {amount(exclusions == Exclusion.UNREADABLE)}.")
    others = [cause for cause in causes if cause not in (Exclusion.AF, Exclusion.UNREADABLE)]
    if np.isin(exclusions, others).sum() > _MUCH_LEFT_OUT * all_.intervals:
        parts = [f"{cause.words}, {amount(exclusions == cause)}" for cause in others]
        said.append(f"Much is left out: {'; '.join(parts)}.")
    if is_whole and (leeway := Leeway.of(Doubts.of(combined))) and not leeway.is_steady:
        said.append(f"Not settled: {leeway.words}")
    return said


def _percent(share: float) -> str:
    return "under 0.1%" if share < 0.0005 else f"{share:.1%}"
