"""Parse a block of clock times at once, to the values that `clock_s` gives them one by one."""

import re

import numpy as np

from algorithms.arrays import Floats, Ints
from reviewer.formats.tables.long.irregular import Irregular
from reviewer.formats.tables.values.cells import clock_s, unread_date

CELL_TYPE = np.dtype("S40")
_FORM = re.compile(
    r'"?(?:(?P<iso>\d{4}-\d\d-\d\d[T ])|[\d./]{10} )?(?P<time>\d\d:\d\d:\d\d)'
    r'(?:[.,](?P<part>\d{1,9}))?(?:Z|[-+]\d\d:\d\d)?"?'
)
_MOST_DAYS = 4  # in one block


def parse_clocks(cells: np.ndarray) -> Floats:
    """Return the seconds of an array of `CELL_TYPE`. Raises Irregular unless all are plain."""
    lengths, seconds = np.char.str_len(cells), np.empty(len(cells))
    for length in np.flatnonzero(np.bincount(lengths)).tolist():
        rows = lengths == length
        characters = cells[rows].view(np.uint8).reshape(-1, CELL_TYPE.itemsize)
        seconds[rows] = _of_one_form(characters[:, :length].T.copy())
    return seconds


def _of_one_form(places: np.ndarray) -> Floats:
    """`places` has a row for each character's place, and a column for each cell."""
    if not (form := _FORM.fullmatch(places[:, 0].tobytes().decode("latin-1"))):
        raise Irregular
    at = form.start("time")
    fields = [range(at + skip, at + skip + 2) for skip in (0, 3, 6)] + [range(*form.span("part"))]
    digits = [place for field in fields for place in field]
    if np.any(places[digits] - np.uint8(ord("0")) > 9):
        raise Irregular
    hours, minutes, seconds, parts = (_number(places[field]) for field in fields)
    if hours.max() > 23 or max(minutes.max(), seconds.max()) > 59:
        raise Irregular
    places[digits] = ord("0")
    whole_s, decimals = _midnights_s(places) + hours * 3600 + minutes * 60 + seconds, len(fields[3])
    if form["iso"]:  # which is read to the microsecond
        return (whole_s * 10**6 + parts * 10**6 // 10**decimals) / 1e6
    return whole_s + parts / 10**decimals


def _number(places: np.ndarray) -> Ints:
    number = np.zeros(places.shape[1], np.int64)
    for digit in places - np.uint8(ord("0")):
        number *= 10
        number += digit
    return number


def _midnights_s(places: np.ndarray) -> Ints:
    """Read cells whose time is zero. Their date and zone seldom change, so each is read once."""
    firsts = np.append(0, np.flatnonzero((places[:, 1:] != places[:, :-1]).any(axis=0)) + 1)
    if len(firsts) > _MOST_DAYS:
        raise Irregular
    cells = [places[:, first].tobytes().decode("latin-1") for first in firsts]
    midnights_s = np.array(list(map(clock_s, cells)))
    forms = {found and found.regs for found in map(_FORM.fullmatch, cells)}
    if len(forms) > 1 or any(map(unread_date, cells)) or np.isnan(midnights_s).any():
        raise Irregular
    return midnights_s.astype(np.int64).repeat(np.diff(firsts, append=places.shape[1]))
