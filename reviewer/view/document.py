"""What is open in one window."""

from pathlib import Path
from typing import TYPE_CHECKING

from reviewer.model.recording import Recording
from reviewer.review.review import Review
from reviewer.view.event import Event
from reviewer.view.settings import Settings

if TYPE_CHECKING:
    from reviewer.view.found import Found, Shown


class Document:
    """The open study, recording and review. `Switcher` replaces them; `Editor` changes labels."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self.recording: Recording | None = None
        self.review: Review | None = None
        """None while nothing is open, and while the recording's peaks are being detected."""
        self.study: list[Path] = []
        self.visited_rater: str | None = None
        """Whose review is open, where that is not the user's own: the consensus, for one."""
        self.found: Shown | None = None
        """The latest findings, which may be behind the labels. None in blinded mode."""
        self.fresh_found: Found | None = None
        """All of the findings, while they take in every edit so far."""
        self.opened: Event[()] = Event()
        """Another recording or review, or blinding was switched: forget all that was derived."""
        self.edited: Event[()] = Event()
        self.flagged: Event[()] = Event()
        """A method's flags arrived or changed, other than by following an edit."""
        self.flags_followed: Event[()] = Event()
        """The flags have followed an edit, a moment after it."""
        self.found_changed: Event[()] = Event()
        """The findings arrived, or an edit made them stale."""
        self.progress_stored: Event[()] = Event()

    @property
    def found_is_stale(self) -> bool:
        return self.found is not None and self.fresh_found is None

    @property
    def rater(self) -> str:
        return self.visited_rater or self._settings.preferences.rater

    @property
    def blind(self) -> bool:
        return self._settings.blind
