"""OpenSignals text files (BITalino, biosignalsplux), of one device or several."""

import json
from contextlib import suppress
from datetime import datetime
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from reviewer.errors import ReviewerError
from reviewer.formats.channels import kind_of, listed
from reviewer.formats.lazy import as_samples
from reviewer.formats.tables.columns import Table
from reviewer.formats.tables.delimited import read_rows
from reviewer.formats.tables.layout import Layout
from reviewer.formats.text import decoded, open_text
from reviewer.model.recording import Channel, ReadOptions, Recording, Run

_UNSPECIFIED = ("RAW", "CUSTOM")


def is_opensignals(path: Path, head: bytes) -> bool:
    return decoded(head).lower().startswith("# opensignals")


def read_opensignals(path: Path, options: ReadOptions) -> Recording:
    with open_text(path) as file:
        file.readline()
        devices = _devices(path, file.readline())
        names = [name for device in devices for name in device["column"]]
        layout = Layout(" ", tuple("number" for _ in names), 2, tuple(names))
        rows = (line.replace(";", " ").replace(",", " ") for line in file)  # if saved again
        table = read_rows(path, rows, layout)
    rate_hz = float(devices[0]["sampling rate"])
    if not rate_hz > 0 or any(float(device["sampling rate"]) != rate_hz for device in devices):
        raise ReviewerError(path, "its header does not give all devices one sampling rate")
    sensors = [sensor for device in devices for sensor in _sensors(device)]
    channels = []
    for column, sensor in zip(table.columns, sensors, strict=True):
        if sensor:
            kind = "ecg" if sensor.upper().startswith("ECG") else kind_of(sensor)
            channels.append(Channel(column.name, rate_hz, "", as_samples(column.values), kind))
            table.warn(column.faults, f"{column.name} is not a number, and is left as a gap")
    named = [sensor for sensor in sensors if sensor and not sensor.upper().startswith(_UNSPECIFIED)]
    if named and not options.channel and all(channel.kind != "ecg" for channel in channels):
        raise table.ask(f"none of its sensors is an ECG ({listed(named)})", "channel", kind="ecg")
    runs = _runs(table, devices[0], rate_hz)
    start = _start_time(devices[0])
    return Recording(
        path, tuple(channels), runs=runs, start_time=start, warnings=tuple(table.warnings)
    )


def _devices(path: Path, line: str) -> list[dict[str, Any]]:
    with suppress(ValueError, AttributeError, KeyError, TypeError):
        devices = sorted(json.loads(line.lstrip("# ")).values(), key=lambda d: d.get("position", 0))
        if devices and all(
            len(d["column"]) >= len(d["sensor"]) and float(d["sampling rate"]) for d in devices
        ):
            return devices
    raise ReviewerError(path, "its OpenSignals header (line 2) is cut or damaged")


def _sensors(device: dict[str, Any]) -> list[str]:
    """Each column's sensor. The analogue channels come last; the others have none."""
    sensors = [str(sensor) or "RAW" for sensor in device["sensor"]]
    return [""] * (len(device["column"]) - len(sensors)) + sensors


def _runs(table: Table, device: dict[str, Any], rate_hz: float) -> tuple[Run, ...]:
    """The sequence number shows lost samples, though BITalino's only counts to 15."""
    counts = table.columns[0].values
    if device["column"][0] != "nSeq" or not np.isfinite(counts).all():
        return ()
    modulus = next((2**bits for bits in (4, 8, 12, 16) if counts.max() < 2**bits), 2**32)
    lost = (np.diff(counts) - 1) % modulus
    breaks = np.flatnonzero(lost) + 1
    if not len(breaks) or len(breaks) > len(counts) / 10:
        return ()
    table.warn(table.lines[breaks], "samples were lost, which is kept as a gap")
    before = np.append(0, np.cumsum(lost)).tolist()
    edges = pairwise([0, *breaks.tolist(), len(counts)])
    return tuple(Run((a + before[a]) / rate_hz, (b - a) / rate_hz) for a, b in edges)


def _start_time(device: dict[str, Any]) -> datetime | None:
    try:
        return datetime.strptime(f"{device['date']} {device['time']}", "%Y-%m-%d %H:%M:%S.%f")
    except (KeyError, ValueError):
        return None
