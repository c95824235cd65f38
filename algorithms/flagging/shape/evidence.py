"""Collect the rhythm and waveform features that the network takes as input."""

from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats
from algorithms.beats import Beats
from algorithms.flagging.method import Context
from algorithms.flagging.shape.gaps import measure_gaps
from algorithms.flagging.shape.nearby import Nearby
from algorithms.flagging.shape.network import Network
from algorithms.flagging.shape.rhythm import Rhythm, UsualRhythm, measure_rhythm
from algorithms.flagging.shape.templates import Templates, learn_templates
from algorithms.flagging.shape.waveform import Neighbours, beat_features, measure_waveforms
from algorithms.strip import Strip

READ_S = 5.0
"""How far from a detection the ECG is searched for a missed beat."""


@dataclass(frozen=True, eq=False)
class Calibration:
    """The typical rhythm and the beat templates of a whole recording."""

    rhythm: UsualRhythm
    templates: Templates | None
    network: Network | None = None
    """Replaces the shipped network, so that benchmarks can score patients left out of the fit."""


def calibrate(beats: Beats, context: Context) -> Calibration:
    """Learn the recording's typical rhythm and, if there is an ECG, its beat templates."""
    if context.ecg is None or not len(beats):
        return Calibration(UsualRhythm.of(beats), None)
    templates = learn_templates(context.ecg, context.segment_bounds, beats)
    return Calibration(UsualRhythm.of(beats), templates)


@dataclass(frozen=True, eq=False)
class Evidence:
    """The measurements of each beat. Those that need an ECG are NaN without one."""

    features: dict[str, Floats]
    rhythm: Rhythm
    likeness: Floats
    likeness_to_previous: Floats
    size: Floats
    noise: Floats
    """Like `size`, a fraction of the amplitude of the nearby beats."""
    candidates_s: Floats
    """Offsets from each beat to four candidate missed beats: two before it, then two after."""

    def table(self, names: tuple[str, ...]) -> Floats:
        """Return the named features, one row per beat. NaN becomes 0, which is about typical."""
        columns = np.array([self.features[name] for name in names], np.float32)
        columns[np.isnan(columns)] = 0
        return columns.T


def gather_evidence(beats: Beats, context: Context, calibration: Calibration) -> Evidence:
    """Measure a run of beats. There must be at least one, and their ECG must fit in memory."""
    nearby = Nearby(beats.segments)
    rhythm = measure_rhythm(beats, nearby, calibration.rhythm)
    templates = calibration.templates
    if context.ecg is None or templates is None:
        unknown = np.full(len(beats), np.nan)
        return Evidence(
            rhythm.features, rhythm, unknown, unknown, unknown, unknown, np.tile(unknown, (4, 1)).T
        )
    strip = Strip.read(context.ecg, context.segment_bounds, beats, READ_S)
    waveforms = measure_waveforms(strip, strip.centred(strip.at), templates)
    neighbours = Neighbours.of(waveforms, nearby)
    before, after = measure_gaps(strip, neighbours, nearby, templates, rhythm.expected_s)
    features = {
        **rhythm.features,
        **beat_features(strip, waveforms, neighbours, nearby, templates),
        **{f"gap_before_{name}": value for name, value in before.features.items()},
        **{f"gap_after_{name}": value for name, value in after.features.items()},
    }
    return Evidence(
        features,
        rhythm,
        waveforms.likeness,
        np.append(np.nan, np.einsum("ij,ij->i", waveforms.wave[1:], waveforms.wave[:-1])),
        np.exp(features["size"]),
        np.maximum(before.noise, after.noise),
        np.hstack([before.offsets_s, after.offsets_s]),
    )
