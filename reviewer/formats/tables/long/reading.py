"""Read a text table. Of a long ECG, the start settles the reading, and the rest is streamed.

Whatever could make the rest read otherwise sends the whole file to the reader that looks at every
cell, so both ways give the same recording.
"""

import io
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

import numpy as np

from algorithms.arrays import Floats
from algorithms.threads import in_threads
from reviewer.errors import ReviewerError
from reviewer.formats import limits
from reviewer.formats.choice import NeedsChoice
from reviewer.formats.lazy import as_samples
from reviewer.formats.tables.columns import Column, Table
from reviewer.formats.tables.delimited import LAYOUT_LINES, read_delimited, table_of_lines
from reviewer.formats.tables.ecg import NO_VALUE_CODES, time_column
from reviewer.formats.tables.layout import Layout, find_layout
from reviewer.formats.tables.long.blocks import BlockParser, blocks_of
from reviewer.formats.tables.long.irregular import Irregular
from reviewer.formats.tables.long.stamps import LongStamps
from reviewer.formats.tables.meaning import names_a_subject, recording_of
from reviewer.formats.tables.timing import clock_of, rate_and_runs
from reviewer.formats.tables.values.cells import DAY_S
from reviewer.formats.text import decoded
from reviewer.model.recording import ReadOptions, Recording

HEAD_BYTES = 2**19
LONG_FROM_BYTES = 2**23
_NO_VALUES = np.array(NO_VALUE_CODES, np.float32)


def read_text_table(path: Path, options: ReadOptions) -> Recording:
    if path.stat().st_size >= LONG_FROM_BYTES:
        with suppress(Irregular), path.open("rb") as file:
            return _read_long(path, file, options)
    return recording_of(read_delimited(path), options)


def _read_long(path: Path, file: BinaryIO, options: ReadOptions) -> Recording:
    head = file.read(HEAD_BYTES) + file.readline(HEAD_BYTES)
    if b"\0" in head or not head.endswith(b"\n"):
        raise Irregular
    lines = list(io.StringIO(decoded(head, is_whole=True), newline=None))
    table, layout, start = _start(path, lines, options)
    signals = [_column_holding(table, channel.signal[:]) for channel in start.channels]
    time = _time_of(table, layout, signals)
    said = table.afresh()
    rate_and_runs(said, clock_of(table, time), options)
    if list(start.warnings) != said.warnings:  # the rest would add to these
        raise Irregular
    clock = table.columns.index(time) if time and time.is_clock else None
    commas = layout.separator != "," and any("," in line for line in lines[layout.start :])
    wanted = {table.columns.index(column): column for column in [*signals, *filter(None, [time])]}
    parser = BlockParser(
        layout.separator, "," if commas else ".", len(layout.types), [*wanted], clock
    )
    expected = len(lines) * path.stat().st_size // len(head)
    samples = {table.columns.index(c): _Samples(c.values, expected) for c in signals}
    stamps = LongStamps(time) if time else None

    checks = {n: _check_of_marks(column) for n, column in wanted.items() if n != clock}

    def parse(block: bytes) -> dict[int, Floats]:
        columns = parser.columns(block, [*samples])
        if not all(is_alike(columns[n]) for n, is_alike in checks.items()):
            raise Irregular
        return columns

    with in_threads(parse, blocks_of(file)) as parsed:
        for columns in parsed:
            for n, values in columns.items():
                if n in samples:
                    samples[n].add(values)
                elif stamps:
                    stamps.add(values)
            limits.check_loaded_size(path, sum(4 * each.count for each in samples.values()))
    table = table.afresh()
    try:
        fitted = stamps.clock(int(table.lines[0])) if stamps else None
        rate_hz, runs = rate_and_runs(table, fitted, options)
    except NeedsChoice as need:
        raise Irregular from need
    channels = tuple(
        replace(channel, rate_hz=rate_hz, signal=each.finished(), may_hold_nan=each.has_nan)
        for channel, each in zip(start.channels, samples.values(), strict=True)
    )
    return replace(start, channels=channels, runs=runs, warnings=tuple(table.warnings))


def _start(path: Path, lines: list[str], options: ReadOptions) -> tuple[Table, Layout, Recording]:
    """Read the first lines as if they were the whole file, and see that they are plain samples."""
    try:
        table, layout = table_of_lines(path, iter(lines)), find_layout(lines[:LAYOUT_LINES])
        start = recording_of(table, options)
    except NeedsChoice as need:
        if need.missing == ("rate",) and not table.having("time"):
            raise
        raise Irregular from need
    except ReviewerError as error:
        raise Irregular from error
    if (
        layout is None
        or start.beats is not None
        or table.reading
        or table.lines.tolist() != list(range(len(lines) - len(table.lines) + 1, len(lines) + 1))
        or len(table.columns) != len(layout.types)
        or table.having("rate")
        or any(names_a_subject(c) or c.faults or not len(c.known) for c in table.columns)
    ):
        raise Irregular
    return table, layout, start


def _column_holding(table: Table, samples: Floats) -> Column:
    same = [c for c in table.columns if np.array_equal(as_samples(c.values), samples, True)]
    if len(same) != 1:
        raise Irregular
    return same[0]


def _time_of(table: Table, layout: Layout, signals: list[Column]) -> Column | None:
    time = time_column(table)
    if any(time_column(table, column) is not time for column in signals):
        raise Irregular
    if time in signals or (time and time.is_clock and layout.separator == " "):
        raise Irregular
    is_dateless = time and time.is_clock and time.known.max() < DAY_S
    if time and is_dateless and (time.dates or table.having("text")):  # the rest may change a date
        raise Irregular
    return time


def _check_of_marks(head: Column) -> Callable[[Floats], bool]:
    """Where the start has not shown the mark to be a decimal one, it may yet group thousands."""
    sizes = np.abs(head.known[head.known != np.rint(head.known)])
    if not len(sizes):
        return lambda values: np.array_equal(values, np.rint(values), equal_nan=True)
    if sizes.min() < 1 or sizes.max() >= 1000 or np.any(sizes != sizes.round(3)):
        return lambda values: True
    return lambda values: not np.any(np.abs(values) >= 100)


class _Samples:
    """A channel that grows in place, so that it is never held twice."""

    def __init__(self, head: Floats, expected: int) -> None:
        self._values = np.empty(expected, np.float32)
        self.count, self.has_nan = 0, False
        self.add(head)

    def add(self, values: Floats) -> None:
        stop = self.count + len(values)
        if stop > len(self._values):
            self._values.resize(stop + stop // 8, refcheck=False)
        samples, self.count = self._values[self.count : stop], stop
        samples[:] = values
        extremes = samples.min(), samples.max()
        if not np.isfinite(extremes).all():
            samples[:], self.has_nan = as_samples(samples), True
            extremes = np.fmin.reduce(samples), np.fmax.reduce(samples)
            if np.count_nonzero(np.diff(np.isnan(samples))) > len(samples) / 10:
                raise Irregular
        if any(extreme in _NO_VALUES for extreme in extremes):
            raise Irregular

    def finished(self) -> Floats:
        self._values.resize(self.count, refcheck=False)
        self._values.flags.writeable = False
        return self._values
