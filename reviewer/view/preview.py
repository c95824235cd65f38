"""The flags and findings of what is in view, while those of a long recording are being made."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from algorithms.arrays import Ints, Progress
from algorithms.flagging.method import CLEAR
from algorithms.flagging.registry import METHODS
from reviewer.model.timeline import Timeline
from reviewer.review.flags.method_runs import marks_of
from reviewer.review.snapshot import Snapshot
from reviewer.review.species_scale import scaled_method
from reviewer.view.found import Shown
from reviewer.workflows.results.holter import Holter

_REACH_S = 300.0  # beyond the view, and as much again for context


@dataclass(frozen=True, eq=False)
class Preview:
    """It is only drawn. No result, question or label rests on it."""

    span_s: tuple[float, float]
    shown: Shown
    """Judged against these minutes alone, so a doubtful beat may get another class later."""
    marks: dict[str, Ints]
    """By method, a mark for each of `shown.keys`. They are those that the whole run will give."""

    @classmethod
    def of(
        cls,
        snapshot: Snapshot,
        view_s: tuple[float, float],
        methods: Iterable[str],
        progress: Progress,
    ) -> "Preview":
        detections, marks = snapshot.detections, {}
        span_s = view_s[0] - _REACH_S, view_s[1] + _REACH_S
        ends = detections.timeline.positions_at([span_s[0] - _REACH_S, span_s[1] + _REACH_S])
        part = _excerpt(snapshot, *ends.tolist())
        for name in methods:
            method = scaled_method(METHODS[name], detections)
            context = method.calibrated(detections.beats[:], snapshot.context)
            marks[name] = marks_of(method.flag(part.peaks.beats, context, **part.settings_of(name)))
        return cls(span_s, Shown.of(Holter.of(part, progress), None), marks)

    def covers(self, span_s: tuple[float, float]) -> bool:
        return self.span_s[0] <= span_s[0] and span_s[1] <= self.span_s[1]

    def marks_at(self, method: str, keys: Ints) -> Ints:
        known, marks = np.append(self.shown.keys, -1), np.append(self.marks[method], CLEAR)
        at = np.searchsorted(self.shown.keys, keys)
        return np.where(known[at] == keys, marks[at], CLEAR)


def _excerpt(snapshot: Snapshot, start: int, stop: int) -> Snapshot:
    """Return the snapshot as if nothing had been recorded outside these positions."""
    detections, labels = snapshot.detections, snapshot.labels
    timeline, which = detections.timeline, detections.between(start, stop)
    starts, stops = (np.clip(each, start, stop) for each in (timeline.starts, timeline.stops))
    starts_s = timeline.starts_s + np.maximum(starts - timeline.starts, 0) / timeline.rate_hz
    clipped = Timeline(timeline.rate_hz, starts, stops, starts_s)
    return replace(
        snapshot,
        detections=replace(detections, positions=detections.positions[which], timeline=clipped),
        labels=replace(
            labels,
            peaks=labels.peaks[which],
            peak_stamps=labels.peak_stamps[which],
            added={at: each for at, each in labels.added.items() if start <= at < stop},
            moved={at: each for at, each in labels.moved.items() if start <= at < stop},
        ),
        kept=None,
    )
