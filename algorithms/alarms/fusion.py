"""Merge the beats of several signals, and check one lead's beats against the other signals."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from algorithms.alarms.beat_evidence import BeatEvidence, Excerpt, Span
from algorithms.alarms.leads import lead_evidence
from algorithms.alarms.pulses import pulse_evidence
from algorithms.arrays import Floats
from algorithms.matching import SAME_BEAT_S

_USUAL_TRANSIT_S = {"ecg": 0.0, "abp": 0.2, "ppg": 0.35}
_ORDER = ("ecg", "abp", "ppg")
_LONG_INTERVAL = 1.6


def beat_evidence_of(excerpts: Sequence[Excerpt]) -> list[BeatEvidence]:
    """Find the beats in each excerpt. The result is in order of trust: ECG, ABP, then PPG."""
    ordered = sorted(excerpts, key=lambda excerpt: _ORDER.index(excerpt.kind))
    return [(lead_evidence if e.kind == "ecg" else pulse_evidence)(e) for e in ordered]


def transit_s(signal: BeatEvidence, r_peaks_s: Floats) -> float:
    """Estimate the pulse transit time: the median delay from an R peak to this signal's onset.

    It is 0 for an ECG lead, and a typical value where there are fewer than four trusted pulses.
    """
    marks_s = signal.times_s[signal.good]
    marks_s = marks_s[marks_s > r_peaks_s[0] + 0.05] if len(r_peaks_s) else marks_s[:0]
    if signal.kind == "ecg" or len(marks_s) < 4:
        return _USUAL_TRANSIT_S[signal.kind]
    # An oximeter may lag by more than a beat, so the two peaks before each mark are both tried.
    before = np.searchsorted(r_peaks_s, marks_s - 0.05) - 1
    delays_s = [marks_s - r_peaks_s[np.maximum(before - back, 0)] for back in (0, 1)]
    spreads_s = [np.median(np.abs(delay - np.median(delay))) for delay in delays_s]
    later = spreads_s[1] + 0.005 < spreads_s[0] / 2 and np.median(delays_s[1]) < 1
    return float(np.median(delays_s[int(later)]))


def fused_beats_s(signals: Sequence[BeatEvidence]) -> Floats:
    """Return the first signal's trusted beat times, with long gaps filled from the later signals.

    Pulse onsets are moved back by their transit time, to the time of the R peak.
    """
    trusted = [(s, s.times_s[s.good]) for s in signals if s.good.sum() > 1]
    if not trusted:
        return np.empty(0)
    usual_s = float(np.median([np.median(np.diff(times_s)) for _, times_s in trusted]))
    r_peaks_s = next((times_s for s, times_s in trusted if s.kind == "ecg"), np.empty(0))
    fused_s: Floats = np.empty(0)
    for signal, times_s in trusted:
        times_s = times_s - transit_s(signal, r_peaks_s)
        edges_s = np.concatenate([[-np.inf], fused_s, [np.inf]])
        after = np.searchsorted(edges_s, times_s)
        since_s, until_s = times_s - edges_s[after - 1], edges_s[after] - times_s
        in_long_interval = since_s + until_s > _LONG_INTERVAL * usual_s
        is_new = np.minimum(since_s, until_s) > max(0.4 * usual_s, SAME_BEAT_S)
        fused_s = np.union1d(fused_s, times_s[in_long_interval & is_new])
    return fused_s


@dataclass(frozen=True)
class Opinion:
    """Whether another signal shows a beat in a span, with the count and the transit time used."""

    name: str
    verdict: Literal["beat", "no beat", "cannot tell"]
    beats: int
    transit_s: float


def second_opinion(signal: BeatEvidence, r_peaks_s: Floats, span_s: Span) -> Opinion:
    """Check whether this signal shows a beat in a span of ECG time, allowing for pulse transit."""
    delay_s = transit_s(signal, r_peaks_s)
    start_s, stop_s = span_s[0] + delay_s, span_s[1] + delay_s
    if seen := int(np.sum(signal.within((start_s, stop_s)) & signal.good)):
        return Opinion(signal.name, "beat", seen, delay_s)
    # Its silence counts only between trusted beats: a signal that is off is silent too.
    first, last = np.searchsorted(signal.times_s, [start_s, stop_s])
    flanked = first > 0 and last < len(signal.times_s) and signal.good[first - 1 : last + 1].all()
    bridged = signal.excerpt.between(start_s, stop_s).samples
    sure = flanked and np.isfinite(bridged).all()
    sure = sure and signal.times_s[last] - signal.times_s[first - 1] < stop_s - start_s + 4
    return Opinion(signal.name, "no beat" if sure else "cannot tell", 0, delay_s)


def around_peak(time_s: float) -> Span:
    """Return the span in which another signal's beat counts as this same beat."""
    return time_s - SAME_BEAT_S, time_s + SAME_BEAT_S


def between_peaks(first_s: float, second_s: float) -> Span:
    """Return the span between two peaks in which a beat would be neither of them."""
    return first_s + SAME_BEAT_S, second_s - SAME_BEAT_S
