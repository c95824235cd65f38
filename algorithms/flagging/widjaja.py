"""Widjaja 2010: merge short intervals, split long ones, and flag what neither mends.

The paper gives no weights for the reference; these are R-DECO's. Departures:

- The reference starts afresh when the rate has really changed, or it would mend for ever.
- The interval after an unmended one stays out of the reference too: it is often a pause.
- Of two detections that nearly coincide, the one that leaves the more even intervals stays.
- A gap that would take more than a few beats to fill is flagged, not filled.
"""

from statistics import median
from typing import Any, NamedTuple

import numpy as np

from algorithms.arrays import Floats, runs_of
from algorithms.beats import Beats, evenly_between
from algorithms.flagging.method import Context, Flags, Proposal, Setting
from algorithms.flagging.repair import Repaired, RepairMethod

_KINDS = ("normal", "merged", "split", "unmended")
_MERGED, _SPLIT, _UNMENDED = 1, 2, 3
_LOOK_AHEAD = 8
_STEADY_RATIO = 1.25
_COINCIDENT_RATIO = 0.1
_MOST_UNMENDED, _MOST_REPAIRED = 3, 16
_MOST_PIECES = 8


class _Limits(NamedTuple):
    short_ratio: float
    merged_ratio: float
    long_ratio: float
    most_added: float


class _Finding(NamedTuple):
    """The intervals from beat `first` to beat `last`, which should be `parts` intervals."""

    kind: int
    first: int
    last: int
    reference: float
    parts: int = 1

    @property
    def flagged(self) -> range:
        """The beats that a merge removes, or else the one that ends the interval."""
        return range(self.first + 1, self.last + (self.kind != _MERGED))


_Recent = tuple[float, float, float]
"""The last three accepted intervals, newest first."""


def _reference(recent: _Recent) -> float:
    return (5 * recent[0] + 3 * recent[1] + 2 * recent[2]) / 10


class _Scan:
    """One pass of the algorithm over the beats, collecting `findings`. Intervals are in samples."""

    def __init__(self, beats: Beats, **limits: float) -> None:
        self.findings: list[_Finding] = []
        # Views give Python's own numbers as lists do, in a quarter of the memory.
        self.references: Any = np.full(len(beats), np.nan).data
        self._at: Any = beats.positions.astype(np.int64).data
        self._rri: Any = beats.rri_samples.astype(np.float64).data
        self._limits = _Limits(**limits)
        starts, stops = runs_of(~np.isnan(beats.rri_samples)).T
        for start, stop in zip(starts.tolist(), stops.tolist(), strict=True):
            self._start, self._stop = start, stop
            self._scan_segment()

    def _scan_segment(self) -> None:
        rri, short, long = self._rri, self._limits.short_ratio, self._limits.long_ratio
        index, unmended, repaired = self._start, 0, 0
        recent = earlier = self._fresh(index)  # `earlier` is without the interval just passed
        references, stop = self.references, self._stop
        while index < stop:
            references[index] = reference = _reference(recent)
            if short * reference <= (interval := rri[index]) <= long * reference:
                earlier, recent = recent, recent if unmended else (interval, recent[0], recent[1])
                index, unmended, repaired = index + 1, 0, 0
            elif self._is_steady(index):
                recent = earlier = (interval,) * 3
                unmended = 0
            else:
                is_short = interval < reference
                found = self._merge(index, _reference(earlier)) if is_short else self._split(index)
                recent = earlier = earlier if found.first < index - 1 else recent
                recent = self._record(found, recent)
                index, repaired = found.last + 1, repaired + 1
                unmended = unmended + 1 if found.kind == _UNMENDED else 0
                if unmended == _MOST_UNMENDED or repaired == _MOST_REPAIRED:
                    recent = earlier = self._fresh(index)
                    unmended = repaired = 0

    def _fresh(self, index: int) -> _Recent:
        """Restart the reference from the median of the intervals ahead."""
        stop = min(index + _LOOK_AHEAD + 1, self._stop)
        ahead = self._rri[max(stop - _LOOK_AHEAD - 1, self._start) : stop]
        return (max(median(ahead), 1),) * 3

    def _is_steady(self, index: int) -> bool:
        """Whether the intervals from here on agree, as they do after a real change of rate."""
        ahead = self._rri[index : index + _LOOK_AHEAD].tolist()
        return index + _LOOK_AHEAD <= self._stop and max(ahead) < _STEADY_RATIO * min(ahead)

    def _merge(self, index: int, earlier_reference: float) -> _Finding:
        at, reference = self._at, self.references[index]
        back = self._best_sum(self._start_of_previous(index), index, earlier_reference)
        forth = self._best_sum(index - 1, index + 1, reference)
        if not (back and forth):
            return back or forth or _Finding(_UNMENDED, index - 1, index, reference)
        if at[back.last] - at[forth.first] < _COINCIDENT_RATIO * reference:
            ends = at[back.first] + at[forth.last]
            return back if at[forth.first] + at[back.last] <= ends else forth
        return min(back, forth, key=self._misfit)

    def _best_sum(self, first: int | None, least_last: int, reference: float) -> _Finding | None:
        """The merge from beat `first` on that comes closest, if any is within the limits."""
        if first is None:
            return None
        at, limits = self._at, self._limits
        sums = [
            _Finding(_MERGED, first, last, reference)
            for last in range(least_last, min(first + _MOST_PIECES + 1, self._stop))
            if limits.short_ratio <= (at[last] - at[first]) / reference <= limits.merged_ratio
        ]
        return min(sums, key=self._misfit, default=None)

    def _misfit(self, merge: _Finding) -> float:
        return abs((self._at[merge.last] - self._at[merge.first]) / merge.reference - 1)

    def _start_of_previous(self, index: int) -> int | None:
        """Return the beat that starts the previous interval as repaired, if that can be merged."""
        if self.findings and self.findings[-1].last == index - 1:
            return None if self.findings[-1].kind == _SPLIT else self.findings[-1].first
        return None if index == self._start else index - 2

    def _split(self, index: int) -> _Finding:
        interval, reference = self._rri[index], self.references[index]
        fewer = int(interval / reference)
        parts = min(fewer, fewer + 1, key=lambda count: abs(interval / count - reference))
        if not 1 < parts <= min(self._limits.most_added + 1, interval):
            return _Finding(_UNMENDED, index - 1, index, reference)
        return _Finding(_SPLIT, index - 1, index, reference, parts)

    def _record(self, found: _Finding, recent: _Recent) -> _Recent:
        if self.findings and self.findings[-1].last > found.first:
            self.findings.pop()  # this merge takes it in
        self.findings.append(found)
        if found.kind == _UNMENDED:
            return recent
        interval = (self._at[found.last] - self._at[found.first]) / found.parts
        return (interval, *recent[:2]) if found.parts == 1 else (interval, interval, recent[0])


def _reason(beats: Beats, finding: _Finding) -> str:
    pieces = beats.rri_ms[finding.first + 1 : finding.last + 1]
    reference_ms = finding.reference * 1000 / beats.rate_hz
    share = f"{pieces.sum() / reference_ms:.2f} of the reference, {reference_ms:.0f} ms"
    intervals = " + ".join(f"{piece:.0f}" for piece in pieces)
    if finding.kind == _MERGED:
        return f"merge: {intervals} = {pieces.sum():.0f} ms is {share}"
    if finding.kind == _SPLIT:
        return f"split in {finding.parts}: {intervals} ms is {share}"
    return f"cannot be mended: {intervals} ms is {share}"


def _scores(beats: Beats, scan: _Scan, limits: _Limits) -> Floats:
    """Score each interval so that 1 is at either limit.

    A merge's score goes to the removed beats.
    """
    share = np.maximum(beats.rri_samples, 0.5) / np.asarray(scan.references)
    scores = np.maximum(limits.short_ratio / share, share / limits.long_ratio)
    for found in scan.findings:
        if found.kind == _MERGED:
            pieces = scores[found.first + 1 : found.last + 1]
            pieces[:-1], pieces[-1] = np.fmax.reduce(pieces), limits.short_ratio
    return scores


def _flag(beats: Beats, context: Context, **settings: float) -> Flags:
    scan = _Scan(beats, **settings)
    found = {index: finding for finding in scan.findings for index in finding.flagged}
    kinds = np.zeros(len(beats), np.uint8)
    kinds[list(found)] = [finding.kind for finding in found.values()]
    return Flags(
        kinds > 0,
        _scores(beats, scan, _Limits(**settings)),
        lambda index: _reason(beats, found[index]) if index in found else "",
        kinds=kinds,
    )


def _changes(beats: Beats, finding: _Finding) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """The positions to remove and to add."""
    start, *inner, stop = beats.positions[finding.first : finding.last + 1].tolist()
    parts = finding.parts if finding.kind == _SPLIT else 1
    return tuple(inner), evenly_between(start, stop, parts)


def _propose(beats: Beats, context: Context, **settings: float) -> list[Proposal]:
    proposals = []
    for finding in _Scan(beats, **settings).findings:
        if finding.kind != _UNMENDED:
            remove, add = _changes(beats, finding)
            proposals.append(Proposal((remove + add)[0], _reason(beats, finding), remove, add))
    return proposals


def _repair(beats: Beats, context: Context, **settings: float) -> Repaired:
    findings = _Scan(beats, **settings).findings
    changes = [_changes(beats, finding) for finding in findings]
    mended = Repaired.mended(
        beats,
        [at for remove, _ in changes for at in remove],
        [at for _, add in changes for at in add],
    )
    unmended = [finding.last for finding in findings if finding.kind == _UNMENDED]
    return mended.without(np.isin(mended.beats.positions, beats.positions[unmended]))


WIDJAJA = RepairMethod(
    "widjaja",
    "Widjaja",
    _flag,
    (
        Setting("short_ratio", "Merge under", 0.7, 0.3, 0.95, "× reference"),
        Setting("merged_ratio", "Merge to at most", 1.3, 1.05, 1.7, "× reference"),
        Setting("long_ratio", "Split over", 1.8, 1.4, 3, "× reference"),
        Setting("most_added", "Most beats added to one interval", 3.0, 0, 100),
    ),
    reach_beats=128,  # in bigeminy, a changed reference lasts to the end of the run
    propose=_propose,
    kinds=_KINDS,
    repair=_repair,
    short_title="Widjaja repair",
    explanation="An RR interval is short enough to merge, or long enough to split.",
)
