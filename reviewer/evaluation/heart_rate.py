"""The heart rate of valid and of artifact epochs, as the ADARRI paper reports it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from algorithms.arrays import Floats
from reviewer.evaluation.items import Items
from reviewer.model.detections import Detections


class HeartRate(NamedTuple):
    """The mean and SD over the scored epochs of one class that hold an interval."""

    epochs: int
    mean_bpm: float
    sd_bpm: float


def heart_rate_by_class(epoch_items: Sequence[Items]) -> dict[str, HeartRate]:
    """An epoch's rate follows from the mean of its detected intervals, errors included."""
    found: dict[str, list[float]] = {"valid": [], "artifact": []}
    for items in epoch_items:
        bpm = _epoch_rates_bpm(items.truth.detections)[items.indices]
        found["valid"] += bpm[np.isfinite(bpm) & ~items.artifact].tolist()
        found["artifact"] += bpm[np.isfinite(bpm) & items.artifact].tolist()
    return {
        name: HeartRate(
            len(bpm),
            float(np.mean(bpm)) if bpm else np.nan,
            float(np.std(bpm, ddof=1)) if len(bpm) > 1 else np.nan,
        )
        for name, bpm in found.items()
    }


def _epoch_rates_bpm(detections: Detections) -> Floats:
    rri_ms = detections.beats.rri_ms
    total_ms = np.bincount(detections.epoch_of_peak, np.nan_to_num(rri_ms), len(detections.epochs))
    with np.errstate(divide="ignore", invalid="ignore"):
        return 60_000 * detections.count_by_epoch(~np.isnan(rri_ms)) / total_ms
