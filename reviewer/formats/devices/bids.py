"""BIDS physiological recordings: a table with no header, described by a JSON sidecar."""

import json
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from reviewer.errors import ReviewerError
from reviewer.formats.channels import kind_of, unique_names
from reviewer.formats.lazy import as_samples, read_at
from reviewer.formats.tables.delimited import read_rows
from reviewer.formats.tables.layout import Layout
from reviewer.formats.text import decoded, open_text
from reviewer.formats.unpacking import GZIP_SIGNATURE, unpack_gzip
from reviewer.model.recording import Channel, ReadOptions, Recording

_NAME = re.compile(r"(.*_physio)\.(tsv(\.gz)?|json)", re.IGNORECASE)
_LEVELS = 4  # the data type's folder, the session's, the subject's and the data set's
_MAX_SIDECAR_BYTES = 2**22


def is_bids(path: Path, head: bytes) -> bool:
    return bool(_NAME.fullmatch(path.name) and _table_of(path).is_file() and any(_sidecars(path)))


def _stem(path: Path) -> str:
    return _NAME.sub(r"\1", path.name)


def _table_of(path: Path) -> Path:
    if path.suffix.lower() != ".json":
        return path
    packed = path.with_name(f"{_stem(path)}.tsv.gz")
    return packed if packed.is_file() else packed.with_suffix("")


def _sidecars(path: Path) -> Iterator[Path]:
    """Yield the sidecars that apply, farthest first: those whose entities are all the file's."""
    entities = set(_stem(path).split("_"))
    for folder in reversed(path.absolute().parents[:_LEVELS]):
        found = (p for p in folder.glob("*physio.json") if set(p.stem.split("_")) <= entities)
        yield from sorted(found, key=lambda sidecar: len(sidecar.name))


def read_bids(path: Path, options: ReadOptions) -> Recording:
    path = _table_of(path)
    names, rate_hz, described = _description(path)
    is_packed = read_at(path, 0, 2) == GZIP_SIGNATURE
    unpacked = unpack_gzip(path) if is_packed else None
    layout = Layout("\t", tuple("number" for _ in names), 0, tuple(names))
    with open_text(unpacked.files[0] if unpacked else path) as file:
        if (width := file.readline().rstrip().count("\t") + 1) != len(names):
            raise ReviewerError(path, f"has {width} columns, but its sidecar names {len(names)}")
        file.seek(0)
        table = read_rows(path, file, layout)
    channels = []
    for column in table.columns:
        about = described.get(column.name)
        unit = str(about.get("Units", "")) if isinstance(about, dict) else ""
        samples = as_samples(column.values)
        channels.append(Channel(column.name, rate_hz, unit, samples, kind_of(column.name)))
        table.warn(column.faults, f"{column.name} is not a number, and is left as a gap")
    return Recording(path, tuple(channels), warnings=tuple(table.warnings))


def _description(path: Path) -> tuple[list[str], float, dict[str, Any]]:
    described: dict[str, Any] = {}
    for sidecar in _sidecars(path):
        try:
            described |= json.loads(decoded(read_at(sidecar, 0, _MAX_SIDECAR_BYTES), is_whole=True))
        except (ValueError, TypeError):
            raise ReviewerError(path, f"its sidecar {sidecar.name} is not valid JSON") from None
    names, rate_hz = described.get("Columns"), described.get("SamplingFrequency")
    has_rate = isinstance(rate_hz, int | float) and 0 < rate_hz < math.inf
    if not (isinstance(names, list) and names and rate_hz and has_rate):
        raise ReviewerError(path, "its sidecar must give Columns and SamplingFrequency")
    return unique_names(list(map(str, names)), "column"), float(rate_hz), described
