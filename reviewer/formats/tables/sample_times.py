"""Derive the sampling rate and the gaps from per-sample time stamps."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from algorithms.arrays import Floats, Ints
from reviewer.formats.tables.cells import DAY_S
from reviewer.formats.tables.columns import Column

_MIN_JITTER_JUMPS = 5
_SHORTEST_USUAL_RUN = 128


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
    longest_step = _longest_step(steps)
    breaks = np.flatnonzero(np.abs(steps) > longest_step) + 1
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
