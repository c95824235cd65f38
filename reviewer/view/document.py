"""What is open in one window."""

from pathlib import Path
from typing import TYPE_CHECKING

from reviewer.model.recording import Recording
from reviewer.review.review import Review
from reviewer.view.event import Event
from reviewer.view.settings import Settings

if TYPE_CHECKING:
    from reviewer.view.found import Found, Shown
    from reviewer.view.preview import Preview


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
        self.preview: Preview | None = None
        """What is drawn until a long recording's first findings arrive."""
        self.opened: Event[()] = Event()
        """Another recording or review, or blinding was switched: forget all that was derived."""
        self.edited: Event[()] = Event()
        self.flagged: Event[()] = Event()
        """A method's flags arrived or changed, other than by following an edit."""
        self.redraw_wanted: Event[()] = Event()
        """The flags have followed an edit, or a preview has arrived."""
        self.found_changed: Event[()] = Event()
        """The findings arrived, or an edit made them stale."""
        self.progress_stored: Event[()] = Event()

    @property
    def found_is_stale(self) -> bool:
        return self.found is not None and self.fresh_found is None

    def preview_of(self, span_s: tuple[float, float]) -> "Preview | None":
        return self.preview if self.preview and self.preview.covers(span_s) else None

    def findings_to_draw(self, span_s: tuple[float, float]) -> "Shown | None":
        return preview.shown if (preview := self.preview_of(span_s)) else self.found

    @property
    def rater(self) -> str:
        return self.visited_rater or self._settings.preferences.rater

    @property
    def blind(self) -> bool:
        return self._settings.blind
