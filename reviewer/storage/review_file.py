"""An open review's store: its file, and the live backup that follows it."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from reviewer.errors import ReviewerError
from reviewer.model.edits import Entry
from reviewer.storage.file.contents import Contents
from reviewer.storage.file.database import DamagedReview
from reviewer.storage.file.replica import Replica, Saved
from reviewer.storage.lock import WriteLock
from reviewer.storage.log.replay import Log
from reviewer.storage.log.rows import united
from reviewer.storage.state import ReviewState


class ReviewFile:
    """Holds a review's rows and state, and stores each addition before it counts.

    `contents` may be merged from several copies; the file at its path gets what it lacks with the
    first `write`. It is read-only, with the reason in `read_only`, until `start_writing`.
    """

    def __init__(self, contents: Contents, known_ids: frozenset[str] = frozenset()) -> None:
        self.header = contents.header
        self.read_only = "it was opened for reading"
        self.notices: list[str] = []
        """What happened to the file while it was open. The reader empties this."""
        self.arrived: tuple[Contents, Contents] | None = None
        """If rows by another writer were taken in: the review before, and what the file held."""
        self._known_ids = known_ids
        try:
            self._log = Log(contents.rows, contents.detections)
        except (ValueError, KeyError, TypeError) as error:
            raise DamagedReview(contents.path, f"is damaged: {error}") from error
        self._frozen, self._state = contents, contents.state
        self._file = Replica(contents.path, {})
        self._backup: Replica | None = None
        self._lock: WriteLock | None = None
        self._is_in_step = self._is_closed = False

    @property
    def path(self) -> Path:
        return self._file.path

    @property
    def contents(self) -> Contents:
        """What the review holds now."""
        return replace(
            self._frozen, path=self.path, rows=self._log.rows, state=self._state, damage=""
        )

    @property
    def known_ids(self) -> frozenset[str]:
        """The rows that its labels account for, those of the reviews that it replaced included."""
        return self._known_ids.union(self._log.rows, self._frozen.absorbed or ())

    def entries(self) -> list[Entry]:
        return list(self._log.entries)

    def state(self) -> ReviewState:
        state = ReviewState().with_rows(self._state.values)
        epochs = len(self._frozen.detections.epochs)
        saved = {"place": state.viewport, "blind_place": state.blind_viewport}
        return state.with_rows({n: None for n, at in saved.items() if at and at.epoch >= epochs})

    def start_writing(self, backup: Replica, local: Mapping[str, Any]) -> None:
        """Take the review's lock if it is free. `local` is noted in the review's own file."""
        self._lock = WriteLock(backup.path.stem)
        self.read_only = "it is open in another window" if self._lock.held_elsewhere else ""
        self._backup, self._file.local = backup, local

    def write(self, entries: Sequence[Entry], state: Mapping[str, Any]) -> None:
        """Store log entries and JSON values of the state, in one transaction.

        Whatever the file has lost meanwhile is written back. Raises ReviewerError, with nothing
        changed, if that fails or the review is read-only.
        """
        if self.read_only:
            raise ReviewerError(self.path, f"the review is read-only because {self.read_only}")
        if self._is_closed:
            raise ReviewerError(self.path, "the edit was not stored: the review has been closed")
        before = self.contents
        saved = self._file.save(before, lambda late: self._log.rows_for(entries, late), state)
        self._note_losses(before, saved)
        self._state = saved.state
        if saved.found and saved.found.rows.keys() - before.rows.keys():
            self.arrived = before, saved.found
            rows = united([before.rows, saved.found.rows, {row.id: row for row in saved.rows}])
            self._log = Log(rows, self._frozen.detections)
        else:
            self._log.extend(saved.rows, entries)
        self._back_up(saved, state)

    def close(self) -> None:
        """Write back what the file may have lost since the last edit, and release the lock."""
        if self._is_in_step and not self._is_closed:
            with suppress(ReviewerError):  # the backup has it
                self.write([], {})
        self._is_closed = True
        if self._lock:
            self._lock.release()

    def _note_losses(self, before: Contents, saved: Saved) -> None:
        was_in_step, self._is_in_step = self._is_in_step, True
        lost = len(before.rows.keys() - saved.found.rows.keys()) if saved.found else 0
        if saved.notice:
            self.notices.append(saved.notice)
        elif lost and was_in_step:
            self.notices.append(
                f"{self.path.name} was replaced by a copy that lacked {lost:,} of your edits, "
                "perhaps by a sync client. They have been written back."
            )

    def _back_up(self, saved: Saved, values: Mapping[str, Any]) -> None:
        if (backup := self._backup) is None:
            return
        if saved.found or backup.local.get("review") != str(self.path.absolute()):
            backup.local = {**backup.local, "review": str(self.path.absolute())}
            backup.forget()
        try:
            backup.save(self.contents, lambda _: saved.rows, values)
        except ReviewerError:
            backup.forget()  # the edit is stored, and the backup catches up when it can
