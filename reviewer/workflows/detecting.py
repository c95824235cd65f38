"""Detect a recording's R-peaks and divide it into epochs."""

from pathlib import Path

import numpy as np

from algorithms.arrays import Ints, Progress, no_progress
from algorithms.detection.chunks import detect_in_chunks
from algorithms.detection.lead_choice import best_lead
from algorithms.detection.registry import DETECTORS
from algorithms.processes import start_helpers
from algorithms.species import HUMAN, SPECIES, Species
from reviewer.errors import ReviewerError
from reviewer.formats.outside.plugins import is_detector
from reviewer.formats.readers.registry import read_beats
from reviewer.model.analysis import FROM_FILE, DetectOptions, default_detector
from reviewer.model.detections import EPOCH_S, Detections, Epochs
from reviewer.model.recording import Channel, Recording
from reviewer.model.signal_scan import find_segments
from reviewer.model.timeline import Timeline
from reviewer.workflows.other_leads import other_leads, with_gaps_of_all, with_other_leads
from reviewer.workflows.settling import settled

_LONG_SAMPLES = 5_000_000


def detect(
    recording: Recording, options: DetectOptions | None = None, progress: Progress = no_progress
) -> Detections:
    """Run a detector, or take the peaks from `options.peaks_file` or the recording's beats.

    Where its lead is lost, `robust` takes the beats from another: see `Detections.borrowed`. The
    study's protocol supplies the options that are not given.

    Raises ReviewerError if the channel does not exist or the signal or peaks file is unusable, and
    ValueError for an unknown detector or species, or an impossible epoch length.
    """
    options, protocol = settled(recording, options)
    epoch_s = options.epoch_seconds or EPOCH_S
    if (species := SPECIES.get(options.species or HUMAN.name)) is None:
        raise ValueError(f"no species is named {options.species!r}; there are {', '.join(SPECIES)}")
    if recording.beats is not None:
        timeline = recording.beats.timeline
        listed = Detections(recording.beats.ticks, timeline, Epochs.tiling(timeline), FROM_FILE)
        return listed.of_species(species).cut_into(epoch_s)
    name = FROM_FILE if options.peaks_file else options.detector or default_detector(recording)
    if protocol.lead and options.channel == protocol.lead and not recording.channel(protocol.lead):
        names = ", ".join(channel.name for channel in recording.channels)
        raise ReviewerError(
            recording.path,
            f"has no channel named {protocol.lead!r}, the lead of the study's protocol, only "
            f"{names}: choose one with --channel, or change the protocol",
        )
    if options.workers != 1 and len(recording.leads[0].signal) > _LONG_SAMPLES:
        start_helpers()  # now, so that they are ready once the lead is chosen
    lead = _choose_lead(recording, name, options.channel, species)
    others = other_leads(recording, lead) if name == "robust" else []
    timeline = find_segments(
        recording, with_gaps_of_all(lead, others), lambda done: progress(0.1 * done)
    )
    share = 0.85 if others else 1.0
    if options.peaks_file:
        positions, settings = _read_peaks(options.peaks_file, timeline), {}
    else:
        positions = _run_detector(
            recording,
            lead,
            timeline,
            name,
            species,
            options.workers,
            lambda done: progress(share * done),
        )
        settings = dict(DETECTORS[name].settings)
    epochs = _epochs(recording, lead, timeline)
    found = Detections(positions, timeline, epochs, name, lead.name, settings).of_species(species)
    if others:
        found = with_other_leads(
            found, lead, others, lambda done: progress(share + (1 - share) * done)
        )
        progress(1.0)
    return found if recording.is_study else found.cut_into(epoch_s)


def _choose_lead(
    recording: Recording, detector: str, named: str | None, species: Species
) -> Channel:
    leads = recording.leads
    if named is not None:
        if channel := recording.channel(named):
            return channel
        raise ReviewerError(recording.path, f"has no channel named {named!r}")
    if detector != "robust" or len(leads) == 1:
        return leads[0]
    rates_hz = [species.slowed_hz(lead.rate_hz) for lead in leads]
    return leads[best_lead([lead.signal for lead in leads], rates_hz)]


def _run_detector(
    recording: Recording,
    lead: Channel,
    timeline: Timeline,
    name: str,
    species: Species,
    workers: int,
    progress: Progress,
) -> Ints:
    if not is_detector(name):
        raise ValueError(f"no detector is named {name!r}; there are {', '.join(DETECTORS)}")
    try:
        if species is not HUMAN:
            species.check_rate(lead.rate_hz)
        return detect_in_chunks(
            DETECTORS[name],
            lead.signal,
            species.slowed_hz(lead.rate_hz),
            timeline.bounds,
            workers=workers,
            progress=lambda done: progress(0.1 + 0.9 * done),
        )
    except ValueError as error:
        raise ReviewerError(recording.path, str(error)) from error


def _read_peaks(path: Path, timeline: Timeline) -> Ints:
    peaks = read_beats(path, rate_hz=timeline.rate_hz)
    times_s = peaks.ticks / peaks.rate_hz
    outside = ~timeline.covers(times_s)
    if np.any(times_s > timeline.stops_s[-1] + 1) or outside.all():
        raise ReviewerError(
            path,
            f"its peaks run from {times_s[0]:.1f} to {times_s[-1]:.1f} s, but the recording "
            f"ends at {timeline.stops_s[-1]:.1f} s",
        )
    return np.unique(timeline.positions_at(times_s[~outside]))


def _epochs(recording: Recording, lead: Channel, timeline: Timeline) -> Epochs:
    if not recording.is_study:
        return Epochs.tiling(timeline)
    cells = recording.timeline(lead)
    whole = len(cells) == len(timeline)
    segments = np.arange(len(cells)) if whole else np.searchsorted(timeline.starts, cells.starts)
    return Epochs(segments, cells.starts, cells.stops)
