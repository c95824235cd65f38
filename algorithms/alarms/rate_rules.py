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
    """Whether to keep an alarm, with the reason in words."""

    keep: bool
    reason: str


def asystole(signals: Sequence[BeatEvidence], span_s: Span) -> Decision:
    """Suppress the alarm if one signal, or the fused beats, has no pause of 3.2 s or more.

    It is kept all the same if two kinds of signal that were clean both pause, and no pulse
    continues.
    """
    gaps_s = {s.name: s.longest_gap_s(span_s) for s in signals if s.quality(span_s) >= 0.6}
    has_pulse = any(
        s.kind != "ecg" and gaps_s.get(s.name, np.inf) < _LEAST_PAUSE_S for s in signals
    )
    # Pacing spikes or P waves may pass for beats in one lead, but they make no pulse.
    if not has_pulse and (paused := _pause_in_two_kinds(signals, span_s)):
        return Decision(True, f"{' and '.join(paused)} were clean, and pause for 4 s or so")
    gaps_s["the fused beats"] = longest_gap_s(fused_beats_s(signals), span_s)
    name = min(gaps_s, key=gaps_s.__getitem__)
    if gaps_s[name] < _LEAST_PAUSE_S:
        return Decision(False, f"the longest pause in {name} is {gaps_s[name]:.1f} s, under 4 s")
    return Decision(True, f"no signal shows a trusted beat for {gaps_s[name]:.1f} s")


def _pause_in_two_kinds(signals: Sequence[BeatEvidence], span_s: Span) -> list[str]:
    """Name the signals that were clean before the span and pause in it, if of two or more kinds."""
    silent = {
        s.kind: s.name
        for s in signals
        if s.quality((span_s[0] - 20, span_s[0])) >= _TRUSTED
        and longest_gap_s(s.times_s, span_s) >= _LEAST_PAUSE_S
    }
    return list(silent.values()) if len(silent) > 1 else []


def bradycardia(signals: Sequence[BeatEvidence], span_s: Span) -> Decision:
    """Suppress the alarm if a reliable signal's rate over 4 beats never falls below 49 bpm."""
    lowest_bpm = {
        s: min(_running_rates_bpm(s, span_s, _SLOW_INTERVALS), default=0.0) for s in signals
    }
    steady = [s for s in signals if s.quality(span_s) >= 0.65 and s.longest_gap_s(span_s) < 2.6]
    if not steady:
        return Decision(True, "no signal shows a steady run of trusted beats")
    deciding = max(steady, key=lowest_bpm.__getitem__)
    # If two clean signals agree that it is slow, one that differs is probably double-counting.
    slow = [s for s in signals if s.quality(span_s) >= 0.9 and lowest_bpm[s] < _SLOW_BPM]
    if len(slow) > 1 and not (deciding.kind == "abp" and deciding.quality(span_s) >= 0.9):
        deciding = max(slow, key=lowest_bpm.__getitem__)
    elif slow and deciding.kind == "ecg" and deciding.quality(span_s) < slow[0].quality(span_s):
        deciding = slow[0]  # so is a lead that is less clean than the one slow signal
    rate_bpm, beats = lowest_bpm[deciding], _SLOW_INTERVALS + 1
    words = f"the lowest rate over {beats} beats in {deciding.name} is {rate_bpm:.0f} bpm"
    keep = rate_bpm < _SLOW_BPM
    return Decision(keep, f"{words}, {'under' if keep else 'not under'} {_SLOW_BPM:g}")


def tachycardia(signals: Sequence[BeatEvidence], span_s: Span) -> Decision:
    """Suppress the alarm if there are reliable signals and none reaches 125 bpm over 13 beats.

    Fast beats may eject too little to make a pulse, so a pulse signal needs a higher quality than
    an ECG lead to count.
    """
    rates_bpm = {
        s.name: max(
            _running_rates_bpm(s, span_s, _FAST_INTERVALS), default=_mean_rate_bpm(s, span_s)
        )
        for s in signals
        if s.quality(span_s) >= (_TRUSTED if s.kind == "ecg" else 0.95)
        and s.longest_gap_s(span_s) < 2
    }
    if not rates_bpm:
        return Decision(True, "no signal shows a steady run of trusted beats")
    name = max(rates_bpm, key=rates_bpm.__getitem__)
    words = (
        f"the highest rate over {_FAST_INTERVALS + 1} beats in {name} is {rates_bpm[name]:.0f} bpm"
    )
    keep = rates_bpm[name] >= _FAST_BPM
    return Decision(keep, f"{words}, {'not under' if keep else 'under'} {_FAST_BPM:g}")


def _running_rates_bpm(signal: BeatEvidence, span_s: Span, intervals: int) -> list[float]:
    times_s = signal.times_s[signal.within(span_s)]
    return (60 * intervals / (times_s[intervals:] - times_s[:-intervals])).tolist()


def _mean_rate_bpm(signal: BeatEvidence, span_s: Span) -> float:
    return 60 * int(signal.within(span_s).sum()) / (span_s[1] - span_s[0])
