"""The corrected beats as a WFDB annotation file."""

import struct
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from reviewer.formats.atomic import replacing
from reviewer.formats.exports.truth_csv import peak_rows
from reviewer.formats.wfdb import annotations as wfdb
from reviewer.model.labels import PeakLabel, Provenance
from reviewer.model.truth import Truth

_SYMBOLS = {
    PeakLabel.UNREVIEWED: "?",
    PeakLabel.NORMAL: "N",
    PeakLabel.SUPRAVENTRICULAR: "S",
    PeakLabel.VENTRICULAR: "V",
    PeakLabel.OTHER: "Q",
    PeakLabel.UNSURE: "?",
    PeakLabel.TRUE: "Q",
}
_ALL_UNREADABLE = -1
_LONGEST_STEP, _LONGEST_SKIP = 1023, 2**31 - 1


class _Mark(NamedTuple):
    sample: int
    code: int
    subtype: int = 0
    text: bytes = b""


def write_annotations(path: Path, truth: Truth) -> None:
    """Write the corrected beats, unreadable spans and gaps as WFDB annotations.

    Samples count from the recording's start, gaps included, at the rate stored in the file.
    """
    rate = np.format_float_positional(truth.detections.timeline.rate_hz, trim="-")
    marks = sorted([*_gaps(truth), *_spans(truth), *_beats(truth)], key=lambda mark: mark.sample)
    resolution = _encoded(_Mark(0, wfdb.NOTE, text=f"## time resolution: {rate}".encode()), 0)
    previous_samples = [0, *(mark.sample for mark in marks)]
    with replacing(path) as temporary:
        temporary.write_bytes(
            b"".join([resolution, *map(_encoded, marks, previous_samples), b"\0\0"])
        )


def _samples(truth: Truth, positions: np.ndarray) -> list[int]:
    timeline = truth.detections.timeline
    return np.rint(timeline.times_s(positions) * timeline.rate_hz).astype(np.int64).tolist()


def _beats(truth: Truth) -> Iterator[_Mark]:
    """Yield a mark per beat. Its text says if it is unreviewed, unsure or not an expert's label."""
    rows = peak_rows(truth)
    sources = truth.labels.provenance_of(rows.stamps).tolist()
    samples = _samples(truth, rows.positions)
    for sample, value, source in zip(samples, rows.labels.tolist(), sources, strict=True):
        if (label := PeakLabel(value)) == PeakLabel.SPURIOUS:
            continue
        if _SYMBOLS[label] == "?":
            text = label.name
        else:
            text = "" if source == Provenance.EXPERT else Provenance(source).name
        if label == PeakLabel.TRUE:
            text = f"{wfdb.NO_CLASS_NOTE.decode()} {text}".strip()
        yield _Mark(sample, wfdb.BEAT_CODES[_SYMBOLS[label]], text=text.lower().encode())


def _spans(truth: Truth) -> Iterator[_Mark]:
    for start, span in sorted(truth.labels.unreadable.items()):
        first, last = _samples(truth, np.array([start, span.value - 1]))
        yield _Mark(first, wfdb.NOISE, _ALL_UNREADABLE, b"unreadable")
        yield _Mark(last + 1, wfdb.NOISE)


def _gaps(truth: Truth) -> Iterator[_Mark]:
    starts = set(_samples(truth, truth.detections.timeline.starts[1:]))
    return (_Mark(sample, wfdb.NOTE, text=wfdb.GAP_NOTE) for sample in starts - {0})


def _encoded(mark: _Mark, sample_before: int) -> bytes:
    step, raw = mark.sample - sample_before, b""
    while step > _LONGEST_STEP:
        skipped = min(step, _LONGEST_SKIP)
        raw += struct.pack("<3H", wfdb.SKIP << 10, skipped >> 16, skipped & 0xFFFF)
        step -= skipped
    raw += struct.pack("<H", mark.code << 10 | step)
    if mark.subtype:
        raw += struct.pack("<H", wfdb.SUBTYPE << 10 | mark.subtype & 0xFF)
    if mark.text:
        raw += struct.pack("<H", wfdb.TEXT << 10 | len(mark.text))
        raw += mark.text + b"\0" * (len(mark.text) % 2)
    return raw
