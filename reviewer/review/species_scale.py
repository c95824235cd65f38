"""Fit what was made for humans to a recording's species, and notice one that was not given."""

import re
from dataclasses import replace
from typing import Any

from algorithms.beats import Beats
from algorithms.flagging.method import Context, Flags, Method, Proposal
from algorithms.flagging.shape import SHAPE
from algorithms.species import HUMAN, suggest_species, suggest_species_from_intervals
from reviewer.model.analysis import FROM_FILE
from reviewer.model.detections import Detections
from reviewer.model.recording import Recording


def slowed(beats: Beats, detections: Detections) -> Beats:
    """Return the same beats at the sampling rate at which they look like a human's."""
    if detections.species is HUMAN:
        return beats
    return Beats(beats.positions, beats.segments, detections.slowed_hz)


def in_true_time(reason: str, detections: Detections) -> str:
    """Correct the milliseconds in words that were written of `slowed` beats."""
    scale = detections.slowed_hz / detections.timeline.rate_hz
    return re.sub(r"(\d+) ms", lambda found: f"{int(found[1]) * scale:.0f} ms", reason)


def scaled_method(method: Method, detections: Detections) -> Method:
    """Return the method as it must be run on these detections' species.

    Only `shape` changes, because it was fitted on humans. The others are scaled by their settings.
    """
    calibrate, propose = method.calibrate, method.propose
    if detections.species is HUMAN or method is not SHAPE or not (calibrate and propose):
        return method

    def flag(beats: Beats, context: Context, **settings: Any) -> Flags:
        flags = method.flag(slowed(beats, detections), context, **settings)
        return replace(flags, reason=lambda index: in_true_time(flags.reason(index), detections))

    def proposals(beats: Beats, context: Context, **settings: Any) -> list[Proposal]:
        found = propose(slowed(beats, detections), context, **settings)
        return [replace(each, reason=in_true_time(each.reason, detections)) for each in found]

    return replace(
        method,
        flag=flag,
        propose=proposals,
        calibrate=lambda beats, context: calibrate(slowed(beats, detections), context),
    )


def species_warnings(recording: Recording, detections: Detections) -> list[str]:
    """Suggest a species where a recording that was taken for a human's beats like an animal's."""
    if detections.species is not HUMAN or recording.is_study:
        return []
    lead = recording.channel(detections.channel)
    if lead is None or detections.detector == FROM_FILE:
        likely = suggest_species_from_intervals(detections.beats.rri_ms)
    else:
        likely = suggest_species(lead.signal, lead.rate_hz)
    if likely is None:
        return []
    return [
        f"The heart rate looks like a {likely.name}'s, but it was analysed as a human's. "
        f"If it is an animal's, give --species {likely.name}."
    ]
