"""Tables whose intervals run across each row, and then on in the next."""

import re
from dataclasses import replace

import numpy as np

from reviewer.formats.channels import words
from reviewer.formats.tables.columns import Column, Table
from reviewer.formats.tables.series_shape import are_intervals, is_waveform

_NUMBERED = re.compile(r"(rr|ibi) ?(interval )?\d( ms| s)?")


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
