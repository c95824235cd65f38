"""Tables that keep a whole series in one cell, as in `2023-02-08,[12 15 11 ...]`."""

import math
import re
from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from reviewer.formats.tables.columns import Column
from reviewer.formats.tables.layout import split
from reviewer.formats.tables.values.cells import bare, clock_s, number

_NUMBERS = r"[-+\d.eE,; ]"
_SERIES = re.compile(
    rf'"?\[({_NUMBERS}*+)\]"?|"({_NUMBERS}{{30,}}+)"|(?<=[,;\t])([-+\d.eE ]{{30,}}+)(?=[,;\t]|$)'
)
_VALUE = re.compile(r"[^,;\s]+")
_INTERVAL = r"(?:[1-9]\d{2,3}(?:\.\d+)?|\d\.\d+)"
_BETWEEN = r"(?: ?[;|] ?|, | )"
_INTERVALS = re.compile(rf"{_INTERVAL}(?:{_BETWEEN}{_INTERVAL})+")
_PLACE = "\x1f"
_FEWEST_VALUES = 8
_LONGEST_PACKET = 2000


def _parts(line: str) -> tuple[str, list[str]] | None:
    """Split a line into its series and the rest, in which `_PLACE` stands for the series."""
    for found in _SERIES.finditer(line := line.rstrip("\n")):
        values = _VALUE.findall(found[1] or found[2] or found[3] or "")
        if len(values) >= _FEWEST_VALUES or found[1] is not None:
            return f"{line[: found.start()]}{_PLACE}x{line[found.end() :]}", values
    return None


def unpacked_lines(first: list[str], rest: Iterable[str]) -> Iterator[str] | None:
    """Return the lines of a table with one value a row, or None if no cell holds a series.

    Short series are packets of one signal, and keep their row's time. Long ones in several rows are
    separate recordings, and become columns.
    """
    filled = [line for line in first if line.strip()]
    parts = [_parts(line) for line in filled[:50]]
    start = next((n for n, found in enumerate(parts) if found), None)
    rows = [found for found in parts if found]
    if start is None or len(rows) < 0.9 * (len(parts) - start) or not any(v for _, v in rows):
        return None
    separator = next((sep for sep in "\t;," if sep in rows[0][0]), "\t")
    cells = split(rows[0][0], separator)
    at = next((n for n, cell in enumerate(cells) if cell == f"{_PLACE}x"), None)
    if at is None or (len(cells) == 1 and not start):
        return None
    names = [bare(cell) for cell in split(filled[start - 1], separator)] if start else []
    names = names if len(names) == len(cells) else [""] * len(cells)
    above = filled[: start - bool(names[at])]
    series = filter(None, map(_parts, chain(filled[start:], rest)))
    roles = [Column(name, np.empty(0)).role for name in names]
    above += [f"fs={cells[n]}\n" for n, role in enumerate(roles) if role == "rate"]
    if len(rows) > 1 and len(rows[0][1]) > _LONGEST_PACKET:
        return chain(above, _side_by_side([values for _, values in series]))
    timed = (n for n, cell in enumerate(cells) if roles[n] == "time" or not names[n])
    time = next((n for n in timed if _is_time(cells[n])), None) if rows[1:] else None
    return chain(above, _end_to_end(series, separator, time, names, at))


def spread_intervals(first: list[str], rest: Iterable[str]) -> Iterator[str] | None:
    """Give each interval a line, where a cell lists those of one packet: `12:00:01,"512;498"`.

    Returns None if no cell does.
    """
    for top, line in enumerate(first[:20]):
        separator = next((sep for sep in "\t;," if sep in line), None)
        names = split(line[:2000], separator) if separator else []
        at = next((n for n, name in enumerate(names) if Column(name, np.empty(0)).role == "rr"), -1)
        if separator and at >= 0:
            rows = first[top + 1 :]
            if any(len(_spread(row, separator, at)) > 1 for row in rows):
                spread = (_spread(row, separator, at) for row in chain(rows, rest))
                return chain(first[: top + 1], chain.from_iterable(spread))
    return None


def _spread(line: str, separator: str, at: int) -> list[str]:
    cells = split(line, separator)
    if at >= len(cells) or not _INTERVALS.fullmatch(listed := cells[at].strip()):
        return [line]
    cells = [f'"{cell}"' if separator in cell else cell for cell in cells]
    return [
        separator.join([*cells[:at], value, *cells[at + 1 :]]) + "\n"
        for value in re.split(_BETWEEN, listed)
    ]


def _is_time(cell: str) -> bool:
    return math.isfinite(number(cell)) or math.isfinite(clock_s(cell))


def _side_by_side(series: list[list[str]]) -> Iterator[str]:
    yield "\t".join(f"data in row {n + 1}" for n in range(len(series))) + "\n"
    for row in range(max(map(len, series))):
        yield "\t".join("".join(values[row : row + 1]) for values in series) + "\n"


def _end_to_end(
    series: Iterable[tuple[str, list[str]]],
    separator: str,
    time: int | None,
    names: list[str],
    at: int,
) -> Iterator[str]:
    name = names[at] or "values"
    yield f"{name}\n" if time is None else f"{names[time] or 'time'}\t{name}\n"
    for rest, values in series:
        stamp = "" if time is None else "".join(split(rest, separator)[time : time + 1]) + "\t"
        yield from (f"{stamp}{value}\n" for value in values)
