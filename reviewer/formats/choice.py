"""The error for a file that can be read in more than one way."""

from collections.abc import Sequence
from pathlib import Path
from typing import Literal

from reviewer.errors import ReviewerError

Missing = Literal["rate", "channel", "unit", "kind"]

_OPTIONS = {
    "rate": "--rate HZ",
    "channel": "--channel NAME",
    "unit": "--unit s|ms",
    "kind": "--kind ecg|rr|beats",
}


class NeedsChoice(ReviewerError):
    """The file is ambiguous, and the user must supply the `missing` read options.

    `columns` and `preview` (its first rows) are for a dialog to show. The message names the
    command-line options to give.
    """

    def __init__(
        self,
        path: Path,
        question: str,
        missing: Sequence[Missing],
        columns: Sequence[str] = (),
        preview: Sequence[Sequence[str]] = (),
        kind: Literal["ecg", "rr", "beats"] | None = None,
    ) -> None:
        super().__init__(path, f"{question}: give {' and '.join(_OPTIONS[m] for m in missing)}")
        self.question = question
        self.missing = tuple(missing)
        self.columns = tuple(columns)
        self.preview = tuple(tuple(row) for row in preview)
        self.kind = kind
        """What the file holds, where that much is known."""
        self.args = (path, question, self.missing, self.columns, self.preview, kind)  # to pickle
