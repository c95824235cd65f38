"""Keep one file in step with an open review, whatever else happens to that file."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from reviewer.errors import ReviewerError
from reviewer.formats.atomic import free_path, make_folder, sync_folder
from reviewer.storage.file import database
from reviewer.storage.file.contents import Contents
from reviewer.storage.file.database import SUFFIX, DamagedReview, NewerReview
from reviewer.storage.file.salvage import salvage
from reviewer.storage.file.stored_state import StoredState, merged_state
from reviewer.storage.folders import is_marked_read_only
from reviewer.storage.log.rows import Row, united

NewRows = Callable[[int], Sequence[Row]]
"""Makes the rows to add, given a time that they must be later than."""


class Saved(NamedTuple):
    rows: Sequence[Row]
    state: StoredState
    found: Contents | None = None
    """What the file held before, if that was not known."""
    notice: str = ""


class _AnotherReview(Exception):
    """The file now holds something else, which must not be touched."""


class Replica:
    """A file that is made to hold all that the open review holds, at each `save`."""

    def __init__(self, path: Path, local: Mapping[str, Any], *, durable: bool = True) -> None:
        self.path, self.local = path, local
        self._durable = durable
        self._mark: object = None
        self._existed = path.exists()

    def forget(self) -> None:
        """Have the next `save` compare the whole file, after the review changed without it."""
        self._mark = None

    def save(self, held: Contents, new_rows: NewRows, values: Mapping[str, Any]) -> Saved:
        """Store what the file lacks of `held`, the new rows, and these values of the state.

        A file that is gone or damaged is made again. Raises ReviewerError if the new rows are not
        stored.
        """
        if is_marked_read_only(self.path) or is_marked_read_only(self.path.parent):
            raise ReviewerError(self.path, "the edit was not stored: file or folder is read-only")
        if not self.path.exists():
            gone = f"{self.path.name} was gone, and has been written again." * self._existed
            return self._create(self.path, held, new_rows, values)._replace(notice=gone)
        try:
            return self._append(held, new_rows, values)
        except DamagedReview as error:
            return self._rebuild(error, held, new_rows, values)
        except (_AnotherReview, NewerReview):
            was, path = self.path, free_path(self.path.parent, self.path.stem, SUFFIX)
            saved = self._create(path, held, new_rows, values)
            notice = f"Another review has taken the place of {was.name}, so this one goes on in"
            return saved._replace(
                notice=f"{notice} {path.name}. Open the recording again to merge them."
            )

    def _append(self, held: Contents, new_rows: NewRows, values: Mapping[str, Any]) -> Saved:
        saved, known = None, self._mark
        try:
            with database.writing(self.path, durable=self._durable) as file:
                found = None
                if file.mark() != known:
                    found = file.contents()
                    if found.lineage != held.lineage:
                        raise _AnotherReview
                    file.check()
                rows, state = _to_store(held, found, new_rows, values)
                lacking, changed = _lacking(found, held, state) if found else ([], set())
                moved = found is not None and found.state.local != self.local and bool(self.local)
                if lacking or rows or changed or values or moved:
                    file.append(
                        [*(row for row in lacking if row not in rows), *rows],
                        replace(state, local=self.local),
                        {*changed, *values},
                    )
                saved, mark = Saved(rows, state, found), file.mark()
        except ReviewerError:
            # A commit can take effect and still report an error, as when a share drops its answer.
            if saved is None or not saved.rows or not self._holds(saved.rows[-1]):
                raise
        self._mark = mark
        return saved

    def _holds(self, row: Row) -> bool:
        with suppress(ReviewerError):
            return row.id in database.read_contents(self.path).rows
        return False

    def _create(
        self,
        path: Path,
        held: Contents,
        new_rows: NewRows,
        values: Mapping[str, Any],
        found: Contents | None = None,
    ) -> Saved:
        rows, state = _to_store(held, found, new_rows, values)
        every_row = united([held.rows, found.rows if found else {}, {row.id: row for row in rows}])
        if self.local:  # in the data folder; any other folder that is gone was moved on purpose
            make_folder(path.parent, "cannot hold the review")
        whole = replace(held, rows=every_row, state=replace(state, local=self.local))
        self._mark = database.create(path, whole)
        self.path, self._existed = path, True
        return Saved(rows, state, found)

    def _rebuild(
        self, error: DamagedReview, held: Contents, new_rows: NewRows, values: Mapping[str, Any]
    ) -> Saved:
        """The new file is complete before the damaged one is moved, so a kill loses nothing."""
        was, left = self.path, salvage(error)
        found = left if left.is_complete and left.lineage == held.lineage else None
        saved = self._create(free_path(was.parent, was.stem, SUFFIX), held, new_rows, values, found)
        notice = set_aside(was, error.cause)
        with suppress(OSError):
            if not was.exists():
                self.path = self.path.rename(was)
                sync_folder(was.parent)
        return saved._replace(notice=f"{notice} The review goes on in {self.path.name}.")


def set_aside(path: Path, damage: str) -> str:
    """Rename a damaged review file if that can be done, and return a notice."""
    aside = free_path(path.parent, path.name, ".damaged")
    with suppress(OSError):
        if not is_marked_read_only(path.parent):
            path.rename(aside)
            return f"{path.name} {damage}. It was set aside as {aside.name}."
    return f"{path.name} {damage}. It is left as it is."


def _to_store(
    held: Contents, found: Contents | None, new_rows: NewRows, values: Mapping[str, Any]
) -> tuple[Sequence[Row], StoredState]:
    latest_ns = max((row.time_ns for row in found.rows.values()), default=0) if found else 0
    state = merged_state([found.state, held.state]) if found else held.state
    return new_rows(latest_ns), state.with_values(values)


def _lacking(found: Contents, held: Contents, state: StoredState) -> tuple[list[Row], set[str]]:
    """The rows and the names of the values that the file has to be given."""
    rows = [
        row for name, row in held.rows.items() if name not in found.rows or found.rows[name] < row
    ]
    stored = found.state.values
    return rows, {
        name for name, value in state.values.items() if (name, value) not in stored.items()
    }
