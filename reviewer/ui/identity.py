"""Who is labelling, and whether blind."""

from PySide6.QtWidgets import QWidget

from reviewer.model.truth import CONSENSUS
from reviewer.storage import review_lookup
from reviewer.ui.opener import Opener
from reviewer.ui.session import Session
from widgets.common.form_dialog import Choice, Switch, ask


class Identity:
    def __init__(self, session: Session, opener: Opener, window: QWidget) -> None:
        self._session, self._opener, self._window = session, opener, window

    def ask_rater(self) -> None:
        session, current = self._session, self._session.preferences.rater
        nearby = review_lookup.listings(session.recording.path.parent) if session.recording else []
        names = sorted({current, *(entry.header.rater for entry in nearby)} - {CONSENSUS})
        answers = ask(
            self._window,
            "Change rater",
            "Each rater has labels of their own, on the same detections.",
            [
                Choice("Your name", names, current, editable=True),
                Switch("Blinded: no flags, no other labels, epochs shuffled", session.blind),
            ],
        )
        if answers is not None:
            self.become(answers[0].strip() or current, blind=answers[1])

    def become(self, rater: str, *, blind: bool) -> None:
        if rater == CONSENSUS:
            self._session.warned.emit(f"The name {CONSENSUS} is kept for the adjudicated labels.")
            return
        self._session.store_place()
        self._session.visited_rater = None
        self._session.prefer(rater=rater, blind=blind)
        if self._session.recording is None:
            self._session.show(None)
        self._opener.reopen()

    def toggle_blind(self) -> None:
        session = self._session
        if session.visited_rater or session.review is None:
            self.become(session.preferences.rater, blind=not session.blind)
        else:
            session.prefer(blind=not session.blind)
            session.show(session.recording, session.review)
