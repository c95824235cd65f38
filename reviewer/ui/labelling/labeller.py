"""The keys and gestures that change labels."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Concatenate, ParamSpec

import numpy as np
from PySide6.QtWidgets import QInputDialog, QWidget

from algorithms.arrays import Ints
from reviewer.model.edits import Change, Edit, Entry, LabelEpochs, LabelPeaks, MarkSpan, SetNote
from reviewer.model.labels import EpochLabel, NoteTarget, PeakLabel, Provenance, label_in_words
from reviewer.model.spans import kind_in_words
from reviewer.model.stamps import How, Route
from reviewer.review import gestures
from reviewer.review.categories import unmarked_denied, with_exclusions
from reviewer.review.family_labels import family_overlap
from reviewer.review.gestures import Refused
from reviewer.review.review import Review
from reviewer.ui.dialogs.questions import ask_yes_or_no
from reviewer.ui.dialogs.span_dialog import ask_span
from reviewer.view.display.descriptions import source_of
from reviewer.view.display.overlays import Overlays
from reviewer.view.document import Document
from reviewer.view.editor import Editor
from reviewer.view.guidance.marked_items import unnumbered_title
from reviewer.view.messages import Messages
from reviewer.view.navigator import Navigator
from reviewer.view.routes import IN_ORDER, OWN_CHOICE
from reviewer.view.selected_stretch import HOW_TO_SELECT, selected_stretch
from reviewer.view.viewer import Viewer
from reviewer.view.viewport import Viewport
from reviewer.view.walks.sight import EpochSight, show_proposal, shows_proposal

_Rest = ParamSpec("_Rest")


def _on_review(
    gesture: Callable[Concatenate["Labeller", Review, _Rest], None],
) -> Callable[Concatenate["Labeller", _Rest], None]:
    """Hand the gesture the open review, and tell the user if it is refused."""

    def guarded(self: "Labeller", /, *arguments: _Rest.args, **options: _Rest.kwargs) -> None:
        try:
            if self._document.review is None:
                raise Refused("Labelling starts once the peaks are detected.")
            gesture(self, self._document.review, *arguments, **options)
        except Refused as refusal:
            self._messages.status.emit(str(refusal))

    return guarded


class Labeller:
    def __init__(
        self,
        document: Document,
        viewer: Viewer,
        navigator: Navigator,
        editor: Editor,
        overlays: Overlays,
        messages: Messages,
        window: QWidget,
    ) -> None:
        self._document, self._viewer, self._navigator = document, viewer, navigator
        self._editor, self._overlays, self._messages = editor, overlays, messages
        self._window = window
        self._sight = EpochSight(viewer)
        self._warned: dict[int, tuple[str, str]] = {}
        """For each epoch in the banner: its contradiction, and the warning as it was worded."""
        document.opened.connect(self._sight.note)
        document.opened.connect(lambda: self._withdraw_warnings(list(self._warned)))
        document.edited.connect(self._withdraw_outdated_warnings)

    @_on_review
    def label_epoch(self, review: Review, label: EpochLabel) -> None:
        if label == EpochLabel.VALID:
            self._insist_on_whole_epoch("V")
        epoch = self._viewer.viewport.epoch
        name = f"Epoch {self._navigator.numbers[epoch]}"
        title = f"{name} {label.name.lower()}"
        changes: list[Change] = [LabelEpochs([epoch], label)]
        changes += unmarked_denied(review, epoch) if label else []
        moved = self._apply_to_epoch(title, changes, How.DIRECT, moves_on=bool(label))
        if moved is not None:
            self._report_epoch(review, epoch, name, f"{title}.", bool(label) and not moved)

    @_on_review
    def label_peaks(self, review: Review, label: PeakLabel) -> None:
        keys = self._selection()
        if self._viewer.routes.to_family:
            self._label_family(review, keys, label)
            return
        steps_on = bool(label) and len(keys) == 1
        then = self._navigator.viewport_after_verdict(int(keys[0])) if steps_on else None
        is_held = steps_on and not then and self._navigator.viewport_after_peak() is not None
        word = label_in_words(label)
        title = f"{'Peak' if len(keys) == 1 else f'{len(keys):,} peaks'} {word}"
        then_by = self._navigator.route_by_step(then)
        if self._editor.apply(title, [LabelPeaks(keys, label)], then=then, then_by=then_by):
            remark = " That was the epoch's last: R makes the rest true, and → goes on."
            self._messages.status.emit(f"{title}.{remark * is_held}")

    @_on_review
    def rest_is_true(self, review: Review) -> None:
        self._insist_on_whole_epoch("R")
        epoch = self._viewer.viewport.epoch
        number = self._navigator.numbers[epoch]
        stays = gestures.keeps_imported_artifact(review, epoch)
        remark = _remark_on_earlier_label(review, epoch)
        title = f"Rest of epoch {number} true"
        changes = [*gestures.rest_is_true(review, epoch), *unmarked_denied(review, epoch)]
        moved = self._apply_to_epoch(title, changes, How.REST_OF_EPOCH, moves_on=not stays)
        if moved is None:
            return
        if stays:
            self._messages.status.emit(f"{title}.{remark}")
        else:
            self._report_epoch(review, epoch, f"Epoch {number}", f"{title}.{remark}", not moved)

    @_on_review
    def add_beat(self, review: Review, time_s: float, *, exact: bool = False) -> None:
        """On the nearest QRS, or with `exact` at that very time."""
        low_s, high_s = self._viewer.bounds.limits_s(self._viewer.viewport)
        if not (low_s <= time_s <= high_s and review.detections.timeline.covers(time_s)):
            raise Refused("Nothing was recorded there. Point at the ECG.")
        near = review.detections.timeline.position_at(time_s)
        key, changes = gestures.add_beat(review, near, exact=exact)
        self._apply_and_tell("Beat added", changes, self._staying_on(review, key, key))

    @_on_review
    def add_beat_here(self, review: Review, *, exact: bool = False) -> None:
        """At the cursor, or halfway along the interval that ends at the selected peak."""
        viewport = self._viewer.viewport
        if viewport.cursor_s is None:
            raise Refused("Click where the beat is, or select the peak after it.")
        time_s = viewport.cursor_s
        if len(viewport.selection) == 1:
            key = int(viewport.selection[0])
            around = review.corrections.between(key, key + 1, 1)
            intervals_ms = around.rri_ms[around.find(viewport.selection)]
            if not np.isfinite(intervals_ms).any():
                raise Refused("No interval ends at this peak: click where the beat is.")
            time_s -= intervals_ms[0] / 2000
        self.add_beat(time_s, exact=exact)

    @_on_review
    def drag_peak(self, review: Review, key: int, time_s: float, *, exact: bool = False) -> None:
        near = review.detections.timeline.position_at(time_s)
        self._move(review, key, near if exact else gestures.snapped(review, near))

    @_on_review
    def nudge_peak(self, review: Review, step: int) -> None:
        if len(keys := self._selection()) > 1:
            raise Refused("Select one peak to move.")
        key, samples = int(keys[0]), max(round(review.detections.timeline.rate_hz / 1000), 1)
        self._move(review, key, review.labels.position_of(key) + step * samples)

    @_on_review
    def mark_unreadable(self, review: Review, start_s: float, stop_s: float) -> None:
        limits_s = self._viewer.bounds.limits_s(self._viewer.viewport)
        start, stop = review.detections.timeline.positions_at(np.clip([start_s, stop_s], *limits_s))
        if stop > start:
            self._apply_and_tell("Span unreadable", [MarkSpan(int(start), int(stop))])

    @_on_review
    def toggle_unreadable(self, review: Review) -> None:
        """Marks the selected stretch. If that is marked already, clears it or the cursor's span."""
        stretch, cursor_s = selected_stretch(review, self._viewer), self._viewer.viewport.cursor_s
        at = -1 if cursor_s is None else review.detections.timeline.position_at(cursor_s)
        first, last = stretch or (at, at + 1)
        for start, (stop, _) in review.labels.unreadable.items():
            if start <= first and last <= stop:
                cleared = (first, last) if self._viewer.stretch_s else (start, stop)
                changes = [MarkSpan(*cleared, False)]
                self._apply_and_tell("Span cleared", changes, words="No longer marked unreadable")
                return
        if stretch is None:
            raise Refused(HOW_TO_SELECT)
        self._apply_and_tell("Span unreadable", [MarkSpan(*stretch)], words="Marked unreadable")

    @_on_review
    def label_span(self, review: Review) -> None:
        """Ask what to say of the selected range, the span under the cursor, or else the view."""
        span = ask_span(self._window, review, self._viewer)
        if span is not None and review is self._document.review:
            words = kind_in_words(span.kind, span.name, span.presence)
            title = f"Span {'marked' if span.presence else 'cleared'}: {words}"
            self._apply_and_tell(title, with_exclusions(review.protocol, span))

    @_on_review
    def write_note(self, review: Review) -> None:
        viewport = self._viewer.viewport
        one_peak = len(viewport.selection) == 1
        target: NoteTarget = (
            ("peak", int(viewport.selection[0])) if one_peak else ("epoch", viewport.epoch)
        )
        before = review.labels.notes.get(target, "")
        text, given = QInputDialog.getText(
            self._window, "Note", f"Note on this {target[0]}:", text=before
        )
        if given and text != before:
            self._apply_and_tell("Note", [SetNote(*target, text)], words="Note stored")

    @_on_review
    def answer_offer(self, review: Review, *, accepted: bool) -> None:
        offer = self._overlays.offer
        if offer is None or offer.current is None:
            raise Refused("Nothing is proposed. Press Q, L or the full stop for a proposal.")
        if not (offer.stretch_s or shows_proposal(self._viewer, review, offer.current)):
            show_proposal(self._viewer, review, offer.current, offer.route)
            raise Refused("Here is all of the proposal. Answer again.")
        if accepted:
            offer.accept()
        else:
            offer.reject()

    def undo(self) -> None:
        backward = self._navigator.backward
        if not (backward and backward(self._undo_here)):
            self._undo_here()

    @_on_review
    def _undo_here(self, review: Review) -> None:
        self._retrace(Entry("undo"), review.history.next_undo, "Undid")

    @_on_review
    def redo(self, review: Review) -> None:
        self._retrace(Entry("redo"), review.history.next_redo, "Redid")

    def _retrace(self, entry: Entry, edit: Edit | None, verb: str) -> None:
        if edit is None:
            raise Refused(f"There is nothing to {entry.kind}.")
        viewport = self._viewer.viewport_at(edit.selection)
        if edit.epoch is not None and edit.epoch != viewport.epoch:
            viewport = replace(
                self._viewer.bounds.at_epoch(viewport, edit.epoch), selection=viewport.selection
            )
        # A label made in place of this one was reached as this one was.
        stamp = edit.stamp
        route = (
            Route(stamp.why, stamp.chosen_by)
            if stamp.why and stamp.provenance != Provenance.BULK
            else None
        )
        if self._editor.play(entry, viewport, route, family=stamp.how == How.FAMILY):
            numbered_alike = (stamp.blind or stamp.reblinded) == self._document.blind
            title = edit.title if numbered_alike else unnumbered_title(edit)
            self._messages.status.emit(f"{verb}: {title}.")

    def _apply_and_tell(
        self, title: str, changes: Iterable[Change], then: Viewport | None = None, words: str = ""
    ) -> None:
        """A silent edit would leave the last message standing, which may be a refusal."""
        if self._editor.apply(title, changes, then=then):
            self._messages.status.emit(f"{words or title}.")

    def _insist_on_whole_epoch(self, key: str) -> None:
        if self._sight.show_the_rest():
            raise Refused(f"Not labelled yet: here is the rest of the epoch. Press {key} again.")

    def _selection(self) -> np.ndarray:
        if not len(self._viewer.viewport.selection):
            keys = "→" if self._document.blind else "→ or F"
            raise Refused(f"Select a peak first: click one, or press {keys}.")
        return self._viewer.viewport.selection

    def _move(self, review: Review, key: int, to: int) -> None:
        new_key, changes = gestures.move_peak(review, key, to)
        beat_class, stamp = gestures.class_of_peak(review, key)
        if new_key != key and beat_class and not stamp.is_by(review.signer):
            question = (
                f"This move makes a new beat, and its class, {label_in_words(beat_class)}"
                f"{source_of(stamp)}, is not your label. Give it that class yourself? "
                "No leaves it with no class."
            )
            adopted = ask_yes_or_no(self._window, "Move the peak", question, cancellable=True)
            if adopted is None or review is not self._document.review:
                return
            changes += [LabelPeaks([new_key], PeakLabel(beat_class))] * adopted
        self._apply_and_tell("Peak moved", changes, self._staying_on(review, new_key, to))

    def _label_family(self, review: Review, keys: Ints, label: PeakLabel) -> None:
        kept, imported = family_overlap(review, keys, label)
        remarks = [f"Kept {kept:,} labelled one by one."] * bool(kept)
        title = f"Family of {len(keys):,} {label_in_words(label)}"
        if len(imported):
            question = (
                f"This would change the imported label of {len(imported):,} of these "
                f"{len(keys):,} beats. Replace those too? No labels only the others."
            )
            replaced = ask_yes_or_no(self._window, "Label the family", question, cancellable=True)
            if replaced is None or review is not self._document.review:
                return
            keys = keys if replaced else np.setdiff1d(keys, imported)
            remarks.append(f"{'Replaced' if replaced else 'Kept'} {len(imported):,} imported.")
        if self._editor.apply(title, [LabelPeaks(keys, label)], how=How.FAMILY, route=OWN_CHOICE):
            self._messages.status.emit(" ".join([f"{title}.", *remarks]))

    def _apply_to_epoch(
        self, title: str, changes: list[Change], how: How, *, moves_on: bool
    ) -> bool | None:
        """Store the changes and, if `moves_on`, go to the next epoch. Returns whether it moved.

        Returns None if nothing was stored.
        """
        navigator, route = self._navigator, self._viewer.routes.epoch
        then = navigator.viewport_after_epoch() if moves_on else None
        then_by = (navigator.filter_route or IN_ORDER) if then else None
        onward = navigator.onward if moves_on else None
        # The position is stored with the edit, unless a list of the rater's own decides it.
        at_once = (None, None) if onward else (then, then_by)
        if not self._editor.apply(
            title, changes, how=how, route=route, then=at_once[0], then_by=at_once[1]
        ):
            return None
        if onward and onward():
            return True
        if onward and then:
            self._viewer.move(then, then_by)
        return then is not None

    def _staying_on(self, review: Review, key: int, position: int) -> Viewport:
        return replace(
            self._viewer.viewport,
            epoch=int(review.detections.epochs.of(position)),
            cursor_s=review.detections.timeline.time_s(position),
            selection=np.array([key]),
        )

    def _report_epoch(
        self, review: Review, epoch: int, name: str, text: str, was_last: bool
    ) -> None:
        self._messages.status.emit(text + " That was the last in the list." * was_last)
        if contradiction := gestures.epoch_contradiction(review, epoch):
            warning = f"{name}: {contradiction} Change its label, or its peaks."
            self._warned[epoch] = contradiction, warning
            self._messages.warning.emit(warning)

    def _withdraw_outdated_warnings(self) -> None:
        if (review := self._document.review) is not None:
            self._withdraw_warnings(
                [
                    epoch
                    for epoch, (contradiction, _) in self._warned.items()
                    if contradiction != gestures.epoch_contradiction(review, epoch)
                ]
            )

    def _withdraw_warnings(self, epochs: list[int]) -> None:
        for epoch in epochs:
            self._messages.withdrawn.emit(self._warned.pop(epoch)[1])


def _remark_on_earlier_label(review: Review, epoch: int) -> str:
    """What labelling the rest of the epoch is about to do to its earlier label, if it has one."""
    earlier = EpochLabel(review.labels.epochs[epoch])
    implied = gestures.implied_epoch_label(review, epoch)
    if not (earlier and implied):
        return ""
    if gestures.is_own_epoch_label(review, epoch):
        return f" It is now {label_in_words(implied)}, by its peaks."
    if gestures.keeps_imported_artifact(review, epoch):
        return " Its imported label, artifact, stays: mark the fault, or press V to overrule it."
    fate = "now yours" if implied == earlier else f"replaced by {label_in_words(implied)}"
    return f" Its imported label, {label_in_words(earlier)}, is {fate}."
