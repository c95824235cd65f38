"""What is open in one window, and where the user is. Presenters meet here and nowhere else."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QObject, QTimer, Signal

from algorithms.arrays import Progress
from algorithms.flagging.registry import METHODS
from reviewer.errors import ReviewerError
from reviewer.model.edits import Change, Edit, Entry
from reviewer.model.labels import Provenance
from reviewer.model.recording import Recording
from reviewer.raters.blinding import epoch_sequence
from reviewer.review.live_flags import LiveFlags
from reviewer.review.progress import count_labels
from reviewer.review.review import Review
from reviewer.storage.preferences import Preferences
from reviewer.storage.state import ReviewState
from reviewer.ui.jobs import Jobs
from reviewer.view.overlays import Offer, SignalOverlay
from reviewer.view.viewport import ViewBounds, Viewport
from widgets.common.clock import Clock
from widgets.common.theme import Theme, load_theme

if TYPE_CHECKING:
    from reviewer.ui.navigator import Navigator

_REST_MS = 400


def delayed(parent: QObject, slot: Callable[[], object], delay_ms: int = 0) -> QTimer:
    """A timer that calls `slot` once, however often it is started in the meantime."""
    timer = QTimer(parent, singleShot=True, interval=delay_ms)
    timer.timeout.connect(slot)
    return timer


class Session(QObject):
    navigator: "Navigator"

    opened = Signal()
    """Another recording or review, or blinding was switched: forget all that was derived."""
    edited = Signal()
    flagged = Signal()
    """A method's flags arrived or changed, other than by following an edit."""
    moved = Signal()
    """Anything in `place` changed."""
    selected = Signal()
    restyled = Signal()
    """A preference changed, the theme included."""
    overlaid = Signal()
    study_changed = Signal()
    told = Signal(str)
    """For the status bar."""
    warned = Signal(str)
    failed = Signal(str)
    reopening = Signal()
    """Asks for the recording's review to be found afresh, as for another rater."""
    wanted = Signal(object, object)
    """A recording to open, and what to call once its review is there."""

    def __init__(self, parent: QObject, preferences: Preferences) -> None:
        super().__init__(parent)
        self.preferences = preferences
        self.jobs = Jobs(self)
        self.recording: Recording | None = None
        self.review: Review | None = None
        """None while nothing is open, and while the recording's peaks are being detected."""
        self.study: list[Path] = []
        self.visited_rater: str | None = None
        """Whose review is worked in, where that is not the user's own: the consensus, for one."""
        self.place = Viewport()
        self.ground = ViewBounds(0.0)
        self.offer: Offer | None = None
        self.overlay = SignalOverlay()
        self._rest = delayed(self, self.store_place, _REST_MS)
        self._stored_revision = -1
        self._blind_pass = False
        self.jobs.failed.connect(self.report)

    @property
    def theme(self) -> Theme:
        return load_theme(self.preferences.dark)

    @property
    def rater(self) -> str:
        return self.visited_rater or self.preferences.rater

    @property
    def blind(self) -> bool:
        return self.preferences.blind

    @property
    def followed_method(self) -> str:
        """The method whose flags the keys, the lists and the overview go by."""
        name = self.preferences.followed_method
        return name if name in METHODS else next(iter(METHODS))

    @property
    def shown_methods(self) -> list[str]:
        hidden = METHODS if self.blind else self.preferences.hidden_lanes
        return [name for name in METHODS if name not in hidden]

    @property
    def clock(self) -> Clock:
        if self.ground.confined:
            return Clock(-self.ground.epoch_span_s(self.place.epoch)[0])
        return Clock.of(
            self.recording.start_time if self.recording else None, self.ground.duration_s
        )

    def prefer(self, **preferences: object) -> None:
        vars(self.preferences).update(preferences)
        self.preferences.save()
        self.restyled.emit()

    def toggle_lane(self, method: str) -> None:
        self.prefer(hidden_lanes=sorted({method} ^ set(self.preferences.hidden_lanes)))

    def set_age(self, age_years: float | None) -> None:
        if self.review is not None and self.attempt(partial(self.review.set_age, age_years)):
            self.refresh_flags()

    def show(self, recording: Recording | None, review: Review | None = None) -> None:
        """Put a recording on screen; the review that was open is closed."""
        self.store_place()
        if self.review is not None and self.review is not review:
            self.review.close()
        self.jobs.cancel_where(lambda job: not job.lasting)
        same = recording is self.recording and self.review is None
        self.recording, self.review = recording, review
        self.offer, self.overlay, self._stored_revision = None, SignalOverlay(), -1
        self.ground = ViewBounds(
            recording.duration_s if recording else 0.0,
            review.detections if review else None,
            bool(self.blind and recording and recording.is_study),
        )
        self.place = self._first_place(self.place if same else None)
        self._rest.start()
        self.opened.emit()
        self.refresh_flags()

    def move(self, place: Viewport) -> None:
        reselected = not np.array_equal(place.selection, self.place.selection)
        self.place = place
        self._rest.start()
        self.moved.emit()
        if reselected:
            self.selected.emit()

    def place_at(self, keys: ArrayLike, cursor: int | None = None) -> Viewport:
        """The place with these peaks selected, and `cursor` (or else the first) in view."""
        selection = np.unique(np.asarray(keys, np.int64))
        if self.review is None or not len(selection):
            return replace(self.place, selection=selection)
        key = int(selection[0]) if cursor is None else cursor
        position = self.review.labels.position_of(key)
        time_s = self.review.detections.timeline.time_s(position)
        return self.ground.at_time(self.place, time_s, selection)

    def select(self, keys: ArrayLike, *, reveal: bool = True, cursor: int | None = None) -> None:
        """Select peaks by key. The zoom never changes."""
        place = self.place_at(keys, cursor)
        self.move(place if reveal else replace(self.place, selection=place.selection))

    def go_to_epoch(self, epoch: int) -> None:
        self.move(self.ground.at_epoch(self.place, epoch))

    def go_to_time(self, time_s: float) -> None:
        low_s, high_s = self.ground.limits_s(self.place)
        self.move(self.ground.at_time(self.place, min(max(time_s, low_s), high_s - 1e-6)))

    def open_then(self, path: Path, then: Callable[[], object]) -> None:
        """Call `then` with that recording's review open: at once, if it already is."""
        if self.review is not None and self.review.recording.path == path:
            then()
        else:
            self.wanted.emit(path, then)

    def apply(
        self,
        title: str,
        changes: Iterable[Change],
        provenance: Provenance = Provenance.EXPERT,
        *,
        then: Viewport | None = None,
    ) -> bool:
        """Store one undoable edit, then show it and move on. False, with a message, if it fails."""
        if self.review is None:
            return False
        selection = tuple(self.place.selection.tolist())
        stamp = self.review.stamp(provenance)
        edit = Edit(title, tuple(changes), stamp, self.place.epoch, selection)
        return self.play(Entry("edit", edit), then or self.place)

    def play(self, entry: Entry, then: Viewport) -> bool:
        review = self.review
        if review is None or not self.attempt(
            lambda: review.play(
                entry, **self._stored(review, then).rows_changed_since(review.state)
            )
        ):
            return False
        # An added beat that the edit took away cannot stay selected.
        keys = then.selection
        there = (review.detections.index_of(keys) >= 0) | np.isin(keys, review.corrections.added)
        self.move(then if there.all() else replace(then, selection=keys[there]))
        self.edited.emit()
        self.refresh_flags()
        return True

    def attempt(self, change: Callable[[], object]) -> bool:
        """Run something that stores; if it cannot, tell the user."""
        try:
            change()
        except ReviewerError as error:
            self.failed.emit(str(error))
            return False
        return True

    def report(self, error: Exception) -> None:
        """Tell the user of a fault in a file. Any other error is ours, and is raised again."""
        if not isinstance(error, ReviewerError):
            raise error
        self.failed.emit(str(error))

    def show_offer(self, offer: Offer) -> None:
        self.offer = offer
        self.overlaid.emit()

    def withdraw_offer(self, maker: object) -> None:
        if self.offer is not None and self.offer.maker is maker:
            self.offer = None
            self.overlaid.emit()

    def show_overlay(self, overlay: SignalOverlay) -> None:
        self.overlay = overlay
        self.overlaid.emit()

    def refresh_flags(self) -> None:
        """Have a worker run the methods that are outdated, the quick ones first."""
        review = self.review
        if review is None or self.blind or not review.outdated or self.jobs.is_running("flags"):
            return
        names = [name for name in METHODS if name in review.outdated]
        names = [name for name in names if not METHODS[name].reads_ecg] or names
        snapshot = review.snapshot()

        def work(progress: Progress) -> list[LiveFlags]:
            results = []
            for done, name in enumerate(names):
                progress(done / len(names))
                results.append(snapshot.live_flags(name, progress))
            return results

        def adopt(results: list[LiveFlags]) -> None:
            for live in results:
                review.adopt(live, snapshot)
            self.flagged.emit()
            self.refresh_flags()

        self.jobs.run("flags", work, adopt, title="Flagging")

    def store_place(self) -> None:
        """Edits store the place too; this is for moves alone, once the user rests."""
        self._rest.stop()
        if (review := self.review) is None:
            return
        state = self._stored(review, self.place)
        if recounted := self._stored_revision != len(review.history.entries):
            state = replace(state, counts=count_labels(review.detections, review.labels))
        with suppress(ReviewerError):  # no label is at stake, and the next edit will say why
            review.set_state(state)
            self._stored_revision = len(review.history.entries)
        if recounted:
            self.study_changed.emit()

    def _stored(self, review: Review, place: Viewport) -> ReviewState:
        if self._blind_pass:
            return replace(review.state, blind_viewport=place.saved())
        return replace(review.state, viewport=place.saved())

    def _first_place(self, so_far: Viewport | None) -> Viewport:
        """`so_far` is where the user went in this recording while it had no review."""
        review, ground = self.review, self.ground
        self._blind_pass = self.blind
        if review is None:
            return so_far or Viewport()
        review.set_blind(self.blind)
        if so_far and so_far.span_s != Viewport().span_s and not self.blind:
            return Viewport(so_far.start_s, so_far.width_s, ground.epoch_at(so_far.start_s))
        if saved := review.state.blind_viewport if self.blind else review.state.viewport:
            return Viewport.restored(saved)
        if review.alarm:
            return ground.at_alarm(review.alarm.at_s)
        return ground.at_epoch(Viewport(), int(epoch_sequence(review)[0]))
