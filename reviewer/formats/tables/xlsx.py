"""Excel workbooks. A sheet is read as the text table that it would be saved as."""

import zipfile
from collections.abc import Iterator
from contextlib import closing
from datetime import timedelta
from pathlib import Path
from typing import Any

from reviewer.errors import ReviewerError
from reviewer.formats import limits
from reviewer.formats.library_notes import library_notes
from reviewer.formats.tables.columns import Table
from reviewer.formats.tables.delimited import table_of_lines

_MAX_ROWS = 2**20


def is_xlsx(path: Path, head: bytes) -> bool:
    if not head.startswith(b"PK\x03\x04"):
        return False
    try:
        with zipfile.ZipFile(path) as archive:
            return any(name.startswith("xl/") for name in archive.namelist())
    except zipfile.BadZipFile:
        return path.suffix.lower() == ".xlsx"


def read_xlsx(path: Path) -> Table:
    """Read the longest sheet of numbers, preferring one with an ECG or RR column."""
    from openpyxl import load_workbook

    with zipfile.ZipFile(path) as archive:
        limits.check_loaded_size(path, sum(entry.file_size for entry in archive.infolist()))
    tables: dict[str, Table] = {}
    # openpyxl's warnings are about styles and extensions, not values, so they are discarded.
    with (
        library_notes("openpyxl"),
        path.open("rb") as file,
        closing(load_workbook(file, read_only=True, data_only=True)) as workbook,
    ):
        errors = []
        for sheet in workbook.worksheets:
            try:
                tables[sheet.title] = table_of_lines(path, _lines(sheet))
            except ReviewerError as error:
                errors.append(error.cause.replace("is text, but ", ""))
    if not tables:
        raise ReviewerError(path, errors[0] if errors else "has no sheets")
    title = max(tables, key=lambda t: (bool(tables[t].having("ecg", "rr")), len(tables[t].lines)))
    if len(tables) > 1:
        tables[title].warnings.append(f"of {len(tables)} sheets of numbers, {title!r} is read")
    return tables[title]


def _lines(sheet: Any) -> Iterator[str]:
    sheet.reset_dimensions()  # the stated size may be wrong in either direction
    width = 0
    for _, row in zip(range(_MAX_ROWS), sheet.iter_rows(values_only=True), strict=False):
        cells = [_text(value) for value in row]
        while cells and not cells[-1]:
            cells.pop()
        width = max(width, len(cells))
        yield "\t".join(cells + [""] * (width - len(cells))) + "\n"


def _text(value: object) -> str:
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return "" if value is None else " ".join(str(value).replace('"', "").split())
