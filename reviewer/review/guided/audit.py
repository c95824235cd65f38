"""A random audit of the detections left unreviewed after the queue."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from algorithms.arrays import Bools
from algorithms.statistics.audit import most_errors_left
from reviewer.model.edits import Edit, Entry, RecordSample
from reviewer.model.labels import How, Provenance, Stamp, effective_peaks
from reviewer.model.samples import RandomSample
from reviewer.review.guided.queue import outcome
from reviewer.review.progress import reviewed_peaks
from reviewer.review.review import Review
from reviewer.storage.state import AuditSample


class Audit(AuditSample):
    """A random sample of the unreviewed detections, which bounds the errors left among them."""

    @classmethod
    def start(cls, review: Review, size: int, seed: int) -> "Audit":
        """Draw up to `size` unreviewed detections without replacement, and store the audit.

        Its design goes into the log, where it stays, so that an evaluation can weight the sample.
        """
        rest = ~reviewed_peaks(review.detections, review.labels)
        population = np.flatnonzero(rest)
        drawn = np.random.default_rng(seed).choice(
            population, min(size, len(population)), replace=False
        )
        audit = cls(seed, len(population), review.detections.positions[drawn].tolist())
        # The seed keeps apart the audits of two copies of a review, should they be merged.
        name = f"audit {len(review.labels.samples) + 1}, seed {seed}"
        design = RecordSample(name, RandomSample.of("peak", rest, drawn))
        rows = replace(review.state, audit=audit).rows_changed_since(review.state)
        review.play(Entry("base", Edit("Audit drawn", (design,), Stamp())), **rows)
        return audit

    def judged(self, review: Review) -> Bools:
        """Return a mask of the items that a rater looked at: not in bulk, and not by family."""
        labels, keys = review.labels, np.array(self.keys, np.int64)
        _, stamps = effective_peaks(review.detections, labels, review.detections.index_of(keys))
        seen = labels.stamps_where(
            lambda stamp: stamp.provenance == Provenance.EXPERT and stamp.how != How.FAMILY, stamps
        )
        return seen | labels.is_unreadable(keys)

    def next_key(self, review: Review, skipped: Sequence[int] = ()) -> int | None:
        """Return the first key in the sample that is neither judged nor in `skipped`, or None."""
        pending = compress(self.keys, ~self.judged(review))
        return next((key for key in pending if key not in skipped), None)

    def result(self, review: Review) -> tuple[int, int, int]:
        """Return (items counted, errors among them, 95% upper bound on the errors remaining).

        Items count up to the first that is not judged: with hard ones passed over, the others are
        no random sample.
        """
        counted = int(np.append(self.judged(review), False).argmin())
        # An item that the expert is unsure of may be an error, so the bound counts it as one.
        errors = sum(outcome(review, key) is not False for key in self.keys[:counted])
        return counted, errors, most_errors_left(errors, counted, self.population)
