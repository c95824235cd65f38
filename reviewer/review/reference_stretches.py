"""The stretches that an annotation file marks, and those that it never annotated, in seconds."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from algorithms.arrays import Floats
from reviewer.model.annotations import Event
from reviewer.model.stretches import Stretch, Stretches

_FLUTTER_RHYTHMS = ("(VFL", "(VF", "(VFIB")
_ALL_SIGNALS, _FIRST_TWO, _FIRST = 0xFF, 0x30, 0x10
"""Subtypes of a noise mark. Bits 4 to 7 call signals 0 to 3 unreadable; bits 0 to 3 only noisy."""

_LONG_S, _LONG_BEATS, _VERY_LONG_S = 3.0, 4, 30.0
_BEAT_LIKE = (0.4, 2.5)
"""The intervals that a run of beats may have, as multiples of the annotated beats' median."""
_STEADY = 0.25
_LEAST_STEADY_PAIRS = 3


class MarkedStretches:
    """Reads the events of one file as stretches. One that never ends stops at `end_s`."""

    def __init__(
        self,
        events: Sequence[Event],
        rate_hz: float,
        beats_s: Floats,
        end_s: float,
        same_beat_s: float,
    ) -> None:
        self._same_beat_s = same_beat_s
        self._events = [(event.tick / rate_hz, event) for event in events]
        self._beats_s, self._end_s = np.concatenate([[-same_beat_s], beats_s, [np.inf]]), end_s

    def rhythm(self, *names: str) -> Stretches:
        """Return where the rhythm is one of these. Each lasts until the next change of rhythm."""
        # Some files use the same symbol for remarks, which lack the bracket.
        changes = [(at, e) for at, e in self._events if e.symbol == "+" and e.text.startswith("(")]
        return Stretches.of(self._while(changes, lambda event: event.text in names))

    def unreadable(self, lead: int | None) -> Stretches:
        """Return where signal number `lead` is unreadable; with None, where the record is."""
        bits = _FIRST_TWO if lead is None else _FIRST << lead if lead < 4 else _ALL_SIGNALS
        changes = [(at, event) for at, event in self._events if event.symbol == "~"]
        # The AHA database puts a lone mark amid the stretch, and then goes on with the beats.
        lone = []
        while changes and changes[-1][1].subtype & (bits | _FIRST_TWO) == bits | _FIRST_TWO:
            at_s, _ = changes.pop()
            lone.append((at_s, self._between_beats(at_s)[1]))
        stretches = self._while(changes, lambda event: event.subtype & bits == bits)
        return Stretches.of([*stretches, *lone])

    def flutter(self) -> Stretches:
        """Return ventricular flutter and fibrillation: by brackets, by rhythm or by their waves.

        Where a bracket lacks its partner, the nearest beat on that side stands in for it.
        """
        found, opened_s = list(self.rhythm(*_FLUTTER_RHYTHMS)), None
        for at_s, event in self._events:
            if event.symbol == "[":
                if opened_s is not None:
                    found.append((opened_s, min(self._between_beats(opened_s)[1], at_s)))
                opened_s = at_s
            elif event.symbol == "]":
                found.append((self._between_beats(at_s)[0] if opened_s is None else opened_s, at_s))
                opened_s = None
        if opened_s is not None:
            found.append((opened_s, self._between_beats(opened_s)[1]))
        waves_s = np.array([at_s for at_s, event in self._events if event.symbol == "!"])
        outside_s = waves_s[~Stretches.of(found).hold(waves_s)].tolist()
        return Stretches.of([*found, *map(self._between_beats, outside_s)])

    def _while(
        self, changes: list[tuple[float, Event]], holds: Callable[[Event], bool]
    ) -> Iterator[Stretch]:
        stops_s = [*(at_s for at_s, _ in changes[1:]), self._end_s]
        for (at_s, event), stop_s in zip(changes, stops_s, strict=False):
            if holds(event):
                yield at_s, stop_s

    def _between_beats(self, at_s: float) -> Stretch:
        after = max(int(np.searchsorted(self._beats_s, at_s, "right")), 1)
        before_s, after_s = self._beats_s[after - 1 : after + 1].tolist()
        return before_s + self._same_beat_s, min(after_s - self._same_beat_s, self._end_s)


def usual_interval_s(beats_s: Floats) -> float:
    return float(np.median(np.diff(beats_s))) if len(beats_s) > 1 else 1.0


def skipped_stretches(
    beats_s: Floats, unpaired_s: Floats, explained: Stretches, same_beat_s: float
) -> list[Stretch]:
    """Find the long intervals of a reference in which the heart evidently went on beating.

    `unpaired_s` are the detections that match no reference beat, and `explained` is where the file
    says why it has none. A pause with a few false detections in it is not returned.
    """
    usual_s = usual_interval_s(beats_s)
    edges_s = np.unique(np.concatenate([beats_s, explained.starts, explained.stops]))
    long = np.diff(edges_s) > max(_LONG_S, _LONG_BEATS * usual_s)
    found = []
    for nth in np.flatnonzero(long & ~explained.hold(edges_s[:-1])).tolist():
        start_s, stop_s = edges_s[nth : nth + 2].tolist()
        inside_s = unpaired_s[slice(*np.searchsorted(unpaired_s, [start_s, stop_s]))]
        if _is_run_of_beats(np.diff(inside_s), stop_s - start_s, usual_s):
            found.append((start_s + same_beat_s, stop_s - same_beat_s))
    return found


def _is_run_of_beats(intervals_s: Floats, length_s: float, usual_s: float) -> bool:
    like = (intervals_s > _BEAT_LIKE[0] * usual_s) & (intervals_s < _BEAT_LIKE[1] * usual_s)
    steady = like[1:] & like[:-1] & (np.abs(np.diff(intervals_s)) < _STEADY * intervals_s[1:])
    if length_s > _VERY_LONG_S:  # no pause is so long, so the rhythm may be irregular
        return bool(intervals_s[like].sum() > _VERY_LONG_S / 3)
    in_run = np.append(steady, False) | np.append(False, steady)
    return bool(steady.sum() >= _LEAST_STEADY_PAIRS and intervals_s[in_run].sum() > length_s / 3)
