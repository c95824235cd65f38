"""The slow part of the findings. It reads the ECG and the frozen detections, and no label."""

from dataclasses import dataclass, field
from functools import partial

import numpy as np

from algorithms.arrays import Bools, Ints, Progress, no_progress
from algorithms.beats import Beats
from algorithms.classes.classify import FEWEST_BEATS, MOST_LEADS, classify_beats
from algorithms.classes.result import BeatClasses
from algorithms.classes.shapes import OUTLINE_SIZE
from algorithms.detection.detector import LOWEST_RATE_HZ
from algorithms.quality.pauses import GapKind, find_pauses
from algorithms.quality.stretches import as_stretches, inside, lengths
from algorithms.quality.unreadable import Unreadable, find_unreadable
from algorithms.rhythm.af import AfEpisodes, find_af
from reviewer.model.detections import Detections
from reviewer.model.recording import Channel, Recording
from reviewer.review.lead_views import AlignedLead, ecg_of
from reviewer.review.once import Once
from reviewer.review.snapshot import Snapshot
from reviewer.review.species_scale import slowed

_LEARNING_S = 120.0  # around a borrowed stretch, to learn the other lead's normal beat from
_KEPT_AS = "findings"
_SLIVER_S = 0.5  # by so much a stretch's edge may differ from the one found when detecting
_NOTHING_UNREADABLE = Unreadable(as_stretches([]), np.empty(0, np.uint8))


@dataclass(frozen=True, eq=False)
class Findings:
    """What was found with no regard to the labels. `classes` and `af` line up with the detections.

    `Detections.borrowed` says which lead the beats came from.
    """

    classes: BeatClasses
    unreadable: Unreadable
    af: AfEpisodes
    has_ecg: bool
    reason: str = ""
    """Why nothing could be found. It is empty if any beat was judged."""
    open_pauses: Ints = field(default_factory=lambda: as_stretches([]))
    """The pauses that run to an end of their segment, as (start, stop) rows."""
    gap_kinds: dict[tuple[int, int], GapKind] = field(default_factory=dict)
    """The long intervals whose ECG was read, by their two beats. `combine` adds what edits open."""

    @classmethod
    def none(cls, detections: Detections, reason: str) -> "Findings":
        beats = detections.beats
        classes = classify_beats(beats, readable=np.zeros(len(beats), bool))
        af = find_af(beats, classes)
        return cls(classes, _NOTHING_UNREADABLE, af, bool(detections.channel), reason)


_findings = Once[Detections, Findings]()


def findings_of(snapshot: Snapshot, progress: Progress = no_progress) -> Findings:
    """Return a review's findings. They are computed once, however many workers ask at a time."""
    compute = partial(_kept_or_computed, snapshot, progress)
    return _findings.get(snapshot.detections, compute, progress)


def _kept_or_computed(snapshot: Snapshot, progress: Progress) -> Findings:
    compute = partial(compute_findings, snapshot.recording, snapshot.detections, progress)
    if snapshot.kept is None:
        return compute()
    types = Findings, BeatClasses, Unreadable, AfEpisodes, GapKind
    return snapshot.kept.get(_KEPT_AS, compute, types, progress, every_lead=True)


def may_be_kept(snapshot: Snapshot) -> bool:
    """Whether `findings_of` is likely to be quick."""
    return snapshot.kept is not None and snapshot.kept.may_hold(_KEPT_AS)


def compute_findings(
    recording: Recording, detections: Detections, progress: Progress = no_progress
) -> Findings:
    """Find the unreadable stretches, beat classes, AF and pauses, reading the whole ECG."""
    beats, bounds = slowed(detections.beats, detections), detections.timeline.bounds
    lead = recording.channel(detections.channel)
    if lead is None or detections.slowed_hz < LOWEST_RATE_HZ:
        classes = classify_beats(beats, progress=progress)
        af = find_af(beats, classes)
        return Findings(classes, _NOTHING_UNREADABLE, af, False, _reason(classes, False))
    borrowed = _borrowed_rows(detections)
    unreadable = find_unreadable(
        lead.signal, beats.rate_hz, bounds, progress=lambda done: progress(0.3 * done)
    ).without(borrowed)
    slivers = np.isin(unreadable.spans, borrowed).any(axis=1)
    slivers &= lengths(unreadable.spans) < _SLIVER_S * beats.rate_hz
    unreadable = unreadable.without(unreadable.spans[slivers])
    readable = ~inside(beats.positions, unreadable.spans)
    classes = _classes(
        recording, detections, lead, beats, readable, lambda done: progress(0.3 + 0.65 * done)
    )
    longest_s = detections.species.pause_s * detections.timeline.rate_hz / beats.rate_hz
    ecg = ecg_of(recording, detections)
    gaps = find_pauses(beats, ecg, unreadable.spans, bounds, longest_s=longest_s)
    closed = zip(gaps.spans[~gaps.cut_short].tolist(), gaps.kinds[~gaps.cut_short], strict=True)
    kinds = {(a, b): GapKind(kind) for (a, b), kind in closed if kind != GapKind.UNREADABLE}
    return Findings(
        classes,
        unreadable,
        find_af(beats, classes),
        True,
        _reason(classes, len(unreadable) > 0),
        gaps.spans[gaps.cut_short],
        kinds,
    )


def _classes(
    recording: Recording,
    detections: Detections,
    chosen: Channel,
    beats: Beats,
    readable: Bools,
    progress: Progress,
) -> BeatClasses:
    """Class each beat from the leads together, but a borrowed one only from its own lead."""
    bounds, lenders = detections.timeline.bounds, {each.channel for each in detections.borrowed}
    others = [lead for lead in recording.leads if lead is not chosen]
    others.sort(key=lambda lead: lead.name not in lenders)
    leads = [chosen.signal, *(AlignedLead(lead, chosen) for lead in others)][:MOST_LEADS]
    borrowed = _borrowed_rows(detections)
    own = readable & ~inside(beats.positions, borrowed)
    classes = classify_beats(beats, leads, bounds, own, progress=progress)
    reach = round(_LEARNING_S * beats.rate_hz)
    for place, lead in enumerate(others, 1):
        if lead.name in lenders:
            lent = borrowed[[each.channel == lead.name for each in detections.borrowed]]
            near = inside(beats.positions, lent + np.array([-reach, reach]))
            # The beat after each stretch goes along unjudged, so that no interval joins two.
            taken = np.flatnonzero(near | np.roll(near, 1))
            judged = (readable & near)[taken]
            theirs = classify_beats(beats[taken], [AlignedLead(lead, chosen)], bounds, judged)
            rows = inside(beats.positions[taken], lent)
            classes.put(taken[rows], theirs[rows], min(place, len(leads) - 1) * OUTLINE_SIZE)
    reason = "" if classes.chances.any() else classes.reason
    return BeatClasses(classes.chances, classes.outlines, classes.timing, classes.atrial, reason)


def _borrowed_rows(detections: Detections) -> Ints:
    return as_stretches([(each.start, each.stop) for each in detections.borrowed])


def _reason(classes: BeatClasses, has_unreadable: bool) -> str:
    count = len(classes)
    if not classes.reason:
        return ""
    if has_unreadable:
        return (
            f"Nothing can be judged: the ECG is unreadable, or has under {FEWEST_BEATS} beats. "
            "An asystole with no beat before it looks the same."
        )
    if count < FEWEST_BEATS:
        beats = ("is no beat", "is only 1 beat")[count] if count < 2 else f"are only {count} beats"
        return f"Nothing can be judged: there {beats}, and it takes {FEWEST_BEATS}."
    return classes.reason
