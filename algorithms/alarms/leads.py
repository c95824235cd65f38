"""Beats and quality of an ECG lead."""

import numpy as np

from algorithms.alarms.beat_evidence import BeatEvidence, Excerpt
from algorithms.alarms.waves import band, cut_out
from algorithms.arrays import Bools, Floats
from algorithms.detection.detector import LOWEST_RATE_HZ
from algorithms.detection.registry import DETECTORS
from algorithms.strip import unit_rows

_BEAT_S = np.arange(-0.12, 0.25, 0.008)
_LEAST_CORRELATION = 0.9
_LEAST_SIMILAR_BEATS = 2
_SIMILAR_WITHIN_BEATS = 60


def lead_evidence(excerpt: Excerpt) -> BeatEvidence:
    """Detect the R peaks of an ECG lead and judge which can be trusted.

    A beat is trusted if at least two others nearby have its shape and size, since noise does not
    repeat itself. A lead sampled too slowly for detection has no beats.
    """
    if excerpt.rate_hz < LOWEST_RATE_HZ:
        return BeatEvidence(excerpt, np.empty(0), np.empty(0, bool))
    times_s = DETECTORS["robust"].detect(excerpt.samples, excerpt.rate_hz) / excerpt.rate_hz
    waves = cut_out(
        band(excerpt.filled(), excerpt.rate_hz, 3, 25), excerpt.rate_hz, times_s, _BEAT_S
    )
    return BeatEvidence(excerpt, excerpt.start_s + times_s, _has_similar_beats(waves))


def _has_similar_beats(waves: Floats) -> Bools:
    shapes, sizes = unit_rows(waves), waves.std(axis=1)
    matches = np.zeros(len(waves), int)
    for lag in range(1, min(_SIMILAR_WITHIN_BEATS, len(waves))):
        alike = np.sum(shapes[lag:] * shapes[:-lag], axis=1) >= _LEAST_CORRELATION
        alike &= (sizes[lag:] < 1.6 * sizes[:-lag]) & (sizes[:-lag] < 1.6 * sizes[lag:])
        matches[lag:] += alike
        matches[:-lag] += alike
    # P waves and pacing spikes repeat too, but are small beside the lead's real beats.
    repeats = matches >= _LEAST_SIMILAR_BEATS
    return repeats & (sizes >= 0.3 * np.median(sizes[repeats])) if repeats.any() else repeats
