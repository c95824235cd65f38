"""A random audit of the detections left unreviewed after the queue."""

import math
from collections.abc import Sequence

import numpy as np

from algorithms.statistics.audit import highest_error_rate
from reviewer.review.guided.queue import outcome
from reviewer.review.progress import reviewed_peaks
from reviewer.review.review import Review
from reviewer.storage.state import AuditSample


class Audit(AuditSample):
    """A random sample of the unreviewed detections, which bounds the errors left among them."""

    @classmethod
    def draw(cls, review: Review, size: int, seed: int) -> "Audit":
        """Draw up to `size` unreviewed detections, without replacement."""
        rest = review.detections.positions[~reviewed_peaks(review.detections, review.labels)]
        keys = np.random.default_rng(seed).choice(rest, min(size, len(rest)), replace=False)
        return cls(seed, len(rest), keys.tolist())

    def next_key(self, review: Review, skipped: Sequence[int] = ()) -> int | None:
        """Return the next unreviewed key in the sample that is not in `skipped`, or None."""
        settled = reviewed_peaks(review.detections, review.labels)[
            review.detections.index_of(self.keys)
        ]
        pending = (key for key, done in zip(self.keys, settled, strict=True) if not done)
        return next((key for key in pending if key not in skipped), None)

    def result(self, review: Review) -> tuple[int, int, int]:
        """Return (items judged, errors among them, 95% upper bound on the errors remaining)."""
        detections = review.detections
        settled = reviewed_peaks(detections, review.labels)[detections.index_of(self.keys)]
        outcomes = [outcome(review, key) for key in np.array(self.keys, int)[settled].tolist()]
        # An item that the expert is unsure of may be an error, so the bound counts it as one.
        judged, errors = len(outcomes), sum(found is not False for found in outcomes)
        return (
            judged,
            errors,
            math.ceil(highest_error_rate(errors, judged) * (self.population - judged)),
        )
