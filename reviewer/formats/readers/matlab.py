"""MATLAB files up to v7: study files and plain arrays."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from reviewer.errors import ReviewerError
from reviewer.formats import limits
from reviewer.formats.devices import labchart_mat
from reviewer.formats.lazy import read_at
from reviewer.formats.library_notes import library_notes
from reviewer.formats.readers.matlab_check import check_elements, variable_names
from reviewer.formats.readers.study import CELL_ARRAYS, study_recording
from reviewer.formats.readers.variables import rate_among, recording_of_vectors, vectors_of
from reviewer.model.recording import ReadOptions, Recording

EXPORTED_MEASURES = "True_Rpeak"
NOT_A_RECORDING = "is an export of labels (measures.mat), not a recording"

_VERSION_4_TYPES = {0: 8, 10: 4, 20: 4, 30: 2, 40: 2, 50: 1}


def is_matlab(path: Path, head: bytes) -> bool:
    return _is_version_5(head) or (path.suffix.lower() == ".mat" and _version_4_bytes(head) > 0)


def _is_version_5(head: bytes) -> bool:
    return head.startswith(b"MATLAB 5") or head[124:128] in (b"\0\x01IM", b"\x01\0MI")


def _version_4_bytes(head: bytes) -> int:
    """The size of the first variable, or 0 if this is no version 4 file."""
    kind, *shape, is_complex, name = np.frombuffer(head[:20].ljust(20), "<u4").tolist()
    valid = is_complex == 0 and 0 < name < 65
    return math.prod(shape) * _VERSION_4_TYPES.get(kind, 0) if valid else 0


def is_recording(path: Path) -> bool:
    """Return False for an exported `measures.mat`."""
    with suppress(ReviewerError):
        return EXPORTED_MEASURES not in variable_names(path)
    return True


def read_matlab(path: Path, options: ReadOptions) -> Recording:
    from scipy.io import loadmat

    head, size = read_at(path, 0, 128), path.stat().st_size
    limits.check_loaded_size(path, size)
    if _is_version_5(head):
        check_elements(path)
    elif _version_4_bytes(head) > size:
        raise ReviewerError(path, "is truncated: it claims more values than it holds")
    with library_notes("scipy") as notes, path.open("rb") as file:
        variables = {k: v for k, v in loadmat(file).items() if isinstance(v, np.ndarray)}
    if EXPORTED_MEASURES in variables:
        raise ReviewerError(path, NOT_A_RECORDING)
    cells = {
        name: [np.asarray(cell) for cell in variables[name].ravel("F")]
        for name in CELL_ARRAYS
        if name in variables and variables[name].dtype == object
    }
    if cells:
        recording = study_recording(path, cells, options)
    elif labchart_mat.is_labchart(variables) and options.channel != "data":
        recording = labchart_mat.recording_of(path, variables)
    else:
        recording = _plain_arrays(path, variables, options)
    return replace(recording, warnings=(*notes, *recording.warnings))


def _plain_arrays(path: Path, variables: dict[str, np.ndarray], options: ReadOptions) -> Recording:
    arrays = dict(
        field for name, a in variables.items() if name[:2] != "__" for field in _fields(name, a)
    )
    rate_hz = rate_among(arrays) or _biopac_rate_hz(arrays)
    vectors = [vector for name, array in arrays.items() for vector in vectors_of(name, array)]
    return recording_of_vectors(path, [replace(v, rate_hz=rate_hz) for v in vectors], options)


def _biopac_rate_hz(arrays: dict[str, np.ndarray]) -> float | None:
    """AcqKnowledge's export gives the time between samples."""
    isi, unit = (arrays.get(name, np.empty(0)).ravel().tolist() for name in ("isi", "isi_units"))
    return 1000 / isi[0] if unit == ["ms"] and len(isi) == 1 and isi[0] > 0 else None


def _fields(name: str, array: np.ndarray) -> Iterator[tuple[str, np.ndarray]]:
    """The array itself, or those within a struct or a cell array."""
    if array.dtype.names and array.size == 1:
        inner = [(f"{name}.{field}", array[field].item()) for field in array.dtype.names]
    elif array.dtype == object:
        cells = array.ravel("F")[: limits.MAX_CHANNELS]
        inner = [(f"{name}{{{n}}}", cell) for n, cell in enumerate(cells, 1)]
    else:
        yield name, array
        return
    for label, value in inner:
        if isinstance(value, np.ndarray):
            yield from _fields(label, value)
