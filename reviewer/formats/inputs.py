"""The files that this process reads. `formats.atomic` refuses to write over them."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

# By role, then by a file's identity. A file has two: its real path, and its number on its disk.
_protected: dict[str, dict[object, Path]] = {}


def protect(*paths: Path | None) -> None:
    """Keep these files, and every file of a WFDB record among them, from being written over."""
    _protected.setdefault("", {}).update(_by_identity(filter(None, paths)))


def protect_as(role: str, paths: Iterable[Path]) -> None:
    """As `protect`, but only until other files take the same `role`."""
    _protected[role] = _by_identity(paths)


def protected() -> list[Path]:
    """List the protected files, for another process to `protect`."""
    return list({path for files in list(_protected.values()) for path in list(files.values())})


def is_protected(path: Path) -> bool:
    """Whether `path` is a protected file, under any name or link."""
    identities = _identities(path)
    found = (files.get(key) for files in list(_protected.values()) for key in identities)
    # A deleted file's number is given to another, so the protected one must still be that file.
    return any(known and set(_identities(known)) & set(identities) for known in found)


@contextmanager
def own_inputs() -> Iterator[None]:
    """Start with nothing protected, and restore what was afterwards. For one command's run."""
    before = dict(_protected)
    _protected.clear()
    try:
        yield
    finally:
        _protected.clear()
        _protected.update(before)


def _by_identity(paths: Iterable[Path]) -> dict[object, Path]:
    files = [part.absolute() for path in paths for part in (path, *_wfdb_files(path))]
    return {identity: file for file in files for identity in _identities(file)}


def _identities(path: Path) -> list[object]:
    try:
        status, real = path.stat(), os.path.normcase(path.resolve())
    except (OSError, ValueError):
        return []
    # Some network shares number every file 0.
    return [real, (status.st_dev, status.st_ino)] if status.st_ino else [real]


def _wfdb_files(path: Path) -> list[Path]:
    """The header beside `path`, its signal files, and those of its segments."""
    with suppress(OSError, ValueError):
        header = path if path.suffix.lower() == ".hea" else path.with_suffix(".hea")
        if header.is_file():
            from reviewer.formats.wfdb.record import parts_of

            parts = [header.parent / name for name in parts_of(header)]
            segments = (part for part in parts if part.suffix == ".hea")
            return [header, *parts, *(s.parent / name for s in segments for name in parts_of(s))]
    return []
