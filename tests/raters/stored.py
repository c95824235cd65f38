"""The stored consensus of a recording, read afresh."""

from reviewer import open_recording, open_review
from reviewer.raters.disputes import disputes_of


def undo(path, rater):
    with open_review(open_recording(path), rater) as review:
        review.undo()


def consensus(path):
    with open_review(open_recording(path), "consensus", write=False) as review:
        return review.consensus


def listed(path):
    return [(d.kind, d.position, d.state) for d in disputes_of(consensus(path))]
