"""Flagged peaks gathered into the stretches that a reviewer steps through."""

from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats, Ints
from reviewer.model.detections import Detections
from reviewer.model.truth import MethodResult

_JOINED_WITHIN_S = 3.0


@dataclass(frozen=True, eq=False)
class FlaggedSegments:
    """Stretches of flagged peaks, with one value per stretch in each array.

    `firsts` and `lasts` are indices of detections, and `flags` counts the flagged peaks.
    """

    firsts: Ints
    lasts: Ints
    starts_s: Floats
    lengths_s: Floats
    flags: Ints
    severities: Floats
    """The method's highest score in the stretch."""


def flagged_segments(detections: Detections, result: MethodResult) -> FlaggedSegments:
    """Group flagged peaks that are in the same segment and at most 3 s apart."""
    flagged = np.flatnonzero(result.peak_flags)
    times_s, segments = detections.times_s[flagged], detections.beats.segments[flagged]
    apart = (np.diff(times_s, prepend=-np.inf) > _JOINED_WITHIN_S) | (
        np.diff(segments, prepend=-1) != 0
    )
    edges = np.flatnonzero(apart)
    counts = np.diff(edges, append=len(flagged))
    firsts, lasts = flagged[edges], flagged[edges + counts - 1]
    # A flag is about the interval that ends at its peak.
    starts_s = times_s[edges] - np.nan_to_num(detections.beats.rri_ms[firsts]) / 1000
    severities = np.fmax.reduceat(result.peak_scores[flagged], edges) if len(edges) else np.empty(0)
    return FlaggedSegments(
        firsts, lasts, starts_s, detections.times_s[lasts] - starts_s, counts, severities
    )
