"""Decide which of a recording's channels are ECG leads: by name, and then by what they hold."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from reviewer.errors import ReviewerError
from reviewer.formats import limits
from reviewer.formats.channels import index_named, is_something_else, listed, unique_names, words
from reviewer.formats.choice import NeedsChoice, Reading, excerpt_of
from reviewer.formats.qrs_check import holds_qrs
from reviewer.formats.tables.titles import masked
from reviewer.model.recording import Channel, ReadOptions, Recording

_NUMBERED = re.compile(r"(ch|chan|channel|kanal|canal|sig|signal|noise|record .* signal) ?\d+")
# D1 is lead I in France and an electrode on an EEG cap; BIDS calls a pulse wave "cardiac" too.
_DOUBTFUL = re.compile(r"(d[123]|mv|cardiac|cardio|heart)( \d+| [mμu]?v)?")
_CAP_ELECTRODE = re.compile(r"d([4-9]|\d\d)")
_ELECTRICAL = re.compile(r"\be[emo]g")
_BY_NAME, _AS_ASKED = "by name", "as asked"
_PREVIEW_ROWS = 12
_MOST_TESTED = 300


def validate_recording(
    recording: Recording, options: ReadOptions, *, is_table: bool = False
) -> Recording:
    """Check a reader's result against the limits, and decide which channels are ECG leads.

    Channel names are made unique. Raises NeedsChoice if no channel can be identified as an ECG.
    """
    path = recording.path
    if recording.beats is not None:
        limits.check_duration(path, recording.duration_s)
        return replace(recording, reader_decided=bool(recording.reading))
    if not any(len(channel.signal) for channel in recording.channels):
        raise ReviewerError(path, "holds no samples")
    limits.check_channels(path, len(recording.channels), limits.MAX_STORED_CHANNELS)
    for channel in recording.channels:
        if not 0 < channel.rate_hz < math.inf:
            raise ReviewerError(path, f"has a sampling rate of {channel.rate_hz:g} Hz")
    names = unique_names([channel.name for channel in recording.channels])
    channels = [replace(c, name=name) for c, name in zip(recording.channels, names, strict=True)]
    requested = recording.options.channel or options.channel
    chosen = channels[index_named(path, names, requested)] if requested else None
    leads, why = find_leads(path, channels, chosen, is_vouched_for=_vouches(options))
    lead = leads[0]
    limits.check_rate(path, lead.rate_hz, limits.MIN_RATE_HZ)
    limits.check_duration(path, recording.duration_s)
    warnings = list(recording.warnings)
    if options.rate_hz and abs(options.rate_hz / lead.rate_hz - 1) > 1e-6:
        warnings.append(
            f"the file's own rate of {lead.rate_hz:g} Hz is used, not {options.rate_hz:g} Hz"
        )
    # A table's names and rate are loosely given, so its leads are tested whatever they are called.
    tested = leads if is_table and not chosen else leads[:1]
    if (is_table or not _is_plainly_named(lead)) and not any(
        holds_qrs(c.signal, c.rate_hz) for c in tested
    ):
        warnings.append(
            f"no QRS complexes were seen in {lead.name}: "
            f"check that it is an ECG, sampled at {lead.rate_hz:g} Hz"
        )
    step = f"ECG from {listed([masked(c.name) for c in leads])} at {lead.rate_hz:g} Hz, {why}"
    return replace(
        recording,
        channels=tuple(replace(c, kind="ecg") if c in leads else _not_a_lead(c) for c in channels),
        options=replace(recording.options, channel=chosen.name if chosen else None),
        warnings=tuple(warnings),
        reading=(step, *recording.reading),
        reader_decided=bool(recording.reading) or why not in (_BY_NAME, _AS_ASKED),
    )


def _vouches(options: ReadOptions) -> bool:
    """Whether the user has in effect said that the file's only signal is an ECG."""
    return options.kind == "ecg" or options.rate_hz is not None


def _not_a_lead(channel: Channel) -> Channel:
    return replace(channel, kind="other") if channel.kind == "ecg" else channel


def _is_plainly_named(channel: Channel) -> bool:
    return channel.kind == "ecg" and not _DOUBTFUL.fullmatch(words(channel.name))


def find_leads(
    path: Path, channels: Sequence[Channel], chosen: Channel | None, *, is_vouched_for: bool = False
) -> tuple[list[Channel], str]:
    """Return the leads, `chosen` first, and the reason for them. Raises NeedsChoice if none is."""
    filled = [channel for channel in channels if len(channel.signal)]
    usable = [c for c in filled if limits.MIN_RATE_HZ <= c.rate_hz <= limits.MAX_RATE_HZ]
    leads, why = _unasked_leads(usable or filled, is_vouched_for or not usable)
    if chosen:
        if not len(chosen.signal):
            raise ReviewerError(path, f"its channel {chosen.name!r} holds no samples")
        return [chosen, *(lead for lead in leads if lead is not chosen)], _AS_ASKED
    if leads:
        return leads, why
    if unusable := [channel for channel in filled if _is_plainly_named(channel)]:
        limits.check_rate(path, unusable[0].rate_hz, limits.MIN_RATE_HZ)
    if not usable:
        names = listed([f"{channel.name} at {channel.rate_hz:g} Hz" for channel in filled])
        raise ReviewerError(path, f"no channel has a rate that suits an ECG; there are {names}")
    raise _which_channel(path, usable)


def _unasked_leads(channels: list[Channel], is_vouched_for: bool) -> tuple[list[Channel], str]:
    def beats(channel: Channel) -> bool:
        return holds_qrs(channel.signal, channel.rate_hz)

    on_a_cap = any(_CAP_ELECTRODE.fullmatch(words(channel.name)) for channel in channels)
    named = [
        channel
        for channel in channels
        if _is_plainly_named(channel)
        or (_DOUBTFUL.fullmatch(words(channel.name)) and not on_a_cap and beats(channel))
    ]
    if named:
        return named, _BY_NAME
    if any(is_something_else(channel.name) for channel in channels):
        return [], ""
    numbered = [channel for channel in channels if _NUMBERED.fullmatch(words(channel.name))]
    if beating := list(filter(beats, channels if len(channels) == 1 else numbered)):
        return beating, "since QRS complexes show there"
    if len(channels) == 1:
        return channels * is_vouched_for, "its only signal"
    return numbered if numbered[1:] else [], "since no name says otherwise"


def _which_channel(path: Path, channels: list[Channel]) -> NeedsChoice:
    likely = [
        channel
        for channel in channels[:_MOST_TESTED]
        if not is_something_else(channel.name) or _ELECTRICAL.search(words(channel.name))
        if holds_qrs(channel.signal, channel.rate_hz)
    ]
    names = [channel.name for channel in channels]
    question = f"no channel here looks like an ECG; {_there_are(names)}"
    if likely:
        question = (
            f"no channel is named as an ECG, though {listed([c.name for c in likely])} may be one; "
            f"{_there_are(names)}"
        )
    readings = [
        Reading(c.name, {"channel": c.name}, excerpt_of(c.signal, c.rate_hz))
        for c in [*likely, *(c for c in channels if c not in likely)][:_MOST_TESTED]
    ]
    firsts = ([f"{value:.6g}" for value in c.signal[:_PREVIEW_ROWS]] for c in channels)
    rows = list(zip(*firsts, strict=False))
    return NeedsChoice(path, question, ["channel"], names, rows, "ecg", readings)


def _there_are(names: list[str]) -> str:
    *others, last = names
    return f"there are {listed(others)} and {last[:60]}" if others else f"there is only {last[:60]}"
