"""LabChart's text export: blocks of rows, each under settings such as `Interval=`."""

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from itertools import chain, islice, pairwise
from pathlib import Path

import numpy as np

from reviewer.errors import ReviewerError
from reviewer.formats.channels import kind_of
from reviewer.formats.devices.blocks import markers_in, runs_of_blocks
from reviewer.formats.lazy import as_samples
from reviewer.formats.tables.columns import Column, Table
from reviewer.formats.tables.delimited import read_rows
from reviewer.formats.tables.layout import CellType, Layout, split
from reviewer.formats.tables.sample_times import roundest_rate, stamps_of
from reviewer.formats.tables.values.cells import DAY_S, bare, clock_s, number
from reviewer.formats.text import decoded, open_text
from reviewer.model.recording import Channel, Marker, ReadOptions, Recording

_SETTING = re.compile(r'"?([A-Za-z]++)="?([\t,;])')
_INTERVAL = re.compile(r"([\d.,eE+-]++) ?([mµμu]?s)")
_UNITS_S = {"s": 1.0, "ms": 1e-3}
_EXCEL_DAY_ZERO = datetime(1899, 12, 30)
_INTERVAL_DOUBT = 1e-5  # it is written to six digits


@dataclass
class _Block:
    settings: dict[str, list[str]] = field(default_factory=dict)
    first_line: int = 0
    """The number of the line of its first row; 0 until there is one."""

    def first(self, key: str) -> str:
        return "".join(self.settings.get(key, [])[:1])


def is_labchart(path: Path, head: bytes) -> bool:
    keys = {found[1] for line in decoded(head).splitlines()[:12] if (found := _SETTING.match(line))}
    return {"Interval", "ChannelTitle"} <= keys


def read_labchart(path: Path, options: ReadOptions) -> Recording:
    blocks, comments = [_Block()], list[tuple[int, str]]()
    with open_text(path) as file:
        table = _table(path, _rows(file, blocks, comments), blocks)
    edges = np.searchsorted(table.lines, [block.first_line for block in blocks]).tolist()
    spans = list(pairwise([*edges, len(table.lines)]))
    filled = [
        (b, span)
        for b, span in zip(blocks, spans, strict=True)
        if b.first_line and span[1] > span[0]
    ]
    if not filled:
        raise ReviewerError(path, "is a LabChart export with no rows")
    _check_alike(path, [block for block, _ in filled])
    titles, units = (blocks[0].settings.get(key, []) for key in ("ChannelTitle", "UnitName"))
    times, signals = table.columns[: -len(titles)], table.columns[-len(titles) :]
    time = next((column for column in reversed(times) if column.labels is None), None)
    rate_hz = _rate_hz(table, blocks[0], time, filled[0][1], options)
    channels = []
    for column, unit in zip(signals, chain(units, [""] * len(titles)), strict=False):
        table.warn(column.faults, f"{column.name} is not a number, and is left as a gap")
        samples = as_samples(column.values)
        channels.append(
            Channel(column.name, rate_hz, unit.strip("*"), samples, kind_of(column.name))
        )
    starts_s = [_start_s(block, time, span[0]) for block, span in filled]
    durations_s = [(stop - start) / rate_hz for _, (start, stop) in filled]
    runs = runs_of_blocks(durations_s, starts_s, table.warnings)
    markers = (Marker(int(np.searchsorted(table.lines, n)) / rate_hz, text) for n, text in comments)
    return Recording(
        path,
        tuple(channels),
        runs=runs,
        start_time=_EXCEL_DAY_ZERO + timedelta(seconds=starts_s[0]) if starts_s[0] else None,
        warnings=tuple(table.warnings),
        options=ReadOptions(rate_hz=options.rate_hz),
        read_markers=markers_in(runs, markers),
    )


def _rows(
    lines: Iterable[str], blocks: list[_Block], comments: list[tuple[int, str]]
) -> Iterator[str]:
    """Yield each line with tabs between its cells and no comment; a line of settings as blank."""
    separator = "\t"
    for line_number, line in enumerate(lines, 1):
        if "=" in line and (setting := _SETTING.match(line)):
            if blocks[-1].first_line:
                blocks.append(_Block())
            separator = setting[2]
            cells = [bare(cell) for cell in split(line, separator)[1:]]
            while cells and not cells[-1]:
                cells.pop()
            blocks[-1].settings[setting[1]] = cells
            yield "\n"
            continue
        if separator != "\t":
            line = "\t".join(split(line, separator)) + "\n"
        if "#" in line and (comment := re.search(r'\t"?#(?:\*|\d++) ', line)):
            comments.append((line_number, bare(line[comment.end() :])))
            line = line[: comment.start()] + "\n"
        if not blocks[-1].first_line and line.strip():
            blocks[-1].first_line = line_number
        yield line


def _table(path: Path, lines: Iterator[str], blocks: list[_Block]) -> Table:
    first = list(islice(lines, 200))
    titles = blocks[0].settings.get("ChannelTitle", [])
    rows = [line.rstrip().split("\t") for line in first if line.strip()]
    widest = max(rows, key=len, default=[])
    if not titles or len(widest) < len(titles):
        raise ReviewerError(path, "is a LabChart export with no row for all of its channels")
    # A date and a time may stand before the channels.
    before = [_type_of(cell) for cell in widest[: -len(titles)]]
    names = (
        *["Time"] * len(before),
        *(title or f"Channel {n}" for n, title in enumerate(titles, 1)),
    )
    layout = Layout("\t", (*before, *(_type_of("0") for _ in titles)), 0, names, ragged=True)
    return read_rows(path, chain(first, lines), layout)


def _type_of(cell: str) -> CellType:
    if math.isfinite(number(cell)):
        return "number"
    return "clock" if math.isfinite(clock_s(cell)) else "text"


def _check_alike(path: Path, blocks: list[_Block]) -> None:
    for key in ("Interval", "ChannelTitle", "UnitName"):
        if any(block.settings.get(key) != blocks[0].settings.get(key) for block in blocks):
            raise ReviewerError(path, f"its blocks differ in {key}: export them one at a time")


def _rate_hz(
    table: Table, block: _Block, time: Column | None, span: tuple[int, int], options: ReadOptions
) -> float:
    if options.rate_hz:
        return options.rate_hz
    found = _INTERVAL.fullmatch(block.first("Interval"))
    interval_s = number(found[1]) * _UNITS_S.get(found[2], 1e-6) if found else math.nan
    if not 1e-9 < interval_s < 1e9:
        raise table.ask("its Interval is not a time", "rate", kind="ecg")
    if time and len(time.known) > 1 and (count := span[1] - span[0]) > 100:
        stamps = stamps_of(replace(time, values=time.values[slice(*span)]))
        step_s = stamps[-1] / (count - 1)
        if not any(abs(step_s * unit_s / interval_s - 1) < 0.01 for unit_s in (1, 1e-3, 60)):
            question = f"its Interval is {interval_s:g} s, but its rows are {step_s:g} s apart"
            raise table.ask(question, "rate", kind="ecg")
    return roundest_rate(1 / interval_s, _INTERVAL_DOUBT)


def _start_s(block: _Block, time: Column | None, row: int) -> float | None:
    """Return when a block's first row was sampled, in seconds since Excel's day 0."""
    days = number(block.first("ExcelDateTime"))
    if not 1 < days < 100_000:
        return None
    from_block = time is not None and block.first("TimeFormat") == "StartOfBlock"
    offset_s = float(time.values[row]) if time and from_block else 0.0
    return days * DAY_S + (offset_s if abs(offset_s) < 365 * DAY_S else 0.0)
