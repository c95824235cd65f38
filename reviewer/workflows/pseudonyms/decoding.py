"""Give pseudonymised ground truth its names back, on a computer that has the key."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from reviewer.errors import ReviewerError
from reviewer.formats.atomic import is_pseudonym_key
from reviewer.formats.exports.pseudonym_key import KeyRow, PseudonymKey, looks_like_code
from reviewer.model.truth import Truth
from reviewer.storage.known_keys import known_keys
from reviewer.workflows.pseudonyms.coding import renamed


class Names:
    """What the codes stand for, by the keys that were used on this computer or lie in `folders`."""

    def __init__(self, truths: Sequence[Truth], folders: Iterable[Path] = ()) -> None:
        self._truths = truths
        self._rows: list[tuple[Path, KeyRow]] = []
        if any(looks_like_code(truth.subject) for truth in truths):
            beside = (path for folder in folders for path in folder.glob("*.[cC][sS][vV]"))
            for path in filter(is_pseudonym_key, dict.fromkeys([*known_keys(), *beside])):
                with suppress(ReviewerError):
                    self._rows += [(path, row) for row in PseudonymKey(path).rows]
        self._names = {(row.kind, row.pseudonym): row.name for _, row in self._rows}

    def restored(self, truth: Truth) -> Truth:
        """The truth under its real names. It is returned as it is if no key knows it."""
        if ("recording", truth.subject) not in self._names:
            return truth
        named = renamed(truth, lambda kind, code: self._names.get((kind, code), code), self._truths)
        file_name = next((path.name for path in self.places(truth)), truth.file_name)
        return replace(named, subject=self._names["recording", truth.subject], file_name=file_name)

    def places(self, truth: Truth) -> list[Path]:
        """Where its recording may be: where it was, the latest first, and then beside the key."""
        rows = [
            (key, row)
            for key, row in self._rows[::-1]
            if row.pseudonym == truth.subject and row.file
        ]
        moved = (key.parent / row.file.replace("\\", "/").rpartition("/")[2] for key, row in rows)
        places = list(dict.fromkeys([*(Path(row.file) for _, row in rows), *moved]))
        return sorted(places, key=lambda path: not path.exists())
