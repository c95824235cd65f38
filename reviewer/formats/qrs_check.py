"""A quick test of whether a signal holds QRS complexes, for channels whose names do not say."""

import numpy as np

from algorithms.arrays import Floats, Signal

_EXCERPTS = 8
_EXCERPT_S = 10.0
_WINDOW_S = 2.0
# The smoothing spans a cycle of 50 Hz and one of 60 Hz, which removes hum. A rodent's heart is
# about five times as quick.
_SMOOTHING_S = (1 / 50, 1 / 60)
_RODENT_SPEED, _LOWEST_RODENT_HZ = 5, 400
_LEAST_PROMINENCE = 4.0
_LEAST_SHARPNESS = 0.26
_FEWEST_LEVELS = 12


def qrs_share(signal: Signal, rate_hz: float) -> float:
    """Return the share of excerpts, spread over the signal, that show QRS complexes.

    Those are brief bends that recur, stand out from the bends between them (unlike noise or EEG),
    and make up much of the signal's swing (unlike a pulse wave or breathing).
    """
    length = min(max(round(_EXCERPT_S * rate_hz), 1), len(signal))
    if not length:
        return 0.0
    count = min(len(signal) // length, _EXCERPTS)
    starts = np.linspace(0, len(signal) - length, count).astype(int).tolist()
    excerpts = (np.asarray(signal[start : start + length], np.float64) for start in starts)
    known = [values for excerpt in excerpts if len(values := excerpt[np.isfinite(excerpt)])]
    speeds = (1, _RODENT_SPEED) if rate_hz >= _LOWEST_RODENT_HZ else (1,)
    found = [any(_shows_qrs(values, rate_hz / speed) for speed in speeds) for values in known]
    return float(np.mean(found)) if found else 0.0


def holds_qrs(signal: Signal, rate_hz: float) -> bool:
    """Whether at least a quarter of the signal shows QRS complexes."""
    return qrs_share(signal, rate_hz) >= 0.25


def _shows_qrs(values: Floats, rate_hz: float) -> bool:
    if rate_hz < 40 or len(values) < rate_hz or len(np.unique(values)) < _FEWEST_LEVELS:
        return False
    values = values - values[0]
    for span_s in _SMOOTHING_S:
        values = _moving_mean(values, round(span_s * rate_hz))
    reach = max(round(0.025 * rate_hz), 1)
    middle = values[reach:-reach]
    bends = np.abs(middle - (values[: -2 * reach] + values[2 * reach :]) / 2)
    activity = _moving_mean(bends, round(0.06 * rate_hz))
    windows = max(int(len(activity) / (_WINDOW_S * rate_hz)), 1)
    tallest = np.median([part.max() for part in np.array_split(activity, windows)])
    # The swing is taken around each window's sharpest bend, so that drift does not count.
    around = round(0.2 * rate_hz)
    sharpness = []
    for rows in np.array_split(np.arange(len(bends)), windows):
        at = rows[bends[rows].argmax()]
        swing = np.ptp(middle[max(at - around, 0) : at + around])
        sharpness.append(bends[at] / swing if swing else 0.0)
    prominent = tallest > _LEAST_PROMINENCE * np.quantile(activity, 0.4)
    return bool(prominent and np.median(sharpness) > _LEAST_SHARPNESS)


def _moving_mean(values: Floats, width: int) -> Floats:
    if width < 2:
        return values
    sums = np.cumsum(np.append(0, values))
    return (sums[width:] - sums[:-width]) / width
