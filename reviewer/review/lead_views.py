"""A recording's other leads, seen on the samples of the lead that its detections refer to."""

from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats, Signal
from reviewer.model.detections import BorrowedStretch, Detections
from reviewer.model.recording import Channel, Recording

_MARGIN_S = 0.4  # a stretch ends at a beat that both leads show, so the seam lies beyond that
_FADE_S = 0.2


@dataclass(frozen=True, eq=False)
class AlignedLead:
    """The `other` channel, with the rate and length of the `chosen` one. NaN where it has ended."""

    other: Channel
    chosen: Channel

    def __len__(self) -> int:
        return len(self.chosen.signal)

    def __getitem__(self, span: slice, /) -> Floats:
        start, stop, _ = span.indices(len(self))
        ratio, signal = self.other.rate_hz / self.chosen.rate_hz, self.other.signal
        if ratio == 1 and stop <= len(signal):
            return signal[start:stop]
        first, last = int(start * ratio), min(int(stop * ratio) + 2, len(signal))
        if last <= first:
            return np.full(max(stop - start, 0), np.nan)
        places = np.arange(start, stop) * ratio
        return np.interp(places, np.arange(first, last), signal[first:last], right=np.nan)


@dataclass(frozen=True, eq=False)
class PatchedLead:
    """The chosen lead, with another in its place wherever the beats were taken from that one."""

    chosen: Channel
    borrowed: list[tuple[BorrowedStretch, Channel]]
    slowed_hz: float

    def __len__(self) -> int:
        return len(self.chosen.signal)

    def __getitem__(self, span: slice, /) -> Floats:
        start, stop, _ = span.indices(len(self))
        samples = np.array(self.chosen.signal[start:stop])
        margin = round(_MARGIN_S * self.slowed_hz)
        for stretch, lender in self.borrowed:
            if stretch.start - margin < stop and stretch.stop + margin > start < stop:
                first, last = max(stretch.start - margin, 0), min(stretch.stop + margin, len(self))
                self._patch(samples, start, stretch.gain, lender, first, last)
        return samples

    def _patch(
        self, samples: Floats, start: int, gain: float, lender: Channel, first: int, last: int
    ) -> None:
        """Fade the other lead in from `first` and out by `last`, at the chosen one's level."""
        other, fade = AlignedLead(lender, self.chosen), round(_FADE_S * self.slowed_hz)
        ends = slice(first, min(first + fade, last)), slice(max(last - fade, first), last)
        steps = [np.median(self.chosen.signal[end] - gain * other[end]) for end in ends]
        low, high = max(first, start), min(last, start + len(samples))
        at, own = np.arange(low, high), samples[low - start : high - start]
        theirs = gain * other[low:high] + np.interp(at, [first, last], np.nan_to_num(steps))
        share = np.minimum(at - first, last - 1 - at) / fade
        mixed = np.where((share >= 1) | np.isnan(own), theirs, own + share * (theirs - own))
        np.copyto(own, mixed, where=np.isfinite(mixed))


def ecg_of(recording: Recording, detections: Detections) -> Signal | None:
    """Return the ECG in which the detections were found, or None for a list of beats."""
    if (chosen := recording.channel(detections.channel)) is None:
        return None
    borrowed = [(s, lead) for s in detections.borrowed if (lead := recording.channel(s.channel))]
    return PatchedLead(chosen, borrowed, detections.slowed_hz) if borrowed else chosen.signal
