"""Find the long gaps between beats, and tell real pauses from missed beats and lost signal."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from algorithms.arrays import Bools, Ints, Signal, among
from algorithms.beats import Beats
from algorithms.quality.empty_gaps import LONGEST_PAUSE_S, are_empty
from algorithms.quality.other_leads import Borrowed, LeadClock
from algorithms.quality.stretches import as_stretches, beat_gaps, lengths, overlapping

_FEWEST_BEATS = 3
_EDGE_S = 0.3  # an unreadable stretch may reach this far past a beat without hiding another


class GapKind(IntEnum):
    """What a long gap between beats is."""

    PAUSE = 0
    NOT_EMPTY = 1
    UNREADABLE = 2
    NO_ECG = 3

    @property
    def words(self) -> str:
        return (
            "a pause: the ECG in the gap is clean and empty",
            "the ECG in the gap is not empty, so a beat may have been missed",
            "the signal is lost in the gap",
            "with no ECG, a pause cannot be told from lost signal",
        )[self]


@dataclass(frozen=True, eq=False)
class LongGaps:
    """The long gaps between beats, in time order."""

    spans: Ints
    """A (start, stop) row for each: the samples of the beats before and after it."""
    kinds: Ints
    """The `GapKind` of each."""
    cut_short: Bools
    """True for a pause that runs to an end of its segment, and may have been longer."""
    reason: str = ""
    """Why no pause could be found, where there are too few beats or no ECG."""

    def __len__(self) -> int:
        return len(self.spans)

    @property
    def pauses(self) -> Ints:
        """The rows of `spans` that are real pauses."""
        return self.spans[self.kinds == GapKind.PAUSE]


def find_pauses(
    beats: Beats,
    signal: Signal | None,
    unreadable_spans: Ints | None = None,
    segment_bounds: Ints | None = None,
    *,
    longest_s: float = 2.0,
    borrowed: Borrowed | None = None,
) -> LongGaps:
    """Find the gaps of more than `longest_s` between beats, and say what each is.

    `unreadable_spans` and `segment_bounds` have (start, stop) rows of samples. Pass the `borrowed`
    of `fill_from_other_leads` with its beats, so that each gap is judged on the lead that they
    came from. Only the gaps and their neighbours are read.

    >>> gaps = find_pauses(Beats.from_samples([0, 800, 4000, 4800], rate_hz=1000), None)
    >>> gaps.spans.tolist(), GapKind(gaps.kinds[0]).words
    ([[800, 4000]], 'with no ECG, a pause cannot be told from lost signal')
    """
    if len(beats) < _FEWEST_BEATS:
        reason = f"fewer than {_FEWEST_BEATS} beats"
        return LongGaps(as_stretches([]), np.empty(0, np.uint8), np.empty(0, bool), reason)
    if signal is None:
        ends = np.flatnonzero(beats.rri_samples > longest_s * beats.rate_hz)
        gaps = beats.positions[ends[:, None] + np.array([-1, 0])]
        lost = _are_lost(gaps, unreadable_spans, beats.rate_hz)
        kinds = np.where(lost, GapKind.UNREADABLE, GapKind.NO_ECG).astype(np.uint8)
        return LongGaps(gaps, kinds, np.zeros(len(gaps), bool), GapKind.NO_ECG.words)

    bounds = as_stretches([0, len(signal)] if segment_bounds is None else segment_bounds)
    gaps = beat_gaps(beats, bounds, longest_s * beats.rate_hz)
    at_beat = among(gaps, beats.positions) & ~(np.isin(gaps, bounds[:, 1]) & [False, True])
    lost = _are_lost(gaps, unreadable_spans, beats.rate_hz) | ~at_beat.any(axis=1)
    lost |= lengths(gaps) > LONGEST_PAUSE_S * beats.rate_hz
    empty = np.zeros(len(gaps), bool)
    empty[~lost] = _are_empty_on_their_leads(signal, bounds, beats, gaps[~lost], borrowed)
    kinds = np.select([lost, empty], [GapKind.UNREADABLE, GapKind.PAUSE], GapKind.NOT_EMPTY)
    closed = at_beat[:, 0] & at_beat[:, 1]
    listed = closed | empty
    return LongGaps(gaps[listed], kinds[listed].astype(np.uint8), ~closed[listed])


def _are_lost(gaps: Ints, unreadable_spans: Ints | None, rate_hz: float) -> Bools:
    edges = np.minimum(round(_EDGE_S * rate_hz), lengths(gaps) // 4)
    spans = as_stretches([] if unreadable_spans is None else unreadable_spans)
    return overlapping(gaps + np.outer(edges, [1, -1]), spans)


def _are_empty_on_their_leads(
    signal: Signal, bounds: Ints, beats: Beats, gaps: Ints, borrowed: Borrowed | None
) -> Bools:
    empty, own = np.zeros(len(gaps), bool), np.ones(len(gaps), bool)
    for lead, spans in borrowed.by_lead() if borrowed else []:
        here = overlapping(gaps, spans)
        if here.any():
            clock = LeadClock(lead, beats.rate_hz, bounds)
            positions = clock.to_lead(beats.positions[:, None])[:, 0]
            there = Beats(positions, beats.segments, lead.rate_hz)
            empty[here] |= are_empty(lead.signal, clock.bounds, there, clock.to_lead(gaps[here]))
            own &= ~here
    empty[own] = are_empty(signal, bounds, beats, gaps[own])
    return empty
