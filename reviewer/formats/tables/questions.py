"""Try each answer to a question about a table, so that only those that work are offered."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from reviewer.errors import ReviewerError
from reviewer.formats.choice import VALUES, NeedsChoice, Reading, excerpt_of
from reviewer.formats.tables.columns import Column, Table
from reviewer.formats.tables.ecg import is_counter, is_rising
from reviewer.model.recording import ReadOptions, Recording

Read = Callable[[Table, ReadOptions], Recording]

_TITLES = {
    **{"ecg": "ECG samples", "rr": "Intervals", "beats": "Beat times"},
    **{"s": "In seconds", "ms": "In milliseconds", "dmy": "Day first", "mdy": "Month first"},
}
_PLOTTED_INTERVALS = 300
_MOST_COLUMNS_TRIED = 6


def read_or_ask(read: Read, table: Table, options: ReadOptions) -> Recording:
    """Call `read`. If it raises NeedsChoice, add the readings that its answers lead to.

    If every answer fails, a plain ReviewerError is raised instead.
    """
    try:
        return read(table.afresh(), options)
    except NeedsChoice as need:
        if not VALUES.keys() & need.missing:
            raise need.about(table.path, _columns_plotted(table, need, options)) from None
        readings = [
            r for a in _answers(table, need, options) if (r := _try(read, table, options, a))
        ]
        if not readings:
            raise ReviewerError(table.path, need.question) from None
        raise need.about(table.path, readings) from None


def _data_columns(table: Table) -> list[Column]:
    columns = table.having("ecg", "rr", "unknown", "other", "beats") or table.having("counter")
    return sorted(columns, key=lambda c: (c.role != "ecg", is_counter(c) or is_rising(c)))


def _columns_plotted(table: Table, need: NeedsChoice, options: ReadOptions) -> list[Reading]:
    if need.kind == "beats":
        return []
    columns = [column for column in _data_columns(table) if column.name in need.columns]
    if "channel" not in need.missing:
        columns = [column for column in columns if column.name == options.channel] or columns
    chooses = len(columns) > 1 or "channel" in need.missing
    return [
        Reading(
            c.name, {"channel": c.name} if chooses else {}, excerpt_of(c.known, options.rate_hz)
        )
        for c in columns
    ]


def _answers(table: Table, need: NeedsChoice, options: ReadOptions) -> Iterator[dict[str, str]]:
    """Yield each combination of answers, but none that has been given already."""
    names = [column.name for column in _data_columns(table)[:_MOST_COLUMNS_TRIED]]
    choices = [
        [value for value in VALUES.get(name, names) if value != getattr(options, name)]
        for name in need.missing
    ]
    for values in product(*choices):
        yield dict(zip(need.missing, values, strict=True))


def _try(read: Read, table: Table, options: ReadOptions, answers: dict[str, Any]) -> Reading | None:
    """Return the reading that these answers lead to, or None if they lead nowhere."""
    title = ", ".join(
        value if name == "channel" else _TITLES[value] for name, value in answers.items()
    )
    options = replace(options, **answers)
    try:
        recording = read(table.afresh(), options)
    except NeedsChoice as need:
        if any(getattr(options, name, None) for name in need.missing):
            return None
        if VALUES.keys() & need.missing:
            further = (_try(read, table, options, more) for more in _answers(table, need, options))
            if not any(further):
                return None
        plotted = _columns_plotted(table, need, options)
        return Reading(title, answers, plotted[0].values if plotted else np.empty(0))
    except ReviewerError:
        return None
    title += f": {_duration(recording.duration_s)}"
    if beats := recording.beats:
        intervals_s = np.diff(beats.ticks[: _PLOTTED_INTERVALS + 1]) / beats.rate_hz
        if len(intervals_s):
            title += f", {60 / np.median(intervals_s):.0f} beats a minute"
        intervals_s[[n - 1 for n in beats.breaks if n <= len(intervals_s)]] = np.nan
        return Reading(title, answers, intervals_s, is_intervals=True)
    lead = (*recording.leads, *recording.channels)[0]
    return Reading(title, answers, excerpt_of(lead.signal, lead.rate_hz))


def _duration(seconds: float) -> str:
    for unit, length_s in (("days", 86_400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * length_s:
            return f"{seconds / length_s:.1f} {unit}"
    return f"{seconds:.1f} s"
