"""Excerpts of ICU signals, and the beats found in each with their quality."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from algorithms.arrays import Bools, Floats, interpolate_missing, runs_of

Kind = Literal["ecg", "abp", "ppg"]
Span = tuple[float, float]
"""A start and a stop time, in seconds."""

_SILENCE_S = 3.0


def longest_gap_s(times_s: Floats, span_s: Span) -> float:
    """Return the longest stretch of the span without a beat, counting from and to its ends."""
    inside = times_s[(times_s > span_s[0]) & (times_s < span_s[1])]
    return float(np.diff([span_s[0], *inside, span_s[1]]).max())


def steady_rate_bpm(times_s: Floats, span_s: Span, tolerance: float = 0.2) -> float | None:
    """Return the heart rate if it is regular throughout the span, and otherwise None.

    Regular means at least four intervals, all within the fraction `tolerance` of their median, and
    no longer gap at either end.
    """
    intervals_s = np.diff(times_s[(times_s >= span_s[0]) & (times_s <= span_s[1])])
    if len(intervals_s) < 4:
        return None
    usual_s = float(np.median(intervals_s))
    even = np.abs(intervals_s / usual_s - 1).max() <= tolerance
    # A beat in the last 0.3 s is cut short and may go undetected.
    fills = longest_gap_s(times_s, (span_s[0], span_s[1] - 0.3)) <= (1 + tolerance) * usual_s
    return 60 / usual_s if even and fills else None


@dataclass(frozen=True, eq=False)
class Excerpt:
    """A stretch of one signal: ECG, arterial blood pressure (abp) or plethysmogram (ppg)."""

    name: str
    kind: Kind
    samples: Floats
    rate_hz: float
    start_s: float = 0.0
    unit: str = ""

    @property
    def stop_s(self) -> float:
        return self.start_s + len(self.samples) / self.rate_hz

    def between(self, start_s: float, stop_s: float) -> "Excerpt":
        """Return the part between two times of the recording, clipped to this excerpt."""
        first, stop = (max(round((t - self.start_s) * self.rate_hz), 0) for t in (start_s, stop_s))
        begins_s = self.start_s + first / self.rate_hz
        return Excerpt(
            self.name, self.kind, self.samples[first:stop], self.rate_hz, begins_s, self.unit
        )

    def filled(self) -> Floats:
        """Return the samples with missing ones interpolated.

        Zeros would make steps that get detected.
        """
        if not np.isfinite(self.samples).any():
            return np.zeros(len(self.samples))
        return interpolate_missing(self.samples)


@dataclass(frozen=True, eq=False)
class BeatEvidence:
    """The R peaks or pulse onsets found in one signal. `good` marks those that can be trusted."""

    excerpt: Excerpt
    times_s: Floats
    good: Bools

    @property
    def name(self) -> str:
        return self.excerpt.name

    @property
    def kind(self) -> Kind:
        return self.excerpt.kind

    def within(self, span_s: Span) -> Bools:
        """Return a mask of the beats inside the span, ends included."""
        return (self.times_s >= span_s[0]) & (self.times_s <= span_s[1])

    def quality(self, span_s: Span) -> float:
        """Return the fraction of the span's beats that are trusted, or 0 if it has none."""
        inside = self.within(span_s)
        return float(self.good[inside].mean()) if inside.any() else 0.0

    def longest_gap_s(self, span_s: Span) -> float:
        """Return the longest stretch of the span without a trusted beat."""
        return longest_gap_s(self.times_s[self.good], span_s)

    def bad_spans_s(self) -> Floats:
        """Return (start, stop) rows for stretches with untrusted beats, or none for over 3 s."""
        edges_s = np.concatenate([[self.excerpt.start_s], self.times_s, [self.excerpt.stop_s]])
        trusted = np.concatenate([[True], self.good, [True]])
        bad = ~trusted[:-1] | (np.diff(edges_s) > _SILENCE_S)
        if self.kind == "ecg":  # a pulse follows its onset, but a QRS lies round its peak
            bad |= ~trusted[1:]
        return edges_s[runs_of(bad)]
