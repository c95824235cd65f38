"""Keep or suppress an alarm. It is suppressed only when a trustworthy signal contradicts it."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from algorithms.alarms import rate_rules, ventricular_rules
from algorithms.alarms.beat_evidence import BeatEvidence, Excerpt, Span
from algorithms.alarms.fusion import beat_evidence_of
from algorithms.alarms.rate_rules import Decision

HISTORY_S = 60.0
RETROSPECT_S = 30.0
_SHORTEST_SPAN_S = 8.0
_AFTER_ALARM_S = 2.0


class _Rule(NamedTuple):
    decide: Callable[[Sequence[BeatEvidence], Span], Decision]
    span_s: float
    """How far before the alarm to look. A monitor alarms within 10 s of the event."""


RULES = {
    "asystole": _Rule(rate_rules.asystole, 14),
    "bradycardia": _Rule(rate_rules.bradycardia, 15),
    "tachycardia": _Rule(rate_rules.tachycardia, 16),
    "ventricular_tachycardia": _Rule(ventricular_rules.ventricular_tachycardia, 11),
    "ventricular_flutter_fib": _Rule(ventricular_rules.ventricular_fibrillation, 12),
}


def decide(
    excerpts: Sequence[Excerpt], kind: str, at_s: float, *, retrospective: bool = False
) -> Decision:
    """Decide whether to keep an alarm of type `kind` (a key of `RULES`) that sounded at `at_s`.

    The signals are cut at the alarm before any filtering, so nothing later affects the result. With
    `retrospective` they are cut 30 s after it.
    """
    rule, stop_s = RULES[kind], at_s + RETROSPECT_S * retrospective
    excerpts = [excerpt.between(at_s - HISTORY_S, stop_s) for excerpt in excerpts]
    span_s = (max(at_s - rule.span_s, 0), at_s)
    if retrospective:  # an event that the alarm cut short is followed a little further
        span_s = (
            span_s[0],
            min(at_s + _AFTER_ALARM_S, max((e.stop_s for e in excerpts), default=at_s)),
        )
    signals = beat_evidence_of(excerpts)
    if span_s[1] - span_s[0] < _SHORTEST_SPAN_S:
        return Decision(True, f"only {at_s:.1f} s were recorded before the alarm")
    if not any(signal.good.any() for signal in signals):
        return Decision(True, "no signal is trustworthy")
    return rule.decide(signals, span_s)
