"""Prove that a review was made on a wrong reading of this file, and map its positions."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from algorithms.arrays import Floats, Ints
from reviewer.formats.limits import MAX_LOADED_BYTES
from reviewer.model.detections import Detections
from reviewer.model.recording import BeatList, Channel, Recording
from reviewer.model.signal_scan import signal_hash
from reviewer.model.timeline import Timeline
from reviewer.storage.file.contents import Contents
from reviewer.storage.frozen_codec import Header

_LEAST_SHIFT_S = 0.5


@dataclass(frozen=True, eq=False)
class PositionMap:
    """Pairs of an old position and a new one. Those between are interpolated."""

    old: Ints
    new: Ints
    channel: Channel | None = None

    def __call__(self, positions: ArrayLike) -> Ints:
        return np.rint(np.interp(np.asarray(positions), self.old, self.new)).astype(np.int64)


def has_other_gaps(recording: Recording, channel: Channel | None, frozen: Timeline) -> bool:
    if recording.beats:
        declared = recording.beats.timeline
    elif channel and not recording.is_study:
        declared = recording.timeline(channel)
    else:
        return False
    starts, segments = declared.starts, frozen.segment_of(declared.starts)
    runs_on = (frozen.starts[segments] < starts) & (starts < frozen.stops[segments])
    shifts_s = np.abs(declared.times_s(frozen.starts) - frozen.starts_s)
    return bool(runs_on.any() or shifts_s.max() > _LEAST_SHIFT_S)


def map_from_misreading(recording: Recording, contents: Contents) -> PositionMap | None:
    header, old = contents.header, contents.detections
    if recording.beats is not None:
        return None if old.channel else _beat_mapping(recording.beats, old)
    channels = (c for c in recording.channels if abs(c.rate_hz / old.timeline.rate_hz - 1) < 1e-3)
    mappings = (_sample_mapping(recording, channel, header, old.timeline) for channel in channels)
    return next(filter(None, mappings), None) if old.channel else None


def _beat_mapping(beats: BeatList, old: Detections) -> PositionMap | None:
    """Match a review whose intervals are the file's rows as they stand, one after the other."""
    if (listed := beats.listed) is None:
        return None
    starts = np.flatnonzero(np.diff(old.beats.segments) == 0)
    old_s = np.diff(old.positions)[starts] / old.timeline.rate_hz
    # The time to the first beat, or rows taken for a header.
    skipped = len(listed.intervals_s) - len(old_s)
    if not 0 <= skipped <= min(16, len(old_s)) or not len(old_s):
        return None
    rows_s = listed.intervals_s[skipped:]
    if not np.all((np.abs(old_s - rows_s) < 2e-6) | (np.abs(old_s - rows_s / 1000) < 2e-6)):
        return None
    olds = np.concatenate([starts, starts + 1])
    news = np.concatenate([listed.beats_above[skipped:], listed.beats_below[skipped:]])
    olds, news = olds[news >= 0], news[news >= 0]
    # No beat may have two partners; the beat above a row is the surer guide.
    once = np.sort(np.unique(news, return_index=True)[1])
    olds, firsts = np.unique(olds[once], return_index=True)
    return PositionMap(old.positions[olds], beats.ticks[news[once][firsts]]) if len(olds) else None


def _sample_mapping(
    recording: Recording, channel: Channel, header: Header, old: Timeline
) -> PositionMap | None:
    """Match a review made on these samples, but with some left out or 1,000 times too small."""
    if header.samples > len(channel.signal) or 4 * header.samples > MAX_LOADED_BYTES:
        return None
    lengths = old.stops - old.starts
    for starts in (old.starts, recording.timeline(channel).positions_at(old.starts_s)):
        if np.any(starts + lengths > len(channel.signal)) or old.stops[-1] > header.samples:
            continue
        samples = np.full(header.samples, np.nan, np.float32)
        for was, now, length in zip(old.starts, starts, lengths, strict=True):
            samples[was : was + length] = channel.signal[now : now + length]
        for candidate in _misreadings(samples):
            if (
                signal_hash(replace(channel, rate_hz=old.rate_hz, signal=candidate))
                == header.signal_hash
            ):
                ends = (
                    np.column_stack([at, at + lengths - 1]).ravel() for at in (old.starts, starts)
                )
                return PositionMap(next(ends), next(ends), channel)
    return None


def _misreadings(samples: Floats) -> Iterator[Floats]:
    yield samples
    if np.any(large := np.abs(samples) >= 1000):
        yield np.where(large, samples.astype(np.float64) / 1000, samples).astype(np.float32)
