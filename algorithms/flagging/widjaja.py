"""Widjaja 2010: merge short intervals, split long ones, and flag what neither mends."""

from dataclasses import dataclass
from statistics import median
from typing import NamedTuple

import numpy as np

from algorithms.beats import Beats
from algorithms.flagging.method import Context, Flags, Proposal, Setting
from algorithms.flagging.neighbours import runs_of
from algorithms.flagging.repair import Repaired, RepairMethod

_KINDS = ("normal", "merged", "split", "unmended")
_MERGED, _SPLIT, _UNMENDED = 1, 2, 3
_LOOK_AHEAD = 8
_STEADY_RATIO = 1.25
_MOST_UNMENDED, _MOST_REPAIRED = 3, 16
_MOST_PIECES = 8


@dataclass(frozen=True)
class _Limits:
    """As shares of the reference."""

    short: float
    merged: float
    long: float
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


class _Walk:
    """One pass through the beats, in which each accepted interval joins the reference."""

    def __init__(self, beats: Beats, limits: _Limits) -> None:
        self.findings: list[_Finding] = []
        self.references = [np.nan] * len(beats)
        self._at, self._limits = beats.positions.tolist(), limits
        self._rri = beats.rri_samples.tolist()
        starts, stops = runs_of(~np.isnan(beats.rri_samples))
        for start, stop in zip(starts.tolist(), stops.tolist(), strict=True):
            self._walk_segment(start, stop)

    def _walk_segment(self, index: int, stop: int) -> None:
        rri, short, long = self._rri, self._limits.short, self._limits.long
        self._start, self._stop = index, stop
        accepted = self._fresh_reference(index)
        unmended = repaired = 0
        while index < stop:
            reference = 0.5 * accepted[-1] + 0.3 * accepted[-2] + 0.2 * accepted[-3]
            self.references[index] = reference
            if short * reference <= rri[index] <= long * reference:
                accepted.append(rri[index])
                index, unmended, repaired = index + 1, 0, 0
                continue
            if self._is_steady(index):
                accepted = [rri[index]] * 3
                continue
            if rri[index] < reference:
                finding = self._merge(index, accepted)
            else:
                finding = self._split(index, reference)
            self._record(finding, accepted)
            index, repaired = finding.last + 1, repaired + 1
            unmended = unmended + 1 if finding.kind == _UNMENDED else 0
            if unmended == _MOST_UNMENDED or repaired == _MOST_REPAIRED:
                accepted, unmended, repaired = self._fresh_reference(index), 0, 0

    def _fresh_reference(self, index: int) -> list[float]:
        first = max(min(index, self._stop - _LOOK_AHEAD - 1), self._start)
        return [max(median(self._rri[first : min(first + _LOOK_AHEAD + 1, self._stop)]), 1)] * 3

    def _is_steady(self, index: int) -> bool:
        """Whether the intervals from here on agree, as they do after a real change of rate."""
        if index + _LOOK_AHEAD > self._stop:
            return False
        ahead = self._rri[index : index + _LOOK_AHEAD]
        return max(ahead) < _STEADY_RATIO * min(ahead)

    def _merge(self, index: int, accepted: list[float]) -> _Finding:
        at, reference = self._at, self.references[index]
        best = _Finding(_UNMENDED, index - 1, index, reference)
        least = np.inf
        for first in (index - 1, self._start_of_previous(index)):
            if first is None:
                continue
            if first < index - 1:
                reference = self.references[first + 1]
            for last in range(max(index, first + 2), min(index + _MOST_PIECES, self._stop)):
                share = (at[last] - at[first]) / reference
                if share > self._limits.merged:
                    break
                if share >= self._limits.short and abs(share - 1) < least:
                    best, least = _Finding(_MERGED, first, last, reference), abs(share - 1)
        return best

    def _start_of_previous(self, index: int) -> int | None:
        if index == self._start:
            return None
        if self.findings and self.findings[-1].last == index - 1:
            return self.findings[-1].first if self.findings[-1].kind != _SPLIT else None
        return index - 2

    def _split(self, index: int, reference: float) -> _Finding:
        fewer = max(int(self._rri[index] / reference), 1)
        parts = min(fewer, fewer + 1, key=lambda n: abs(self._rri[index] / n - reference))
        mends = 1 < parts <= min(self._limits.most_added + 1, self._rri[index])
        return _Finding(_SPLIT if mends else _UNMENDED, index - 1, index, reference, parts)

    def _record(self, finding: _Finding, accepted: list[float]) -> None:
        absorbed = self.findings and self.findings[-1].last > finding.first
        previous = self.findings.pop() if absorbed else None
        self.findings.append(finding)
        if finding.kind == _UNMENDED:
            return
        interval = (self._at[finding.last] - self._at[finding.first]) / finding.parts
        if previous and previous.kind == _UNMENDED:
            accepted.append(interval)
        elif finding.kind == _MERGED and not np.isnan(self.references[finding.first + 2]):
            accepted[-1] = interval
        else:
            accepted.append(interval)


def _walk(
    beats: Beats, *, short_ratio: float, merged_ratio: float, long_ratio: float, most_added: float
) -> _Walk:
    return _Walk(beats, _Limits(short_ratio, merged_ratio, long_ratio, most_added))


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


def _flag(beats: Beats, context: Context, **settings: float) -> Flags:
    walk = _walk(beats, **settings)
    found = {index: finding for finding in walk.findings for index in finding.flagged}
    kinds = np.zeros(len(beats), np.uint8)
    kinds[list(found)] = [finding.kind for finding in found.values()]
    share = np.maximum(beats.rri_samples, 0.5) / np.array(walk.references)
    score = np.maximum(settings["short_ratio"] / share, share / settings["long_ratio"])
    return Flags(kinds > 0, score, lambda index: _reason(beats, found[index]), kinds=kinds)


def _changes(beats: Beats, finding: _Finding) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """The positions to remove and to add."""
    start, *inner, stop = beats.positions[finding.first : finding.last + 1].tolist()
    parts = finding.parts if finding.kind == _SPLIT else 1
    return tuple(inner), tuple(start + (stop - start) * nth // parts for nth in range(1, parts))


def _propose(beats: Beats, context: Context, **settings: float) -> list[Proposal]:
    proposals = []
    for finding in _walk(beats, **settings).findings:
        if finding.kind != _UNMENDED:
            remove, add = _changes(beats, finding)
            proposals.append(Proposal((remove + add)[0], _reason(beats, finding), remove, add))
    return proposals


def _repair(beats: Beats, context: Context, **settings: float) -> Repaired:
    findings = _walk(beats, **settings).findings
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
    reach_beats=32,
    propose=_propose,
    kinds=_KINDS,
    repair=_repair,
)
