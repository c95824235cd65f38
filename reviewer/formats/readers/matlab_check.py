"""Validate the structure of a MATLAB v5 file before SciPy reads it.

SciPy trusts the types and sizes that a file states, so a damaged one can crash the process or make
it allocate gigabytes.
"""

import math
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path

from reviewer.errors import ReviewerError
from reviewer.formats import limits
from reviewer.formats.lazy import read_at

_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_VALUE_TYPES = (1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18)
_CELL, _STRUCT, _OBJECT, _CHARACTERS, _SPARSE, _LAST_NUMERIC, _OPAQUE = 1, 2, 3, 4, 5, 15, 17
_IS_COMPLEX = 0x800
_MOST_EMPTY_ELEMENTS = 2**20
_NAME_WITHIN_BYTES = 512


def _byte_order(path: Path) -> str:
    return ">" if read_at(path, 126, 2) == b"MI" else "<"


def _variables(path: Path, order: str, max_bytes: int) -> Iterator[memoryview]:
    """Yield each variable's element, decompressed and cut to `max_bytes`."""
    at, end = _HEADER_BYTES, path.stat().st_size
    if end < _HEADER_BYTES:
        raise ReviewerError(path, "is truncated within its MATLAB header")
    while at < end:
        kind, size = struct.unpack(f"{order}II", read_at(path, at, 8).ljust(8, b"\xff"))
        if at + 8 + size > end:
            raise ReviewerError(path, f"is truncated: it ends {at + 8 + size - end} bytes early")
        raw = read_at(path, at, min(8 + size, max_bytes))
        if kind == _COMPRESSED:
            try:
                claim = zlib.decompressobj().decompress(raw[8:], 8).ljust(8)
                (unpacked,) = struct.unpack_from(f"{order}I", claim, 4)
                limits.check_loaded_size(path, unpacked)
                raw = zlib.decompressobj().decompress(raw[8:], min(8 + unpacked, max_bytes))
            except zlib.error as error:
                raise ReviewerError(path, "is damaged: a variable cannot be unpacked") from error
        yield memoryview(raw)
        at += 8 + size


def _elements(raw: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    at = 0
    while at + 8 <= len(raw):
        kind, size = struct.unpack_from(f"{order}II", raw, at)
        if kind >> 16:  # a short element shares its tag's eight bytes
            yield kind & 0xFFFF, raw[at + 4 : at + 4 + min(kind >> 16, 4)]
            at += 8
        else:
            yield (kind if at + 8 + size <= len(raw) else 0), raw[at + 8 : at + 8 + size]
            at += 8 + size + -size % 8


def variable_names(path: Path) -> list[str]:
    """List the variables' names without loading their values."""
    order = _byte_order(path)
    parts = (list(_elements(raw[8:], order)) for raw in _variables(path, order, _NAME_WITHIN_BYTES))
    return [bytes(found[2][1]).decode("latin-1") for found in parts if len(found) > 2]


def check_elements(path: Path) -> None:
    """Raise ReviewerError if any variable is truncated, malformed or too large."""
    order, size = _byte_order(path), 0
    for raw in _variables(path, order, limits.MAX_LOADED_BYTES):
        limits.check_loaded_size(path, size := size + len(raw))
        if not all(
            kind == _MATRIX and _is_well_formed(body, order) for kind, body in _elements(raw, order)
        ):
            raise ReviewerError(path, "is damaged: a variable is not laid out as MATLAB's are")


def _is_well_formed(matrix: memoryview, order: str) -> bool:
    parts = list(_elements(matrix, order))
    if len(parts) < 3 or len(parts[0][1]) != 8:
        return not len(matrix)
    (flags,) = struct.unpack_from(f"{order}I", parts[0][1])
    array_class, kinds = flags & 0xFF, [kind for kind, _ in parts]
    shape = struct.unpack_from(f"{order}{len(parts[1][1]) // 4}I", parts[1][1])
    # The elements of a struct with no fields take no room in the file.
    most = max(len(matrix), _MOST_EMPTY_ELEMENTS * (array_class == _STRUCT and len(parts) <= 5))
    if array_class not in (_SPARSE, _OPAQUE) and math.prod(shape) > most:
        return False
    if _CHARACTERS <= array_class <= _LAST_NUMERIC:
        values = (3 if array_class == _SPARSE else 1) + bool(flags & _IS_COMPLEX)
        return len(parts) == 3 + values and all(kind in _VALUE_TYPES for kind in kinds)
    if array_class == _CELL and len(parts) != 3 + math.prod(shape):
        return False
    return 0 < array_class <= _OPAQUE and all(
        _is_well_formed(body, order) if kind == _MATRIX else kind in _VALUE_TYPES
        for kind, body in parts
    )
