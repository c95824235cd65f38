"""WFDB annotation files, in the MIT format."""

import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from reviewer.errors import ReviewerError
from reviewer.formats import limits
from reviewer.formats.age import age_in
from reviewer.formats.choice import NeedsChoice
from reviewer.formats.lazy import read_at
from reviewer.formats.text import is_text
from reviewer.formats.wfdb.header import Header, header_beside, read_header
from reviewer.model.annotations import AnnotatedBeats, BeatMarks, Event
from reviewer.model.recording import NO_CLASS_SYMBOL, ReadOptions, Recording

BEAT_CODES = {
    **{symbol: code for code, symbol in enumerate("NLRaVFJASEj/Q", 1)},
    **{"B": 25, "?": 30, "e": 34, "n": 35, "f": 38, "r": 41},
}
RHYTHM, FLUTTER_WAVE, FLUTTER_ON, FLUTTER_OFF = 28, 31, 32, 33
NOISE, NOTE, SKIP, NUMBER, SUBTYPE, CHANNEL, TEXT = 14, 22, 59, 60, 61, 62, 63
GAP_NOTE = b"gap in the recording"
NO_CLASS_NOTE = b"no class given"
"""Begins the text of a Q that is a true beat of any class, not a beat of another class."""
SUFFIXES = (".atr", ".ecg", ".qrs", ".ann", ".rev", ".wqrs", ".sqrs", ".gqrs", ".xqrs", ".qrsc")

_SYMBOLS = {code: symbol for symbol, code in BEAT_CODES.items()}
_EVENTS = {NOISE: "~", NOTE: '"', RHYTHM: "+", FLUTTER_WAVE: "!", FLUTTER_ON: "[", FLUTTER_OFF: "]"}
_UNCONFIRMED = ("unreviewed", "suggested", f"{NO_CLASS_NOTE.decode()} suggested")
_LAST_TYPE = 49
_MAX_BYTES = 2**27
_RESOLUTION = re.compile(rb"## time resolution: *(\d+\.?\d*)")


class NoBeats(ReviewerError):
    """An annotation file has no beats. It may still mark rhythms or noise."""


@dataclass
class _Marks:
    """Every mark of a file. The dicts are keyed by a mark's index."""

    ticks: list[int] = field(default_factory=list)
    codes: list[int] = field(default_factory=list)
    signals: list[int] = field(default_factory=list)
    subtypes: dict[int, int] = field(default_factory=dict)
    texts: dict[int, str] = field(default_factory=dict)
    rate_hz: float | None = None
    ended: bool = False
    valid: bool = True

    @property
    def beats(self) -> int:
        return sum(code in _SYMBOLS for code in self.codes)

    def in_time_order(self, codes: Collection[int]) -> list[int]:
        """Return the indices of the marks that have one of these codes."""
        found = (n for n, code in enumerate(self.codes) if code in codes)
        return sorted(found, key=self.ticks.__getitem__)


def _parse(raw: bytes) -> _Marks:
    words = np.frombuffer(raw, "<u2", len(raw) // 2).tolist()
    marks, at, tick, signal = _Marks(), 0, 0, 0
    while at < len(words):
        code, value = divmod(words[at], 1024)
        at += 1
        if not code and not value:
            marks.ended, marks.valid = True, not any(words[at:])
            break
        if code <= _LAST_TYPE:
            tick += value
            marks.ticks.append(tick)
            marks.codes.append(code)
            marks.signals.append(signal)
        elif code == CHANNEL:  # holds for this mark and those after it
            signal = value & 0xFF
            if marks.signals:
                marks.signals[-1] = signal
        elif code == SUBTYPE:
            marks.subtypes[len(marks.ticks) - 1] = value & 0xFF
        elif code == SKIP:
            high, low = [*words[at : at + 2], 0, 0][:2]
            tick += (high << 16 | low) - (high >> 15 << 32)
            at += 2
        elif code == TEXT:
            text = raw[2 * at : 2 * at + value]
            if found := _RESOLUTION.match(text):
                marks.rate_hz = float(found[1])
            marks.texts[len(marks.ticks) - 1] = text.partition(b"\0")[0].decode("latin-1").strip()
            at += (value + 1) // 2
        elif code < SKIP:
            marks.valid = False
            break
    return marks


def is_annotations(path: Path, head: bytes) -> bool:
    """Whether the file parses as annotations and has their end mark, rate note or extension.

    The format has no signature.
    """
    size, marks = path.stat().st_size, _parse(head)
    if not marks.valid or size > _MAX_BYTES:
        return False
    named = path.suffix.lower() in SUFFIXES
    closed = size % 2 == 0 and size >= 2 and read_at(path, size - 2, 2) == b"\0\0"
    beats = marks.beats
    if is_text(head) and marks.rate_hz is None:  # as a steady paced rhythm can seem to be
        return closed and beats > 0 and b"\0" not in read_at(path, size - 3, 1)
    if closed:
        return named or beats > 0
    return marks.rate_hz is not None or (named and beats > len(head) // 4)


def read_annotated_beats(
    path: Path, rate_hz: float | None, *, need_beats: bool = True
) -> AnnotatedBeats:
    """Read beats for use as a reference. `rate_hz` applies if file and header state none.

    Raises ReviewerError if the file is truncated, and `NoBeats` if it holds none and one is
    needed.
    """
    beats, ended = _beats(path, _header(path), rate_hz, need_beats)
    if not ended:
        raise ReviewerError(path, "is truncated: the mark that ends WFDB annotations is missing")
    return beats


def read_annotations(path: Path, options: ReadOptions) -> Recording:
    """Read an annotation file as a recording of beats. Truncation gives a warning."""
    header = _header(path)
    beats, ended = _beats(path, header, options.rate_hz)
    warnings = [] if ended else [f"the file is truncated after {len(beats.ticks)} beats"]
    if options.rate_hz not in (None, beats.rate_hz):
        warnings.append(f"the file's own rate of {beats.rate_hz:g} Hz is used")
    return Recording(
        path,
        beats=beats,
        start_time=header.start_time if header else None,
        age_years=age_in(header.comments) if header else None,
        comments=header.comments if header else (),
        warnings=tuple(warnings),
        options=ReadOptions(rate_hz=beats.rate_hz if options.rate_hz else None),
    )


def _header(path: Path) -> Header | None:
    with suppress(ReviewerError):  # the rate is then asked for
        if beside := header_beside(path):
            return read_header(beside)
    return None


def _beat_marks(marks: _Marks) -> BeatMarks:
    order, no_class = marks.in_time_order(_SYMBOLS), NO_CLASS_NOTE.decode()
    texts = [marks.texts.get(n, "") for n in order]
    return BeatMarks(
        np.array(marks.ticks, np.int64)[order],
        tuple(
            NO_CLASS_SYMBOL if text.startswith(no_class) else _SYMBOLS[marks.codes[n]]
            for n, text in zip(order, texts, strict=True)
        ),
        np.array(marks.signals, np.int64)[order],
        np.array([text in _UNCONFIRMED for text in texts], bool),
    )


def _beats(
    path: Path, header: Header | None, given_hz: float | None, need_beats: bool = True
) -> tuple[AnnotatedBeats, bool]:
    marks = _parse(read_at(path, 0, _MAX_BYTES))
    if not marks.valid:
        raise ReviewerError(path, f"its annotations are damaged after {marks.beats} beats")
    found = _beat_marks(marks)
    if need_beats and not len(found.ticks):
        raise NoBeats(path, "holds no beat annotations")
    if found.ticks.min(initial=0) < 0:
        raise ReviewerError(path, "its annotations are damaged: one lies before the record starts")
    rate_hz = marks.rate_hz or (header.rate_hz if header else None) or given_hz
    if not rate_hz:
        rows = list(zip(map(str, found.ticks[:12]), found.symbols, strict=False))
        question = f"its sampling rate is neither in it nor in a header {path.stem}.hea"
        raise NeedsChoice(path, question, ["rate"], ("sample", "beat"), rows, "beats")
    limits.check_duration(path, found.ticks.max(initial=0) / rate_hz)
    events = tuple(
        Event(
            marks.ticks[n],
            _EVENTS[marks.codes[n]],
            marks.subtypes.get(n, 0),
            marks.texts.get(n, ""),
        )
        for n in marks.in_time_order(_EVENTS)
    )
    chosen = found.one_a_beat(rate_hz)
    ticks, symbols = found.ticks[chosen], tuple(found.symbols[n] for n in chosen.tolist())
    gaps = [event.tick for event in events if event.text == GAP_NOTE.decode()]
    breaks = tuple(
        n for n in np.unique(np.searchsorted(ticks, gaps)).tolist() if 0 < n < len(ticks)
    )
    return AnnotatedBeats(ticks, rate_hz, symbols, breaks, marks=found, events=events), marks.ended
