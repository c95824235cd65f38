"""CSV that a spreadsheet opens safely."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from reviewer.formats.atomic import replacing

_FORMULA_STARTS = ("=", "+", "-", "@")
_ROWS_PER_BLOCK = 50_000


def write_csv(path: Path, columns: Mapping[str, Sequence[Any] | np.ndarray]) -> None:
    """Write columns of equal length as CSV, atomically.

    None and NaN are empty, booleans are 0 and 1, and floats are rounded to six decimals. Text that
    a spreadsheet would run as a formula gets a leading apostrophe. The file is UTF-8, with a
    byte order mark only if it holds other text than ASCII, which Excel would otherwise misread.
    """
    rows = max((len(column) for column in columns.values()), default=0)
    encoding = "utf-8" if all(map(_is_ascii, [list(columns), *columns.values()])) else "utf-8-sig"
    with (
        replacing(path) as temporary,
        temporary.open("w", encoding=encoding, errors="backslashreplace", newline="") as out,
    ):
        out.write(",".join(map(_cell, columns)) + "\n")
        for start in range(0, rows, _ROWS_PER_BLOCK):
            block = [_cells(column[start : start + _ROWS_PER_BLOCK]) for column in columns.values()]
            out.write("\n".join(map(",".join, zip(*block, strict=True))) + "\n")


def _is_ascii(column: Sequence[Any] | np.ndarray) -> bool:
    if isinstance(column, np.ndarray) and column.dtype.kind in "biuf":
        return True
    return all(value.isascii() for value in column if isinstance(value, str))


def _cells(column: Sequence[Any] | np.ndarray) -> list[str]:
    if not isinstance(column, np.ndarray) or column.dtype.kind not in "biuf":
        return [_cell(value) for value in column]
    if column.dtype.kind == "f":
        rounded = np.round(column.astype(np.float64), 6).tolist()
        return [repr(value) if value == value else "" for value in rounded]
    return list(map(str, column.astype(np.int64).tolist()))


def _cell(value: Any) -> str:
    if value is None:
        return ""
    if not isinstance(value, str):
        return _cells(np.array([value]))[0]
    value = without_formula(value)
    if any(mark in value for mark in ',;"\t\r\n'):
        return '"' + value.replace('"', '""') + '"'
    return value


def without_formula(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    runs = text.lstrip().startswith(_FORMULA_STARTS) or text.startswith(("\t", "\r"))
    return f"'{text}" if runs else text


def as_typed(cell: str) -> str:
    """Take off the apostrophe that `without_formula` put on."""
    return cell[1:] if cell.startswith("'") and without_formula(cell[1:]) == cell else cell
