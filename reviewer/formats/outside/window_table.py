"""A CSV file of named windows, such as rest and tilt."""

import csv
import math
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from reviewer.errors import ReviewerError
from reviewer.formats.exports.safe_csv import as_typed
from reviewer.formats.inputs import protect
from reviewer.formats.tables.values.cells import DAY_S
from reviewer.formats.text import open_text

_NAMES = {
    **dict.fromkeys(("name", "window", "label", "trial_type"), "name"),
    **dict.fromkeys(("start_s", "start", "onset"), "start"),
    **dict.fromkeys(("stop_s", "stop", "end_s", "end"), "stop"),
    **dict.fromkeys(("duration_s", "duration"), "duration"),
    **dict.fromkeys(("recording", "subject", "file"), "recording"),
    "start_clock": "start_clock",
    "stop_clock": "stop_clock",
}
_NEEDED = "name, start_s and stop_s (or duration_s), or name, start_clock and stop_clock"


class WindowRow(NamedTuple):
    name: str
    start_s: float
    stop_s: float
    daily: bool = False
    """Whether the times are from midnight, on every day, and not from the recording's start."""
    recording: str = ""
    """Which recording it is for. Empty for all."""


def read_window_table(path: Path) -> list[WindowRow]:
    """Raises ReviewerError, with the line, for anything that cannot be read in only one way."""
    protect(path)
    try:
        with open_text(path) as file:
            lines = file.read().lstrip("\ufeff").splitlines()
        delimiter = max(",;\t", key=lines[0].count) if lines else ","
        header, *rows = [*csv.reader(lines, delimiter=delimiter)] or [[]]
    except (OSError, csv.Error) as error:
        cause = getattr(error, "strerror", None) or error
        raise ReviewerError(path, f"cannot be read: {cause}") from error
    columns = [_NAMES.get(title.strip().lower(), "") for title in header]
    layouts = ({"start", "stop"}, {"start", "duration"}, {"start_clock", "stop_clock"})
    if "name" not in columns or not any(layout <= set(columns) for layout in layouts):
        raise ReviewerError(path, f"needs a first line with the columns {_NEEDED}")
    windows = []
    for line, row in enumerate(rows, 2):
        try:
            if any(cell.strip() for cell in row[len(columns) :]):
                raise ValueError("it has more cells than the first line")
            if any(cell.strip() for cell in row):
                cells = dict(zip(columns, map(str.strip, row), strict=False))
                windows.append(_window(cells, decimal_comma=delimiter != ","))
        except ValueError as error:
            raise ReviewerError(path, f"line {line}: {error}") from error
    if not windows:
        raise ReviewerError(path, "lists no window")
    return windows


def _window(cells: dict[str, str], *, decimal_comma: bool) -> WindowRow:
    def seconds(column: str) -> float:
        text = cells.get(column, "")
        whole, comma, fraction = text.partition(",")
        try:
            if comma and (len(fraction) == 3 or not decimal_comma):
                raise ValueError  # 1,200 may be twelve hundred
            value = float(f"{whole}.{fraction}" if comma else text)
        except ValueError:
            value = math.nan
        if not 0 <= value < math.inf:
            raise ValueError(
                f"the {column} is {text!r}, not seconds from the recording's start, such as 90.5; "
                "a time of day goes under start_clock and stop_clock"
            )
        return value

    if not (name := as_typed(cells.get("name", ""))):
        raise ValueError("the window has no name")
    if daily := bool(cells.get("start_clock")):
        start_s, stop_s = (_clock_s(cells.get(key, "")) for key in ("start_clock", "stop_clock"))
        stop_s += DAY_S * (stop_s < start_s)
    else:
        start_s = seconds("start")
        stop_s = start_s + seconds("duration") if _has_only_duration(cells) else seconds("stop")
    if stop_s <= start_s:
        raise ValueError("the window does not stop after it starts")
    return WindowRow(name, start_s, stop_s, daily, cells.get("recording", ""))


def _has_only_duration(cells: dict[str, str]) -> bool:
    return "duration" in cells and not cells.get("stop")


def _clock_s(text: str) -> float:
    try:
        at = datetime.strptime(text, "%H:%M:%S" if text.count(":") == 2 else "%H:%M")
    except ValueError:
        raise ValueError(f"{text!r} is not a time of day such as 23:00 or 06:30:15") from None
    return 3600 * at.hour + 60 * at.minute + at.second
