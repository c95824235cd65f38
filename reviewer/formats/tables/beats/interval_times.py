"""Test a column of intervals against the table's time column: they must add up to it."""

import numpy as np

from algorithms.arrays import Bools, Floats, Ints
from reviewer.formats.tables.columns import Column, Table
from reviewer.formats.tables.ecg import is_counter
from reviewer.formats.tables.sample_times import lasting_rises, stamps_of
from reviewer.model.recording import ReadOptions

_LOOSE_STAMPS_S, _EXACT_STAMPS_S = 3.0, 0.1
_CATCH_UP_ROWS = 40
_UNITS_S = (1.0, 1e-3, 1e-6, 1e-9, 60.0, 3600.0, 86_400.0)
_NOTED_MISMATCH, _ASKED_MISMATCH = 0.015, 0.1


def fit_to_times(
    table: Table, time: Column, rows: Ints, intervals_s: Floats, options: ReadOptions
) -> tuple[Ints, Floats]:
    """Return the row of each interval that happened, and the time lost before each.

    `intervals_s` has a value for every row of the table, of which `rows` are usable. Raises
    NeedsChoice if the intervals do not add up to the time, unless `options` says that they are
    intervals.
    """
    stamps = stamps_of(time)
    if (unit_s := _time_unit_s(time, stamps[rows], intervals_s[rows])) is None:
        return rows, np.zeros(len(rows))
    times_s = stamps * unit_s
    resent = _resent(times_s[rows], intervals_s[rows])
    table.warn(table.lines[rows[resent]], "skipped, a repeat of an earlier row")
    rows = rows[~resent]
    if len(rows) < 3:
        return rows, np.zeros(len(rows))
    grid_s = _grid_s(times_s[rows], intervals_s[rows])
    if grid_s and (held := _held(times_s[rows], intervals_s[rows], grid_s)):
        table.warnings.append(
            f"each interval is held over several rows {grid_s:g} s apart, and is counted once"
        )
        return rows[held[0]], held[1]
    gaps_s = np.append(0, _gaps_s(time, times_s[rows], intervals_s[rows], bool(grid_s)))
    _check_total(table, time, times_s[rows], intervals_s[rows], gaps_s, options)
    return rows, gaps_s


def _time_unit_s(time: Column, stamps: Floats, intervals_s: Floats) -> float | None:
    """Return the time column's unit, or None if it only numbers the rows or stands still."""
    steps = np.diff(stamps)
    if not steps.any() or (is_counter(time) and not time.unit_s):
        return None
    if time.unit_s:
        return time.unit_s
    usual = np.mean(np.minimum(steps, np.quantile(steps, 0.95))) or np.mean(steps)
    ratio = usual / np.median(intervals_s)
    return next((unit_s for unit_s in _UNITS_S if 0.05 < ratio * unit_s < 3), None)


def _resent(times_s: Floats, intervals_s: Floats) -> Bools:
    """Mark the rows that repeat an earlier one, if the time leaves no room for them.

    Two equal intervals can share a packet's stamp, and then both happened.
    """
    _, firsts = np.unique(times_s + 1j * intervals_s, return_index=True)
    repeats = np.ones(len(times_s), bool)
    repeats[firsts] = False
    if not repeats.any() or len(firsts) < 3:
        return repeats & False
    kept_s, steps_s = intervals_s[~repeats], np.diff(times_s[~repeats])
    lost_s = _lost_s(steps_s, kept_s)
    longest_s = _LOOSE_STAMPS_S + 2 * float(np.quantile(steps_s, 0.9))
    room_s = lost_s[lost_s < max(longest_s, _usual_packet_s(steps_s))].sum()
    repeated_s = intervals_s[repeats].sum()
    is_exact = np.median(np.abs(lost_s)) < 0.005
    return repeats & bool((is_exact or repeated_s > _LOOSE_STAMPS_S) and room_s < repeated_s / 2)


def _usual_packet_s(steps_s: Floats) -> float:
    """Return half as much again as the usual step between stamps that differ."""
    return 1.5 * float(np.median(steps_s[steps_s > 0])) if np.any(steps_s > 0) else 0.0


def _grid_s(times_s: Floats, intervals_s: Floats) -> float | None:
    """Return the rows' spacing if a clock sets it, and not the beats."""
    steps_s = np.diff(times_s)
    grid_s = float(np.median(steps_s))
    is_even = grid_s > 0 and np.mean(np.abs(steps_s - grid_s) <= 0.02 * grid_s + 0.0011) > 0.9
    follows_beats = abs(grid_s / np.mean(intervals_s) - 1) < 0.03
    return grid_s if is_even and len(steps_s) > 10 and not follows_beats else None


def _held(times_s: Floats, intervals_s: Floats, grid_s: float) -> tuple[Ints, Floats] | None:
    """Recover intervals that were each repeated on a grid until the next beat, if they were."""
    steps_s = np.diff(times_s)
    jumps = steps_s > 1.5 * grid_s + _EXACT_STAMPS_S
    starts = np.flatnonzero(np.append(True, (np.diff(intervals_s) != 0) | jumps))
    lengths = np.diff(np.append(starts, len(times_s)))
    if grid_s > 0.75 * np.median(intervals_s) or np.mean(lengths) < 1.25:
        return None
    counts = np.maximum(np.rint(lengths * grid_s / intervals_s[starts]), 1).astype(int)
    if abs(counts @ intervals_s[starts] / (len(times_s) * grid_s) - 1) > 0.05:
        return None
    lost_s = np.append(0, np.where(jumps, steps_s - grid_s, 0))[starts]
    gaps_s = np.zeros(counts.sum())
    gaps_s[np.cumsum(counts) - counts] = lost_s
    return np.repeat(starts, counts), gaps_s


def _lost_s(steps_s: Floats, intervals_s: Floats) -> Floats:
    """Return the time that each step leaves over. A stamp may mark either end of its interval."""
    ends = (steps_s - intervals_s[1:], steps_s - intervals_s[:-1])
    return min(ends, key=lambda lost: float(np.median(np.abs(lost))))


def _gaps_s(time: Column, times_s: Floats, intervals_s: Floats, on_a_grid: bool) -> Floats:
    """Return the time lost before each interval but the first."""
    steps_s = np.diff(times_s)
    lost_s = _lost_s(steps_s, intervals_s)
    jitter_s = float(np.quantile(np.abs(lost_s), 0.9, method="lower"))
    if jitter_s < 0.005 and not time.is_clock:
        return np.where(lost_s > _EXACT_STAMPS_S, lost_s, 0)
    # A phone stamps late packets late, and then catches up. After a real gap it never does.
    lag_s = np.append(0, np.cumsum(lost_s))
    gaps_s = np.zeros(len(steps_s))
    for n in np.flatnonzero(lost_s > max(_LOOSE_STAMPS_S, _usual_packet_s(steps_s) - 1)).tolist():
        before = lag_s[max(n - _CATCH_UP_ROWS, 0) : n + 1]
        after = lag_s[n + 1 : n + 1 + _CATCH_UP_ROWS]
        gaps_s[n] = lost_s[n] * (after.min() - before.max() > _LOOSE_STAMPS_S)
    # Where those leave much time over, single packets were lost too.
    left_s = lag_s[-_CATCH_UP_ROWS:].min() - lag_s[:_CATCH_UP_ROWS].min() - gaps_s.sum()
    is_steady_drift = np.quantile(lost_s, 0.2) > 0.01 * np.median(intervals_s)
    if on_a_grid or is_steady_drift or left_s < _LOOSE_STAMPS_S + 0.002 * times_s[-1]:
        return gaps_s
    window = max(_CATCH_UP_ROWS, round(_usual_packet_s(steps_s) / np.median(intervals_s)))
    return lasting_rises(lag_s, window, 1.5 * float(np.median(intervals_s)))[1:]


def _check_total(
    table: Table,
    time: Column,
    times_s: Floats,
    intervals_s: Floats,
    gaps_s: Floats,
    options: ReadOptions,
) -> None:
    steps_s = np.diff(times_s)
    total_s, span_s = intervals_s[1:].sum(), times_s[-1] - times_s[0] - gaps_s.sum()
    slack_s = max(_LOOSE_STAMPS_S, _usual_packet_s(steps_s), intervals_s[0])
    mismatch = (abs(total_s - span_s) - slack_s) / total_s
    if mismatch <= _NOTED_MISMATCH:
        table.reading.append(f"they add up to {time.title}")
        return
    doubt = f"its intervals add up to {total_s:.0f} s, but {time.name} spans {span_s:.0f} s"
    if len(back := np.flatnonzero(steps_s < -_LOOSE_STAMPS_S)):
        doubt += f" and goes back {len(back)} time(s)"
    elif abs(total_s / span_s - 1.024) < 0.005:
        doubt += ", as if they were in 1/1024 s"
    if mismatch > _ASKED_MISMATCH and options.kind != "rr":
        raise table.ask(f"{doubt}, so the rows may not be one a beat", "kind")
    table.warnings.append(doubt)
