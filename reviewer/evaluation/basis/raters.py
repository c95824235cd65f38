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
        kept = [g for g in groups if one_per_recording(g)[0][0].rater.casefold() == CONSENSUS]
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


def whose_labels(truths: Sequence[Truth]) -> str:
    """Say in a sentence whose labels these are."""
    raters = dict.fromkeys(name for t in truths if t.consensus for name in t.consensus.raters)
    names = [f"the consensus of {', '.join(raters)}"] * bool(raters)
    names += dict.fromkeys(rater_name(t) for t in truths if not (t.consensus and raters))
    return f"Labels: {'; '.join(names) or 'none'}."
