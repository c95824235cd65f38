"""The one way by which the window changes a review: stored first, and only then shown."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from reviewer.errors import ReviewerError
from reviewer.model.edits import Change, Edit, Entry
from reviewer.model.labels import Provenance
from reviewer.model.stamps import How, Route
from reviewer.review.progress import count_labels
from reviewer.review.review import Review
from reviewer.storage.state import ReviewState
from reviewer.view.document import Document
from reviewer.view.messages import Messages
from reviewer.view.routes import state_row
from reviewer.view.viewer import Viewer
from reviewer.view.viewport import Viewport


class Editor:
    def __init__(self, document: Document, viewer: Viewer, messages: Messages) -> None:
        self._document, self._viewer, self._messages = document, viewer, messages
        self._counted_entries = -1
        document.opened.connect(self._forget_counts)

    def apply(
        self,
        title: str,
        changes: Iterable[Change],
        provenance: Provenance = Provenance.EXPERT,
        *,
        how: How = How.DIRECT,
        proposed_by: str = "",
        route: Route | None = None,
        then: Viewport | None = None,
        then_by: Route | None = None,
    ) -> bool:
        """Store one undoable edit, then show it and move to `then` by the route `then_by`.

        `how`, `proposed_by` and `route` go into the stamp. The default route is the item's.
        If it cannot be stored, the user is told, nothing changes, and the result is False.
        """
        if (review := self._document.review) is None:
            return False
        viewport = self._viewer.viewport
        selection = tuple(viewport.selection.tolist())
        route = route or self._viewer.routes.item
        stamp = review.stamp(provenance, how=how, proposed_by=proposed_by, route=route)
        edit = Edit(title, tuple(changes), stamp, viewport.epoch, selection)
        return self.play(Entry("edit", edit), then or viewport, then_by)

    def play(
        self, entry: Entry, then: Viewport, then_by: Route | None = None, *, family: bool = False
    ) -> bool:
        """As `apply`, for an entry that is ready made, such as an undo."""
        if (review := self._document.review) is None:
            return False
        rows = _with_viewport(review, then).rows_changed_since(review.state)
        if not self._messages.attempt(lambda: review.play(entry, **rows)):
            return False
        # An added beat that the edit took away cannot stay selected.
        keys = then.selection
        there = (review.detections.index_of(keys) >= 0) | np.isin(keys, review.corrections.added)
        then = then if there.all() else replace(then, selection=keys[there])
        self._viewer.move(then, then_by, family=family)
        self._document.edited.emit()
        return True

    def store_viewport(self) -> None:
        """Store the position and the progress. Edits store the position by themselves."""
        if (review := self._document.review) is None:
            return
        state = _with_viewport(review, self._viewer.viewport)
        if recounted := self._counted_entries != len(review.history.entries):
            state = replace(state, counts=count_labels(review.detections, review.labels))
        rows = state.rows_changed_since(review.state)
        rows[state_row(blind=review.blind)] = self._viewer.routes.saved(self._viewer.viewport)
        with suppress(ReviewerError):  # no label is at stake, and the next edit will say why
            review.remember(**rows)
            self._counted_entries = len(review.history.entries)
        if recounted:
            self._document.progress_stored.emit()

    def _forget_counts(self) -> None:
        self._counted_entries = -1


def _with_viewport(review: Review, viewport: Viewport) -> ReviewState:
    if review.blind:
        return replace(review.state, blind_viewport=viewport.saved())
    return replace(review.state, viewport=viewport.saved())
