"""Everything that is measured about a run of detections, ready for the network."""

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
from algorithms.flagging.shape.waveform import Neighbours, beat_features, look_at
from algorithms.strip import Strip

READ_S = 5.0
"""How far from a detection the ECG is searched for a missed beat."""


@dataclass(frozen=True, eq=False)
class Calibration:
    rhythm: UsualRhythm
    templates: Templates | None
    network: Network | None = None
    """Stands in for the shipped one, so that it can be scored on patients it was not fitted on."""


def calibrate(beats: Beats, context: Context) -> Calibration:
    if context.ecg is None or not len(beats):
        return Calibration(UsualRhythm.of(beats), None)
    templates = learn_templates(context.ecg, context.segment_bounds, beats)
    return Calibration(UsualRhythm.of(beats), templates)


@dataclass(frozen=True, eq=False)
class Evidence:
    """One value or row a beat. What needs an ECG is NaN without one."""

    features: dict[str, Floats]
    rhythm: Rhythm
    likeness: Floats
    likeness_to_previous: Floats
    size: Floats
    noise: Floats
    """Both as fractions of the size of the beats nearby."""
    candidates_s: Floats
    """From the beat to two places where one may be missing before it, and two after it."""

    def table(self, names: tuple[str, ...]) -> Floats:
        """A row a beat. An undefined feature is 0, which is about its usual value."""
        columns = np.array([self.features[name] for name in names], np.float32)
        columns[np.isnan(columns)] = 0
        return columns.T


def gather_evidence(beats: Beats, context: Context, calibration: Calibration) -> Evidence:
    """For at least one beat, and few enough that their ECG fits in memory."""
    nearby = Nearby(beats.segments)
    rhythm = measure_rhythm(beats, nearby, calibration.rhythm)
    templates = calibration.templates
    if context.ecg is None or templates is None:
        unknown = np.full(len(beats), np.nan)
        return Evidence(
            rhythm.features, rhythm, unknown, unknown, unknown, unknown, np.tile(unknown, (4, 1)).T
        )
    strip = Strip.read(context.ecg, context.segment_bounds, beats, READ_S)
    looks = look_at(strip, strip.centred(strip.at), templates)
    neighbours = Neighbours.of(looks, nearby)
    before, after = measure_gaps(strip, neighbours, nearby, templates, rhythm.expected_s)
    features = {
        **rhythm.features,
        **beat_features(strip, looks, neighbours, nearby, templates),
        **{f"gap_before_{name}": value for name, value in before.features.items()},
        **{f"gap_after_{name}": value for name, value in after.features.items()},
    }
    return Evidence(
        features,
        rhythm,
        looks.likeness,
        np.append(np.nan, np.einsum("ij,ij->i", looks.wave[1:], looks.wave[:-1])),
        np.exp(features["size"]),
        np.maximum(before.noise, after.noise),
        np.hstack([before.offsets_s, after.offsets_s]),
    )
