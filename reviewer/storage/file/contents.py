"""All that one copy of a review holds."""

import hashlib
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from reviewer.model.detections import Detections
from reviewer.model.edits import Edit
from reviewer.storage.edit_codec import encode_edit, to_json
from reviewer.storage.file.stored_state import StoredState
from reviewer.storage.frozen_codec import (
    Header,
    decode_detections,
    decode_header,
    encode_detections,
    encode_header,
)
from reviewer.storage.log.rows import Row, decode_rows

BEAT_PARTS = (
    *("positions", "segment_starts", "segment_stops", "segment_starts_s"),
    *("epoch_segments", "epoch_starts", "epoch_stops"),
)
REQUIRED_PARTS = ("header", "detector", *BEAT_PARTS)
ABSORBED = "absorbed"


@dataclass(frozen=True, eq=False)
class Contents:
    path: Path
    parts: Mapping[str, bytes]
    """The table `frozen`."""
    rows: Mapping[str, Row]
    state: StoredState = field(default_factory=StoredState)
    damage: str = ""
    """What is wrong with the file, if this was salvaged from it. Then anything may be missing."""

    @classmethod
    def new(
        cls,
        path: Path,
        header: Header,
        detections: Detections,
        given: Sequence[Edit],
        absorbed: Collection[str] | None = None,
    ) -> "Contents":
        """A review that starts from the `given` labels. Equal starts have equal rows."""
        parts = {"header": encode_header(header), **encode_detections(detections)}
        if absorbed is not None:
            parts[ABSORBED] = " ".join(sorted(absorbed)).encode()
        rows = decode_rows((nth, "base", encode_edit(edit)) for nth, edit in enumerate(given))
        return cls(path, parts, rows)

    @property
    def is_complete(self) -> bool:
        """Whether it has its header and detections."""
        return all(name in self.parts for name in REQUIRED_PARTS)

    @cached_property
    def header(self) -> Header:
        return decode_header(self.parts["header"])

    @cached_property
    def detections(self) -> Detections:
        return decode_detections(self.parts)

    @cached_property
    def absorbed(self) -> frozenset[str] | None:
        """The ids of the rows of earlier reviews that this one replaced, if it recorded them."""
        return frozenset(self.parts[ABSORBED].decode().split()) if ABSORBED in self.parts else None

    @cached_property
    def lineage(self) -> str:
        """The same for copies of one review: those whose rows can simply be put together."""
        header = self.header
        digest = hashlib.sha256(
            to_json([header.signal_hash, header.rater, header.generation]).encode()
        )
        for name in (*BEAT_PARTS, ABSORBED):
            digest.update(self.parts.get(name, b"") + b"|")
        return digest.hexdigest()[:16]
