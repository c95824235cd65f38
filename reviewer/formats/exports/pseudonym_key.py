"""The key that says which name each code stands for: a CSV file that is only ever added to."""

import csv
import io
import re
import secrets
from pathlib import Path
from typing import Literal, NamedTuple

from reviewer.errors import ReviewerError
from reviewer.formats.atomic import is_pseudonym_key, make_folder, replacing
from reviewer.formats.exports.safe_csv import as_typed, without_formula
from reviewer.formats.text import open_text

Kind = Literal["recording", "rater", "source", "channel", "window"]
_PREFIXES = {"recording": "S", "rater": "R", "source": "F", "channel": "C", "window": "W"}
_CODE_LETTERS = "23456789BCDFGHJKMNPQRSTVWXZ"  # no vowels, so no code spells a name
_CODE_LENGTH = 7


class KeyRow(NamedTuple):
    pseudonym: str
    kind: str
    name: str
    file: str = ""
    """Where a recording was when it was given its code."""
    signal_hash: str = ""


class PseudonymKey:
    """A key file's rows. One that does not exist yet is empty. New rows are stored by `save`."""

    def __init__(self, path: Path) -> None:
        if path.suffix.lower() != ".csv":
            raise ReviewerError(path, "is to be a key to pseudonyms, and does not end in .csv")
        self.path = path
        self.rows = _parse(path, _read(path))
        self._stored = len(self.rows)

    def add(
        self, kind: Kind, name: str, file: str = "", signal_hash: str = "", code: str = ""
    ) -> str:
        """Add a row, under a new code unless one is given, and return the code.

        Codes are random, so they tell no order, and those of two sites' keys do not collide.
        """
        letters = "".join(secrets.choice(_CODE_LETTERS) for _ in range(_CODE_LENGTH))
        code = code or f"{_PREFIXES[kind]}-{letters}"
        if (row := KeyRow(code, kind, name, file, signal_hash)) not in self.rows:
            self.rows.append(row)
        return code

    def save(self) -> None:
        """Add the new rows to the file as it is now, keeping any columns that the user added."""
        text, new = _read(self.path), self.rows[self._stored :]
        if text and not new:
            return
        text = text or ",".join(KeyRow._fields) + "\n"
        _parse(self.path, text)
        columns, delimiter = _layout(text)
        added = io.StringIO()
        writer = csv.DictWriter(added, columns, delimiter=delimiter, lineterminator="\n")
        writer.writerows({k: without_formula(v) for k, v in row._asdict().items()} for row in new)
        text += "\n" * (not text.endswith("\n")) + added.getvalue()
        make_folder(self.path.parent)
        with replacing(self.path, extends_key=True) as temporary:
            encoding = "utf-8" if text.isascii() else "utf-8-sig"
            temporary.write_bytes(text.encode(encoding, "backslashreplace"))
        self._stored = len(self.rows)


def _read(path: Path) -> str:
    try:
        if not path.exists() or (path.is_file() and not path.stat().st_size):
            return ""
        if not is_pseudonym_key(path):
            raise ReviewerError(path, "is not a key to pseudonyms, and is left as it is")
        with open_text(path) as file:
            text = file.read()
    except OSError as error:
        raise ReviewerError(path, f"cannot be read: {error.strerror}") from error
    if "\ufffd" in text:
        raise ReviewerError(path, "has characters that cannot be read: save it as CSV UTF-8")
    return text


def _layout(text: str) -> tuple[list[str], str]:
    """The columns and the delimiter, which Excel changes in some countries."""
    header = text.partition("\n")[0]
    delimiter = max(",;\t", key=header.count)
    return next(csv.reader([header], delimiter=delimiter)), delimiter


def _parse(path: Path, text: str) -> list[KeyRow]:
    if not text:
        return []
    columns, delimiter = _layout(text)
    if missing := [name for name in KeyRow._fields if name not in columns]:
        raise ReviewerError(path, f"lacks the column {missing[0]}, and is left as it is")
    try:
        records = list(csv.DictReader(io.StringIO(text), delimiter=delimiter, strict=True))
    except csv.Error as error:
        raise ReviewerError(path, f"is damaged ({error}), and is left as it is") from error
    rows = (
        KeyRow(*(as_typed(record[name] or "") for name in KeyRow._fields)) for record in records
    )
    return [row for row in rows if row.pseudonym]


def looks_like_code(name: str) -> bool:
    return bool(re.fullmatch(rf"[A-Z]-[{_CODE_LETTERS}]{{{_CODE_LENGTH}}}", name))
