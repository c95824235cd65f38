"""What one signal says of the heart's beats."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from algorithms.arrays import Bools, Floats

Kind = Literal["ecg", "abp", "ppg"]
Span = tuple[float, float]

_SILENCE_S = 3.0


def longest_gap_s(times_s: Floats, span_s: Span) -> float:
    inside = times_s[(times_s > span_s[0]) & (times_s < span_s[1])]
    return float(np.diff([span_s[0], *inside, span_s[1]]).max())


def steady_rate_bpm(times_s: Floats, span_s: Span, tolerance: float = 0.2) -> float | None:
    """The rate, if beats fill the span and no interval strays far from the usual one."""
    intervals_s = np.diff(times_s[(times_s >= span_s[0]) & (times_s <= span_s[1])])
    if len(intervals_s) < 4:
        return None
    usual_s = float(np.median(intervals_s))
    even = np.abs(intervals_s / usual_s - 1).max() <= tolerance
    # A beat in the last moment is cut short, and cannot be told.
    fills = longest_gap_s(times_s, (span_s[0], span_s[1] - 0.3)) <= (1 + tolerance) * usual_s
    return 60 / usual_s if even and fills else None


@dataclass(frozen=True, eq=False)
class Excerpt:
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
        first, stop = (max(round((t - self.start_s) * self.rate_hz), 0) for t in (start_s, stop_s))
        begins_s = self.start_s + first / self.rate_hz
        return Excerpt(
            self.name, self.kind, self.samples[first:stop], self.rate_hz, begins_s, self.unit
        )

    def filled(self) -> Floats:
        """With missing samples bridged, which unlike zeros makes no step to be detected."""
        known = np.flatnonzero(np.isfinite(self.samples))
        if not len(known):
            return np.zeros(len(self.samples))
        return np.interp(np.arange(len(self.samples)), known, self.samples[known])


@dataclass(frozen=True, eq=False)
class BeatEvidence:
    """R peaks or pulse onsets, and which of them can be trusted."""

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
        return (self.times_s >= span_s[0]) & (self.times_s <= span_s[1])

    def quality(self, span_s: Span) -> float:
        """The signal quality index: the share of the span's beats that can be trusted."""
        inside = self.within(span_s)
        return float(self.good[inside].mean()) if inside.any() else 0.0

    def longest_gap_s(self, span_s: Span) -> float:
        """The longest part of the span with no trusted beat."""
        return longest_gap_s(self.times_s[self.good], span_s)

    def bad_spans_s(self) -> Floats:
        """Rows of start and stop, round untrusted beats and where there are none."""
        edges_s = np.concatenate([[self.excerpt.start_s], self.times_s, [self.excerpt.stop_s]])
        trusted = np.concatenate([[True], self.good, [True]])
        bad = ~trusted[:-1] | (np.diff(edges_s) > _SILENCE_S)
        if self.kind == "ecg":  # a pulse follows its onset, but a QRS lies round its peak
            bad |= ~trusted[1:]
        turns = np.flatnonzero(np.diff(bad, prepend=False, append=False))
        return edges_s[turns].reshape(-1, 2)
