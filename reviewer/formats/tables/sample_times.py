"""Derive the sampling rate and the gaps from per-sample time stamps."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from algorithms.arrays import Floats, Ints
from reviewer.formats.tables.columns import Column
from reviewer.formats.tables.values.cells import DAY_S

_MIN_JITTER_JUMPS = 5
_SHORTEST_USUAL_RUN = 128
_CATCH_UP_S = 3.0
_DRIFT = 0.005  # how far a sensor's rate may be from the nominal one
_MOST_BREAKS = 100_000


@dataclass(frozen=True)
class Sampling:
    """The sampling period fitted to time stamps, in the stamps' own unit."""

    period: float
    doubt: float
    """The relative uncertainty of `period`, from rounding and jitter in the stamps."""
    breaks: Ints
    """The rows that follow a jump, forward or back."""
    is_even: bool


def stamps_of(column: Column) -> Floats:
    """Return times relative to the first row, with blanks filled in and clocks unwrapped."""
    rows = np.flatnonzero(np.isfinite(column.values))
    known = column.known - column.known[0]
    if column.is_clock and column.known.max() < DAY_S:
        wrap_s = 3600 if column.known.max() < 3600 and column.start_time is None else DAY_S
        known[1:] += wrap_s * np.cumsum(np.diff(known) < -wrap_s / 2)
    if len(rows) == len(column.values):
        return known
    all_rows = np.arange(len(column.values))
    step = np.median(np.diff(known) / np.diff(rows)) if len(rows) > 1 else 0.0
    stamps = np.interp(all_rows, rows, known) + step * (
        all_rows - np.clip(all_rows, rows[0], rows[-1])
    )
    return stamps - stamps[0]


def find_sampling(stamps: Floats) -> Sampling | None:
    """Fit the sampling period and find the jumps. Returns None if the stamps do not advance."""
    steps = np.diff(stamps)
    if not (steps > 0).any():
        return None
    return fit_sampling(stamps, np.flatnonzero(np.abs(steps) > _longest_step(steps)) + 1)


def breaks_in_arrivals(stamps_s: Floats, rate_hz: float) -> Ints:
    """Return the rows that follow lost samples, where stamps give the time at which each arrived.

    A packet that is only late is no break, since those after it catch up.
    """
    steps_s = np.diff(stamps_s)
    if not (steps_s > 0).any():
        return np.empty(0, int)
    longest_s, reach = _longest_step(steps_s), max(round(_CATCH_UP_S * rate_hz), 2)
    lag_s = stamps_s - np.arange(len(stamps_s)) / rate_hz
    breaks = []
    for row in (np.flatnonzero(np.abs(steps_s) > longest_s) + 1)[:_MOST_BREAKS].tolist():
        rise_s = lag_s[row : row + reach].min() - lag_s[max(row - reach, 0) : row].min()
        if abs(rise_s) > max(abs(steps_s[row - 1]) / 3, _DRIFT * _CATCH_UP_S):
            breaks.append(row)
    return np.array(breaks, int)


def fit_sampling(stamps: Floats, breaks: Ints) -> Sampling | None:
    """Fit one sampling period to the runs between `breaks`. Returns None if none advances."""
    steps = np.diff(stamps)
    if not (steps > 0).any():
        return None
    longest_step = _longest_step(steps)
    # Where many rows share a stamp, only the first of them is at that time.
    shared = np.mean(steps == 0) > 0.3
    runs = []
    for start, stop in pairwise([0, *breaks.tolist(), len(stamps)]):
        rows = np.arange(start, stop)
        rows = rows[1:][steps[start : stop - 1] != 0] if shared else rows
        if len(rows) > 1:
            runs.append((rows - rows.mean(), stamps[rows] - stamps[rows].mean()))
    if not runs:
        return None
    period = float(sum(x @ y for x, y in runs) / sum(x @ x for x, _ in runs))
    if not period > 0:
        return None
    errors = [float(np.ptp(y - period * x)) for x, y in runs]
    spans = [period * float(x[-1] - x[0]) for x, _ in runs]
    even = all(e <= max(2 * longest_step, s / 200) for e, s in zip(errors, spans, strict=True))
    longest = int(np.argmax(spans))
    return Sampling(period, errors[longest] / spans[longest], breaks, even)


def lasting_rises(lag_s: Floats, window: int, least_s: float) -> Floats:
    """Return the time lost before each item, given how far its stamp lags behind its count.

    A late packet makes the lag rise and fall again. A loss raises it for all of the next `window`
    items. Losses under `least_s` are carried forward until together they exceed it.
    """
    padded = np.append(lag_s, np.full(window - 1, np.inf))
    floor_s = np.lib.stride_tricks.sliding_window_view(padded, window).min(axis=1)
    lost_s, level_s = np.zeros(len(lag_s)), floor_s[0]
    for n in (np.flatnonzero(np.diff(floor_s)) + 1).tolist():
        if floor_s[n] - level_s > least_s:
            lost_s[n], level_s = floor_s[n] - level_s, floor_s[n]
        level_s = min(level_s, floor_s[n])
    return lost_s


def _longest_step(steps: Floats) -> float:
    """Return the longest step that is not a gap, allowing for rounding, jitter and packets."""
    limit = 1.6 * float(np.median(steps[steps > 0]))
    for _ in range(3):
        jumps = np.flatnonzero(steps > limit)
        if len(jumps) < _MIN_JITTER_JUMPS or len(steps) / len(jumps) > _SHORTEST_USUAL_RUN:
            break
        if _are_losses(steps, jumps):
            break
        limit = 1.6 * float(np.quantile(steps[jumps], 0.8))
    return limit


def _are_losses(steps: Floats, jumps: Ints) -> bool:
    """Whether the jumps are lost samples, which leave long steps among even ones.

    Jitter also makes short steps, packets put most of the time into the jumps, and rounding (1, 1,
    2, 1, 1, 2) keeps a strict pattern.
    """
    usual = np.median(steps)
    if np.mean(steps <= 0.6 * usual) > len(jumps) / len(steps) / 10:
        return False
    if np.median(steps[jumps]) * len(jumps) > usual * len(steps):
        return False
    closest, farthest = np.quantile(np.diff(jumps), [0.1, 0.9])
    return bool(np.median(steps[jumps]) > 2.5 * usual or farthest - closest > max(closest, 2))


def roundest_rate(rate_hz: float, doubt: float) -> float:
    """Round a rate to the fewest decimals within its relative uncertainty, `doubt`."""
    tolerance_hz = min(max(doubt, 1e-7), 0.005) * rate_hz
    return next(
        (round(rate_hz, n) for n in range(7) if abs(round(rate_hz, n) - rate_hz) <= tolerance_hz),
        rate_hz,
    )
