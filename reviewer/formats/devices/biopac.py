"""BIOPAC AcqKnowledge files, through bioread."""

import io
import math
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

from reviewer.errors import ReviewerError
from reviewer.formats import limits
from reviewer.formats.channels import kind_of
from reviewer.formats.devices.blocks import markers_in, runs_of_blocks
from reviewer.formats.lazy import as_samples
from reviewer.formats.library_notes import library_notes
from reviewer.model.recording import Channel, Marker, ReadOptions, Recording, Run

_REVISIONS = range(30, 200)
_MAX_COMPRESSION_RATIO = 1100
_LONGEST_PATTERN = 2**17
_MAX_REREADS = 2500
_APPEND = "apnd"


class _HeaderFile(io.FileIO):
    """A file that raises after too many rereads. bioread can loop for minutes on a damaged one."""

    _furthest = 0
    _rereads = 0

    def read(self, size: int | None = -1, /) -> bytes:
        path, at = Path(str(self.name)), self.tell()
        self._rereads += at < self._furthest
        if self._rereads > _MAX_REREADS:
            raise ReviewerError(path, "its BIOPAC headers are damaged")
        raw = super().read(min(size or 0, path.stat().st_size))
        self._furthest = max(self._furthest, at + len(raw))
        return raw

    def seek(self, offset: int, whence: int = 0, /) -> int:
        try:
            return super().seek(offset, whence)
        except OSError as error:  # before the start, or further than the system allows
            raise ReviewerError(Path(str(self.name)), "its BIOPAC headers are damaged") from error


def is_biopac(path: Path, head: bytes) -> bool:
    """Check for a plausible revision and header length, since the format has no signature."""
    return len(head) >= 10 and any(
        int.from_bytes(head[2:6], order) in _REVISIONS
        and 100 <= int.from_bytes(head[6:10], order) < 2**20
        for order in ("little", "big")
    )


def read_biopac(path: Path, options: ReadOptions) -> Recording:
    from bioread.reader import Reader

    with library_notes("bioread"), _HeaderFile(path) as headers:
        _check_header_sizes(path, Reader.read_headers(headers))
    with library_notes("bioread") as notes, path.open("rb") as file:
        data = Reader.read(file).datafile
    channels = tuple(
        Channel(c.name, c.samples_per_second, c.units, as_samples(c.data), kind_of(c.name))
        for c in data.channels
    )
    events, rate_hz = data.event_markers or [], data.samples_per_second
    length_s = max((len(c.signal) / c.rate_hz for c in channels), default=0.0)
    runs = _appended_runs(events, rate_hz, length_s, notes)
    markers = (
        Marker(event.sample_index / rate_hz, event.text or event.type)
        for event in events
        if event.type_code != _APPEND
    )
    return Recording(
        path, channels, runs=runs, warnings=tuple(notes), read_markers=markers_in(runs, markers)
    )


def _appended_runs(
    events: Sequence[Any], rate_hz: float, length_s: float, warnings: list[str]
) -> tuple[Run, ...]:
    """Each time that recording is resumed, AcqKnowledge adds an "append" marker."""
    clocks_s: dict[float, float | None] = {0.0: None}
    for event in events:
        if event.type_code == _APPEND and 0 <= (at_s := event.sample_index / rate_hz) < length_s:
            made = event.date_created_utc
            clocks_s[at_s] = made.timestamp() if made else None
    edges_s = sorted(clocks_s)
    durations_s = [stop - start for start, stop in pairwise([*edges_s, length_s])]
    return runs_of_blocks(durations_s, [clocks_s[at_s] for at_s in edges_s], warnings)


def _check_header_sizes(path: Path, headers: Any) -> None:
    if headers.datafile is None:
        raise ReviewerError(path, "its BIOPAC headers are cut or damaged")
    channels = headers.datafile.channels
    limits.check_channels(path, len(channels))
    pattern = math.lcm(*(channel.frequency_divider for channel in channels))
    if not 0 < pattern < _LONGEST_PATTERN or any(c.point_count < 0 for c in channels):
        raise ReviewerError(path, "its BIOPAC channel headers are damaged")
    claimed = sum(channel.data_length for channel in channels)
    held = path.stat().st_size - headers.data_start_offset
    if claimed > held * (_MAX_COMPRESSION_RATIO if headers.is_compressed else 1):
        raise ReviewerError(path, f"is truncated: it holds {held} of {claimed} bytes of samples")
    limits.check_loaded_size(path, claimed)
