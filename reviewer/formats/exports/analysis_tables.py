"""Detections and flags as the columns of `analyze`'s two tables."""

from collections.abc import Mapping

import numpy as np

from algorithms.flagging.shape import SHAPE
from reviewer.model.detections import Detections
from reviewer.model.truth import MethodResult


def peak_table(
    detections: Detections, results: Mapping[str, MethodResult]
) -> dict[str, np.ndarray]:
    """Return the columns of `<stem>.peaks.csv`, with one row per detection."""
    columns: dict[str, np.ndarray] = {
        "segment": detections.beats.segments,
        "sample": detections.timeline.sample_of(detections.positions),
        "time_s": detections.times_s,
        "rri_ms": detections.beats.rri_ms,
        "adrri_ms": detections.beats.adrri_ms,
        **{name: result.peak_flags for name, result in results.items()},
    }
    if SHAPE.name in results:
        columns["suspicion"] = results[SHAPE.name].peak_scores
    return columns


def epoch_table(
    detections: Detections, results: Mapping[str, MethodResult]
) -> dict[str, np.ndarray]:
    """Return the columns of `<stem>.epochs.csv`, with one row per epoch."""
    columns: dict[str, np.ndarray] = {
        "segment": detections.epochs.segments,
        "start_s": detections.epoch_spans_s[:, 0],
        "stop_s": detections.epoch_spans_s[:, 1],
        "peaks": detections.count_by_epoch(),
        "max_adrri_ms": detections.max_by_epoch(detections.beats.adrri_ms),
        **{name: result.epoch_flags for name, result in results.items()},
    }
    if SHAPE.name in results:
        columns["suspicion"] = results[SHAPE.name].epoch_scores
    return columns
