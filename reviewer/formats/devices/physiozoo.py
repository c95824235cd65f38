"""PhysioZoo's text files: a header that names the mammal, the rate and each column's type."""

import math
import re
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path

import numpy as np

from reviewer.errors import ReviewerError
from reviewer.formats.tables.columns import Table
from reviewer.formats.tables.delimited import read_rows
from reviewer.formats.tables.layout import Layout
from reviewer.formats.tables.values.cells import number
from reviewer.formats.text import decoded, open_text

_HEADER_LINES = 400
_FIELD = re.compile(r"[-\s]*+([a-z_]++)[:,;\s]*+(.*)")
_NAMES = {"peak": "peaks", "interval": "RR", "time": "time", "electrography": "ECG"}
_UNITS = {
    **{"second": "s", "millisecond": "ms", "index": "samples"},
    **{"volt": "V", "millivolt": "mV", "microvolt": "µV"},
}


def is_physiozoo(path: Path, head: bytes) -> bool:
    keys = {key for key, _ in _fields(decoded(head).splitlines()[:12])}
    return {"mammal", "fs"} <= keys


def _fields(lines: list[str]) -> list[tuple[str, str]]:
    found = filter(None, (_FIELD.match(line[:200].lower()) for line in lines))
    return [(field[1], field[2].strip(" ,;\t'\"")) for field in found]


def read_physiozoo(path: Path) -> Table:
    with open_text(path) as file:
        lines = list(islice(file, _HEADER_LINES))
        start = next((n for n, line in enumerate(lines) if re.match(r"\s*+-?\.?\d", line)), None)
        if start is None:
            raise ReviewerError(path, "is a PhysioZoo header with no values under it")
        fields = _fields(lines[:start])
        rate_hz = number(dict(fields).get("fs", ""))
        width = len(lines[start].split())
        names = _names(path, fields, width)
        layout = Layout(
            " ",
            tuple("number" for _ in range(width)),
            start,
            names,
            rate_hz if 0 < rate_hz < math.inf else None,
        )
        table = read_rows(path, chain(lines[start:], file), layout)
    if not names and width == 1 and table.columns:  # the earliest files do not give the type
        values = table.columns[0].known
        is_whole = np.all(values == np.rint(values))
        if np.all(np.diff(values) > 0):
            name = "peaks (samples)" if is_whole else "peaks"
            table = replace(table, columns=(replace(table.columns[0], name=name),))
    return replace(
        table, columns=tuple(c for c in table.columns if not c.name.startswith("unused"))
    )


def _names(path: Path, fields: list[tuple[str, str]], width: int) -> tuple[str, ...]:
    channels: list[dict[str, str]] = []
    for key, value in fields:
        if key in ("type", "name", "unit", "enable"):
            if not channels or key in channels[-1]:
                channels.append({})
            channels[-1][key] = value
    if len(channels) != width:
        return ()
    names = []
    for channel in channels:
        name, unit = _NAMES.get(channel.get("type", "")), _UNITS.get(channel.get("unit", ""))
        is_used = name and channel.get("enable") != "no"
        names.append(f"{name} ({unit})".removesuffix(" (None)") if is_used else "unused")
    if not any(name.startswith(("peaks", "RR", "ECG")) for name in names):
        types = ", ".join(channel.get("type", "?") for channel in channels)
        raise ReviewerError(path, f"is a PhysioZoo file of {types}, not of ECG, peaks or intervals")
    return tuple(names)
