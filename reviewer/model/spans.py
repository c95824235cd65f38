"""Labelled stretches of a recording. Files store the enums' numbers: never renumber."""

from enum import IntEnum
from typing import NamedTuple


class SpanKind(IntEnum):
    UNREADABLE = 0
    ATRIAL_FIBRILLATION = 1
    PAUSE = 2
    WINDOW = 3
    """A named stretch to analyse, such as rest or tilt."""
    CATEGORY = 4
    """A category of the study's protocol, by name."""

    @property
    def is_named(self) -> bool:
        return self in (SpanKind.WINDOW, SpanKind.CATEGORY)


class Presence(IntEnum):
    """What was said of a span's kind, or of an epoch's category."""

    NOT_SAID = 0
    PRESENT = 1
    DENIED = 2
    """Said not to be there: "this is readable", "this is not AF"."""


class SpanKey(NamedTuple):
    """A span without its stop and stamp, as `Labels.spans` is keyed."""

    kind: SpanKind
    name: str
    presence: Presence
    start: int


class Span(NamedTuple):
    """The positions from `start` to before `stop`. Spans of one kind and name never overlap."""

    kind: SpanKind
    name: str
    presence: Presence
    start: int
    stop: int
    stamp: int


def kind_in_words(kind: SpanKind, name: str = "", presence: Presence = Presence.PRESENT) -> str:
    """Such as "atrial fibrillation", "not atrial fibrillation", "readable" or a span's own name."""
    words = name or kind.name.lower().replace("_", " ")
    if presence != Presence.DENIED:
        return words
    return "readable" if kind == SpanKind.UNREADABLE else f"not {words}"
