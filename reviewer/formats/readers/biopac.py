"""BIOPAC AcqKnowledge files, through bioread."""

import io
import math
from pathlib import Path
from typing import Any

from reviewer.errors import ReviewerError
from reviewer.formats import limits
from reviewer.formats.channels import kind_of
from reviewer.formats.lazy import as_samples
from reviewer.formats.library_notes import library_notes
from reviewer.model.recording import Channel, ReadOptions, Recording

_REVISIONS = range(30, 200)
_MAX_COMPRESSION_RATIO = 1100
_LONGEST_PATTERN = 2**17
_MAX_REREADS = 2500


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
        channels = tuple(
            Channel(c.name, c.samples_per_second, c.units, as_samples(c.data), kind_of(c.name))
            for c in Reader.read(file).datafile.channels
        )
    return Recording(path, channels, warnings=tuple(notes))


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
