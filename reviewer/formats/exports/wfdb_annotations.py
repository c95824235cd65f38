"""The corrected beats as a WFDB annotation file."""

import struct
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from reviewer.formats.atomic import replacing
from reviewer.formats.exports.truth_csv import peak_rows
from reviewer.formats.wfdb import annotations as wfdb
from reviewer.model.annotations import (
    AF_RHYTHMS,
    EPOCH_NOTES,
    completeness_note,
    flutter_spans,
    labels_by_faults,
)
from reviewer.model.labels import PeakLabel, Provenance
from reviewer.model.spans import Presence, SpanKind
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
_UNKNOWN_RHYTHM = b"(UNKNOWN"
"""Ends a span of AF. Nobody has said that sinus rhythm follows."""
_LONGEST_STEP, _LONGEST_SKIP = 1023, 2**31 - 1


class _Mark(NamedTuple):
    sample: int
    code: int
    subtype: int = 0
    text: bytes = b""


def write_annotations(path: Path, truth: Truth) -> None:
    """Write the corrected beats, gaps and spans of noise, AF and flutter as WFDB annotations.

    Samples count from the recording's start, gaps included, at the rate stored in the file.
    """
    rate = np.format_float_positional(truth.detections.timeline.rate_hz, trim="-")
    marks = [*_review_notes(truth), *_gaps(truth), *_spans(truth), *_beats(truth)]
    marks.sort(key=lambda mark: mark.sample)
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
    spans, flutter = truth.labels.all_spans(), flutter_spans(truth.labels)
    af_starts = {span.start for span in spans if span.kind == SpanKind.ATRIAL_FIBRILLATION}
    for span in spans:
        first, last = _samples(truth, np.array([span.start, span.stop - 1]))
        if (span.kind, span.presence) == (SpanKind.UNREADABLE, Presence.PRESENT):
            yield _Mark(first, wfdb.NOISE, _ALL_UNREADABLE, b"unreadable")
            yield _Mark(last + 1, wfdb.NOISE)
        elif span.kind == SpanKind.ATRIAL_FIBRILLATION:
            yield _Mark(first, wfdb.RHYTHM, text=AF_RHYTHMS[span.presence].encode())
            if span.stop not in af_starts:
                yield _Mark(last + 1, wfdb.RHYTHM, text=_UNKNOWN_RHYTHM)
        elif span in flutter:
            yield _Mark(first, wfdb.FLUTTER_ON)
            yield _Mark(last + 1, wfdb.FLUTTER_OFF)


def _review_notes(truth: Truth) -> Iterator[_Mark]:
    """Yield the comments by which the file reads back as the same labels.

    With suggestions among the labels there are none, so that no suggestion returns as an import.
    """
    detections, labels = truth.detections, truth.labels
    if (labels.provenance_of(peak_rows(truth).stamps) == Provenance.SUGGESTED).any():
        return
    yield _Mark(0, wfdb.NOTE, text=completeness_note(detections).encode())
    odd = labels.epochs != labels_by_faults(detections, labels)
    odd &= detections.epochs.stops > detections.epochs.starts
    samples = _samples(truth, detections.epochs.starts[odd])
    for sample, label in zip(samples, labels.epochs[odd].tolist(), strict=True):
        yield _Mark(sample, wfdb.NOTE, text=EPOCH_NOTES[label].encode())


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
