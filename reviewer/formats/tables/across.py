"""Tables whose rows are not one a value: values run across each row, or stay for several."""

import re
from dataclasses import replace

import numpy as np

from reviewer.formats.channels import words
from reviewer.formats.tables.beats.series_shape import are_intervals, is_waveform
from reviewer.formats.tables.columns import Column, Table

_NUMBERED = re.compile(r"(rr|ibi) ?(interval )?\d( ms| s)?")
_SAMPLE_SLOT = re.compile(r"(e[ck]g|samples?|e[ck]g samples?|values?|data) ?\d+( [mμu]?v)?")


def one_interval_a_row(table: Table) -> Table:
    """Join columns such as rr1 and rr2, or a page of ten intervals a line, into one column."""
    parts = [column for column in table.columns if _NUMBERED.fullmatch(words(column.name))]
    if not (_are_slots(parts) or _is_a_page(parts := list(table.columns))):
        return table
    values = np.column_stack([column.values for column in parts]).ravel()
    filled = values > 0
    rows = table.rows(np.repeat(np.arange(len(table.lines)), len(parts))[filled])
    table.warnings.append(f"intervals are read across {len(parts)} columns, row by row")
    joined = Column("RR", values[filled], unit=parts[0].unit)
    return replace(rows, columns=(*rows.having("time"), joined), preview=())


def one_sample_a_row(table: Table) -> Table:
    """Join columns such as ecg0 to ecg9 if they are a packet's samples, and not several leads.

    Then each row's last value leads on to the next row's first, as one value does to the next.
    """
    parts = [c for c in table.having("ecg", "unknown") if _SAMPLE_SLOT.fullmatch(words(c.name))]
    if len(parts) < 4 or len(table.lines) < 20:
        return table
    head = np.column_stack([column.values[:2000] for column in parts])
    across, down = (np.mean(np.abs(np.nan_to_num(np.diff(head, axis=axis)))) for axis in (1, 0))
    onward = np.mean(np.abs(np.nan_to_num(head[1:, 0] - head[:-1, -1])))
    if not (max(across, onward) < 0.6 * down and onward < 1.5 * across):
        return table
    values = np.column_stack([column.values for column in parts]).ravel()
    timing = replace(table, columns=tuple(table.having("time", "rate")))
    rows = timing.rows(np.repeat(np.arange(len(table.lines)), len(parts)))
    table.warnings.append(f"samples are read across {len(parts)} columns, row by row")
    name = "ECG" if parts[0].role == "ecg" else "samples"
    joined = Column(name, values, unit=parts[0].signal_unit)
    return replace(rows, columns=(*rows.columns, joined), preview=())


def without_toggled_signs(table: Table) -> Table:
    """Keep one row a beat of a log that repeats each interval, and flips its sign at the next."""
    for column in table.having("rr"):
        starts = np.flatnonzero(np.diff(column.values, prepend=np.nan) != 0)
        signs = np.sign(column.values[starts])
        is_repeated = 20 < len(starts) < len(column.values) / 2
        if is_repeated and np.mean(signs[1:] * signs[:-1] < 0) > 0.95:
            table.reading.append("one interval at each change of sign")
            unsigned = replace(column, values=np.abs(column.values))
            columns = tuple(unsigned if c is column else c for c in table.columns)
            return replace(table, columns=columns, preview=()).rows(starts)
    return table


def _are_slots(columns: list[Column]) -> bool:
    """Whether the later columns are often empty, being for a second beat within one packet."""
    counts = [np.count_nonzero(column.values > 0) for column in columns]
    return bool(len(counts) > 1 and counts[-1] < 0.9 * counts[0])


def _is_a_page(columns: list[Column]) -> bool:
    """Whether unnamed columns all hold intervals, each more like the next across than down."""
    if len(columns) < 4 or not all(
        c.name.startswith("column ") and len(c.known) > 3 for c in columns
    ):
        return False
    if not all(c.labels is None and are_intervals(c.known) for c in columns):
        return False
    page = np.column_stack([column.values for column in columns])
    across, down = (np.nanmean(np.abs(np.diff(page, axis=axis))) for axis in (1, 0))
    return bool(across < 1.2 * down) and not is_waveform(page[np.isfinite(page)])
