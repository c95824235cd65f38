"""NumPy's .npy and .npz files. Only plain numbers are read, so nothing is ever unpickled."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from reviewer.errors import ReviewerError
from reviewer.formats import limits
from reviewer.formats.lazy import FramedSignal, Packing, Scale, Stream
from reviewer.formats.library_notes import library_notes
from reviewer.formats.readers.variables import (
    Vector,
    rate_among,
    recording_of_vectors,
    series_in,
    vectors_of,
)
from reviewer.formats.unpacking import ZIP_SIGNATURE, unpack_zip
from reviewer.model.recording import ReadOptions, Recording


def is_npy(path: Path, head: bytes) -> bool:
    return head.startswith(b"\x93NUMPY")


def read_npy(path: Path, options: ReadOptions) -> Recording:
    with library_notes("numpy"), path.open("rb") as file:
        first = np.lib.format.read_magic(file) == (1, 0)
        read = np.lib.format.read_array_header_1_0 if first else np.lib.format.read_array_header_2_0
        shape, is_fortran, dtype = read(file)
        offset = file.tell()
    if dtype.hasobject:
        raise ReviewerError(path, "holds pickled Python objects, which are never loaded")
    claimed, held = math.prod(shape) * dtype.itemsize, path.stat().st_size - offset
    if not 0 <= claimed <= held:
        raise ReviewerError(path, f"is truncated: it holds {held} of {claimed} bytes of values")
    if dtype.names:
        limits.check_loaded_size(path, claimed)
        rows = np.fromfile(path, dtype, math.prod(shape), offset=offset)
        vectors = [vector for name in dtype.names for vector in vectors_of(name, rows[name])]
    elif dtype.kind in "iuf":
        stream = Stream(path, offset, Packing.plain(dtype))
        vectors = _vectors(stream, [n for n in (shape[::-1] if is_fortran else shape) if n != 1])
    else:
        vectors = []
    return recording_of_vectors(path, vectors, options)


def _vectors(stream: Stream, shape: list[int]) -> list[Vector]:
    axis, names = series_in("column", shape)
    vectors = []
    for n, name in enumerate(names):
        length, count = shape[axis], len(names)
        layout = (count * length, n * length, length) if axis else (count, n, 1)
        signal = FramedSignal(stream, length, *layout, Scale())
        vectors.append(Vector(name, length, partial(_read_float64, signal), signal))
    return vectors


def _read_float64(signal: FramedSignal, span: slice) -> np.ndarray:
    start, stop, _ = span.indices(len(signal))
    out = np.empty(stop - start, np.float64)
    signal.fill(out, start)
    return out


def is_npz(path: Path, head: bytes) -> bool:
    return head.startswith(ZIP_SIGNATURE) and path.suffix.lower() == ".npz"


def read_npz(path: Path, options: ReadOptions) -> Recording:
    unpacked, arrays = unpack_zip(path), {}
    for file in unpacked.files:
        with suppress(ValueError):  # pickled objects, or more values claimed than held
            arrays[file.stem] = np.array(np.load(file, mmap_mode="r", allow_pickle=False))
    rate_hz = rate_among(arrays)
    vectors = [vector for name, array in arrays.items() for vector in vectors_of(name, array)]
    return recording_of_vectors(path, [replace(v, rate_hz=rate_hz) for v in vectors], options)
