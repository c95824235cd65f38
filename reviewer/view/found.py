"""The findings and labels of one moment, made ready for the window by a worker."""

from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Bools, Floats, Ints, Progress
from algorithms.classes.result import LETTERS, N
from reviewer.model.spans import SpanKind
from reviewer.review.findings.combined import Combined, Exclusion
from reviewer.review.findings.questions import Questions
from reviewer.review.findings.stated import NO_CLASS, Source
from reviewer.review.snapshot import Snapshot
from reviewer.workflows.results.holter import Holter

_CLASS_WORDS = ("normal", "supraventricular", "ventricular", "paced or unclassifiable")


@dataclass(frozen=True, eq=False)
class Found:
    holter: Holter
    questions: Questions
    automatic_classes: Ints
    """For each beat an index into `LETTERS`, or -1 where it has a label or was not judged."""
    automatic_spans_s: dict[SpanKind, Floats]
    """Rows of start and stop."""
    unsettled_s: Floats
    """The times of the beats that could spoil a result, and of which no label says so."""

    @classmethod
    def of(cls, snapshot: Snapshot, progress: Progress) -> "Found":
        """Slow the first time for a review."""
        holter = Holter.of(snapshot, progress)
        combined, times_s = holter.combined, snapshot.detections.timeline.times_s
        automatic = combined.classes.judged & (combined.stated.codes == NO_CLASS)
        codes = np.where(automatic, combined.classes.codes, -1)
        by_kind = {
            SpanKind.UNREADABLE: combined.unreadable,
            SpanKind.ATRIAL_FIBRILLATION: combined.af,
            SpanKind.PAUSE: combined.pauses,
        }
        spans_s = {
            kind: times_s(spans.rows[spans.sources == Source.AUTOMATIC] - np.array([0, 1]))
            for kind, spans in by_kind.items()
        }
        unsettled = (codes > N) | _within(combined.times_s, np.vstack(list(spans_s.values())))
        return cls(holter, Questions(combined), codes, spans_s, combined.times_s[unsettled])

    @property
    def combined(self) -> Combined:
        return self.holter.combined

    @property
    def is_steady(self) -> bool:
        """Whether there is a result, and no open doubt is likely to move it much."""
        leeway = None if self.combined.reason else self.questions.leeway
        return leeway is not None and leeway.is_steady

    def classes_of(self, keys: Ints) -> Ints:
        """Return the automatic class of each of these peaks, or -1."""
        known = self.combined.keys
        if not len(known):
            return np.full(len(keys), -1)
        at = np.minimum(np.searchsorted(known, keys), len(known) - 1)
        return np.where(known[at] == keys, self.automatic_classes[at], -1)

    def describe_beat(self, key: int) -> str:
        """Say a beat's class, how sure that is and whose, and whether its interval is NN."""
        combined = self.combined
        if (index := combined.index_of(key)) is None:
            return ""
        code, cause = int(combined.classes.codes[index]), Exclusion(combined.exclusions[index])
        if combined.stated.unsure[index] or not combined.classes.judged[index]:
            said = "No class"
        elif self.automatic_classes[index] < 0:
            whose = ("suggested", "imported", "a rater's label")[combined.sources[index]]
            said = f"Class {LETTERS[code]}: {whose}"
        else:
            percent = min(int(100 * combined.classes.confidence[index]), 99)
            said = f"Class {LETTERS[code]}, {_CLASS_WORDS[code]}: automatic, {percent}% sure"
        return said + f". Not NN: {cause.words}" * (cause > Exclusion.NO_INTERVAL)


def _within(times_s: Floats, spans_s: Floats) -> Bools:
    begun = np.searchsorted(np.sort(spans_s[:, 0]), times_s, "right")
    return begun > np.searchsorted(np.sort(spans_s[:, 1]), times_s)
