"""The repairs that a method proposes for the corrected series, and which are still open."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from algorithms.flagging.method import Proposal
from algorithms.flagging.registry import METHODS
from reviewer.model.edits import AddBeats, Change, LabelPeaks
from reviewer.model.labels import Labels, PeakLabel, is_ectopic
from reviewer.review.corrected_series import Peaks
from reviewer.review.gestures import accept_proposals
from reviewer.review.review import Review
from reviewer.review.snapshot import Snapshot

REPAIR_METHODS = [name for name, method in METHODS.items() if method.propose]


def proposals_of(snapshot: Snapshot, name: str) -> list[Proposal]:
    """In time order. Slow: the method runs over the whole corrected series."""
    method, beats = METHODS[name], snapshot.peaks.beats
    if method.propose is None:
        return []
    settings = method.settings_with(snapshot.settings.get(name, {}))
    proposals = method.propose(beats, method.calibrated(beats, snapshot.context), **settings)
    return _still_open(proposals, snapshot.peaks, snapshot.labels)


def changes_for(review: Review, proposals: Sequence[Proposal]) -> list[Change]:
    """What accepting does. Proposals that later edits have overtaken are left out."""
    named = [at for p in proposals for at in (p.at, *p.remove, *p.ectopic)]
    peaks = review.corrections.between(min(named, default=0), max(named, default=0) + 1, 2)
    changes = accept_proposals(review, _still_open(proposals, peaks, review.labels))
    return [c for c in changes if not isinstance(c, LabelPeaks | AddBeats) or np.size(c.positions)]


def _still_open(proposals: Sequence[Proposal], peaks: Peaks, labels: Labels) -> list[Proposal]:
    """No proposal overrules a rater, repeats a label, or reaches into an unreadable span.

    `peaks` must cover all the beats that the proposals name.
    """
    undecided = peaks.standing & ~_by_a_rater(peaks, labels)
    removable = set(peaks.positions[undecided].tolist())
    markable = set(peaks.positions[undecided & ~is_ectopic(peaks.labels)].tolist())
    unreadable = labels.is_unreadable(np.array([proposal.at for proposal in proposals], np.int64))
    left = []
    for proposal, hidden in zip(proposals, unreadable, strict=True):
        ectopic = tuple(at for at in proposal.ectopic if at in markable)
        has_work = ectopic or proposal.remove or proposal.add
        if has_work and not hidden and removable.issuperset(proposal.remove):
            left.append(replace(proposal, ectopic=ectopic))
    return left


def _by_a_rater(peaks: Peaks, labels: Labels) -> np.ndarray:
    """Added beats, and detections that a rater has labelled one by one."""
    detected = peaks.indices[peaks.indices >= 0]
    own = labels.is_own(labels.peak_stamps[detected])
    decided = peaks.indices < 0
    decided[peaks.indices >= 0] = own & (labels.peaks[detected] != PeakLabel.UNREVIEWED)
    return decided


def rejected(review: Review, name: str) -> set[int]:
    return set(review.state.rejected_repairs.get(name, ()))


def set_rejected(review: Review, name: str, positions: Iterable[int]) -> None:
    """Kept with the review, but as no label: a wrong repair does not show that a beat is right."""
    by_method = {**review.state.rejected_repairs, name: sorted(positions)}
    review.set_state(replace(review.state, rejected_repairs=by_method))


def summary(proposal: Proposal) -> str:
    """What accepting it does."""
    deeds = {
        "Remove {}": proposal.remove,
        "Add {}": proposal.add,
        "Mark {} ectopic": proposal.ectopic,
    }
    return ", ".join(
        deed.format(f"{len(beats)} beats" if len(beats) > 1 else "a beat")
        for deed, beats in deeds.items()
        if beats
    )
