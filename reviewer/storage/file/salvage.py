"""Recover from a damaged review file every record that passes its checksum.

SQLite gives up at the first bad page, so the bytes are searched for records instead. Their layout
is in "Database File Format" at sqlite.org: a cell is the payload's size, the row's number and the
payload, and a payload that is too long for its page goes on in a chain of overflow pages.
"""

import re
import zlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import cast

from reviewer.errors import ReviewerError
from reviewer.storage.file.contents import ABSORBED, REQUIRED_PARTS, Contents
from reviewer.storage.file.database import DamagedReview, read_contents, reading
from reviewer.storage.file.stored_state import UNREADABLE
from reviewer.storage.log.rows import Kind, Stored, checksum, decode_rows

_PAGE_BYTES = 4096  # SQLite's default, which every release has used
_VARINT = rb"([\x80-\xff]{0,4}[\x00-\x7f])"
_INTEGER_TYPE = rb"([\x01-\x05\x08\x09])"
_INTEGER_BYTES = {1: 1, 2: 2, 3: 3, 4: 4, 5: 6, 8: 0, 9: 0}
_LOG_RECORD = re.compile(
    rb"[\x05-\x09]\x00\x15%b%b(base|edit|undo|redo)" % (_VARINT, _INTEGER_TYPE)
)


def read_or_salvage(path: Path) -> Contents:
    """Read a review file. If it is damaged, return what is left, with its `damage` set."""
    try:
        return read_contents(path)
    except DamagedReview as error:
        return salvage(error)


def salvage(error: DamagedReview) -> Contents:
    path = Path(error.path)
    try:
        data = path.read_bytes()
    except OSError as failure:
        raise ReviewerError(path, f"cannot be read: {failure.strerror}") from failure
    state = UNREADABLE
    with suppress(ReviewerError), reading(path) as database:
        state = database.state()
    rows = decode_rows(sorted(set(_log_rows(data))))
    return Contents(path, dict(_frozen_parts(data)), rows, state, error.cause)


def _log_rows(data: bytes) -> Iterator[Stored]:
    for match in _LOG_RECORD.finditer(data):
        value, crc = _value_and_crc(data, match)
        kind, text = cast(Kind, match[3].decode()), value.decode(errors="replace")
        # The row's number stands before the record, in one to three bytes.
        numbers = (_varint(data[match.start() - size : match.start()]) for size in (1, 2, 3))
        yield from ((n, kind, text) for n in numbers if checksum(n, kind, text) == crc)


def _frozen_parts(data: bytes) -> Iterator[tuple[str, bytes]]:
    for name in (*REQUIRED_PARTS, ABSORBED):
        name_type = re.escape(bytes([13 + 2 * len(name)]))
        record = rb"[\x04-\x08]%b%b%b(%b)" % (name_type, _VARINT, _INTEGER_TYPE, name.encode())
        for match in re.finditer(record, data):
            value, crc = _value_and_crc(data, match)
            if zlib.crc32(value) == crc:
                yield name, value


def _value_and_crc(data: bytes, match: re.Match[bytes]) -> tuple[bytes, int]:
    """The last two columns of the record whose header and first text were matched."""
    value_bytes, crc_type = max((_varint(match[1]) - 12) // 2, 0), match[2][0]
    head = len(match[0])
    payload = _payload(data, match.start(), head + value_bytes + _INTEGER_BYTES[crc_type])
    crc = crc_type - 8 if crc_type >= 8 else int.from_bytes(payload[head + value_bytes :])
    return payload[head : head + value_bytes], crc


def _payload(data: bytes, start: int, size: int) -> bytes:
    most, least, per_page = _PAGE_BYTES - 35, (_PAGE_BYTES - 12) * 32 // 255 - 23, _PAGE_BYTES - 4
    if size <= most or size > len(data):
        return data[start : start + size]
    local = least + (size - least) % per_page
    local = local if local <= most else least
    pieces, link = [data[start : start + local]], start + local
    for _ in range(local, size, per_page):
        link = (int.from_bytes(data[link : link + 4]) - 1) * _PAGE_BYTES
        pieces.append(data[link + 4 : link + _PAGE_BYTES])
    return b"".join(pieces)[:size]


def _varint(data: bytes) -> int:
    return sum((byte & 0x7F) << 7 * nth for nth, byte in enumerate(reversed(data)))
