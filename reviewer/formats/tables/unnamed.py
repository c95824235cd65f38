"""Columns whose headings do not say what they hold."""

from dataclasses import replace

import numpy as np

from reviewer.formats.tables.beats.series_shape import are_intervals
from reviewer.formats.tables.columns import Column, Table
from reviewer.formats.tables.ecg import (
    is_counter,
    time_column,
)
from reviewer.formats.tables.titles import signal_words

SNIFFED_VALUES = 20_000
_MOST_NOTES = 16  # a column with so few numbers holds results worked out beside the data


def unidentified_columns(table: Table) -> list[Column]:
    """The columns that may hold the data, where no name says so."""
    time = time_column(table)
    found = [c for c in table.having("unknown") if c is not time and not is_counter(c)]
    fullest = max((len(c.known) for c in found), default=0)
    found = [c for c in found if len(c.known) > min(_MOST_NOTES, fullest / 10)]
    return [c for c in found if time and found[1:] and _adds_up_to(c, time)] or found


def _adds_up_to(column: Column, time: Column) -> bool:
    """Whether each value is the step in time from the row before, as an interval is."""
    steps, values = np.diff(time.values[:SNIFFED_VALUES]), column.values[1:SNIFFED_VALUES]
    fits = (np.isclose(steps * unit, values, 0.01) for unit in (1, 1e3, 1e-3))
    return any(np.mean(fit) > 0.9 for fit in fits) and are_intervals(column.known)


def with_lone_signal_unnamed(table: Table) -> Table:
    """Drop a heading that does not say what the signal is, and may say whose: `time,Roe`."""
    found = unidentified_columns(table)
    if len(found) != 1 or not found[0].heading or table.having("ecg", "rr", "other"):
        return table
    name = signal_words(found[0].name) or f"column {table.columns.index(found[0]) + 1}"
    if name in table.names:
        return table
    plain = replace(found[0], name=name)
    if (plain.role, plain.unit_s) != (found[0].role, found[0].unit_s):
        return table
    return replace(table, columns=tuple(plain if c is found[0] else c for c in table.columns))
