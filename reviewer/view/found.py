"""The findings and labels of one moment, made ready for the window by a worker."""

from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats, Ints, Progress
from algorithms.classes.result import LETTERS, N
from algorithms.quality.stretches import inside
from reviewer.model.spans import SpanKind
from reviewer.review.findings.combined import Combined, Exclusion
from reviewer.review.findings.events import Event
from reviewer.review.findings.leeway import Leeway
from reviewer.review.findings.questions import Questions
from reviewer.review.findings.spans import Spans
from reviewer.review.findings.stated import NO_CLASS, Source
from reviewer.review.snapshot import Snapshot
from reviewer.storage.cache.files import release_pages
from reviewer.workflows.results.holter import Holter

_CLASS_WORDS = ("normal", "supraventricular", "ventricular", "paced or unclassifiable")


@dataclass(frozen=True, eq=False)
class Shown:
    """The small part of the findings that stays on screen after an edit, until the next arrive."""

    keys: Ints
    automatic_classes: Ints
    """For each key an index into `LETTERS`, or -1 where it has a label or was not judged."""
    automatic_spans_s: dict[SpanKind, Floats]
    """Rows of start and stop."""
    unsettled_s: Floats
    """The times of the beats that could spoil a result, and of which no label says so."""
    is_steady: bool
    """Whether there is a result, and no open doubt is likely to move it much."""
    events: list[Event]
    unreadable: Spans
    pauses: Spans
    has_ecg: bool
    reason: str
    """Why there are no findings, or empty."""

    @classmethod
    def of(cls, holter: Holter, leeway: Leeway | None) -> "Shown":
        combined, timeline = holter.combined, holter.combined.snapshot.detections.timeline
        automatic = combined.classes.judged & (combined.stated.codes == NO_CLASS)
        codes = np.where(automatic, combined.classes.codes, -1)
        by_kind = {
            SpanKind.UNREADABLE: combined.unreadable,
            SpanKind.ATRIAL_FIBRILLATION: combined.af,
            SpanKind.PAUSE: combined.pauses,
        }
        rows = {kind: s.rows[s.sources == Source.AUTOMATIC] for kind, s in by_kind.items()}
        unsettled = (codes > N) | inside(combined.beats.positions, np.vstack(list(rows.values())))
        return cls(
            combined.keys,
            codes,
            {kind: timeline.times_s(each - np.array([0, 1])) for kind, each in rows.items()},
            combined.times_at_s(unsettled),
            not combined.reason and leeway is not None and leeway.is_steady,
            holter.events,
            combined.unreadable,
            combined.pauses,
            combined.findings.has_ecg,
            combined.reason,
        )

    def classes_of(self, keys: Ints) -> Ints:
        """Return the automatic class of each of these peaks, or -1."""
        if not len(self.keys):
            return np.full(len(keys), -1)
        at = np.minimum(np.searchsorted(self.keys, keys), len(self.keys) - 1)
        return np.where(self.keys[at] == keys, self.automatic_classes[at], -1)


@dataclass(frozen=True, eq=False)
class Found:
    holter: Holter
    questions: Questions
    shown: Shown

    @classmethod
    def of(cls, snapshot: Snapshot, progress: Progress) -> "Found":
        """Slow the first time for a review."""

        def report(done: float) -> None:
            release_pages()  # the labels are laid over every beat's shape, each read only once
            progress(done)

        holter = Holter.of(snapshot, report)
        report(1.0)
        questions = Questions(holter.combined)
        return cls(holter, questions, Shown.of(holter, questions.leeway))

    @property
    def combined(self) -> Combined:
        return self.holter.combined

    @property
    def is_steady(self) -> bool:
        return self.shown.is_steady

    def describe_beat(self, key: int) -> str:
        """Say a beat's class, how sure that is and whose, and whether its interval is NN."""
        combined = self.combined
        if (index := combined.index_of(key)) is None:
            return ""
        code, cause = int(combined.classes.codes[index]), Exclusion(combined.exclusions[index])
        if combined.stated.unsure[index] or not combined.classes.judged[index]:
            said = "No class"
        elif self.shown.automatic_classes[index] < 0:
            whose = ("suggested", "imported", "a rater's label")[combined.sources[index]]
            said = f"Class {LETTERS[code]}: {whose}"
        else:
            percent = min(int(100 * combined.classes.confidence[index]), 99)
            said = f"Class {LETTERS[code]}, {_CLASS_WORDS[code]}: automatic, {percent}% sure"
        return said + f". Not NN: {cause.words}" * (cause > Exclusion.NO_INTERVAL)
