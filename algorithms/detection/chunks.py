"""Detection over a recording of any length, in bounded memory and on several cores."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np

from algorithms.arrays import Ints, Progress, Signal, no_progress
from algorithms.detection.detector import Detector, check_rate
from algorithms.matching import SAME_BEAT_S
from algorithms.processes import in_parallel

_CHUNK_S = 1800.0
_CHUNK_SAMPLES = 1_000_000  # shortens the chunks of fast recordings
_MARGIN_S = 45.0  # read on both sides, so that filters and thresholds have settled at the border
_SEAM_REACH_S = 10.0


@dataclass(frozen=True)
class _Chunk:
    start: int
    stop: int
    read: slice

    @property
    def continues(self) -> bool:
        return self.read.start < self.start


def detect_in_chunks(
    detector: Detector,
    signal: Signal,
    rate_hz: float,
    bounds: Ints,
    *,
    workers: int | None = None,
    progress: Progress = no_progress,
) -> Ints:
    """Detect beats and return their samples. `bounds` has a (start, stop) row per segment.

    The result does not depend on `workers`. `progress` is called from the calling thread.
    """
    check_rate(rate_hz)
    chunks = list(_plan(bounds, rate_hz, detector.grid(rate_hz)))
    total, done = sum(chunk.stop - chunk.start for chunk in chunks), 0
    found: list[Ints] = [np.empty(0, np.int64)]
    progress(0.0)
    with in_parallel(partial(_detect, detector, signal, rate_hz), chunks, workers) as results:
        for chunk, beats in zip(chunks, results, strict=True):
            if chunk.continues:
                found[-1], beats = _stitch(found[-1], beats, chunk.start, rate_hz)
            found.append(beats)
            done += chunk.stop - chunk.start
            if done < total:
                progress(done / total)
    progress(1.0)
    return np.concatenate(found)


def _detect(detector: Detector, signal: Signal, rate_hz: float, chunk: _Chunk) -> Ints:
    return detector.detect(signal[chunk.read], rate_hz) + chunk.read.start


def _plan(bounds: Ints, rate_hz: float, grid: int) -> Iterator[_Chunk]:
    margin = round(_MARGIN_S * rate_hz)
    longest = max(min(round(_CHUNK_S * rate_hz), _CHUNK_SAMPLES), 4 * margin)
    for first, last in np.asarray(bounds, np.int64).reshape(-1, 2).tolist():
        if last <= first:
            continue
        count = max(round((last - first) / longest), 1)
        edges = [first + (last - first) * nth // count for nth in range(count + 1)]
        for start, stop in pairwise(edges):
            read_from = first + max(start - margin - first, 0) // grid * grid
            yield _Chunk(start, stop, slice(read_from, min(stop + margin, last)))


def _stitch(before: Ints, after: Ints, border: int, rate_hz: float) -> tuple[Ints, Ints]:
    """Cut two overlapping chunks at a beat that both found, so that it is kept exactly once."""
    reach, slack = _SEAM_REACH_S * rate_hz, SAME_BEAT_S * rate_hz
    near = before[np.abs(before - border) <= reach]
    agreed = near[(np.abs(near[:, None] - after[after <= border + 2 * reach]) < slack).any(axis=1)]
    seam = agreed[np.abs(agreed - border).argmin()] if len(agreed) else border
    before = before[before <= seam]
    return before, after[after > (seam + slack if len(agreed) else seam)]
