"""Putting another recording or review on screen."""

from reviewer.model.recording import Recording
from reviewer.raters.blinding import epoch_sequence
from reviewer.review.review import Review
from reviewer.view.document import Document
from reviewer.view.editor import Editor
from reviewer.view.event import Event
from reviewer.view.routes import OWN_CHOICE, Routes, state_row
from reviewer.view.viewer import Viewer
from reviewer.view.viewport import ViewBounds, Viewport


class Switcher:
    def __init__(self, document: Document, viewer: Viewer, editor: Editor) -> None:
        self._document, self._viewer, self._editor = document, viewer, editor
        self.leaving: Event[()] = Event()
        """What was open is closed: work and drawings for it must be dropped."""

    def show(self, recording: Recording | None, review: Review | None = None) -> None:
        """Close the open review, and show this one where its rater left off."""
        document, viewer = self._document, self._viewer
        self._editor.store_viewport()
        if document.review is not None and document.review is not review:
            document.review.close()
        self.leaving.emit()
        was_detecting = recording is document.recording and document.review is None
        so_far = viewer.viewport if was_detecting else None
        document.recording, document.review = recording, review
        viewer.reset(recording, review, blind=document.blind)
        if review is None:
            viewer.viewport = so_far or viewer.viewport
        else:
            review.set_blind(document.blind)
            if not document.blind:
                review.note_unblinded()
            first = _first_viewport(review, viewer.bounds, so_far)
            viewer.viewport = viewer.bounds.kept_inside(first)
            viewer.routes = _first_routes(review, first)
        document.opened.emit()


def _first_viewport(review: Review, bounds: ViewBounds, so_far: Viewport | None) -> Viewport:
    """`so_far` is where the user went in this recording while it had no review."""
    if so_far and so_far.span_s != Viewport().span_s and not review.blind:
        return Viewport(so_far.start_s, so_far.width_s, bounds.epoch_at(so_far.start_s))
    if saved := review.state.blind_viewport if review.blind else review.state.viewport:
        return Viewport.restored(saved)
    if review.alarm:
        return bounds.at_alarm(review.alarm.at_s)
    whole_epoch = Viewport(width_s=bounds.epoch_width_s(0))
    return bounds.at_epoch(whole_epoch, int(epoch_sequence(review)[0]))


def _first_routes(review: Review, viewport: Viewport) -> Routes:
    if saved := Routes.restored(review.state.get(state_row(blind=review.blind), {}), viewport):
        return saved
    at_start = viewport.epoch == epoch_sequence(review)[0]
    return Routes() if at_start else Routes(OWN_CHOICE, OWN_CHOICE)
