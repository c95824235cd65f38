"""Onsets and quality of arterial pressure and pulse oximeter waves."""

from itertools import pairwise

import numpy as np

from algorithms.alarms.beat_evidence import BeatEvidence, Excerpt
from algorithms.alarms.waves import band, cut_out, moving_mean
from algorithms.arrays import Bools, Floats, Ints
from algorithms.strip import unit_rows

_SLOPE_WINDOW_S = 0.13
_REFRACTORY_S = 0.25
_NEIGHBOURHOOD_S = 3.0
_DICROTIC_S = 0.45
_LEAST_CORRELATION = 0.86
_TEMPLATE_PULSES = 15


def pulse_evidence(excerpt: Excerpt) -> BeatEvidence:
    """Detect the pulse onsets of an ABP or PPG signal and judge which can be trusted.

    A pulse is trusted if it resembles its neighbours, has few missing samples and, for ABP in mmHg,
    has plausible pressures.
    """
    rate_hz, samples = excerpt.rate_hz, excerpt.filled()
    if len(samples) < rate_hz or not np.ptp(samples):
        return BeatEvidence(excerpt, np.empty(0), np.empty(0, bool))
    smooth = band(samples, rate_hz, 0, 9)
    onsets, rises = _onsets(smooth, rate_hz)
    good = _is_like_its_neighbours(smooth, rate_hz, onsets, rises)
    if excerpt.kind == "abp" and excerpt.unit.lower() in ("mmhg", ""):
        good &= _is_plausible_pressure(samples, rate_hz, onsets)
    missing = np.append(0, np.cumsum(~np.isfinite(excerpt.samples)))
    ends = np.minimum(onsets + round(0.3 * rate_hz), len(samples))
    good &= missing[ends] - missing[onsets] < 0.05 * rate_hz
    return BeatEvidence(excerpt, excerpt.start_s + onsets / rate_hz, good)


def _onsets(smooth: Floats, rate_hz: float) -> tuple[Ints, Floats]:
    """Return the sample of each pulse's foot and the size of its upstroke, by the slope sum."""
    width, slopes = max(round(_SLOPE_WINDOW_S * rate_hz), 1), np.diff(smooth, prepend=smooth[0])
    sums = moving_mean(np.maximum(slopes, 0), width) * width
    tops = np.flatnonzero((sums[1:-1] > sums[:-2]) & (sums[1:-1] >= sums[2:])) + 1
    # The floor is in shares of the 5 to 95% range, so a pleth's arbitrary gain does not matter.
    tops = tops[sums[tops] > 0.04 * np.ptp(np.quantile(smooth, [0.05, 0.95]))]
    kept: list[int] = []
    for top in tops.tolist():
        away_s = (top - tops) / rate_hz
        around = np.sort(sums[tops[np.abs(away_s) < _NEIGHBOURHOOD_S]])
        level = around[-min(3, (len(around) + 1) // 2)]  # one or two artifacts do not set it
        rivals = sums[tops[np.abs(away_s) < _REFRACTORY_S]]
        dicrotic = (
            kept and top - kept[-1] < _DICROTIC_S * rate_hz and sums[top] < 0.5 * sums[kept[-1]]
        )
        if sums[top] >= max(0.3 * level, rivals.max()) and not dicrotic:
            kept.append(top)
    onsets = []
    for top in kept:
        first = max(top - 2 * width, 0)
        steepest = max(top - width, 0) + int(slopes[max(top - width, 0) : top + 1].argmax())
        level_off = np.flatnonzero(slopes[first : steepest + 1] < 0.2 * slopes[steepest])
        onsets.append(first + int(level_off[-1]) if len(level_off) else first)
    distinct, firsts = np.unique(np.array(onsets, np.int64), return_index=True)
    return distinct, sums[np.array(kept, np.int64)[firsts]]


def _is_like_its_neighbours(smooth: Floats, rate_hz: float, onsets: Ints, rises: Floats) -> Bools:
    """Compare each pulse's shape and upstroke with the median of the pulses around it."""
    if len(onsets) < 3:
        return np.zeros(len(onsets), bool)
    length_s = min(0.9 * float(np.median(np.diff(onsets))) / rate_hz, 0.7)
    waves = unit_rows(cut_out(smooth, rate_hz, onsets / rate_hz, np.linspace(-0.05, length_s, 30)))
    good = np.zeros(len(onsets), bool)
    for index, wave in enumerate(waves):
        near = slice(max(index - _TEMPLATE_PULSES, 0), index + _TEMPLATE_PULSES + 1)
        usual = np.median(rises[near])
        alike = wave @ unit_rows(np.median(waves[near], axis=0)) >= _LEAST_CORRELATION
        good[index] = alike and usual / 3 < rises[index] < 3 * usual
    # The last pulse is cut short by the end of the signal, and takes after the one before.
    if onsets[-1] + length_s * rate_hz > len(smooth):
        good[-1] = good[-2]
    return good


def _is_plausible_pressure(mmhg: Floats, rate_hz: float, onsets: Ints) -> Bools:
    if not len(onsets):
        return np.zeros(0, bool)
    pulses = [mmhg[a : min(b, a + round(3 * rate_hz))] for a, b in pairwise([*onsets, len(mmhg)])]
    systolic, diastolic, mean = np.array([(p.max(), p.min(), p.mean()) for p in pulses]).T
    jumps = np.abs(np.diff(systolic, prepend=systolic[0]))
    in_range = (diastolic >= 20) & (systolic <= 300) & (mean >= 30) & (mean <= 200)
    return in_range & (systolic - diastolic >= 20) & (jumps <= 20)
