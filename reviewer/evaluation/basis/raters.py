"""Whose labels are scored, where ground truth holds those of several raters."""

from collections.abc import Sequence

from reviewer.model.truth import CONSENSUS, Truth, rater_name
from reviewer.raters.choice import by_recording, one_per_recording


def labels_by(rater: str | None, truths: Sequence[Truth]) -> tuple[list[Truth], list[str]]:
    """Return the truths to evaluate for a rater, and a note if any recording has none of theirs.

    None keeps them all. For the consensus, the raters' truths are kept wherever one follows from
    them, since `evaluate` derives it.
    """
    if rater is None or not truths:
        return list(truths), []
    groups = by_recording(truths)
    if rater.casefold() == CONSENSUS:
        kept = [g for g in groups if one_per_recording(g)[0][0].is_consensus]
    else:
        kept = [own for group in groups if (own := [t for t in group if t.rater == rater])]
    notes = []
    if not kept:
        raters = ", ".join(sorted({rater_name(truth) for truth in truths}))
        notes.append(f"has no labels by {rater}, only by {raters}")
    elif lacking := len(groups) - len(kept):
        notes.append(
            f"Left out: {lacking:,} of {len(groups):,} recordings have no labels by {rater}."
        )
    return [truth for group in kept for truth in group], notes


def raters_in(truths: Sequence[Truth]) -> list[str]:
    """Return the names of those who labelled, the raters behind a consensus included."""
    names = {name for truth in truths if truth.consensus for name in truth.consensus.raters}
    return sorted(names | {t.rater for t in truths if t.has_rater_labels and not t.consensus})


def whose_labels(truths: Sequence[Truth]) -> str:
    """Say in a sentence whose labels these are."""
    in_consensus = raters_in([truth for truth in truths if truth.consensus])
    alone = [truth for truth in truths if not (truth.consensus and truth.consensus.raters)]
    sources = [f"the consensus of {', '.join(in_consensus)}"] * bool(in_consensus)
    sources += dict.fromkeys(rater_name(truth) for truth in alone if truth.has_rater_labels)
    return f"Labels by {'; '.join(sources)}." if sources else "No label is a rater's own."
