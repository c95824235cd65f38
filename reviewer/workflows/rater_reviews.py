"""Reading every rater's review of a recording."""

import numpy as np

from reviewer.model.labels import Labels
from reviewer.model.recording import Recording
from reviewer.model.truth import CONSENSUS, Truth
from reviewer.workflows.opening import open_review, raters_of


def rater_truths(recording: Recording) -> list[Truth]:
    """Return the truth of each rater who labelled something, without flags or the consensus."""
    truths = []
    for rater in raters_of(recording):
        if rater != CONSENSUS:
            with open_review(recording, rater, write=False) as review:
                truth = review.snapshot().truth(methods=())
            if truth.has_rater_labels:
                truths.append(truth)
    for part in ("epoch", "peak"):
        _drop_overruled_imports([truth.labels for truth in truths], part)
    return truths


def _drop_overruled_imports(rater_labels: list[Labels], part: str) -> None:
    """Clear the other raters' imported labels on any item that one rater labelled."""
    stamps = [getattr(labels, f"{part}_stamps") for labels in rater_labels]
    if len({len(each) for each in stamps}) == 1:
        own = np.array(
            [labels.is_own(each) for labels, each in zip(rater_labels, stamps, strict=True)]
        )
        for labels, each, overruled in zip(
            rater_labels, stamps, own.any(axis=0) & ~own, strict=True
        ):
            getattr(labels, f"{part}s")[overruled] = each[overruled] = 0
