"""Numbers and clock times, as people and programs write them in a table's cells."""

import math
import re
import unicodedata
from contextlib import suppress
from datetime import datetime, timedelta

import numpy as np

from algorithms.arrays import Floats

DAY_S = 86_400
NO_DATE = datetime(1985, 1, 1)
"""The day given to a clock time that has none, as in an anonymous EDF file."""

_EPOCH = datetime(1970, 1, 1)
_MISSING = re.compile(r"[-+]?(nan|inf|infinity)|n/?a|null|none|nat|#[a-z/0]+[!?]?|[-–—.?]*", re.I)
_NUMBER = re.compile(
    r"(?P<before>[-+(]?) ?(?P<digits>\d[\d.,' ]*?|[.,]\d+)(?P<power>e[-+]?\d+)?(?P<after>[-)]?)"
    r" ?(?P<unit>[mμun]?(?:s|sec|v))?",
    re.IGNORECASE,
)
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,' ])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:")
_ISO_LINES = re.compile(r"(?:[0-9]{4}-[0-9-]{5}[T ][0-9:]{8}(?:\.[0-9]{1,9})?\n?)++")
DATE = re.compile(
    r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}"
    r"|(?:\d\d?[-./ ]+[^\W\d]{3,9}|[^\W\d]{3,9}\.? \d\d?)[-./, ]+\d{2,4}"
)
_DAYS = re.compile(r"(\d\d?) days?,? (?=\d+:)")  # as pandas writes elapsed time
_WEEKDAY = re.compile(r"(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +", re.IGNORECASE)
_YEAR_LAST = re.compile(r"(\w{3}) +(\d\d?) ([\d:.]+)(?: [A-Z]{3,4})? (\d{4})")
_CLOCK = re.compile(
    rf"\[?(?:(?P<date>{DATE.pattern}),?[T _]+)?"
    r"(?:(?P<h>\d{1,3}):)?(?P<m>\d{1,4}):(?P<s>\d\d?)(?:[.,:](?P<part>\d+))?"
    r" ?(?P<half>[ap]m)?(?: ?(?:Z|UTC|GMT|[-+]\d\d:?\d\d))?"
    r"(?: (?P<date_after>\d\d/\d\d/\d{4}))?\]?",
    re.IGNORECASE,
)


def bare(cell: str) -> str:
    """Strip whitespace, quotes and invisible characters from the ends of a cell."""
    return cell.strip().strip("\"'\0\x1a\ufeff\u200b").strip()


def is_missing(cell: str) -> bool:
    """Whether the cell is empty or says that it has no value."""
    return bool(_MISSING.fullmatch(bare(cell)))


def _match_number(cell: str) -> re.Match[str] | None:
    text = unicodedata.normalize("NFKC", bare(cell[:80]))
    return _NUMBER.fullmatch(text.replace("−", "-").replace("–", "-"))


def number(cell: str) -> float:
    """Parse a cell as a number, or return NaN. A lone comma is a decimal comma."""
    if not cell:
        return math.nan
    try:
        return math.nan if "_" in cell else float(cell.replace(",", "."))
    except ValueError:
        found = _match_number(cell)
    if not found or (found["before"] == "(") != (found["after"] == ")"):
        return math.nan
    digits = found["digits"]
    grouped = _GROUPED.fullmatch(digits)
    if grouped and (grouped[1] in "' " or len(re.findall(r"\D", digits)) > 1):
        digits = digits.replace(grouped[1], "")
    try:
        size = float(digits.replace(",", ".") + (found["power"] or ""))
    except ValueError:
        return math.nan
    return -size if found["before"] in ("-", "(") or found["after"] else size


def unit_in(cell: str) -> str:
    """Return the unit written after a number, as in "812 ms", or empty."""
    found = _match_number(cell)
    return (found and found["unit"]) or ""


def clock_s(cell: str) -> float:
    """Parse a clock time as seconds since 1970, or return NaN.

    With no date, or one whose day and month are ambiguous, seconds count from midnight.
    """
    text = cell.strip(" \"'\n")
    try:
        if _ISO.match(text):
            moment = datetime.fromisoformat(text)
            return moment.timestamp() if moment.tzinfo else (moment - _EPOCH).total_seconds()
    except ValueError:
        pass
    if elapsed := _DAYS.match(text):
        return int(elapsed[1]) * DAY_S + clock_s(text[elapsed.end() : 80])
    if not (found := _match_clock(text)):
        return math.nan
    hours, minutes, seconds = int(found["h"] or 0), int(found["m"]), int(found["s"])
    if found["date"] and not found["h"]:
        hours, minutes, seconds = minutes, seconds, 0
    if found["half"]:
        hours = hours % 12 + 12 * (found["half"].lower() == "pm")
    part = float(f"0.{found['part'] or 0}")
    return _day_s(found["date"] or "") + hours * 3600 + minutes * 60 + seconds + part


def _match_clock(cell: str) -> re.Match[str] | None:
    text = cell.strip(" \"'\n")
    if weekday := _WEEKDAY.match(text):
        text = _YEAR_LAST.sub(r"\1 \2 \4 \3", text[weekday.end() : 80])
    return _CLOCK.fullmatch(text)


def unread_date(cell: str) -> str:
    """Return the date that `clock_s` leaves out of a clock time, or empty if it leaves none."""
    if _ISO.match(cell) or not (found := _match_clock(cell)):
        return ""
    date = found["date"] or found["date_after"] or ""
    return "" if found["date"] and _day_s(date) else date


def clocks_s(cells: list[str]) -> Floats:
    """Apply `clock_s` to every cell, with a fast path for ISO times that have no zone."""
    if _ISO_LINES.fullmatch("\n".join(cells)):
        with suppress(ValueError):
            return np.array(cells, "datetime64[us]").astype(np.int64) / 1e6
    return np.array(list(map(clock_s, cells)), float)


def _day_s(date: str) -> float:
    parts = re.split(r"\D", date)
    if "." in date and len(parts[-1]) == 4:
        parts.reverse()
    if len(parts) != 3 or len(parts[0]) != 4:
        return 0.0
    try:
        year, month, day = map(int, parts)
        return (datetime(year, month, day) - _EPOCH).total_seconds()
    except ValueError:
        return math.nan


def clock_time(cell: str) -> datetime | None:
    """Parse a clock time as written, dropping any zone. None if it looks like elapsed time."""
    seconds = clock_s(re.sub(r"(?<=\d) ?(Z|UTC|[-+]\d\d:?\d\d)$", "", bare(cell)))
    if not 60 <= seconds < 2**33 or cell.count(":") < 2 or _DAYS.match(bare(cell)):
        return None
    return (NO_DATE if seconds < DAY_S else _EPOCH) + timedelta(seconds=round(seconds, 6))
