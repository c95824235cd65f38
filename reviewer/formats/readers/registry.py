"""The registry of readers. A file goes to the first one that recognises its content."""

import math
import os
import re
import stat
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from reviewer.errors import ReviewerError
from reviewer.formats.channels import validate_recording
from reviewer.formats.lazy import read_at
from reviewer.formats.readers import edf
from reviewer.formats.wfdb import annotations as wfdb_annotations
from reviewer.formats.wfdb import record as wfdb_record
from reviewer.model.recording import BeatList, ReadOptions, Recording

if TYPE_CHECKING:
    from reviewer.formats.tables.columns import Table

_HEAD_BYTES = 4096
_NO_OPTIONS = ReadOptions()
_URL = re.compile(r"[a-z][a-z0-9+]+:[/\\]", re.IGNORECASE)
_SUFFIXES = (
    *(".edf", ".bdf", ".mat", ".acq", ".ecg", ".hrm", ".npy", ".h5", ".hdf5"),
    *(".csv", ".tsv", ".xlsx"),
)
_NOT_RECORDINGS = re.compile(
    r"^[.~]|\.ecgreview|\.(peaks|epochs|spans)\.csv$"
    r"|\.(md|rst|json|ya?ml|toml|ini|log|html?|xml|py|m|r|sh|bat|ipynb|rev|xws|bak|part)$"
    r"|^(readme|licen[cs]e|copying|changelog|changes|notes?|requirements|records|annotators"
    r"|(sha\d*|md5)sums)(?![a-z0-9])",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class _Reader:
    title: str
    recognises: Callable[[Path, bytes], bool]
    """Called with the path and the file's first bytes."""
    read: Callable[[Path, ReadOptions], Recording]
    is_recording: Callable[[Path], bool] = lambda path: True
    """Whether a file of this format belongs in a folder's list."""
    read_table: Callable[[Path], "Table"] | None = None


def _table_reader(
    title: str,
    recognises: Callable[[Path, bytes], bool],
    read_table: Callable[[Path], "Table"],
    is_recording: Callable[[Path], bool] = lambda path: True,
) -> _Reader:
    from reviewer.formats.tables.meaning import recording_of

    def read(path: Path, options: ReadOptions) -> Recording:
        return recording_of(read_table(path), options)

    return _Reader(title, recognises, read, is_recording, read_table)


_ANNOTATIONS = _Reader(
    "WFDB annotations", wfdb_annotations.is_annotations, wfdb_annotations.read_annotations
)


def _readers() -> Iterator[_Reader]:
    """Yield the readers in the order they are tried. WFDB and EDF need no further imports."""
    yield _Reader("WFDB", wfdb_record.is_wfdb, wfdb_record.read_wfdb)
    yield _Reader("EDF", edf.is_edf, edf.read_edf)

    from reviewer.formats.readers import (
        apple_watch,
        biopac,
        hdf5,
        ishne,
        matlab,
        npy,
        opensignals,
        polar_hrm,
    )
    from reviewer.formats.tables import delimited, xlsx

    def is_a_table(path: Path) -> bool:
        return path.suffix.lower() in _SUFFIXES or delimited.holds_numbers(path)

    yield _Reader("ISHNE", ishne.is_ishne, ishne.read_ishne)
    yield _Reader("HDF5", hdf5.is_hdf5, hdf5.read_hdf5, hdf5.is_recording)
    yield _Reader("MATLAB", matlab.is_matlab, matlab.read_matlab, matlab.is_recording)
    yield _Reader("NumPy", npy.is_npy, npy.read_npy)
    yield _table_reader("a workbook", xlsx.is_xlsx, xlsx.read_xlsx)
    yield _Reader("OpenSignals", opensignals.is_opensignals, opensignals.read_opensignals)
    yield _Reader("Polar HRM", polar_hrm.is_polar_hrm, polar_hrm.read_polar_hrm)
    yield _table_reader(
        "an Apple Watch ECG", apple_watch.is_apple_watch, apple_watch.read_apple_watch
    )
    # These have no signature, so they come last.
    yield _Reader("BIOPAC", biopac.is_biopac, biopac.read_biopac)
    yield _ANNOTATIONS
    yield _table_reader("a table", delimited.is_delimited, delimited.read_delimited, is_a_table)


def read_recording(path: str | os.PathLike[str], options: ReadOptions = _NO_OPTIONS) -> Recording:
    """Read a recording. Raises NeedsChoice if the file is ambiguous, else ReviewerError if bad."""
    path = Path(path)
    reader = _reader_for(path, options)
    with _plain_errors(path, reader.title):
        return validate_recording(reader.read(path, options), options)


def read_beats(
    path: str | os.PathLike[str],
    options: ReadOptions = _NO_OPTIONS,
    *,
    rate_hz: float | None = None,
) -> BeatList:
    """Read the beats in an annotation file or a table.

    `rate_hz` is used if the file gives sample numbers and no rate. Raises ReviewerError if it holds
    a signal instead.
    """
    path = Path(path)
    reader = _reader_for(path, options)
    with _plain_errors(path, reader.title):
        if reader is _ANNOTATIONS:
            return wfdb_annotations.read_annotated_beats(path, options.rate_hz or rate_hz)
        if reader.read_table:
            from reviewer.formats.tables.meaning import beats_of

            return beats_of(reader.read_table(path), options, rate_hz)
        beats = validate_recording(reader.read(path, options), options).beats
    if beats is None:
        raise ReviewerError(path, "holds a signal, not a list of beats")
    return beats


def recordings_in(folder: str | os.PathLike[str]) -> list[Path]:
    """List a folder's recordings by name, damaged ones included. Subfolders are not searched.

    A WFDB record is listed once, by its header.
    """
    folder = Path(folder)
    with _plain_errors(folder, "a folder"):
        files = sorted(
            path
            for path in folder.iterdir()
            if not _NOT_RECORDINGS.search(path.name) and path.is_file()
        )
    headers = [path for path in files if path.suffix.lower() == ".hea"]
    parts = {name for header in headers for name in wfdb_record.parts_of(header)}
    records = {header.stem for header in headers}
    return [path for path in files if path.name not in parts and _is_listed(path, records)]


def _is_listed(path: Path, records: set[str]) -> bool:
    suffix = path.suffix.lower()
    if suffix == ".hea":
        return True
    if path.stem in records and suffix in (".dat", ".mat", *wfdb_annotations.SUFFIXES):
        return False
    with suppress(ReviewerError), _plain_errors(path, "a recording"):
        reader = _reader_for(path, _NO_OPTIONS)
        return path.stem not in records if reader is _ANNOTATIONS else reader.is_recording(path)
    return suffix in (*_SUFFIXES, ".txt")


def _reader_for(path: Path, options: ReadOptions) -> _Reader:
    if options.rate_hz is not None and not 0 < options.rate_hz < math.inf:
        raise ReviewerError(path, f"cannot be read at a rate of {options.rate_hz} Hz")
    with _plain_errors(path, "a recording"):
        if not path.exists():
            remote = "; only local files are opened" if _URL.match(str(path)) else ""
            raise ReviewerError(path, f"no such file{remote}")
        if not stat.S_ISREG(path.stat().st_mode):
            raise ReviewerError(path, "is a folder" if path.is_dir() else "is not a regular file")
        if not (head := read_at(path, 0, _HEAD_BYTES)):
            raise ReviewerError(path, "is empty")
        for reader in _readers():
            if reader.recognises(path, head):
                return reader
    raise ReviewerError(path, _why_unknown(path, head))


def _why_unknown(path: Path, head: bytes) -> str:
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        return "is an old Office file: save it as .xlsx or CSV"
    if head.startswith((b"\x1f\x8b", b"PK\x03\x04")):
        return "is a compressed archive: unpack it first"
    if path.suffix.lower() == ".dat":
        return f"is not in a known format; a WFDB signal needs its header {path.stem}.hea beside it"
    if path.suffix.lower() in _SUFFIXES:
        return f"is damaged or misnamed: it does not start as a {path.suffix} file does"
    return "is not a recording in any format that ECG Reviewer reads"


@contextmanager
def _plain_errors(path: Path, title: str) -> Iterator[None]:
    """Turn whatever a library raises on a damaged file into a ReviewerError."""
    try:
        with np.errstate(all="ignore"):
            yield
    except ReviewerError:
        raise
    except Exception as error:
        if isinstance(error, OSError) and error.errno:
            raise ReviewerError(path, f"cannot be read: {os.strerror(error.errno)}") from error
        detail = str(error)[:160] or type(error).__name__
        raise ReviewerError(
            path, f"cannot be read as {title}: it is truncated or damaged ({detail})"
        ) from error
