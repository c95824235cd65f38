"""Convert a table of RR intervals or beat times to a list of beats."""

import re

import numpy as np

from algorithms.arrays import Bools, Floats, Ints
from reviewer.errors import ReviewerError
from reviewer.formats import limits
from reviewer.formats.channels import words
from reviewer.formats.tables.beats.classes import beat_symbols
from reviewer.formats.tables.beats.interval_times import fit_to_times
from reviewer.formats.tables.columns import Column, Table
from reviewer.formats.tables.ecg import time_column
from reviewer.formats.tables.sample_times import stamps_of
from reviewer.formats.tables.timing import UNITS_S
from reviewer.formats.tables.values.summaries import count_summary_rows
from reviewer.formats.wfdb.annotations import BEAT_CODES
from reviewer.model.recording import NO_CLASS_SYMBOL, BeatList, ListedIntervals, ReadOptions

_USUAL_INTERVAL_S = (0.2, 2.5)
_POSSIBLE_INTERVAL_S = (0.05, 20.0)
_TICK_RATES_HZ = (1000.0, 1024.0, 1e4, 1e5, 1e6)
_SHORTEST_FIRST_S, _LONGEST_FIRST_S = 0.2, 2.0
_LONGEST_PAUSE_S = 10.0
_SAMPLES = re.compile(r"sample|ind(ex|ices)|\bidx\b")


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
    rows = _without_summary(table, column, np.flatnonzero(usable))
    unit_s = _unit_s(table, column, column.values[rows], options, "rr")
    table.reading.insert(0, f"intervals from {column.title}, in {_unit_name(unit_s)}")
    _warn_of_summary_rows(table, rows)
    gaps_s: Floats = np.zeros(len(rows))
    if (time := time_column(table, column)) and len(rows) > 2:
        rows, gaps_s = fit_to_times(table, time, rows, column.values * unit_s, options)
    intervals_s = column.values[rows] * unit_s
    if len(rows) > 2 and _is_lead_in(intervals_s):
        table.warn(
            table.lines[rows[:1]],
            f"the first interval, {intervals_s[0]:g} s, is taken for the time to the first beat "
            "and left out",
        )
        intervals_s, gaps_s, rows = intervals_s[1:], np.append(0, gaps_s[2:]), rows[1:]
    after = np.flatnonzero(gaps_s)
    table.warn(table.lines[rows[after]], "time jumps, which is kept as a gap")
    steps_s = np.insert(intervals_s, after, np.round(gaps_s[after], 3))
    limits.check_duration(table.path, steps_s.sum())
    rate_hz = _tick_rate_hz(steps_s)
    ticks = np.rint(np.cumsum(np.append(0, steps_s * rate_hz))).astype(np.int64)
    if not np.all(np.diff(ticks) > 0):
        raise ReviewerError(table.path, "holds an interval shorter than a microsecond")
    ends = np.arange(1, len(rows) + 1) + np.cumsum(gaps_s != 0)
    lost = _lost_signal(table, rows, intervals_s)
    breaks = np.union1d(ends[after] - 1, ends[lost])
    named: tuple[str, ...] = ()
    if (symbols := beat_symbols(table, rows)) is not None:
        # An interval's class is that of the beat that ends it.
        each = np.full(len(ticks), NO_CLASS_SYMBOL)
        each[ends] = np.where(
            np.isin(symbols[rows], [*BEAT_CODES, NO_CLASS_SYMBOL]), symbols[rows], "?"
        )
        named = tuple(each.tolist())
    listed = _listed(table, column.values * unit_s, rows, ends)
    return BeatList(ticks, rate_hz, named, tuple(breaks.tolist()), listed)


def _without_summary(table: Table, column: Column, rows: Ints) -> Ints:
    """Leave out the rows under or over the intervals that hold their mean, SD and the like."""
    lines, first = table.lines[rows], table.columns[0]
    labelled = np.isin(lines, [line for other in table.columns for line in other.faults])
    if first is not column:
        # In a column of text, such as the beats' classes, a label is one that no other row has.
        _, which, counts = np.unique(first.values[rows], return_inverse=True, return_counts=True)
        is_rare = (counts[which] == 1) & _are_words(first, rows)
        labelled |= np.isnan(first.values[rows]) if first.labels is None else is_rare
    set_apart = np.diff(lines, prepend=lines[0]) > np.median(np.diff(lines, prepend=lines[0] - 1))
    stop = len(rows) - count_summary_rows(column.values[rows], set_apart, labelled)
    # At the top, a label alone is not enough: it may mark the start.
    upward = slice(stop - 1, None, -1)
    start = count_summary_rows(column.values[rows[upward]], labelled[upward], np.zeros(stop, bool))
    table.warn(np.append(lines[:start], lines[stop:]), "skipped, a summary and not an interval")
    return rows[start:stop]


def _are_words(column: Column, rows: Ints) -> Bools:
    codes = [n for n, label in enumerate(column.labels or ()) if len(label) > 1]
    return np.isin(column.values[rows], codes)


def _warn_of_summary_rows(table: Table, rows: Ints) -> None:
    """Warn of rows such as `SD,48`, where a word in any language stands for the time or number."""
    table.warn(
        np.intersect1d(table.lines[rows], table.columns[0].faults).astype(np.int64),
        "read as an interval, though its first cell is no time or number: "
        "if it is a summary, such as a mean, delete the row",
    )


def _listed(table: Table, intervals_s: Floats, rows: Ints, ends: Ints) -> ListedIntervals:
    """Relate the file's rows to the beats, given the row and the closing beat of each interval."""
    openers, closers = np.full((2, len(intervals_s)), -1)
    used, firsts, counts = np.unique(rows, return_index=True, return_counts=True)
    openers[used], closers[used] = ends[firsts] - 1, ends[firsts + counts - 1]
    usable = np.flatnonzero(intervals_s > 0)
    if table.lines[0] > table.lines[-1]:
        usable, openers, closers = usable[::-1], closers, openers
    return ListedIntervals(intervals_s[usable], openers[usable], closers[usable])


def _lost_signal(table: Table, rows: Ints, intervals_s: Floats) -> Ints:
    """Return the indices of the intervals that are too long to be a heart's, with a warning."""
    lost = np.flatnonzero(intervals_s > _LONGEST_PAUSE_S)
    table.warn(
        table.lines[rows[lost]],
        f"over {_LONGEST_PAUSE_S:g} s with no beat is taken for lost signal, and kept as a gap",
    )
    return lost


def _unit_name(unit_s: float) -> str:
    names = {1.0: "s", 1e-3: "ms", 1e-6: "µs", 1e-9: "ns", 60.0: "minutes"}
    return names.get(unit_s, f"1/{1 / unit_s:g} s")


def _unit_s(table: Table, column: Column, steps: Floats, options: ReadOptions, kind: str) -> float:
    inferred = interval_unit_s(steps)
    unit_s = UNITS_S.get(options.unit or "") or column.unit_s
    if not unit_s and _SAMPLES.search(words(column.name)):
        if not (rate_hz := options.rate_hz or table.rate_hz):
            raise table.ask(f"{column.name} counts samples at an unknown rate", "rate", kind="rr")
        unit_s = 1 / rate_hz
    if not unit_s and inferred == UNITS_S["ms"] and "1024" in words(column.name).split():
        table.warnings.append(f"{column.name} is read in ms: if it is not, head it RR (1/1024 s)")
    unit_s = unit_s or inferred
    usual = float(np.median(steps)) if len(steps) else None
    low, high = _POSSIBLE_INTERVAL_S
    if unit_s and (usual is None or low <= usual * unit_s <= high):
        if usual and usual * unit_s > _USUAL_INTERVAL_S[1]:
            table.warnings.append(
                f"its usual interval is {usual * unit_s:.3g} s: check that these are heartbeats"
            )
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
    if segments:
        breaks: Ints = np.flatnonzero(np.diff(segments[0]) > 0) + 1
    else:
        breaks = _lost_signal(table, rows[1:], np.diff(ticks) / rate_hz) + 1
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
            either = "" if _SAMPLES.search(name) else " (if they are times, --unit s|ms)"
            question = f"its beats count samples at an unknown rate{either}"
            raise table.ask(question, "rate", kind="beats")
        limits.check_duration(table.path, values[-1] / rate_hz)
        table.reading.insert(0, f"beats from {column.title}, as sample numbers at {rate_hz:g} Hz")
        return np.rint(values).astype(np.int64), rate_hz
    if signal_hz not in (None, 1000) and is_whole(values) and not (options.unit or column.unit_s):
        raise table.ask(f"{column.name} may be in samples or in ms", "unit", kind="beats")
    unit_s = _unit_s(table, column, np.diff(values), options, "beats")
    table.reading.insert(0, f"beat times from {column.title}, in {_unit_name(unit_s)}")
    is_absolute = column.start_time or values[0] * unit_s > limits.MAX_DURATION_S
    if is_absolute and signal_hz:
        raise ReviewerError(table.path, "gives clock times, not times from the recording's start")
    times_s = np.round((values - values[0]) * unit_s, 6) if is_absolute else values * unit_s
    limits.check_duration(table.path, times_s[-1])
    rate_hz = _tick_rate_hz(times_s)
    return np.rint(times_s * rate_hz).astype(np.int64), rate_hz
