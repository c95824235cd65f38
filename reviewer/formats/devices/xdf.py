"""XDF files of the Lab Streaming Layer, through pyxdf.

Each stream has a clock of its own, so only the stream that holds the ECG is kept, at the rate that
its time stamps show. Streams' names are not used, since they may name a person.
"""

import io
import re
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from algorithms.arrays import Floats
from reviewer.errors import ReviewerError
from reviewer.formats import limits
from reviewer.formats.channels import index_named, kind_of, unique_names
from reviewer.formats.lazy import as_samples
from reviewer.formats.leads import find_leads
from reviewer.formats.library_notes import library_notes
from reviewer.formats.tables.columns import Column, Table
from reviewer.formats.tables.meaning import recording_of
from reviewer.formats.tables.sample_times import breaks_in_arrivals, fit_sampling
from reviewer.model.recording import Channel, Marker, ReadOptions, Recording, Run

_UNITS = {"microvolts": "µV", "uv": "µV", "millivolts": "mV", "volts": "V"}
_NOTED_RATE_ERROR = 0.02
_HEADER, _SAMPLES = b"\2\0", b"\3\0"
_CHANNEL_COUNT = re.compile(rb"<channel_count>\s*(\d{1,4})\s*</channel_count>")


@dataclass(frozen=True, eq=False)
class _Stream:
    stamps_s: Floats
    values: Any
    """An array with a column for each channel, or for text a list of rows."""
    nominal_hz: float
    type: str
    name: str
    channels: list[dict[str, Any]]


def is_xdf(path: Path, head: bytes) -> bool:
    return head.startswith(b"XDF:")


def read_xdf(path: Path, options: ReadOptions) -> Recording:
    streams, warnings = _streams(path)
    numeric = [s for s in streams if isinstance(s.values, np.ndarray) and len(s.stamps_s) > 1]
    owners = [s for s in numeric if s.nominal_hz > 0 for _ in range(s.values.shape[1])]
    channels = [c for s in numeric if s.nominal_hz > 0 for c in _channels(s)]
    limits.check_channels(path, len(channels), limits.MAX_STORED_CHANNELS)
    names = unique_names([channel.name for channel in channels])
    channels = [replace(c, name=name) for c, name in zip(channels, names, strict=True)]
    intervals = next(filter(_holds_intervals, numeric), None)
    wants_signal = options.channel or any(channel.kind == "ecg" for channel in channels)
    if intervals and (options.kind == "rr" or not wants_signal):
        stream, recording = intervals, _interval_recording(path, intervals, options)
    elif channels:
        chosen = channels[index_named(path, names, options.channel)] if options.channel else None
        stream = owners[channels.index(find_leads(path, channels, chosen)[0][0])]
        own = [c for c, owner in zip(channels, owners, strict=True) if owner is stream]
        recording = _signal_recording(path, stream, own, chosen)
    else:
        raise ReviewerError(path, "is an XDF file with no stream of samples or intervals")
    markers = [
        Marker(float(stamp_s - stream.stamps_s[0]), " ".join(row))
        for other in streams
        if isinstance(other.values, list)
        for stamp_s, row in zip(other.stamps_s, other.values, strict=False)
    ]
    markers.sort(key=lambda marker: marker.time_s)
    warnings += recording.warnings
    return replace(recording, warnings=tuple(warnings), read_markers=partial(tuple, markers))


def _streams(path: Path) -> tuple[list[_Stream], list[str]]:
    from pyxdf import load_xdf

    limits.check_loaded_size(path, path.stat().st_size)
    raw = path.read_bytes()
    sound = _sound_length(raw)
    with library_notes("pyxdf.pyxdf") as notes:
        loaded, _ = load_xdf(io.BytesIO(raw[:sound]), dejitter_timestamps=False)
    streams = []
    for stream in loaded:
        info = stream["info"]
        described = _child(_child(info, "desc"), "channels") or {}
        stamps_s, rate_hz = stream["time_stamps"], float(_child(info, "nominal_srate") or 0)
        if not np.isfinite(stamps_s).all():
            raise ReviewerError(path, "its time stamps are damaged")
        kind, name = (str(_child(info, key) or "") for key in ("type", "name"))
        about = described.get("channel", []) if isinstance(described, dict) else []
        streams.append(_Stream(stamps_s, stream["time_series"], rate_hz, kind, name, about))
    is_damaged = sound < len(raw) or any("corrupt" in note or "chunk" in note for note in notes)
    return streams, ["the file is cut or damaged, and parts of it are left out"] * is_damaged


def _sound_length(raw: bytes) -> int:
    """Return how far the chunks are whole, and have room for the samples that they claim.

    pyxdf allocates whatever a chunk claims, which for a damaged one can take minutes.
    """
    at, widths = len(b"XDF:"), {}
    while at < len(raw):
        length, start = _length_at(raw, at)
        tag, stream, end = raw[start : start + 2], raw[start + 2 : start + 6], start + length
        if length < 2 or end > len(raw):
            break
        if tag == _HEADER:
            if not (found := _CHANNEL_COUNT.search(raw, start, end)):
                break
            widths[stream] = int(found[1])
        elif tag == _SAMPLES:
            count, _ = _length_at(raw, start + 6)
            if stream not in widths or not 0 <= count * (1 + widths[stream]) <= length:
                break
        at = end
    return at


def _length_at(raw: bytes, at: int) -> tuple[int, int]:
    """Read a number of 1, 4 or 8 bytes after its size, or -1. Also returns where it ends."""
    size = raw[at] if at < len(raw) else 0
    value = int.from_bytes(raw[at + 1 : at + 1 + size], "little")
    return value if size in (1, 4, 8) else -1, at + 1 + size


def _child(element: Any, name: str) -> Any:
    return (element.get(name) or [None])[0] if isinstance(element, dict) else None


def _channels(stream: _Stream) -> list[Channel]:
    count, channels = stream.values.shape[1], []
    sensor = "ECG" if "ecg" in (kind_of(stream.type), kind_of(stream.name)) else stream.type
    for n, about in zip(range(count), [*stream.channels, *[None] * count], strict=False):
        label, unit = _child(about, "label") or _child(about, "name"), _child(about, "unit") or ""
        name = str(label or f"{sensor or 'channel'} {n + 1}")
        kind = kind_of(name, str(_child(about, "type") or sensor))
        samples, unit = as_samples(stream.values[:, n]), _UNITS.get(str(unit).lower(), str(unit))
        channels.append(Channel(name, stream.nominal_hz, unit, samples, kind))
    return channels


def _holds_intervals(stream: _Stream) -> bool:
    roles = {Column(name, np.empty(0)).role for name in (stream.type, stream.name)}
    return "rr" in roles and stream.values.shape[1] == 1


def _interval_recording(path: Path, stream: _Stream, options: ReadOptions) -> Recording:
    columns = (Column("time (s)", stream.stamps_s), Column("RR", stream.values[:, 0].astype(float)))
    table = Table(path, columns, np.arange(1, len(stream.stamps_s) + 1))
    return recording_of(table, replace(options, channel=None))


def _signal_recording(
    path: Path, stream: _Stream, channels: list[Channel], chosen: Channel | None
) -> Recording:
    stamps_s = stream.stamps_s - stream.stamps_s[0]
    breaks = breaks_in_arrivals(stamps_s, stream.nominal_hz)
    if (sampling := fit_sampling(stamps_s, breaks)) is None:
        raise ReviewerError(path, "the time stamps of its samples do not advance")
    rate_hz, runs, end_s = float(f"{1 / sampling.period:.6g}"), [], 0.0
    lag_s = stamps_s - np.arange(len(stamps_s)) / rate_hz
    spans = list(pairwise([0, *breaks.tolist(), len(stamps_s)]))
    for start, stop in spans:
        lost_s = float(np.median(lag_s[start:stop]) - np.median(lag_s[: spans[0][1]]))
        runs.append(Run(max(start / rate_hz + lost_s, end_s), (stop - start) / rate_hz))
        end_s = runs[-1].start_s + runs[-1].duration_s
    warnings = [f"its time stamps jump {len(breaks)} time(s), which is kept as a gap"] * bool(
        len(breaks)
    )
    if abs(rate_hz / stream.nominal_hz - 1) > _NOTED_RATE_ERROR:
        warnings.append(
            f"its stamps give {rate_hz:g} Hz, far from the nominal {stream.nominal_hz:g} Hz: "
            "samples may have been lost"
        )
    return Recording(
        path,
        tuple(replace(channel, rate_hz=rate_hz) for channel in channels),
        runs=tuple(runs) if runs[1:] else (),
        warnings=tuple(warnings),
        options=ReadOptions(chosen.name if chosen else None),
        reading=(f"the rate from its time stamps, nominally {stream.nominal_hz:g} Hz",),
    )
