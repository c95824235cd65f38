"""A record's ICU alarm, and its signals as the decision sees them."""

import re
from dataclasses import dataclass

from algorithms.alarms.decide import HISTORY_S, RETROSPECT_S, decide
from algorithms.alarms.witness import Excerpt
from reviewer.model.labels import AlarmLabel
from reviewer.model.recording import Channel, Recording
from reviewer.model.truth import AlarmResult

CHALLENGE_ALARM_S = 300.0
_MOST_LEADS = 3
_SPELLINGS = {
    "asystole": "asystole|asy",
    "bradycardia": "(extreme)?brady(cardia)?",
    "tachycardia": "(extreme)?tachy(cardia)?",
    "ventricular_tachycardia": "vt(ach)?|ventriculartachy(cardia)?",
    "ventricular_flutter_fib": "vf(ib)?|ventricular(flutter)?(or)?(fib(rillation)?)?",
}
KINDS = tuple(_SPELLINGS)


@dataclass(frozen=True)
class Alarm:
    kind: str
    at_s: float


def kind_named(text: str) -> str | None:
    letters = re.sub("[^a-z]", "", text.lower())
    return next((k for k, spelling in _SPELLINGS.items() if re.fullmatch(spelling, letters)), None)


def stated_kind(recording: Recording) -> str | None:
    return next(filter(None, map(kind_named, recording.comments)), None)


def alarm_of(
    recording: Recording, *, kind: str | None = None, at_s: float | None = None
) -> Alarm | None:
    """None unless both type and time are known. No time is guessed for a record cut shorter."""
    kind = kind or stated_kind(recording)
    if at_s is None and kind and 0 <= recording.duration_s - CHALLENGE_ALARM_S <= RETROSPECT_S:
        at_s = CHALLENGE_ALARM_S
    return Alarm(kind, at_s) if kind and at_s is not None else None


def imported_alarm_label(recording: Recording) -> AlarmLabel:
    said = {" ".join(comment.lower().strip("# ").split()) for comment in recording.comments}
    if "true alarm" in said:
        return AlarmLabel.TRUE
    return AlarmLabel.FALSE if "false alarm" in said else AlarmLabel.UNREVIEWED


def decide_alarm(recording: Recording, alarm: Alarm, *, retrospective: bool = False) -> AlarmResult:
    """Only samples reach the decision, never the header's verdict."""
    stop_s = alarm.at_s + RETROSPECT_S * retrospective
    excerpts = excerpts_of(recording, alarm.at_s - HISTORY_S, stop_s, through_s=alarm.at_s)
    keep, reason = decide(excerpts, alarm.kind, alarm.at_s, retrospective=retrospective)
    return AlarmResult(alarm.kind, alarm.at_s, keep, reason)


def witness_channels(recording: Recording) -> list[Channel]:
    pulses = [channel for channel in recording.channels if channel.kind in ("abp", "ppg")]
    return [*(c for c in recording.leads[:_MOST_LEADS] if c not in pulses), *pulses]


def excerpts_of(
    recording: Recording, start_s: float, stop_s: float, *, through_s: float
) -> list[Excerpt]:
    """Of the one run of continuous time that leads up to `through_s`."""
    excerpts = []
    for channel in witness_channels(recording):
        timeline = recording.timeline(channel)
        run = timeline.segment_of(max(timeline.position_at(through_s) - 1, 0))
        first, stop = timeline.positions_at([start_s, stop_s]).tolist()
        first, stop = max(first, int(timeline.starts[run])), min(stop, int(timeline.stops[run]))
        if channel.kind != "other" and stop > first:
            samples, begins_s = channel.signal[first:stop], timeline.time_s(first)
            excerpts.append(
                Excerpt(
                    channel.name, channel.kind, samples, channel.rate_hz, begins_s, channel.unit
                )
            )
    return excerpts
