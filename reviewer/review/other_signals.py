"""Evidence of beats from the other ECG leads and the pulse signals, over a stretch of time."""

from dataclasses import dataclass

import numpy as np

from algorithms.alarms.beat_evidence import BeatEvidence, Span
from algorithms.alarms.fusion import (
    around_peak,
    beat_evidence_of,
    between_peaks,
    fused_beats_s,
    second_opinion,
)
from algorithms.arrays import Floats
from reviewer.model.recording import Recording
from reviewer.review.alarm_decision import excerpts_of
from reviewer.review.review import Review


@dataclass(frozen=True, eq=False)
class OtherSignals:
    """The beats found in each signal within `span_s`, and their fused times."""

    span_s: Span
    evidence: list[BeatEvidence]
    fused_s: Floats

    @classmethod
    def of(cls, recording: Recording, span_s: Span, through_s: float) -> "OtherSignals":
        evidence = beat_evidence_of(excerpts_of(recording, *span_s, through_s=through_s))
        return cls(span_s, evidence, fused_beats_s(evidence))

    def opinions(self, review: Review, time_s: float, key: int | None) -> list[str]:
        """Return sentences on whether the other signals saw a beat at or before a peak.

        With `key` None they are about the interval that contains `time_s`.
        """
        timeline = review.detections.timeline
        around = review.corrections.between(*timeline.positions_at(self.span_s).tolist())
        r_peaks_s = around.times_s[around.standing]
        questions = {}
        if key is not None:
            questions["At this peak"] = around_peak(time_s)
        before_s, after_s = (
            r_peaks_s[r_peaks_s < time_s - 1e-6],
            r_peaks_s[r_peaks_s >= time_s - 1e-6],
        )
        if len(before_s) and len(after_s) and after_s[0] - before_s[-1] > 0.4:
            title = "In this gap" if key is None else "In the interval before it"
            questions[title] = between_peaks(
                before_s[-1], time_s if key is not None else after_s[0]
            )
        others = [w for w in self.evidence if w.name != review.detections.channel]
        return [
            f"{title}: " + "; ".join(_describe_opinion(w, r_peaks_s, span_s) for w in others) + "."
            for title, span_s in questions.items()
            if others and span_s[1] > span_s[0]
        ]

    def fused_intervals(self) -> tuple[Floats, Floats]:
        """Return the end time (s) and length (ms) of each interval between fused beats."""
        return self.fused_s[1:], 1000 * np.diff(self.fused_s)


def _describe_opinion(signal: BeatEvidence, r_peaks_s: Floats, span_s: Span) -> str:
    opinion = second_opinion(signal, r_peaks_s, span_s)
    verdict = {
        "beat": "saw a beat" if opinion.beats == 1 else f"saw {opinion.beats} beats",
        "no beat": "saw none",
        "cannot tell": "cannot tell",
    }[opinion.verdict]
    later = f" ({1000 * opinion.transit_s:.0f} ms later)" * bool(
        opinion.beats and opinion.transit_s
    )
    return f"{signal.name} {verdict}{later}"
