"""Carry labels over from a review that was made when its file was read wrongly.

A review is tied to a hash of the samples, which a corrected reading changes. Labels are carried
only on proof that the file is the same: the wrong reading is rebuilt from the right one, and must
match the review exactly. The beats are then known to be the same, and keep their labels.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from reviewer.errors import ReviewerError
from reviewer.model.derived.labels_to_edits import labels_to_edits
from reviewer.model.detections import Detections
from reviewer.model.labels import Labels, effective_peaks
from reviewer.model.truth import CONSENSUS
from reviewer.model.wording import listed
from reviewer.review.review import Review
from reviewer.storage import review_lookup
from reviewer.storage.file.contents import Contents
from reviewer.storage.file.salvage import read_or_salvage
from reviewer.storage.log.replay import Log
from reviewer.storage.review_lookup import SignalMatcher
from reviewer.storage.state import ReviewState
from reviewer.workflows.earlier_readings.moving import moved_detections, moved_labels
from reviewer.workflows.earlier_readings.proof import (
    PositionMap,
    has_other_gaps,
    map_from_misreading,
)

_KEPT = ("settings", "age_years", "alarm", "unblinded")


@dataclass(frozen=True, eq=False)
class _EarlierReview:
    contents: Contents
    mapping: PositionMap


class EarlierReadings:
    """The reviews of this very file that were made on a reading that has since been corrected.

    `start` begins a review as `start_review` does, and stores it only with `write`.
    """

    def __init__(self, matcher: SignalMatcher, start: Callable[..., Review], write: bool) -> None:
        self._write = write
        self._matcher, self._recording, self._start = matcher, matcher.recording, start
        self._reviews: list[_EarlierReview] = []
        for path in review_lookup.paths_named_for(self._recording.path, None):
            with suppress(ReviewerError):  # a damaged review is reported when it is opened
                header = review_lookup.listing(path).header
                if header.rater == CONSENSUS or matcher.matches(header):
                    continue
                contents = read_or_salvage(path)
                if contents.is_complete and (
                    mapping := map_from_misreading(self._recording, contents)
                ):
                    self._reviews.append(_EarlierReview(contents, mapping))

    @property
    def reviews(self) -> dict[Path, str]:
        """The rater of each review file that can be carried over."""
        return {e.contents.path: e.contents.header.rater for e in self._reviews}

    def detections(self) -> Detections | None:
        """Return the detections that carried reviews get, for a new rater to share."""
        if not self._reviews:
            return None
        latest = max(self._reviews, key=_rank)
        return moved_detections(self._recording, latest.contents.detections, latest.mapping)

    def carry(self, rater: str) -> Review | None:
        """Start a review with the rater's earlier labels, or return None if there are none."""
        own = [earlier for earlier in self._reviews if earlier.contents.header.rater == rater]
        if not own:
            return None
        latest = max(own, key=_rank)
        path, old = latest.contents.path, latest.contents.detections
        entries = Log(latest.contents.rows, old).entries
        was = Review(self._recording, replace(old, channel=""), "", rater, entries).labels
        state = review_lookup.listing(path).state
        return self._moved(rater, old, was, state, latest.mapping, path)

    def with_true_gaps(self, review: Review) -> Review:
        """Replace a review of the right samples whose gaps are not those of the file."""
        old, store = review.detections, review.store
        channel = self._recording.channel(old.channel)
        if not has_other_gaps(self._recording, channel, old.timeline) or (
            review.read_only and self._write
        ):
            return review
        review.close()
        same = np.array([0, len(channel.signal) - 1]) if channel else old.positions
        generations = (entry.header.generation for entry in self._matcher.reviews())
        moved = self._moved(
            review.rater,
            old,
            review.labels,
            review.state,
            PositionMap(same, same, channel),
            store.path if store else None,
            generation=1 + max(generations, default=0),
            absorbed=store.known_ids if store else (),
        )
        moved.notices[:0] = review.notices
        return moved

    def still_true(self, notices: list[str]) -> list[str]:
        """Leave out the notices that call a review unused though it is carried over."""
        names = [path.name for path in self.reviews]
        return [notice for notice in notices if not any(name in notice for name in names)]

    def _moved(
        self,
        rater: str,
        old: Detections,
        was: Labels,
        state: ReviewState,
        mapping: PositionMap,
        path: Path | None,
        **lineage: object,
    ) -> Review:
        new = moved_detections(self._recording, old, mapping)
        now, left = moved_labels(old, was, new, mapping)
        edits = labels_to_edits(new, now, "Carry labels over", rater)
        review = self._start(self._matcher, rater, new, edits, write=self._write, **lineage)
        review.unblinded.update(state.unblinded)
        review.set_state(replace(review.state, **{name: getattr(state, name) for name in _KEPT}))
        if path and (edits or left):
            review.notices.append(
                f"{self._recording.path.name} was misread when it was labelled. Of "
                f"{_counted(old, was)}, {_counted(new, now)} were carried over to the corrected "
                f"reading. The earlier review is kept as {path.name}."
                + f" Not carried over: {listed(left)}."
                * bool(left)
            )
        return review


def _rank(earlier: _EarlierReview) -> tuple[int, int]:
    return earlier.contents.header.generation, len(earlier.contents.rows)


def _counted(detections: Detections, labels: Labels) -> str:
    peaks = np.count_nonzero(effective_peaks(detections, labels)[0]) + len(labels.added)
    return f"{peaks:,} peak and {np.count_nonzero(labels.epochs):,} epoch labels"
