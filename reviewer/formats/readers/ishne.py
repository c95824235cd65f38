"""ISHNE Holter files."""

import binascii
import struct
from datetime import date, datetime, time
from pathlib import Path

from reviewer.errors import ReviewerError
from reviewer.formats.age import whole_years
from reviewer.formats.lazy import INT16, FramedSignal, Scale, Stream, read_at
from reviewer.model.recording import Channel, ReadOptions, Recording

_HEADER_BYTES = 522
_MAX_HEADER_BYTES = 2**22
_MAX_LEADS = 12
_LEAD_FAULT = -32768
_LEADS = dict(
    enumerate(
        [
            "X",
            "Y",
            "Z",
            "I",
            "II",
            "III",
            "aVR",
            "aVL",
            "aVF",
            "V1",
            "V2",
            "V3",
            "V4",
            "V5",
            "V6",
            "ES",
            "AS",
            "AI",
        ],
        2,
    )
)


def is_ishne(path: Path, head: bytes) -> bool:
    return head.startswith(b"ISHNE1.0")


def read_ishne(path: Path, options: ReadOptions) -> Recording:
    head, size = read_at(path, 0, _HEADER_BYTES), path.stat().st_size
    if len(head) < _HEADER_BYTES:
        raise ReviewerError(path, "is cut short within its ISHNE header")
    claimed, _, offset = struct.unpack_from("<III", head, 14)
    leads, *codes = struct.unpack_from("<13h", head, 156)
    nanovolts, (rate_hz,) = (
        struct.unpack_from("<12h", head, 206),
        struct.unpack_from("<h", head, 272),
    )
    if not 1 <= leads <= _MAX_LEADS:
        raise ReviewerError(path, f"its ISHNE header gives {leads} leads, expected 1 to 12")
    if not _HEADER_BYTES <= offset <= min(size, _MAX_HEADER_BYTES):
        raise ReviewerError(path, f"its ISHNE header puts the ECG at byte {offset} of {size}")
    length, warnings = (size - offset) // (2 * leads), []
    if claimed not in (length, length * leads):  # writers count either way
        warnings.append(f"the header claims {claimed} samples; the file holds {length} a lead")
    checksum = binascii.crc_hqx(read_at(path, 10, offset - 10), 0xFFFF)
    if head[8:10] not in (checksum.to_bytes(2, "little"), checksum.to_bytes(2, "big")):
        warnings.append("the header's checksum (CRC) is wrong")
    channels = []
    for n in range(leads):
        known = nanovolts[n] > 0
        scale = Scale(times=nanovolts[n] / 1e6 if known else 1.0, invalid=_LEAD_FAULT)
        signal = FramedSignal(Stream(path, offset, INT16), length, leads, n, 1, scale)
        name = _LEADS.get(codes[n], f"ECG {n + 1}")
        channels.append(Channel(name, float(rate_hz), "mV" if known else "", signal))
    born, recorded = _date(head, 132), _date(head, 138)
    return Recording(
        path,
        tuple(channels),
        start_time=_start_time(head, recorded),
        age_years=whole_years(born, recorded) if born and recorded else None,
        warnings=tuple(warnings),
    )


def _date(head: bytes, offset: int) -> date | None:
    day, month, year = struct.unpack_from("<3h", head, offset)
    try:
        return date(year, month, day)
    except ValueError:
        return None


def _start_time(head: bytes, day: date | None) -> datetime | None:
    hour, minute, second = struct.unpack_from("<3h", head, 150)
    try:
        return datetime.combine(day, time(hour, minute, second)) if day else None
    except ValueError:
        return None
