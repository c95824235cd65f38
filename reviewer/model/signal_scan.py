"""Hash a whole signal and find its gaps, reading one block at a time."""

import hashlib
import struct
from collections.abc import Callable, Iterator
from typing import TypeVar

import numpy as np

from algorithms.arrays import Floats, Progress, Signal, no_progress
from algorithms.threads import in_threads
from reviewer.model.recording import BeatList, Channel, Recording
from reviewer.model.timeline import Timeline

_BLOCK_SAMPLES = 1 << 19
_Result = TypeVar("_Result")


def blocks(
    signal: Signal, progress: Progress, work: Callable[[Floats], _Result]
) -> Iterator[tuple[int, _Result]]:
    """Yield each block's start position and the result of `work` on it, which threads do ahead."""
    starts = range(0, len(signal), _BLOCK_SAMPLES)
    spans = (slice(start, min(start + _BLOCK_SAMPLES, len(signal))) for start in starts)
    with in_threads(lambda span: work(signal[span]), spans) as read:
        for start in starts:
            progress(start / len(signal))
            yield start, next(read)


def signal_hash(source: Channel | BeatList, progress: Progress = no_progress) -> str:
    """SHA-256 of the rate and the samples. Stored reviews depend on it: never change it."""
    digest = hashlib.sha256(struct.pack("<d", source.rate_hz))
    if isinstance(source, BeatList):
        digest.update(source.ticks.astype("<i8").tobytes())
        return digest.hexdigest()
    for _, block in blocks(source.signal, progress, _hashable):
        digest.update(block.data)
    return digest.hexdigest()


def quick_digest(channel: Channel, progress: Progress = no_progress) -> str:
    """Tell signals apart as `signal_hash` does, in half the time. It may change in any release."""
    parts = blocks(channel.signal, progress, lambda b: hashlib.sha256(_hashable(b).data).digest())
    return f"{channel.rate_hz!r} {hashlib.sha256(b''.join(part for _, part in parts)).hexdigest()}"


def _hashable(block: Floats) -> Floats:
    samples = np.ascontiguousarray(block, "<f4")
    if (invalid := np.isnan(samples)).any():  # NaN has many bit patterns
        return np.where(invalid, np.float32("nan"), samples)
    return samples


def find_segments(
    recording: Recording, channel: Channel, progress: Progress = no_progress
) -> Timeline:
    """Return the channel's runs, split wherever samples are NaN or infinite."""
    runs = recording.timeline(channel)
    if not channel.may_hold_nan:
        return runs
    valid_starts, valid_stops = _valid_stretches(channel.signal, progress)
    starts, stops, starts_s = [], [], []
    for start, stop, start_s in zip(runs.starts, runs.stops, runs.starts_s, strict=True):
        inside = slice(
            np.searchsorted(valid_stops, start, "right"), np.searchsorted(valid_starts, stop)
        )
        firsts = np.maximum(valid_starts[inside], start)
        lasts = np.minimum(valid_stops[inside], stop)
        # Keep an empty segment for an empty study cell, or if no sample at all is valid.
        if not len(firsts) and (recording.is_study or not len(valid_starts)):
            firsts = lasts = np.array([start])
        starts.append(firsts)
        stops.append(lasts)
        starts_s.append(start_s + (firsts - start) / runs.rate_hz)
    return Timeline(runs.rate_hz, *map(np.concatenate, (starts, stops, starts_s)))


def _valid_stretches(signal: Signal, progress: Progress) -> tuple[np.ndarray, np.ndarray]:
    edges = [np.empty(0, np.int64)]
    was_valid = False
    for start, valid in blocks(signal, progress, np.isfinite):
        if not (was_valid and valid.all()):
            edges.append(start + np.flatnonzero(np.diff(valid, prepend=was_valid)))
        was_valid = bool(valid[-1])
    if was_valid:
        edges.append(np.array([len(signal)]))
    joined = np.concatenate(edges)
    return joined[::2], joined[1::2]
