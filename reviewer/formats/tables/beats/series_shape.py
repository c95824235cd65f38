"""Tell a series of intervals from a sampled waveform by its values, at an unknown rate."""

import numpy as np

from algorithms.arrays import Floats
from reviewer.formats.qrs_check import qrs_share
from reviewer.formats.tables.beats.listing import interval_unit_s, is_whole

_FEWEST_STEPS = 200
_LINE_BINS = 3
_USUAL_RATES_HZ = (125, 250, 500, 1000)


def are_intervals(values: Floats) -> bool:
    if np.mean(values > 0) < 0.9 - 1 / len(values) or np.mean(values < 0) > 0.01:
        return False
    return interval_unit_s(values[values > 0]) is not None


def _shows_qrs(values: Floats) -> bool:
    """Whether the values look like an ECG, whose ADC counts can be in the range of RR intervals.

    An ECG has steep QRS complexes of similar height throughout. Outlying intervals are lone spikes,
    whose steps alternate in sign.
    """
    steps = np.diff(values)
    if len(steps) < 200 or not steps.any() or _has_interval_faults(values):
        return False
    sizes = np.abs(steps)
    smoothness = _smoothness(values)
    parts = np.array_split(sizes, max(6, len(sizes) // 1200))
    low, high = np.quantile([part.max() for part in parts], [0.2, 0.8])
    stands_out = low / max(np.quantile(sizes, 0.6), sizes[sizes > 0].min())
    alike = low > 0.7 * high
    return bool(
        (smoothness > 0.5 and stands_out > 5)
        or (smoothness > 0.25 and stands_out > 7)
        or (smoothness > -0.2 and stands_out > 10 and alike)
        or (smoothness > -0.35 and _has_regular_spikes(values, float(np.median(sizes))))
    )


def _has_interval_faults(values: Floats) -> bool:
    """Whether the outliers are mostly split or merged intervals, judging by their sums."""
    usual = np.median(values)
    odd = np.abs(values / usual - 1) > 0.3
    cut = np.abs((values[:-1] + values[1:]) / usual - 1) < 0.15
    adds_up = np.append(cut, False) | np.append(False, cut) | (np.abs(values / usual - 2) < 0.15)
    # A QRS stays far out for several samples, and a wrong interval for one or two.
    lasting = odd[2:] & odd[1:-1] & odd[:-2]
    return bool(odd.any() and adds_up[odd].mean() > 0.6 and lasting.sum() < 0.1 * odd.sum())


def _has_regular_spikes(values: Floats, usual_step: float) -> bool:
    """Whether spikes recur regularly, as coarsely sampled QRS complexes do and ectopics do not."""
    around = np.median(np.lib.stride_tricks.sliding_window_view(values, 15), axis=1)
    heights = np.abs(values[7:-7] - around)
    tall = np.quantile(heights, 0.99)
    spacings = np.diff(np.flatnonzero(np.diff((heights > tall / 2).astype(int)) == 1))
    spacings = spacings[spacings > 15]
    if len(spacings) < 6 or tall < 10 * usual_step:
        return False
    return bool(np.quantile(spacings, 0.9) < 2.5 * np.quantile(spacings, 0.2))


def is_waveform(values: Floats) -> bool:
    """Whether the values look sampled: an ECG, with or without mains hum, or a pulse wave."""
    if len(values) <= _FEWEST_STEPS or not np.ptp(values):
        return False
    if _shows_qrs(values) or _has_smooth_qrs(values) or _is_smooth_wave(values):
        return True
    if _moves_in_long_strokes(values) or _repeats_slowly(values):
        return True
    if (cleaned := _without_hum(values)) is None:
        return False
    inner = cleaned[len(values) // 20 : -len(values) // 20]  # the ends ring
    return bool(np.ptp(inner) > 0.15 * np.ptp(values)) and (
        _shows_qrs(inner) or _has_smooth_qrs(inner)
    )


def _smoothness(values: Floats) -> float:
    """Return the correlation of each step with the next. A wrong interval makes it negative."""
    steps = np.diff(values)
    return float(steps[1:] @ steps[:-1] / (steps @ steps)) if steps.any() else 0.0


def _has_smooth_qrs(values: Floats) -> bool:
    """Whether QRS complexes show at one of the usual rates, and take several samples each."""
    if len(values) < 4 * _USUAL_RATES_HZ[0] or _smoothness(values) < 0.4:
        return False
    return any(qrs_share(values, rate_hz) > 0.7 for rate_hz in _USUAL_RATES_HZ)


def _is_smooth_wave(values: Floats) -> bool:
    """Whether converter counts swing widely, and more smoothly than any heart's rate does."""
    low, usual, high = np.quantile(values, [0.05, 0.5, 0.95])
    if not is_whole(values) or high - low < 0.25 * usual or _smoothness(values) < 0.3:
        return False
    slopes = values[4:] - values[:-4]
    slopes -= slopes.mean()
    return bool(slopes[4:] @ slopes[:-4] > 0.6 * (slopes @ slopes))


def _moves_in_long_strokes(values: Floats) -> bool:
    """Whether counts keep their direction for many rows, as a finely sampled wave does.

    Intervals wander at most like a random walk, which goes four times as far in 16 steps as in one.
    """
    near, far = (np.abs(values[lag:] - values[:-lag]) for lag in (1, 16))
    near_mean, far_mean = (np.minimum(d, np.quantile(d, 0.99)).mean() for d in (near, far))
    if not is_whole(values) or far_mean <= 5.5 * near_mean:
        return False
    # An exercise test has long strokes too, but only a few: it does not keep turning back.
    slopes = values[16:] - values[:-16]
    signs = np.sign(slopes[np.abs(slopes) > far_mean / 2])
    return bool(np.count_nonzero(np.diff(signs)) >= 6)


def _repeats_slowly(values: Floats) -> bool:
    """Whether a pattern recurs every 40 to 500 rows, as heartbeats do among samples.

    Patterns among intervals (bigeminy, breathing) are shorter, and so recur sooner as well.
    """
    if len(values) < 1000 or not is_whole(values):
        return False
    # An ectopic or spurious beat may recur as well, but lasts only a row or two.
    values = np.median(np.lib.stride_tricks.sliding_window_view(values, 5), axis=1)
    slopes = values[4:] - values[:-4]
    alike = []
    for part in np.array_split(slopes, max(len(slopes) // 1200, 1)):
        power = np.abs(np.fft.rfft(part - part.mean(), 2 * len(part))) ** 2
        echo = np.fft.irfft(power)[:500]
        alike.append(echo[40:].max() > max(0.5 * echo[0], 1.5 * echo[6:30].max()))
    return bool(np.mean(alike) >= 0.5)


def _without_hum(values: Floats) -> Floats | None:
    """Remove the pure tones, such as mains hum, or return None if there is none."""
    spectrum = np.fft.rfft(values - np.linspace(values[0], values[-1], len(values)))
    power = np.abs(spectrum) ** 2
    reach, found = max(len(power) // 200, _LINE_BINS), False
    lowest = len(power) // 50  # 50 Hz at 5 kHz
    for _ in range(4):
        at = lowest + int(power[lowest:].argmax())
        band = slice(max(at - reach, 0), at + reach + 1)
        around = np.median(power[max(at - 5 * reach, 0) : at + 5 * reach + 1])
        if power[at] < 200 * around or power[band].sum() < 0.05 * power[lowest:].sum():
            break
        spectrum[band], power[band], found = 0, 0, True
    return np.fft.irfft(spectrum, len(values)) if found else None


def is_held(values: Floats) -> bool:
    """Whether nearly every value is repeated, as when the latest interval is logged on a grid."""
    starts = np.flatnonzero(np.diff(values, prepend=np.nan) != 0)
    return len(starts) > 20 and bool(np.mean(np.diff(starts) == 1) < 0.03)
