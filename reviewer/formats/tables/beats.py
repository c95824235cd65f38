"""Convert a table of RR intervals or beat times to a list of beats."""

import re

import numpy as np

from algorithms.arrays import Floats, Ints
from reviewer.errors import ReviewerError
from reviewer.formats import limits
from reviewer.formats.channels import words
from reviewer.formats.tables.columns import Column, Table
from reviewer.formats.tables.ecg import UNITS_S, time_column
from reviewer.formats.tables.sample_times import stamps_of
from reviewer.formats.wfdb.annotations import BEAT_CODES
from reviewer.model.recording import NO_CLASS_SYMBOL, BeatList, ReadOptions

_USUAL_INTERVAL_S = (0.2, 2.5)
_POSSIBLE_INTERVAL_S = (0.05, 20.0)
_TICK_RATES_HZ = (1000.0, 1024.0, 1e4, 1e5, 1e6)
_SHORTEST_FIRST_S, _LONGEST_FIRST_S = 0.2, 2.0
_LOOSE_STAMPS_S, _EXACT_STAMPS_S = 3.0, 0.1
_CATCH_UP_ROWS = 40
_SAMPLES = re.compile(r"sample|ind(ex|ices)|\bidx\b")
_LABELS = re.compile(r"symbols?|labels?|types?|class|annotations?|beat (type|class|label)")
_OWN_LABELS = {
    **{"normal": "N", "supraventricular": "S", "ventricular": "V", "other": "Q"},
    **{"unreviewed": "?", "unsure": "?", "spurious": "|", "true": NO_CLASS_SYMBOL},
}
_WFDB_MARKS = frozenset("[!]x()ptu`'^|~+sT*D=\"@")


def interval_unit_s(intervals: Floats) -> float | None:
    """Return the unit (1 or 0.001 s) that makes these human RR intervals, or None."""
    usual = float(np.median(intervals)) if len(intervals) else 0.0
    low, high = _USUAL_INTERVAL_S
    return next((unit_s for unit_s in UNITS_S.values() if low <= usual * unit_s <= high), None)


def is_whole(values: Floats) -> bool:
    return bool(np.all(values == np.rint(values)))


def beats_of_intervals(table: Table, column: Column, options: ReadOptions) -> BeatList:
    """Accumulate RR intervals into beats from time 0. A time column, if any, reveals gaps.

    Warnings are added to `table.warnings`. Raises NeedsChoice if the unit is unclear.
    """
    usable = column.values > 0
    blank = np.isnan(column.values)
    sparse = np.mean(blank) > 0.3  # the other rows belong to other columns
    table.warn(table.lines[~usable & ~(blank & sparse)], "skipped, not an interval")
    if not usable.any():
        raise ReviewerError(table.path, f"its column {column.name!r} holds no intervals")
    values, lines = _with_thousands(table, column.values[usable]), table.lines[usable]
    intervals_s = values * _unit_s(table, column, values, options, "rr")
    gaps_s = np.zeros(len(values))
    if (time := time_column(table, column)) and len(values) > 2:
        gaps_s[1:] = _gaps_s(time, stamps_of(time)[usable], intervals_s)
    if len(values) > 2 and _is_lead_in(intervals_s):
        table.warn(
            lines[:1],
            f"the first interval, {intervals_s[0]:g} s, is taken for the time to the first beat "
            "and left out",
        )
        intervals_s, gaps_s, lines = intervals_s[1:], np.append(0, gaps_s[2:]), lines[1:]
    after = np.flatnonzero(gaps_s)
    table.warn(lines[after], "time jumps, which is kept as a gap")
    steps_s = np.insert(intervals_s, after, np.round(gaps_s[after], 3))
    limits.check_duration(table.path, steps_s.sum())
    rate_hz = _tick_rate_hz(steps_s)
    ticks = np.rint(np.cumsum(np.append(0, steps_s * rate_hz))).astype(np.int64)
    if not np.all(np.diff(ticks) > 0):
        raise ReviewerError(table.path, "holds an interval shorter than a microsecond")
    return BeatList(ticks, rate_hz, breaks=tuple((after + np.arange(len(after)) + 1).tolist()))


def _with_thousands(table: Table, values: Floats) -> Floats:
    """Read 1.020 as 1020 where the other values are whole milliseconds, such as 950."""
    small = (values >= 1) & (values < 10)
    rest = values[~small]
    if not (small.any() and (~small[1:]).any() and is_whole(rest) and rest.min() > 200):
        return values
    if rest.max() >= 1000 or is_whole(values[small]):
        return values
    table.warnings.append("values such as 1.020 are read as thousands of milliseconds")
    return np.where(small, np.rint(values * 1000), values)


def _unit_s(table: Table, column: Column, steps: Floats, options: ReadOptions, kind: str) -> float:
    inferred = interval_unit_s(steps)
    unit_s = UNITS_S.get(options.unit or "") or column.unit_s
    if not unit_s and _SAMPLES.search(words(column.name)):
        if not (rate_hz := options.rate_hz or table.rate_hz):
            raise table.ask(f"{column.name} counts samples at an unknown rate", "rate", kind="rr")
        unit_s = 1 / rate_hz
    unit_s = unit_s or inferred
    usual = float(np.median(steps)) if len(steps) else None
    low, high = _POSSIBLE_INTERVAL_S
    if unit_s and (usual is None or low <= usual * unit_s <= high):
        return unit_s
    if unit_s and usual:
        question = f"its usual interval would be {usual * unit_s:g} s, which no heart has"
    else:
        question = f"the unit of {column.name} is unknown"
    raise table.ask(question, "unit", kind="rr" if kind == "rr" else "beats")


def _is_lead_in(intervals_s: Floats) -> bool:
    first, usual = intervals_s[0], np.median(intervals_s[1:50])
    return bool(
        first > max(_LONGEST_FIRST_S, 2.5 * usual) or first < min(_SHORTEST_FIRST_S, usual / 2)
    )


def _gaps_s(time: Column, stamps: Floats, intervals_s: Floats) -> Floats:
    """The time lost before each interval but the first. A stamp may mark either of its ends."""
    steps = np.diff(stamps)
    units = [time.unit_s] if time.unit_s else [1.0, 1e-3, 1e-6, 1e-9]
    ratio = np.mean(np.minimum(steps, np.quantile(steps, 0.95))) / np.median(intervals_s)
    unit_s = next((unit_s for unit_s in units if 0.3 < ratio * unit_s < 3), None)
    if unit_s is None:
        return np.zeros(len(steps))
    ends = (steps * unit_s - intervals_s[1:], steps * unit_s - intervals_s[:-1])
    lost_s = min(ends, key=lambda lost: float(np.median(np.abs(lost))))
    jitter_s = float(np.quantile(np.abs(lost_s), 0.9, method="lower"))
    if jitter_s < 0.005 and not time.is_clock:
        return np.where(lost_s > _EXACT_STAMPS_S, lost_s, 0)
    # A phone stamps late packets late, and then catches up. After a real gap it never does.
    lag_s = np.append(0, np.cumsum(lost_s))
    gaps_s = np.zeros(len(steps))
    for n in np.flatnonzero(lost_s > _LOOSE_STAMPS_S).tolist():
        before, after = (
            lag_s[max(n - _CATCH_UP_ROWS, 0) : n + 1],
            lag_s[n + 1 : n + 1 + _CATCH_UP_ROWS],
        )
        gaps_s[n] = lost_s[n] * (after.min() - before.max() > _LOOSE_STAMPS_S)
    return gaps_s


def _tick_rate_hz(times_s: Floats) -> float:
    """Return the lowest tick rate that holds the times exactly, up to 1 MHz."""
    for rate_hz in _TICK_RATES_HZ:
        if np.all(np.abs(times_s - np.rint(times_s * rate_hz) / rate_hz) < 1e-9):
            break
    return rate_hz


def beats_of_times(
    table: Table, column: Column, options: ReadOptions, signal_hz: float | None = None
) -> BeatList:
    """Read beats from a column of times, sample numbers, or a 0/1 mask.

    `signal_hz` is the rate of the recording that the beats belong to, if there is one. Raises
    NeedsChoice if the unit or rate is unclear.
    """
    symbols = beat_symbols(table)
    kept = np.isfinite(column.values)
    table.warn(table.lines[~kept], "skipped, not the time of a beat")
    if symbols is not None:
        kept &= np.isin(symbols, [*BEAT_CODES, NO_CLASS_SYMBOL])
    if not kept.any():
        raise ReviewerError(table.path, "holds no beats")
    rows = np.flatnonzero(kept)
    values = (stamps_of(column) + column.known[0] if column.is_clock else column.values)[rows]
    is_mask = len(values) > 20 and set(np.unique(values).tolist()) == {0, 1}
    if is_mask:
        rows = rows[values == 1]
        values = rows.astype(float)
    back = np.flatnonzero(np.diff(values) < 0)
    if len(back) > max(len(values) // 10, 1) and np.any(np.diff(values) > 0):
        raise ReviewerError(
            table.path, f"its beats go back in time at line {table.lines[rows[back[0] + 1]]}"
        )
    table.warn(table.lines[rows[back + 1]], "out of order, and sorted")
    values, firsts = np.unique(values, return_index=True)
    ticks, rate_hz = _ticks(table, column, values, options, signal_hz, is_mask)
    ticks, distinct = np.unique(ticks, return_index=True)
    rows = rows[firsts[distinct]]
    named = () if symbols is None else tuple(symbols[rows].tolist())
    segments = [c.values[rows] for c in table.having("other") if words(c.name) == "segment"]
    breaks = np.flatnonzero(np.diff(segments[0]) > 0) + 1 if segments else np.empty(0, int)
    return BeatList(ticks, rate_hz, named, tuple(breaks.tolist()))


def _ticks(
    table: Table,
    column: Column,
    values: Floats,
    options: ReadOptions,
    signal_hz: float | None,
    is_mask: bool,
) -> tuple[Ints, float]:
    name = words(column.name)
    timed = options.unit or column.unit_s or "time" in name or column.role == "time"
    if values[0] < 0:
        raise ReviewerError(table.path, f"has a beat at {values[0]:g}, before the recording starts")
    if is_mask or (not timed and (is_whole(values) or _SAMPLES.search(name))):
        if not (rate_hz := options.rate_hz or table.rate_hz or signal_hz):
            either = "" if _SAMPLES.search(name) else " or are times (--unit s|ms)"
            question = f"its beats count samples at an unknown rate{either}"
            raise table.ask(question, "rate", kind="beats")
        limits.check_duration(table.path, values[-1] / rate_hz)
        return np.rint(values).astype(np.int64), rate_hz
    if signal_hz not in (None, 1000) and is_whole(values) and not (options.unit or column.unit_s):
        raise table.ask(f"{column.name} may be in samples or in ms", "unit", kind="beats")
    unit_s = _unit_s(table, column, np.diff(values), options, "beats")
    is_absolute = column.start_time or values[0] * unit_s > limits.MAX_DURATION_S
    if is_absolute and signal_hz:
        raise ReviewerError(table.path, "gives clock times, not times from the recording's start")
    times_s = np.round((values - values[0]) * unit_s, 6) if is_absolute else values * unit_s
    limits.check_duration(table.path, times_s[-1])
    rate_hz = _tick_rate_hz(times_s)
    return np.rint(times_s * rate_hz).astype(np.int64), rate_hz


def beat_symbols(table: Table) -> np.ndarray | None:
    """Return each row's WFDB symbol, or None if no column holds symbols or exported labels."""
    for column in table.having("text"):
        symbols = [_OWN_LABELS.get(label.lower(), label) for label in column.labels or ()]
        if _LABELS.fullmatch(words(column.name)) and set(symbols) <= {
            *BEAT_CODES,
            *_WFDB_MARKS,
            NO_CLASS_SYMBOL,
        }:
            codes = np.nan_to_num(column.values, nan=len(symbols)).astype(int)
            return np.array([*symbols, "?"])[codes]
    return None
