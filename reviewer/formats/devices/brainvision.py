"""BrainVision recordings: a header (.vhdr), binary samples (.eeg) and markers (.vmrk)."""

import re
from contextlib import suppress
from datetime import datetime
from itertools import pairwise
from pathlib import Path, PureWindowsPath

from reviewer.errors import ReviewerError
from reviewer.formats import limits
from reviewer.formats.channels import kind_of
from reviewer.formats.devices.blocks import markers_in, runs_of_blocks
from reviewer.formats.lazy import FramedSignal, Packing, Scale, Stream, read_at
from reviewer.formats.text import decoded
from reviewer.model.recording import Channel, Marker, ReadOptions, Recording

Sections = dict[str, dict[str, str]]

_SIGNATURE = re.compile(r"Brain ?Vision [\w -]{0,30}Header File", re.IGNORECASE)
_TYPES = {"INT_16": "i2", "UINT_16": "u2", "INT_32": "i4", "IEEE_FLOAT_32": "f4"}
_MAX_TEXT_BYTES = 2**26
_EPOCH = datetime(1970, 1, 1)


def is_brainvision(path: Path, head: bytes) -> bool:
    is_part = path.suffix.lower() in (".eeg", ".vmrk", ".dat")
    return bool(_SIGNATURE.match(decoded(head))) or (is_part and _header_of(path).is_file())


def is_header(path: Path) -> bool:
    return path.suffix.lower() not in (".eeg", ".vmrk", ".dat")


def _header_of(path: Path) -> Path:
    return path if is_header(path) else path.with_suffix(".vhdr")


def read_brainvision(path: Path, options: ReadOptions) -> Recording:
    path = _header_of(path)
    header, warnings = _sections(path), list[str]()
    common = header.get("common infos", {})
    rate_hz = 1e6 / _positive(path, common, "SamplingInterval")
    channels = _channels(path, header, rate_hz, warnings)
    length = len(channels[0].signal)
    starts: dict[int, datetime | None] = {0: None}
    markers = []
    for kind, text, first, count, date in _marks(path, common):
        if kind.lower() != "new segment":
            markers.append(Marker(first / rate_hz, text or kind, count / rate_hz * (count > 1)))
        elif 0 <= first < length:
            starts[first] = date
    edges = sorted(starts)
    clocks_s = [(date - _EPOCH).total_seconds() if (date := starts[at]) else None for at in edges]
    durations_s = [(stop - start) / rate_hz for start, stop in pairwise([*edges, length])]
    runs = runs_of_blocks(durations_s, clocks_s, warnings)
    return Recording(
        path,
        channels,
        runs=runs,
        start_time=starts[0],
        warnings=tuple(warnings),
        read_markers=markers_in(runs, markers),
    )


def _sections(path: Path) -> Sections:
    sections: Sections = {}
    entries: dict[str, str] = {}
    for line in decoded(read_at(path, 0, _MAX_TEXT_BYTES), is_whole=True).splitlines():
        if line.startswith("["):
            entries = sections.setdefault(line.strip("[] \t").lower(), {})
        elif "=" in line and not line.startswith(";"):
            key, _, value = line.partition("=")
            entries[key.strip().lower()] = value.strip()
    return sections


def _positive(path: Path, entries: dict[str, str], key: str) -> float:
    with suppress(ValueError):
        if 1e-9 < (value := float(entries.get(key.lower(), ""))) < 1e12:
            return value
    raise ReviewerError(path, f"its header gives no valid {key}")


def _beside(path: Path, name: str, suffix: str) -> Path | None:
    """Find a file that the header names. Renaming the files leaves the old names in it."""
    named = PureWindowsPath(name.replace("$b", path.stem))
    # A copy that was renamed must not read the samples of the original beside it.
    for own_name in (path.stem + (named.suffix or suffix), named.name):
        with suppress(OSError, ValueError):
            if (candidate := path.parent / own_name).is_file() and candidate != path:
                return candidate
    return None


def _channels(
    path: Path, header: Sections, rate_hz: float, warnings: list[str]
) -> tuple[Channel, ...]:
    common = header["common infos"]
    count = max(int(_positive(path, common, "NumberOfChannels")), 1)
    limits.check_channels(path, count, limits.MAX_STORED_CHANNELS)
    stream = _stream(path, header)
    length = stream.packing.samples_in(stream.path.stat().st_size) // count
    by_channel = common.get("dataorientation", "").upper() == "VECTORIZED"
    if (claimed := common.get("datapoints", "")).isdecimal() and int(claimed[:18]) != length:
        if by_channel:
            raise ReviewerError(
                path, f"{stream.path.name} does not hold the {claimed} samples stated"
            )
        warnings.append(f"the header claims {claimed} samples; the file holds {length}")
    channels = []
    for n in range(count):
        entry = header.get("channel infos", {}).get(f"ch{n + 1}", "")
        name, _, step, unit = [*entry.split(","), "", "", ""][:4]
        try:
            scale = Scale(times=float(step or 1))
        except ValueError:
            raise ReviewerError(path, f"its header gives {step!r} as a resolution") from None
        layout = (count * length, n * length, length) if by_channel else (count, n, 1)
        signal, name = FramedSignal(stream, length, *layout, scale), name.replace("\\1", ",")
        channels.append(Channel(name, rate_hz, unit or "µV", signal, kind_of(name)))
    return tuple(channels)


def _stream(path: Path, header: Sections) -> Stream:
    common, binary = header["common infos"], header.get("binary infos", {})
    stored = _TYPES.get(binary.get("binaryformat", "").upper())
    if common.get("datatype", "TIMEDOMAIN").upper() != "TIMEDOMAIN":
        raise ReviewerError(path, "holds spectra, not a recording")
    if common.get("dataformat", "").upper() != "BINARY" or not stored:
        raise ReviewerError(path, "its samples are not in a binary format: export it in one")
    if not (samples := _beside(path, name := common.get("datafile", ""), ".eeg")):
        raise ReviewerError(path, f"needs {name or 'a data file'}, which is missing")
    order = ">" if binary.get("usebigendianorder", "").upper() == "YES" else "<"
    return Stream(samples, 0, Packing.plain(order + stored))


def _marks(path: Path, common: dict[str, str]) -> list[tuple[str, str, int, int, datetime | None]]:
    """Return each marker's type, text, first sample (from 0), length in samples and date."""
    file = _beside(path, common.get("markerfile", ""), ".vmrk")
    marks = []
    for entry in _sections(file).get("marker infos", {}).values() if file else ():
        kind, text, position, size, _, stamp = [*entry.split(","), *[""] * 5][:6]
        date = None
        with suppress(ValueError):
            date = datetime.strptime(stamp, "%Y%m%d%H%M%S%f")
        with suppress(ValueError):
            first, count = int(position[:18]) - 1, int(size[:18] or 1)
            marks.append((kind, text.replace("\\1", ","), first, count, date))
    return marks
