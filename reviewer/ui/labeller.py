"""The keys and gestures that change labels."""

from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from typing import Any

import numpy as np
from PySide6.QtWidgets import QInputDialog, QWidget

from reviewer.model.edits import Edit, Entry, LabelEpochs, LabelPeaks, MarkSpan, SetNote
from reviewer.model.labels import EpochLabel, NoteTarget, PeakLabel
from reviewer.review import gestures
from reviewer.review.gestures import Refused
from reviewer.review.review import Review
from reviewer.ui.navigator import Navigator
from reviewer.ui.session import Session
from reviewer.view.viewport import Viewport


def _on_review(gesture: Callable[..., None]) -> Callable[..., None]:
    """Hands the gesture the open review, and tells the user why it was refused."""

    @wraps(gesture)
    def guarded(self: "Labeller", *arguments: Any) -> None:
        try:
            if self.session.review is None:
                raise Refused("Labelling starts once the peaks are detected.")
            gesture(self, self.session.review, *arguments)
        except Refused as refusal:
            self.session.told.emit(str(refusal))

    return guarded


class Labeller:
    def __init__(self, session: Session, navigator: Navigator, window: QWidget) -> None:
        self.session, self._navigator, self._window = session, navigator, window

    @_on_review
    def label_epoch(self, review: Review, label: EpochLabel) -> None:
        epoch = self.session.place.epoch
        then = self._navigator.place_after_epoch() if label else None
        title = f"Epoch {self._navigator.numbers[epoch]} {label.name.lower()}"
        if self.session.apply(title, [LabelEpochs([epoch], label)], then=then):
            self._report_epoch(review, epoch, title, bool(label) and then is None)

    @_on_review
    def label_peaks(self, review: Review, label: PeakLabel) -> None:
        keys = self._selection()
        then = (
            self._navigator.place_after_verdict(int(keys[0])) if label and len(keys) == 1 else None
        )
        word = "true" if label == PeakLabel.NORMAL else label.name.lower()
        title = f"{'Peak' if len(keys) == 1 else f'{len(keys):,} peaks'} {word}"
        if self.session.apply(title, [LabelPeaks(keys, label)], then=then):
            self.session.told.emit(f"{title}.")

    @_on_review
    def rest_is_true(self, review: Review) -> None:
        epoch, then = self.session.place.epoch, self._navigator.place_after_epoch()
        title = f"Rest of epoch {self._navigator.numbers[epoch]} true"
        if self.session.apply(title, gestures.rest_is_true(review, epoch), then=then):
            self._report_epoch(review, epoch, title, then is None)

    @_on_review
    def add_beat(self, review: Review, time_s: float) -> None:
        low_s, high_s = self.session.ground.limits_s(self.session.place)
        if not (low_s <= time_s <= high_s and review.detections.timeline.covers(time_s)):
            raise Refused("Nothing was recorded there.")
        key, changes = gestures.add_beat(review, review.detections.timeline.position_at(time_s))
        self.session.apply("Beat added", changes, then=self._staying_on(review, key, key))

    @_on_review
    def add_beat_here(self, review: Review) -> None:
        """At the cursor, or halfway along the interval that ends at the selected peak."""
        place = self.session.place
        if place.cursor_s is None:
            raise Refused("Click where the beat is, or select the peak after it.")
        time_s = place.cursor_s
        if len(place.selection) == 1:
            key = int(place.selection[0])
            around = review.corrections.between(key, key + 1, 1)
            intervals_ms = around.rri_ms[around.find(place.selection)]
            if not np.isfinite(intervals_ms).any():
                raise Refused("No interval ends at this peak: click where the beat is.")
            time_s -= intervals_ms[0] / 2000
        self.add_beat(time_s)

    @_on_review
    def drag_peak(self, review: Review, key: int, time_s: float) -> None:
        near = review.detections.timeline.position_at(time_s)
        self._move(review, key, gestures.snapped(review, near))

    @_on_review
    def nudge_peak(self, review: Review, step: int) -> None:
        if len(keys := self._selection()) > 1:
            raise Refused("Select one peak to move.")
        key, samples = int(keys[0]), max(round(review.detections.timeline.rate_hz / 1000), 1)
        self._move(review, key, review.labels.position_of(key) + step * samples)

    @_on_review
    def mark_unreadable(self, review: Review, start_s: float, stop_s: float) -> None:
        limits_s = self.session.ground.limits_s(self.session.place)
        start, stop = review.detections.timeline.positions_at(np.clip([start_s, stop_s], *limits_s))
        if stop > start:
            self.session.apply("Span unreadable", [MarkSpan(int(start), int(stop))])

    @_on_review
    def toggle_unreadable(self, review: Review) -> None:
        """Clears the span under the cursor; otherwise marks the selected range."""
        place, timeline = self.session.place, review.detections.timeline
        at = -1 if place.cursor_s is None else timeline.position_at(place.cursor_s)
        for start, (stop, _) in review.labels.unreadable.items():
            if start <= at < stop:
                self.session.apply("Span readable", [MarkSpan(start, stop, False)])
                return
        keys = place.selection
        if len(keys) < 2 or len(review.corrections.between(keys[0], keys[-1] + 1)) != len(keys):
            raise Refused("Select a range of peaks first, or Ctrl+drag over the span.")
        self.session.apply("Span unreadable", [MarkSpan(int(keys[0]), int(keys[-1]) + 1)])

    @_on_review
    def write_note(self, review: Review) -> None:
        place = self.session.place
        one_peak = len(place.selection) == 1
        target: NoteTarget = (
            ("peak", int(place.selection[0])) if one_peak else ("epoch", place.epoch)
        )
        before = review.labels.notes.get(target, "")
        text, given = QInputDialog.getText(
            self._window, "Note", f"Note on this {target[0]}:", text=before
        )
        if given and text != before:
            self.session.apply("Note", [SetNote(*target, text)])

    @_on_review
    def answer_offer(self, review: Review, accepted: bool) -> None:
        offer = self.session.offer
        if offer is None or offer.current is None:
            raise Refused("Nothing is proposed. The queue and the repairs panel make proposals.")
        time_s = review.detections.timeline.time_s(offer.current.at)
        if not self.session.place.shows(time_s):  # nothing is accepted unseen
            self.session.go_to_time(time_s)
        elif accepted:
            offer.accept()
        else:
            offer.reject()

    @_on_review
    def undo(self, review: Review) -> None:
        self._retrace(Entry("undo"), review.history.next_undo, "Undid")

    @_on_review
    def redo(self, review: Review) -> None:
        self._retrace(Entry("redo"), review.history.next_redo, "Redid")

    def _retrace(self, entry: Entry, edit: Edit | None, verb: str) -> None:
        session = self.session
        if edit is None:
            raise Refused(f"There is nothing to {entry.kind}.")
        place = session.place_at(edit.selection)
        if edit.epoch is not None and edit.epoch != place.epoch:
            place = replace(session.ground.at_epoch(place, edit.epoch), selection=place.selection)
        if session.play(entry, place):
            session.told.emit(f"{verb}: {edit.title}.")

    def _selection(self) -> np.ndarray:
        if not len(self.session.place.selection):
            raise Refused("Select a peak first: click one, or press → or F.")
        return self.session.place.selection

    def _move(self, review: Review, key: int, to: int) -> None:
        key, changes = gestures.move_peak(review, key, to)
        self.session.apply("Peak moved", changes, then=self._staying_on(review, key, to))

    def _staying_on(self, review: Review, key: int, position: int) -> Viewport:
        return replace(
            self.session.place,
            epoch=int(review.detections.epochs.of(position)),
            cursor_s=review.detections.timeline.time_s(position),
            selection=np.array([key]),
        )

    def _report_epoch(self, review: Review, epoch: int, title: str, was_last: bool) -> None:
        self.session.told.emit(f"{title}." + " That was the last in the list." * was_last)
        if contradiction := gestures.epoch_contradiction(review, epoch):
            self.session.warned.emit(f"Epoch {self._navigator.numbers[epoch]}: {contradiction}")
