"""A few seconds of ECG around a labelled error, for a report's Figure 1."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from algorithms.arrays import Floats
from reviewer.errors import ReviewerError
from reviewer.formats.readers import recordings_in
from reviewer.model.catalogue import Identity
from reviewer.model.opening import open_recording
from reviewer.model.recording import ReadOptions, Recording
from reviewer.model.truth import Truth

STRIP_S = 10.0


@dataclass(frozen=True, eq=False)
class Example:
    truth: Truth
    start: int
    ecg: Floats
    unit: str

    @property
    def stop(self) -> int:
        return self.start + len(self.ecg)


def example_in(
    truths: Iterable[Truth],
    folders: Sequence[Path],
    *,
    search: Path | None = None,
    at_hand: Recording | None = None,
) -> Example | None:
    """From the first recording found with its truth's signal, those with labelled errors first.

    Files are looked for by name, in `search` and `folders`; in `search` under other names too.
    """
    with_ecg = (truth for truth in truths if truth.detections.channel and len(truth.detections))
    ranked = sorted(with_ecg, key=lambda truth: not np.any(truth.peak_artifact == 1))
    for truth, identity in _candidates(ranked, folders, search, at_hand):
        recording, channel = identity.recording, truth.detections.channel
        with suppress(ReviewerError):
            if recording.leads and identity.hash(channel) == truth.signal_hash:
                lead = recording.channel(channel) or recording.leads[0]
                start, stop = _strip(truth)
                return Example(truth, start, np.array(lead.signal[start:stop]), lead.unit)
    return None


def _candidates(
    truths: Sequence[Truth], folders: Sequence[Path], search: Path | None, at_hand: Recording | None
) -> Iterator[tuple[Truth, Identity]]:
    for truth in truths:
        if at_hand and at_hand.path.name == truth.file_name:
            yield truth, Identity(at_hand)
        for folder in (search, *folders) if search else folders:
            for identity in _opened(folder / Path(truth.file_name).name, truth):
                yield truth, identity
    for path in recordings_in(search) if search and truths else ():
        for identity in _opened(path, truths[0]):
            yield from ((truth, identity) for truth in truths)


def _opened(path: Path, truth: Truth) -> Iterator[Identity]:
    """As the file reads unaided, and then with the truth's channel and rate."""
    hints = ReadOptions(truth.detections.channel, truth.detections.timeline.rate_hz)
    for options in (ReadOptions(), hints):
        try:
            recording = open_recording(path, options)
        except (ReviewerError, OSError):
            continue
        yield Identity(recording)


def _strip(truth: Truth) -> tuple[int, int]:
    timeline = truth.detections.timeline
    centre, length = _centre(truth), round(STRIP_S * timeline.rate_hz)
    first, last = timeline.bounds[timeline.segment_of(centre)].tolist()
    start = max(min(centre - length // 2, last - length), first)
    return start, min(start + length, last)


def _centre(truth: Truth) -> int:
    """The first error with few others near, or else an artifact epoch's largest adRRI."""
    detections = truth.detections
    errors = np.flatnonzero(truth.peak_artifact == 1)
    adrri_ms = np.nan_to_num(detections.beats.adrri_ms)
    if len(errors):
        times_s = detections.times_s[errors]
        near = np.diff(
            np.searchsorted(times_s, [times_s - STRIP_S / 2, times_s + STRIP_S / 2]), axis=0
        )
        awkward = np.abs(near[0] - 2) + 100 * (adrri_ms[errors] == 0)
        return int(detections.positions[errors[np.argmin(awkward)]])
    artifact = truth.epoch_artifact[detections.epoch_of_peak] == 1
    epoch = detections.epoch_of_peak[np.argmax(artifact)]
    return int(
        detections.positions[np.argmax((adrri_ms + 1) * (detections.epoch_of_peak == epoch))]
    )
