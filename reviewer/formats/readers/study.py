"""The ADARRI study's files: cell arrays of valid epochs (ECG0) and artifact epochs (ECG1)."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from reviewer.errors import ReviewerError
from reviewer.formats.lazy import as_samples
from reviewer.model.recording import Channel, ReadOptions, Recording, Run

CELL_ARRAYS = ("ECG0", "ECG1")
_RATE_HZ = 240.0  # the study's, which its files do not store


def study_recording(
    path: Path, cells: Mapping[str, Sequence[np.ndarray]], options: ReadOptions
) -> Recording:
    """Join a study file's cells into one channel, with one run per epoch, valid ones first.

    The rate is 240 Hz unless `options` gives another.
    """
    epochs, is_artifact = [], []
    for name in CELL_ARRAYS:
        for number, cell in enumerate(cells.get(name, ()), 1):
            is_vector = cell.dtype.kind in "iuf" and cell.size == max(cell.shape, default=1)
            if cell.size and not is_vector:
                raise ReviewerError(path, f"{name}{{{number}}} is not a vector of numbers")
            epochs.append(cell.reshape(-1) if cell.size else np.empty(0, np.float32))
            is_artifact.append(name == "ECG1")
    if not epochs:
        raise ReviewerError(path, "its ECG0 and ECG1 hold no epochs")
    rate_hz = options.rate_hz or _RATE_HZ
    samples = as_samples(np.concatenate(epochs))
    starts = np.cumsum([0, *map(len, epochs)]).tolist()
    return Recording(
        path,
        (Channel("ECG", rate_hz, "", samples, "ecg", bool(np.isnan(samples).any())),),
        runs=tuple(
            Run(start / rate_hz, len(epoch) / rate_hz)
            for start, epoch in zip(starts, epochs, strict=False)
        ),
        run_is_artifact=tuple(is_artifact),
        options=ReadOptions(rate_hz=options.rate_hz),
    )
