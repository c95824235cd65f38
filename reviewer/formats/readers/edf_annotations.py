"""The annotations of an EDF+ or BDF+ file, which are spread over all of its data records."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from reviewer.formats.lazy import Stream, read_at
from reviewer.model.recording import Marker

# An onset, perhaps a duration, and then texts that each end in byte 20.
_LIST = re.compile(rb"([+-]\d{1,12}+\.?\d{0,20}+)(?:\x15(\d{1,12}+\.?\d{0,20}+))?\x14([^\0]*+)")
_BYTES_PER_READ = 2**24


def read_annotations(
    stream: Stream, frame: int, records: int, signals: Sequence[tuple[int, int]], start_s: float
) -> list[Marker]:
    """Read the annotation signals, each given as its offset and width in a record of `frame`."""
    markers = [
        Marker(float(found[1]) - start_s, text.decode(errors="replace"), float(found[2] or 0))
        for raw in _annotation_bytes(stream, frame, records, signals)
        for found in _LIST.finditer(raw)
        for text in found[3].split(b"\x14")
        if text.strip()
    ]
    return sorted(markers, key=lambda marker: marker.time_s)


def _annotation_bytes(
    stream: Stream, frame: int, records: int, signals: Sequence[tuple[int, int]]
) -> Iterator[bytes]:
    size = stream.packing.size
    record_bytes = frame * size
    step = max(_BYTES_PER_READ // record_bytes, 1)
    for first in range(0, records if signals else 0, step):
        count = min(step, records - first)
        raw = read_at(stream.path, stream.offset + first * record_bytes, count * record_bytes)
        block = np.frombuffer(raw.ljust(count * record_bytes, b"\0"), np.uint8).reshape(count, -1)
        for offset, width in signals:
            part = block[:, offset * size : (offset + width) * size]
            yield np.pad(part, ((0, 0), (0, 1))).tobytes()  # a full record has no closing 0
