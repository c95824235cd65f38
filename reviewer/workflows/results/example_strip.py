"""Finding a recording, and a clear error in it, for a report's example strip."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from reviewer.errors import ReviewerError
from reviewer.formats.readers.registry import recordings_in
from reviewer.model.recording import Recording
from reviewer.model.truth import Truth
from reviewer.reports.example import Example
from reviewer.storage.review_lookup import SignalMatcher
from reviewer.workflows.truth_import import readings_of

_STRIP_S = 10.0
_LARGE_ADRRI_MS = 300.0
_MAX_CANDIDATES = 20_000


def example_in(
    truths: Iterable[Truth],
    folders: Sequence[Path],
    *,
    search: Path | None = None,
    current_recording: Recording | None = None,
) -> Example | None:
    """Return a 10 s ECG strip for the report, or None if no truth's recording is found.

    Truths with labelled errors are tried first. Recordings are looked for by file name in `search`
    and `folders`, then under any name in `search`. `current_recording` is one that is already open.
    """
    with_ecg = (truth for truth in truths if truth.detections.channel and len(truth.detections))
    ranked = sorted(with_ecg, key=lambda truth: not np.any(truth.peak_artifact == 1))
    for truth, matcher in _candidates(ranked, folders, search, current_recording):
        recording, channel = matcher.recording, truth.detections.channel
        with suppress(ReviewerError):
            if recording.leads and matcher.hash(channel) == truth.signal_hash:
                lead = recording.channel(channel) or recording.leads[0]
                start, stop = _strip_bounds(truth)
                return Example(truth, start, np.array(lead.signal[start:stop]), lead.unit)
    return None


def _candidates(
    truths: Sequence[Truth],
    folders: Sequence[Path],
    search: Path | None,
    current_recording: Recording | None,
) -> Iterator[tuple[Truth, SignalMatcher]]:
    for truth in truths:
        if current_recording and current_recording.path.name == truth.file_name:
            yield truth, SignalMatcher(current_recording)
        for folder in (search, *folders) if search else folders:
            for matcher in map(
                SignalMatcher, readings_of(folder / Path(truth.file_name).name, truth)
            ):
                yield truth, matcher
    for path in recordings_in(search) if search and truths else ():
        for matcher in map(SignalMatcher, readings_of(path, truths[0])):
            yield from ((truth, matcher) for truth in truths)


def _strip_bounds(truth: Truth) -> tuple[int, int]:
    timeline = truth.detections.timeline
    centre, length = _clearest_error(truth), round(_STRIP_S * timeline.rate_hz)
    first, last = timeline.bounds[timeline.segment_of(centre)].tolist()
    start = max(min(centre - length // 2, last - length), first)
    return start, min(start + length, last)


def _clearest_error(truth: Truth) -> int:
    """Return the position of a large adRRI among small ones.

    Labelled errors are preferred, then peaks in artifact epochs.
    """
    detections = truth.detections
    kinds = truth.peak_artifact, truth.epoch_artifact[detections.epoch_of_peak]
    anywhere = np.ones(len(detections), bool)
    candidates = np.flatnonzero(next((kind == 1 for kind in kinds if np.any(kind == 1)), anywhere))
    candidates = candidates[:_MAX_CANDIDATES]
    around = np.clip(candidates[:, None] + np.arange(-6, 7), 0, len(detections) - 1)
    adrri_ms = detections.beats.adrri_ms[around]
    own_ms = np.minimum(np.nan_to_num(adrri_ms[:, 6]), _LARGE_ADRRI_MS)
    background_ms = np.quantile(np.nan_to_num(adrri_ms, nan=_LARGE_ADRRI_MS), 0.6, axis=1)
    return int(detections.positions[candidates[np.argmax(own_ms - background_ms)]])
