"""Apple Watch ECG exports (CSV). Fields are recognised by their values, so any language works."""

import math
import re
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path

from reviewer.errors import ReviewerError
from reviewer.formats.tables.columns import Table
from reviewer.formats.tables.delimited import read_rows
from reviewer.formats.tables.layout import ONE_COLUMN, Layout
from reviewer.formats.tables.values.cells import clock_time, number
from reviewer.formats.text import decoded, open_text

_HEADER_LINES = 30
_FIELD = re.compile(r"[^,;\t\d]+[,;\t](.*)")
_RATE = re.compile(r"(\d{3}(?:[.,]\d+)?)\s*[^\d\s.,/-]\D*")
_MICROVOLTS = re.compile(r"\W*([µμu]V|мкВ|微伏)")
_RECORDED = re.compile(r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d [-+]\d{4}")


def _trimmed(line: str) -> str:
    """A spreadsheet pads each sample with an empty cell, to the width of the header."""
    return line.rstrip(",;\t\n")


def _header(lines: list[str]) -> tuple[int, list[str]]:
    """Where the samples start, and the values of the fields above them."""
    start = next(
        (n for n, line in enumerate(lines) if math.isfinite(number(_trimmed(line)))), len(lines)
    )
    fields = filter(None, (_FIELD.match(line) for line in lines[:start]))
    return start, [field[1].strip(' ",;\t') for field in fields]


def is_apple_watch(path: Path, head: bytes) -> bool:
    lines = decoded(head).splitlines()[:_HEADER_LINES]
    start, values = _header(lines)
    if start == len(lines):
        return False
    has_unit = any(map(_MICROVOLTS.fullmatch, values))
    return any(re.match(r"Watch\d+,\d", value) for value in values) or (
        has_unit and any(map(_RATE.fullmatch, values)) and any(map(_RECORDED.fullmatch, values))
    )


def read_apple_watch(path: Path) -> Table:
    with open_text(path) as file:
        lines = list(islice(file, _HEADER_LINES))
        start, values = _header(lines)
        rates = [number(found[1]) for found in map(_RATE.fullmatch, values) if found]
        layout = Layout(ONE_COLUMN, ("number",), start, ("Lead I",), rates[-1] if rates else None)
        table = read_rows(path, map(_trimmed, chain(lines[start:], file)), layout)
    if not table.columns:
        raise ReviewerError(path, "holds no samples")
    return replace(
        table,
        columns=(replace(table.columns[0], unit="µV"),),
        start_time=next(map(clock_time, filter(_RECORDED.fullmatch, values)), None),
    )
