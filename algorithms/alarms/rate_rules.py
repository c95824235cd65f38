"""Asystole, bradycardia and tachycardia: whether a trustworthy signal contradicts the alarm."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from algorithms.alarms.beat_evidence import BeatEvidence, Span, longest_gap_s
from algorithms.alarms.fusion import fused_beats_s

_LEAST_PAUSE_S = 3.2  # the alarm's 4 s, less a beat's width and the error in placing it
_SLOW_BPM = 49.0
_SLOW_INTERVALS = 3
_FAST_BPM = 125.0
_FAST_INTERVALS = 12
_TRUSTED = 0.8


class Decision(NamedTuple):
    keep: bool
    reason: str


def asystole(witnesses: Sequence[BeatEvidence], span_s: Span) -> Decision:
    gaps_s = {w.name: w.longest_gap_s(span_s) for w in witnesses if w.quality(span_s) >= 0.6}
    felt = any(w.kind != "ecg" and gaps_s.get(w.name, np.inf) < _LEAST_PAUSE_S for w in witnesses)
    # Pacing spikes or P waves may pass for beats in one lead, but they make no pulse.
    if not felt and (paused := _pause_in_two_kinds(witnesses, span_s)):
        return Decision(True, f"{' and '.join(paused)} were clean, and pause for 4 s or so")
    gaps_s["the fused beats"] = longest_gap_s(fused_beats_s(witnesses), span_s)
    name = min(gaps_s, key=gaps_s.__getitem__)
    if gaps_s[name] < _LEAST_PAUSE_S:
        return Decision(False, f"the longest pause in {name} is {gaps_s[name]:.1f} s, under 4 s")
    return Decision(True, f"no signal shows a trusted beat for {gaps_s[name]:.1f} s")


def _pause_in_two_kinds(witnesses: Sequence[BeatEvidence], span_s: Span) -> list[str]:
    """Signals of different kinds that were clean before the span, and fall silent in it."""
    silent = {
        w.kind: w.name
        for w in witnesses
        if w.quality((span_s[0] - 20, span_s[0])) >= _TRUSTED
        and longest_gap_s(w.times_s, span_s) >= _LEAST_PAUSE_S
    }
    return list(silent.values()) if len(silent) > 1 else []


def bradycardia(witnesses: Sequence[BeatEvidence], span_s: Span) -> Decision:
    lowest_bpm = {
        w: min(_running_rates_bpm(w, span_s, _SLOW_INTERVALS), default=0.0) for w in witnesses
    }
    steady = [w for w in witnesses if w.quality(span_s) >= 0.65 and w.longest_gap_s(span_s) < 2.6]
    if not steady:
        return Decision(True, "no signal shows a steady run of trusted beats")
    judge = max(steady, key=lowest_bpm.__getitem__)
    # Where two clean signals agree that it is slow, the one that differs counts double.
    slow = [w for w in witnesses if w.quality(span_s) >= 0.9 and lowest_bpm[w] < _SLOW_BPM]
    if len(slow) > 1 and not (judge.kind == "abp" and judge.quality(span_s) >= 0.9):
        judge = max(slow, key=lowest_bpm.__getitem__)
    rate_bpm, beats = lowest_bpm[judge], _SLOW_INTERVALS + 1
    words = f"the lowest rate over {beats} beats in {judge.name} is {rate_bpm:.0f} bpm"
    keep = rate_bpm < _SLOW_BPM
    return Decision(keep, f"{words}, {'under' if keep else 'not under'} {_SLOW_BPM:g}")


def tachycardia(witnesses: Sequence[BeatEvidence], span_s: Span) -> Decision:
    """Fast beats may eject too little to be felt, so a pulse counts only if it misses none."""
    rates_bpm = {
        w.name: max(
            _running_rates_bpm(w, span_s, _FAST_INTERVALS), default=_mean_rate_bpm(w, span_s)
        )
        for w in witnesses
        if w.quality(span_s) >= (_TRUSTED if w.kind == "ecg" else 0.95)
        and w.longest_gap_s(span_s) < 2
    }
    if not rates_bpm:
        return Decision(True, "no signal shows a steady run of trusted beats")
    name = max(rates_bpm, key=rates_bpm.__getitem__)
    words = (
        f"the highest rate over {_FAST_INTERVALS + 1} beats in {name} is {rates_bpm[name]:.0f} bpm"
    )
    keep = rates_bpm[name] >= _FAST_BPM
    return Decision(keep, f"{words}, {'not under' if keep else 'under'} {_FAST_BPM:g}")


def _running_rates_bpm(witness: BeatEvidence, span_s: Span, intervals: int) -> list[float]:
    times_s = witness.times_s[witness.within(span_s)]
    return (60 * intervals / (times_s[intervals:] - times_s[:-intervals])).tolist()


def _mean_rate_bpm(witness: BeatEvidence, span_s: Span) -> float:
    return 60 * int(witness.within(span_s).sum()) / (span_s[1] - span_s[0])
