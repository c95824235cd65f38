"""Identify channels by their names, and validate what a reader returns."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from reviewer.errors import ReviewerError
from reviewer.formats import limits
from reviewer.formats.choice import NeedsChoice
from reviewer.model.recording import Channel, ChannelKind, ReadOptions, Recording

_ECG = re.compile(r"(?<![a-z])e[ck]g|e[ck]g(?![a-z])|ele[ck]tro[ck]ardio|экг|心電|心电|심전도")
_LEAD = re.compile(
    r"(lead|ableitung|derivation|derivacion)? ?(ml|d|m)?(i{1,3}|av[rlf]|v ?\d?r?)"
    r"|ml ?\d|mcl ?\d?|mv\d|c[cms]\d|mod v\d|v[xyz]|d[123]|lead ?(\d+|[a-z])|[ea] [si]"
)
_DERIVED = re.compile(
    r"\b(hr|rate|bpm|rri?|ibi|peaks?|quality|status|resp\w*|edr|time\w*|marker|flag|events?"
    r"|phase|onsets?|offsets?|off|label|annotations?)\b"
)
_ABP = re.compile(r"\b(abp|art|aobp|ibp|bp|fap|uap)\d?\b|arterial|blood pressure")
_PPG = re.compile(r"pleth|\b(ppg|bvp)\d?\b")
_NOT_ECG = re.compile(
    r"\b(e[emo]g|eda|gsr|rsp|spo2|sao2|co2|cvp|pap|icp|hr|bpm)\d*\b"
    r"|\b(resp|acc|gyr|temp|magn|flow|ambient|heart ?rate|pulse)"
)
_NUMBERED = re.compile(r"(ch|chan|channel|kanal|canal|sig|signal|noise|record .* signal) ?\d+")
_LISTED_NAMES = 20


def words(name: str) -> str:
    """Normalise a name: lower case, no accents, and one space for each run of punctuation."""
    letters = (c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    plain = unicodedata.normalize("NFC", "".join(letters))
    return re.sub(r"[\W_]+", " ", plain.casefold()).strip()


def kind_of(name: str, sensor: str = "") -> ChannelKind:
    """Classify a channel by its name or, if that says nothing, by its sensor type."""
    text = words(name)
    bare = words(re.sub(r"[(\[].*|[ _][mµu]v$", "", name, flags=re.IGNORECASE))
    if (_ECG.search(text) and not _DERIVED.search(text)) or _LEAD.fullmatch(bare):
        return "ecg"
    if _PPG.search(text):
        return "ppg"
    if _ABP.search(text):
        return "abp"
    if sensor and not _NOT_ECG.search(text) and not _DERIVED.search(text):
        return kind_of(sensor)
    return "other"


def is_something_else(name: str) -> bool:
    """Whether the name identifies a signal other than an ECG, such as respiration."""
    kind = kind_of(name)
    return kind in ("abp", "ppg") or (kind == "other" and bool(_NOT_ECG.search(words(name))))


def unique_names(names: Sequence[str], blank: str = "signal") -> list[str]:
    """Make names printable and unique. An empty one becomes `blank` and its number."""
    unique: list[str] = []
    for number, given in enumerate(names, 1):
        base = " ".join("".join(c if c.isprintable() else " " for c in given).split())
        name = base = base or f"{blank} {number}"
        copy = 1
        while name in unique:
            copy += 1
            name = f"{base} ({copy})"
        unique.append(name)
    return unique


def listed(names: Sequence[str]) -> str:
    """Join names for an error message, shortening long names and long lists."""
    shown = ", ".join(name[:40] for name in names[:_LISTED_NAMES])
    return shown + (", …" if len(names) > _LISTED_NAMES else "")


def index_named(path: Path, names: Sequence[str], requested: str) -> int:
    """Return the index of the requested channel, or raise ReviewerError.

    An exact name is tried first, then ignoring case, punctuation and unit, then an index from 0.
    """
    for fold in (str, str.casefold, words, lambda name: words(re.sub(r"[(\[].*", "", name))):
        found = [n for n, name in enumerate(names) if fold(name) == fold(requested.strip())]
        if found:
            return found[0]
    if requested.strip().isdecimal() and int(requested) < len(names):
        return int(requested)
    raise ReviewerError(path, f"has no channel {requested!r}; its channels are {listed(names)}")


def validate_recording(recording: Recording, options: ReadOptions) -> Recording:
    """Check a reader's result against the limits, and decide which channels are ECG leads.

    Channel names are made unique. Raises NeedsChoice if no channel can be identified as an ECG.
    """
    path = recording.path
    if recording.beats is not None:
        limits.check_duration(path, recording.duration_s)
        return recording
    if not any(len(channel.signal) for channel in recording.channels):
        raise ReviewerError(path, "holds no samples")
    limits.check_channels(path, len(recording.channels))
    names = unique_names([channel.name for channel in recording.channels])
    channels = [replace(c, name=name) for c, name in zip(recording.channels, names, strict=True)]
    requested = recording.options.channel or options.channel
    chosen = names[index_named(path, names, requested)] if requested else None
    leads = _leads(path, channels, chosen)
    recording = replace(
        recording,
        channels=tuple(replace(c, kind="ecg") if c in leads else _not_a_lead(c) for c in channels),
        options=replace(recording.options, channel=chosen),
    )
    lead = recording.leads[0]
    for channel in channels:
        limits.check_rate(path, channel.rate_hz)
    limits.check_rate(path, lead.rate_hz, limits.MIN_RATE_HZ)
    limits.check_duration(path, recording.duration_s)
    warnings = list(recording.warnings)
    if options.rate_hz and abs(options.rate_hz / lead.rate_hz - 1) > 1e-6:
        warnings.append(
            f"the file's own rate of {lead.rate_hz:g} Hz is used, not {options.rate_hz:g} Hz"
        )
    return replace(recording, warnings=tuple(warnings))


def _not_a_lead(channel: Channel) -> Channel:
    return replace(channel, kind="other") if channel.kind == "ecg" else channel


def _leads(path: Path, channels: list[Channel], chosen: str | None) -> list[Channel]:
    filled = [channel for channel in channels if len(channel.signal)]
    fast = [channel for channel in filled if channel.rate_hz >= limits.MIN_RATE_HZ] or filled
    leads = [channel for channel in fast if channel.kind == "ecg"]
    unknown = [channel for channel in fast if not is_something_else(channel.name)]
    if not leads and len(fast) == 1:
        leads = unknown
    if not leads and len(unknown) == len(fast):
        leads = [channel for channel in fast if _NUMBERED.fullmatch(words(channel.name))]
    if chosen:
        named = next(channel for channel in channels if channel.name == chosen)
        if not len(named.signal):
            raise ReviewerError(path, f"its channel {chosen!r} holds no samples")
        return [named, *leads]
    if not leads:
        names = [channel.name for channel in channels]
        rows = zip(*([f"{v:.6g}" for v in c.signal[:12]] for c in channels), strict=False)
        question = f"no channel is named as an ECG ({listed(names)})"
        raise NeedsChoice(path, question, ["channel"], names, list(rows), "ecg")
    return leads
