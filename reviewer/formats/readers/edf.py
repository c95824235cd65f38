"""EDF, EDF+, BDF and BDF+. Opening reads the header and the times of a few data records."""

import math
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from fractions import Fraction
from functools import cache, partial
from itertools import accumulate, pairwise
from pathlib import Path

from reviewer.errors import ReviewerError
from reviewer.formats import limits
from reviewer.formats.age import whole_years
from reviewer.formats.channels import kind_of
from reviewer.formats.lazy import INT16, INT24, FramedSignal, Scale, Stream, read_at
from reviewer.formats.readers.edf_annotations import read_annotations
from reviewer.model.recording import Channel, ReadOptions, Recording, Run

_BLOCK = 256
_FIELD_WIDTHS = (16, 80, 8, 8, 8, 8, 8, 80, 8)
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_CLOCK_FIELDS = (168, 171, 174, 176, 179, 182)
_ONSET = re.compile(rb"([+-]\d+\.?\d*)[\x14\x15]")


@dataclass(frozen=True)
class _Signal:
    label: str
    sensor: str
    unit: str
    ranges: tuple[str, ...]
    width: int

    @property
    def is_annotations(self) -> bool:
        return self.label in ("EDF Annotations", "BDF Annotations")


def is_edf(path: Path, head: bytes) -> bool:
    return head.startswith((b"0       ", b"\xffBIOSEMI")) and b"\n" not in head[:_BLOCK]


def read_edf(path: Path, options: ReadOptions) -> Recording:
    head = read_at(path, 0, _BLOCK)
    signals = _signals(path, head)
    stream = Stream(path, _BLOCK * (len(signals) + 1), INT24 if head[0] == 0xFF else INT16)
    *offsets, frame = accumulate((signal.width for signal in signals), initial=0)
    if all(signal.is_annotations or not signal.width for signal in signals):
        raise ReviewerError(path, "is an EDF file with no signals")
    record_s = _number(path, head[244:252], "data record duration")
    if record_s <= 0:
        raise ReviewerError(path, f"its data records last {float(record_s):g} s")
    warnings: list[str] = []
    records = _count_records(stream, frame, head, warnings)
    limits.check_duration(path, float(records * record_s))
    channels, onset_s, notes = [], None, []
    for signal, offset in zip(signals, offsets, strict=True):
        if signal.is_annotations:
            onset_s = onset_s or _onset_reader(stream, frame, offset, signal.width)
            notes.append((offset, signal.width))
        elif signal.width:
            scale = _scale(signal, warnings)
            samples = FramedSignal(
                stream, records * signal.width, frame, offset, signal.width, scale
            )
            rate_hz, kind = float(signal.width / record_s), kind_of(signal.label, signal.sensor)
            channels.append(Channel(signal.label, rate_hz, signal.unit, samples, kind, False))
    runs: tuple[Run, ...] = ()
    if head[192:197] in (b"EDF+D", b"BDF+D"):
        tolerance_s = max(0.5 / max(channel.rate_hz for channel in channels), 0.001)
        runs = _runs(path, onset_s, records, float(record_s), tolerance_s)
    elif onset_s:
        runs = _undeclared_runs(path, onset_s, records, float(record_s), warnings)
    start = _start_time(head, (onset_s and onset_s(0)) or 0.0)
    return Recording(
        path,
        tuple(channels),
        runs=runs,
        start_time=start,
        age_years=_age_years(head),
        warnings=tuple(warnings),
        read_markers=partial(
            read_annotations, stream, frame, records, notes, (onset_s and onset_s(0)) or 0.0
        ),
    )


def _text(raw: bytes) -> str:
    try:
        return raw.decode().strip(" \0")
    except UnicodeDecodeError:
        return raw.decode("latin-1").strip(" \0")


def _number(path: Path, raw: bytes, what: str) -> Fraction:
    try:
        return Fraction(repr(float(_text(raw).replace(",", "."))))
    except ValueError:
        raise ReviewerError(path, f"its EDF header gives {_text(raw)!r} as the {what}") from None


def _signals(path: Path, head: bytes) -> list[_Signal]:
    if len(head) < _BLOCK:
        raise ReviewerError(path, "is cut short within its EDF header")
    count = int(_number(path, head[252:256], "number of signals"))
    if count < 1:
        raise ReviewerError(path, "is an EDF file with no signals")
    limits.check_channels(path, count, limits.MAX_STORED_CHANNELS)
    raw = read_at(path, _BLOCK, _BLOCK * count)
    if len(raw) < _BLOCK * count:
        raise ReviewerError(path, "is cut short within its EDF header")
    if (size := _number(path, head[184:192], "header size")) != _BLOCK * (count + 1):
        raise ReviewerError(
            path, f"its EDF header is damaged: {size} bytes do not describe {count} signals"
        )
    starts = list(accumulate((width * count for width in _FIELD_WIDTHS), initial=0))
    signals = []
    for n in range(count):
        fields = [raw[at + n * w :][:w] for at, w in zip(starts, _FIELD_WIDTHS, strict=False)]
        width = _number(path, fields[8], "samples in a data record")
        if width < 0 or width.denominator != 1:
            raise ReviewerError(path, f"its EDF header gives {width} samples in a data record")
        label, sensor, unit, *ranges = map(_text, fields[:7])
        signals.append(_Signal(label, sensor, unit, tuple(ranges), int(width)))
    return signals


def _count_records(stream: Stream, frame: int, head: bytes, warnings: list[str]) -> int:
    path = stream.path
    claimed = int(_number(path, head[236:244], "number of data records"))
    held = stream.packing.samples_in(path.stat().st_size - stream.offset) // frame
    if not held:
        raise ReviewerError(path, "is cut short: it holds no whole data record")
    if held < claimed:
        warnings.append(
            f"the file is truncated: it holds {held} of the {claimed} data records in its header"
        )
    elif held > claimed:
        warnings.append(f"the header gives {claimed} data records; all {held} in the file are read")
    return held


def _scale(signal: _Signal, warnings: list[str]) -> Scale:
    try:
        low, high, digital_low, digital_high = (float(t.replace(",", ".")) for t in signal.ranges)
        gain = (high - low) / (digital_high - digital_low)
        shift = high / gain - digital_high
    except (ValueError, ZeroDivisionError):
        gain = shift = math.nan
    if not abs(gain) * (abs(shift) + 2**23) < 1e38:
        warnings.append(f"{signal.label} has no valid calibration, so its stored values are shown")
        return Scale()
    return Scale(shift, times=gain)


def _onset_reader(
    stream: Stream, frame: int, offset: int, width: int
) -> Callable[[int], float | None]:
    size = stream.packing.size

    @cache
    def onset_s(record: int) -> float | None:
        at = stream.offset + (record * frame + offset) * size
        found = _ONSET.match(read_at(stream.path, at, min(width * size, 64)))
        return float(found[1]) if found else None

    return onset_s


def _runs(
    path: Path,
    onset_s: Callable[[int], float | None] | None,
    records: int,
    record_s: float,
    tolerance_s: float,
) -> tuple[Run, ...]:
    """Find the gaps in an EDF+D file by bisection.

    Records never overlap, so two that are the expected time apart have no gap between them.
    """

    def delay_s(record: int) -> float:
        if onset_s is None or (onset := onset_s(record)) is None:
            raise ReviewerError(path, f"is discontinuous, but data record {record} has no time")
        return onset - record * record_s

    edges, pending = [0, records], [(0, records - 1)]
    while pending:
        first, last = pending.pop()
        lost_s = delay_s(last) - delay_s(first)
        if abs(lost_s) <= tolerance_s:
            continue
        if last - first > 1:
            pending += [(first, (first + last) // 2), ((first + last) // 2, last)]
        elif lost_s < 0:
            raise ReviewerError(path, f"data record {last} starts before the one before it ends")
        else:
            edges.append(last)
    return tuple(
        Run(first * record_s + delay_s(first) - delay_s(0), (stop - first) * record_s)
        for first, stop in pairwise(sorted(edges))
    )


def _undeclared_runs(
    path: Path,
    onset_s: Callable[[int], float | None],
    records: int,
    record_s: float,
    warnings: list[str],
) -> tuple[Run, ...]:
    """Find gaps in a file that calls itself continuous, forgiving rounded and drifting times."""
    tolerance_s = max(record_s / 4, 0.1)
    firsts_s = [onset_s(record) or 0.0 for record in range(min(records, 4))]
    out_of_step = [abs(b - a - record_s) > tolerance_s for a, b in pairwise(firsts_s)]
    runs: tuple[Run, ...] = ()
    if sum(out_of_step) < 3:
        with suppress(ReviewerError):
            runs = _runs(path, onset_s, records, record_s, tolerance_s)
    if not runs:
        warnings.append("the times of its data records are faulty, so gaps cannot be ruled out")
        return ()
    if len(runs) == 1:
        return ()
    stop_s = runs[0].duration_s
    warnings.append(
        f"it is marked continuous, but its record times jump {len(runs) - 1} time(s), first from "
        f"{stop_s:g} to {runs[1].start_s:g} s, which is kept as a gap"
    )
    return runs


def _date_in(field: bytes, nth: int) -> date | None:
    """EDF+ puts a date, such as 02-AUG-1951, among the words of a field."""
    try:
        day, month, year = _text(field).split()[nth].split("-")
        return date(int(year), _MONTHS.index(month.upper()) + 1, int(day))
    except (IndexError, ValueError):
        return None


def _start_time(head: bytes, onset_s: float) -> datetime | None:
    if head[168:184] == b"01.01.8500.00.00":  # what anonymisers write
        return None
    try:
        day, month, year, hour, minute, second = (int(head[n : n + 2]) for n in _CLOCK_FIELDS)
        known = _date_in(head[88:168], 1)
        year = known.year if known else year + (1900 if year >= 85 else 2000)
        return datetime(year, month, day, hour, minute, second) + timedelta(seconds=onset_s)
    except (ValueError, OverflowError):
        return None


def _age_years(head: bytes) -> float | None:
    born, recorded = _date_in(head[8:88], 2), _date_in(head[88:168], 1)
    return whole_years(born, recorded) if born and recorded else None
