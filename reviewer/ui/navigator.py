"""Moving through a recording."""

import numpy as np
from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QInputDialog, QWidget

from algorithms.arrays import Ints
from reviewer.model.detections import EPOCH_S
from reviewer.raters.blinding import epoch_sequence
from reviewer.review.progress import own_epochs
from reviewer.review.review import Review
from reviewer.ui.session import Session
from reviewer.view.search import EPOCH_FILTERS, epoch_order, next_flagged, next_peak
from reviewer.view.viewport import Viewport


class Navigator(QObject):
    reordered = Signal()

    def __init__(self, session: Session, window: QWidget) -> None:
        super().__init__(window)
        self._session, self._window = session, window
        self.epoch_filter = EPOCH_FILTERS[0]
        self.order: Ints = np.empty(0, int)
        """The epochs that are listed and stepped through. A label does not reorder them."""
        self.numbers: Ints = np.empty(0, int)
        """Each epoch's number on screen: its turn, which in a blinded pass is not its index."""
        self._carried: tuple[Viewport | None, int] = (None, 0)
        for signal in (session.opened, session.flagged, session.restyled):
            signal.connect(self._reorder)

    def filter_epochs(self, shown: str) -> None:
        self.epoch_filter = shown
        self._reorder()

    def place_after_epoch(self, step: int = 1, among: Ints | None = None) -> Viewport | None:
        session, among = self._session, self.order if among is None else among
        ahead = among[step * (self.numbers[among] - self.numbers[session.place.epoch]) > 0]
        if not len(ahead):
            return None
        return session.ground.at_epoch(session.place, int(ahead[0 if step > 0 else -1]))

    def step_epoch(self, step: int) -> None:
        self._go(
            self.place_after_epoch(step), f"This is the {'last' if step > 0 else 'first'} epoch."
        )

    def next_unreviewed_epoch(self) -> None:
        if (review := self._session.review) is None:
            return
        order = epoch_sequence(review)
        left = order[~own_epochs(review.labels)[order]]
        if len(left):
            session = self._session
            again = session.ground.at_epoch(session.place, int(left[0]))
            session.move(self.place_after_epoch(1, left) or again)
        else:
            self._session.told.emit("You have labelled every epoch.")

    def place_after_peak(self, step: int = 1, *, extend: bool = False) -> Viewport | None:
        session = self._session
        if (review := session.review) is None:
            return None
        key = self._within_limits(review, next_peak(review, self._origin(review, step), step))
        if key is None:
            return None
        return session.place_at([key, *session.place.selection] if extend else [key], key)

    def place_after_verdict(self, key: int) -> Viewport | None:
        """The next peak. If that is flagged, a search for the next flag must not pass it by."""
        self._carried = (self.place_after_peak(), key)
        return self._carried[0]

    def step_peak(self, step: int, extend: bool = False) -> None:
        self._go(self.place_after_peak(step, extend=extend), "There is no further peak.")

    def step_flag(self, step: int) -> None:
        session, method = self._session, self._session.followed_method
        if (review := session.review) is None:
            return
        if method not in review.flags:
            session.refresh_flags()
            session.told.emit(f"The flags of {method} are not ready yet.")
            return
        carried = step > 0 and session.place is self._carried[0]
        origin = self._carried[1] if carried else self._origin(review, step)
        key = next_flagged(review, method, origin, step)
        place = None if key is None else session.place_at([key])
        self._go(place, f"No unreviewed flag of {method} {'after' if step > 0 else 'before'} this.")

    def scroll(self, widths: float) -> None:
        self.pan(widths * self._session.place.width_s)

    def pan(self, by_s: float) -> None:
        self._session.move(self._session.ground.scrolled(self._session.place, by_s))

    def zoom(self, factor: float, about_s: float | None = None) -> None:
        self._session.move(self._session.ground.zoomed(self._session.place, factor, about_s))

    def fit_epoch(self) -> None:
        ground, place = self._session.ground, self._session.place
        start_s = ground.epoch_span_s(place.epoch)[0]
        self._session.move(Viewport(start_s, EPOCH_S, place.epoch, place.cursor_s, place.selection))

    def fit_recording(self) -> None:
        ground = self._session.ground
        self._session.move(ground.framed(self._session.place, 0, ground.duration_s))

    def centre_on(self, time_s: float) -> None:
        self.pan(time_s - sum(self._session.place.span_s) / 2)

    def ask_time(self) -> None:
        session, clock = self._session, self._session.clock
        typed, given = QInputDialog.getText(
            self._window,
            "Go to time",
            "A time as the axis shows it, or seconds from the start:",
            text=clock.text(session.place.start_s),
        )
        if given:
            try:
                time_s = clock.parse(typed)
            except ValueError as error:
                session.warned.emit(f"{error}.")
            else:
                session.go_to_time(time_s - clock.shift_s * session.ground.confined)

    def clear_selection(self) -> None:
        self._session.select([])

    def _origin(self, review: Review, step: int) -> int:
        """The position to search on from: the cursor, or else the near edge of what is in view."""
        place, timeline = self._session.place, review.detections.timeline
        if place.cursor_s is not None and place.shows(place.cursor_s):
            position = timeline.position_at(place.cursor_s)
            if len(place.selection):  # a moved peak's key is not its position
                nearest = int(place.selection[np.abs(place.selection - position).argmin()])
                moved = review.labels.moved.get(nearest)
                return nearest if moved and moved.value == position else position
            return position
        first_s, last_s = self._session.ground.epoch_span_s(place.epoch)
        if step > 0:
            return (
                timeline.position_at(max(place.start_s, first_s * (place.width_s <= EPOCH_S))) - 1
            )
        return timeline.position_at(min(place.span_s[1], last_s))

    def _within_limits(self, review: Review, key: int | None) -> int | None:
        if key is None or not self._session.ground.confined:
            return key
        return key if review.detections.epochs.of(key) == self._session.place.epoch else None

    def _go(self, place: Viewport | None, otherwise: str) -> None:
        if place is None:
            self._session.told.emit(otherwise)
        else:
            self._session.move(place)

    def _reorder(self) -> None:
        session = self._session
        if (review := session.review) is None:
            self.order = self.numbers = np.empty(0, int)
        else:
            self.numbers = np.argsort(epoch_sequence(review)) + 1
            self.order = epoch_order(
                review, self.epoch_filter, session.followed_method, session.shown_methods
            )
        self.reordered.emit()
