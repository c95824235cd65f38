"""Move the detections and labels of a wrong reading onto the corrected one."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from algorithms.arrays import Ints
from reviewer.model.analysis import FROM_FILE, DetectOptions
from reviewer.model.derived.report_marks import join_epoch_note
from reviewer.model.detections import Detections, Epochs
from reviewer.model.labels import (
    OVERLAPS_FORMER,
    EpochLabel,
    Labels,
    PeakLabel,
    Stamped,
    effective_peaks,
)
from reviewer.model.protocol import NO_PROTOCOL
from reviewer.model.recording import Recording
from reviewer.model.signal_scan import find_segments
from reviewer.model.spans import Presence, SpanKey
from reviewer.model.wording import counted
from reviewer.workflows.detecting import detect
from reviewer.workflows.earlier_readings.proof import PositionMap

_SHORTEST_NEW_STRETCH_S = 2.0


class _Origin(NamedTuple):
    """The old epochs from which all the beats of a new one come."""

    epoch: int
    was: list[int]
    is_whole: bool
    """Whether it has all of their beats."""


def moved_detections(recording: Recording, old: Detections, mapping: PositionMap) -> Detections:
    """Move the frozen detections, and detect afresh where the earlier reading had no samples."""
    options = DetectOptions(epoch_seconds=old.epoch_seconds, protocol=NO_PROTOCOL)
    if (channel := mapping.channel) is None:
        return detect(recording, options).of_species(old.species)
    timeline, positions = find_segments(recording, channel), mapping(old.positions)
    covered = mapping.new.reshape(-1, 2)
    unseen = np.sum(timeline.stops - timeline.starts) - np.sum(covered[:, 1] + 1 - covered[:, 0])
    if unseen > _SHORTEST_NEW_STRETCH_S * channel.rate_hz and old.detector != FROM_FILE:
        fresh = detect(
            recording, replace(options, detector=old.detector, channel=channel.name)
        ).positions
        is_new = np.searchsorted((covered + np.array([0, 1])).ravel(), fresh, "right") % 2 == 0
        positions = np.union1d(positions, fresh[is_new])
    epochs = Epochs.tiling(timeline, old.epoch_seconds)
    return replace(old, positions=positions, timeline=timeline, epochs=epochs, channel=channel.name)


def moved_labels(
    old: Detections, labels: Labels, new: Detections, mapping: PositionMap
) -> tuple[Labels, list[str]]:
    """Also returns a phrase for the answers on categories, and the samples, that stay behind."""

    def at(position: int) -> int:
        return int(mapping(position))

    is_kept = np.isin(old.positions, mapping.old) | bool(mapping.channel)
    olds = np.flatnonzero(is_kept)
    news = new.index_of(mapping(old.positions[olds]))
    carried = replace(Labels.blank(new), stamps=labels.stamps, alarm=labels.alarm)
    origins = list(_epoch_origins(old, new, olds, news))
    _carry_epochs(labels, carried, origins)
    lost = _carry_categories(labels, carried, origins)
    peaks, stamps = (values[olds] for values in effective_peaks(old, labels))
    inherits = labels.peaks[olds] == PeakLabel.UNREVIEWED
    inherits &= carried.epochs[new.epoch_of_peak[news]] == EpochLabel.VALID
    carried.peaks[news[~inherits]] = peaks[~inherits]
    carried.peak_stamps[news[~inherits]] = stamps[~inherits]
    peak_keys = {*old.positions[olds].tolist(), *labels.added}
    carried.added = {at(key): said for key, said in labels.added.items()}
    carried.denied_beats = {at(key): said for key, said in labels.denied_beats.items()}
    carried.class_stamps = {at(k): n for k, n in labels.class_stamps.items() if k in peak_keys}
    carried.moved = {
        at(key): Stamped(at(to), stamp)
        for key, (to, stamp) in labels.moved.items()
        if key in peak_keys
    }
    for span in labels.all_spans():
        first, last = sorted((at(span.start), at(span.stop - 1)))
        entries, key = carried.span_entry(SpanKey(span.kind, span.name, span.presence, first))
        entries[key] = Stamped(last + 1, span.stamp)
    for (target, number), text in labels.notes.items():
        if target == "peak" and number in peak_keys:
            carried.notes["peak", at(number)] = text
        else:
            epoch = int(
                new.epochs.of(at(old.epochs.starts[number] if target == "epoch" else number))
            )
            join_epoch_note(carried, epoch, text)
    left = [f"{counted(lost, 'answer')} on a category"] * bool(lost)
    return carried, left + [counted(len(labels.samples), "random sample")] * bool(labels.samples)


def _epoch_origins(old: Detections, new: Detections, olds: Ints, news: Ints) -> Iterator[_Origin]:
    sources = np.full(len(new), -1)
    sources[news] = old.epoch_of_peak[olds]
    sizes = old.count_by_epoch()
    same_bounds = {tuple(span): n for n, span in enumerate(old.epoch_spans_s.round(2).tolist())}
    for epoch, span in enumerate(new.epoch_spans_s.round(2).tolist()):
        own = sources[new.in_epoch(epoch)]
        was = np.unique(own if len(own) else [same_bounds.get(tuple(span), -1)])
        if was[0] >= 0:
            yield _Origin(epoch, was.tolist(), bool(sizes[was].sum() == len(own)))


def _carry_epochs(labels: Labels, carried: Labels, origins: list[_Origin]) -> None:
    """Label a new epoch if its beats all come from old epochs with one label.

    Any label but valid may be owed to a single beat, so those epochs must lie wholly within it.
    """
    for epoch, was, is_whole in origins:
        said = labels.epochs[was]
        if np.all(said == said[0]) and (is_whole or said[0] == EpochLabel.VALID):
            carried.epochs[epoch] = said[0]
            carried.epoch_stamps[epoch] = labels.epoch_stamps[was[0]]


def _carry_categories(labels: Labels, carried: Labels, origins: list[_Origin]) -> int:
    """As `_carry_epochs`, with "no" for valid. Returns how many answers reach no new epoch."""
    names, used = sorted({name for _, name in labels.categories}), set()
    for (epoch, was, is_whole), name in product(origins, names):
        said = [labels.categories[n, name] for n in was if (n, name) in labels.categories]
        is_agreed = len(said) == len(was) and len({each.value for each in said}) == 1
        if is_agreed and (is_whole or said[0].value == Presence.DENIED):
            carried.categories[epoch, name] = said[0]
            used |= {(n, name) for n in was}
    return sum(name not in OVERLAPS_FORMER.values() for _, name in labels.categories.keys() - used)
