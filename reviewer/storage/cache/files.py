"""The cache's files. One that is missing, damaged or cannot be written only costs time."""

import json
import math
import mmap
import os
import struct
import threading
import uuid
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any
from weakref import WeakSet

import numpy as np

from reviewer.storage.cache.codec import describe, rebuild
from reviewer.storage.folders import cache_folder

LIMIT_BYTES = 2**30
_HEAD = struct.Struct("<II")  # a checksum of all that follows it, and the description's length
_ALIGNMENT = 64
_SUFFIX = ".result"
_images: WeakSet[mmap.mmap] = WeakSet()
_LOCK = threading.Lock()


def load(key: str, types: Iterable[type]) -> Any:
    """Return the result with this key, or None.

    Its arrays are read-only and mapped from the file, so those that nobody reads take no memory.
    """
    path = cache_folder() / f"{key}{_SUFFIX}"
    try:
        with path.open("rb") as file:
            expected, length = _HEAD.unpack(file.read(_HEAD.size))
            checksum = 0
            while block := file.read(2**20):
                checksum = zlib.crc32(block, checksum)
            if checksum != expected:
                return None
            image = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        with _LOCK:
            _images.add(image)
        at = _HEAD.size + length
        stored_key, described, layouts = json.loads(image[_HEAD.size : at])
        arrays = []
        for kind, shape in layouts:
            at += -at % _ALIGNMENT
            arrays.append(np.frombuffer(image, kind, math.prod(shape), at).reshape(shape))
            at += arrays[-1].nbytes
        result = rebuild(described, arrays, {each.__name__: each for each in types})
    except (OSError, ValueError, TypeError, LookupError, struct.error):
        return None
    with suppress(OSError):
        os.utime(path)  # the least recently used go first
    return result if stored_key == key else None


def exists(key: str) -> bool:
    with suppress(OSError):
        return (cache_folder() / f"{key}{_SUFFIX}").is_file()
    return False


def release_pages() -> None:
    """Give back the memory of all that has been read from the files. It can be read again."""
    with _LOCK:
        images = list(_images)
    if hasattr(mmap, "MADV_DONTNEED"):  # Windows takes such pages back by itself
        for image in images:
            image.madvise(mmap.MADV_DONTNEED)


def save(key: str, result: object) -> None:
    arrays: list[np.ndarray] = []
    described = describe(result, arrays)
    text = json.dumps([key, described, [(each.dtype.str, each.shape) for each in arrays]]).encode()
    folder = cache_folder()
    temporary = folder / f"{uuid.uuid4().hex}.part"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with temporary.open("wb") as file:
            file.write(bytes(_HEAD.size))
            checksum = 0
            for part in _parts(text, arrays):
                checksum = zlib.crc32(part, checksum)
                file.write(part)
            file.seek(0)
            file.write(_HEAD.pack(checksum, len(text)))
        temporary.replace(folder / f"{key}{_SUFFIX}")
    except OSError:
        with suppress(OSError):
            temporary.unlink()
    _trim(folder)


def _parts(text: bytes, arrays: list[np.ndarray]) -> Iterator[bytes | memoryview]:
    yield text
    at = _HEAD.size + len(text)
    for array in arrays:
        yield bytes(-at % _ALIGNMENT)
        yield array.reshape(-1).view(np.uint8).data
        at += -at % _ALIGNMENT + array.nbytes


def _trim(folder: Path) -> None:
    with suppress(OSError):
        files = [
            (path.stat(), path) for path in folder.iterdir() if path.suffix in (_SUFFIX, ".part")
        ]
        kept = 0
        for status, path in sorted(files, key=lambda file: -file[0].st_mtime_ns):
            kept += status.st_size
            if kept > LIMIT_BYTES:
                with suppress(OSError):  # on Windows, one that is in use
                    path.unlink()
