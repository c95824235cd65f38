"""Add dates to a table's clock times, where they stand apart or are not written year first."""

import re
from dataclasses import replace
from datetime import date, datetime

import numpy as np

from algorithms.arrays import Floats
from reviewer.formats.channels import words
from reviewer.formats.limits import MAX_DURATION_S
from reviewer.formats.tables.columns import Column, Table
from reviewer.formats.tables.sample_times import stamps_of
from reviewer.formats.tables.values.cells import DATE, DAY_S
from reviewer.model.recording import ReadOptions

_ORDER_TITLES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}

_MONTHS = (
    *("jan|ene|gen", "fe[bv]", "ma?r|maer", "a[pvb]r", "ma[yig]|mei", "jun|juin|giu"),
    *("jul|juil|lug", "aug|aou|ago", "se[pt]", "o[ckut]t", "nov", "de[cz]|dic"),
)
_LONGEST_STEP_OVER_MIDNIGHT_S = 3600


def with_dates(table: Table, options: ReadOptions) -> Table:
    """Return the table with whole days added to its clock times, counted from the first row's.

    Raises NeedsChoice if day and month could be swapped, and that would change the length of a gap.
    """
    apart = next((c for c in table.having("text") if _holds_dates(c)), None)
    columns = []
    for column in table.columns:
        is_dateless = column.is_clock and len(column.known) and column.known.max() < DAY_S
        dates = column.dates or apart
        columns.append(_dated(table, column, dates, options) if is_dateless and dates else column)
    return replace(table, columns=tuple(columns))


def _holds_dates(column: Column) -> bool:
    return all(DATE.fullmatch(label.removesuffix(" 00:00:00")) for label in column.labels or ())


def _dated(table: Table, clock: Column, dates: Column, options: ReadOptions) -> Column:
    labels = [label.removesuffix(" 00:00:00") for label in dates.labels or ()]
    given = np.isfinite(dates.values)
    # A row that leaves its date out has that of the row above.
    above = np.maximum.accumulate(np.where(given, np.arange(len(given)), given.argmax()))
    codes = dates.values[above].astype(int)
    readings: dict[str, Floats] = {}
    first_days = {}
    for order in _ORDER_TITLES:
        days = [day for label in labels if (day := _date(label, order))]
        if len(days) == len(labels):
            ordinals = np.array([day.toordinal() for day in days])[codes]
            readings[order] = clock.values + DAY_S * (ordinals - ordinals[0])
            first_days[order] = days[codes[0]]
    if not readings:
        if len(labels) > 1:
            table.warnings.append(f"dates such as {labels[0]} cannot be read, so only times count")
        return replace(clock, dates=None)
    orders = [options.dates] if options.dates in readings else _likely_orders(readings)
    if any(not np.array_equal(readings[o], readings[orders[0]], True) for o in orders[1:]):
        question = f"{labels[0]} and {labels[1]} may have the day or the month first"
        raise table.ask(question, "dates")
    start_time = clock.start_time
    if len({first_days[order] for order in orders}) == 1:
        midnight = datetime.combine(first_days[orders[0]], datetime.min.time())
        start_time = datetime.combine(midnight, start_time.time()) if start_time else midnight
    if len(labels) == 1:
        return replace(clock, dates=None, start_time=start_time)
    table.reading.append(f"dates {_ORDER_TITLES[orders[0]]}")
    values = readings[orders[0]] - min(float(np.nanmin(readings[orders[0]])) // DAY_S, 0) * DAY_S
    return replace(clock, values=values, dates=None, start_time=start_time)


def _likely_orders(readings: dict[str, Floats]) -> list[str]:
    """Keep the orders under which time runs on through midnight, or else stays within the limit."""
    steps = {order: np.diff(stamps_of(Column("", values))) for order, values in readings.items()}
    longest_s = {order: np.abs(own).max(initial=0) for order, own in steps.items()}
    seamless = [order for order in readings if longest_s[order] < _LONGEST_STEP_OVER_MIDNIGHT_S]
    possible = [order for order in readings if np.abs(steps[order]).sum() <= MAX_DURATION_S]
    orders = seamless or possible or list(readings)
    return [order for order in orders if order != "ymd"] or orders


def _date(text: str, order: str) -> date | None:
    numbers = re.findall(r"\d+", text)
    if name := re.search(r"[^\W\d]{3,}", words(text)):
        month = next((n for n, start in enumerate(_MONTHS, 1) if re.match(start, name[0])), 0)
        numbers, order = [numbers[0], str(month), numbers[1]], "dmy"
    elif len(numbers[0]) == 4:
        order = "ymd"
    elif "." in text and len(numbers[2]) == 4:
        order = "dmy"
    elif order == "ymd" and len(numbers[2]) == 4:
        return None
    parts = dict(zip(order, map(int, numbers), strict=True))
    try:
        return date(parts["y"] + 2000 * (parts["y"] < 100), parts["m"], parts["d"])
    except ValueError:
        return None
