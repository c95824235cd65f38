"""BIOPAC AcqKnowledge files, through bioread."""

from pathlib import Path
from typing import Any

from reviewer.errors import ReviewerError
from reviewer.formats import limits
from reviewer.formats.channels import kind_of
from reviewer.formats.lazy import as_samples
from reviewer.formats.library_notes import library_notes
from reviewer.model.recording import Channel, ReadOptions, Recording

_REVISIONS = range(30, 200)
_BEST_COMPRESSION = 1100
_LONGEST_PATTERN = 2**20


def is_biopac(path: Path, head: bytes) -> bool:
    """There is no signature, but a revision and a header length come first, in either order."""
    return len(head) >= 10 and any(
        int.from_bytes(head[2:6], order) in _REVISIONS
        and 100 <= int.from_bytes(head[6:10], order) < 2**20
        for order in ("little", "big")
    )


def read_biopac(path: Path, options: ReadOptions) -> Recording:
    from bioread.reader import Reader

    with library_notes("bioread") as notes, path.open("rb") as file:
        _check_claims(path, Reader.read_headers(file))
        file.seek(0)
        channels = tuple(
            Channel(c.name, c.samples_per_second, c.units, as_samples(c.data), kind_of(c.name))
            for c in Reader.read(file).datafile.channels
        )
    return Recording(path, channels, warnings=tuple(notes))


def _check_claims(path: Path, headers: Any) -> None:
    if headers.datafile is None:
        raise ReviewerError(path, "its BIOPAC headers are cut or damaged")
    channels = headers.datafile.channels
    limits.check_channels(path, len(channels))
    if not all(0 < c.frequency_divider < _LONGEST_PATTERN and c.point_count >= 0 for c in channels):
        raise ReviewerError(path, "its BIOPAC channel headers are damaged")
    claimed = sum(channel.data_length for channel in channels)
    held = path.stat().st_size - headers.data_start_offset
    if claimed > held * (_BEST_COMPRESSION if headers.is_compressed else 1):
        raise ReviewerError(path, f"is truncated: it holds {held} of {claimed} bytes of samples")
    limits.check_loaded_size(path, claimed)
