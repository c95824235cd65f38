"""Deciding a recording's ICU alarm from excerpts of its signals."""

from algorithms.alarms.beat_evidence import Excerpt
from algorithms.alarms.decide import HISTORY_S, RETROSPECT_S, decide
from reviewer.model.alarms import Alarm
from reviewer.model.recording import Channel, Recording
from reviewer.model.truth import AlarmResult

_MAX_LEADS = 3


def decide_alarm(recording: Recording, alarm: Alarm, *, retrospective: bool = False) -> AlarmResult:
    """Decide from the signals alone whether to keep or suppress an alarm.

    With `retrospective`, the `RETROSPECT_S` seconds after the alarm are used too.
    """
    stop_s = alarm.at_s + RETROSPECT_S * retrospective
    excerpts = excerpts_of(recording, alarm.at_s - HISTORY_S, stop_s, through_s=alarm.at_s)
    keep, reason = decide(excerpts, alarm.kind, alarm.at_s, retrospective=retrospective)
    return AlarmResult(alarm.kind, alarm.at_s, keep, reason)


def evidence_channels(recording: Recording) -> list[Channel]:
    """Return the channels that give evidence of beats: up to three leads, then ABP and PPG."""
    pulses = [channel for channel in recording.channels if channel.kind in ("abp", "ppg")]
    return [*(c for c in recording.leads[:_MAX_LEADS] if c not in pulses), *pulses]


def excerpts_of(
    recording: Recording, start_s: float, stop_s: float, *, through_s: float
) -> list[Excerpt]:
    """Read `start_s` to `stop_s` from each of `evidence_channels`.

    Each excerpt is clipped to the continuous run that leads up to `through_s`.
    """
    excerpts = []
    for channel in evidence_channels(recording):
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
