"""The error for a file that can be read in more than one way."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import numpy as np

from algorithms.arrays import Floats, Signal
from reviewer.errors import ReviewerError

Missing = Literal["rate", "channel", "unit", "kind", "dates", "member"]

VALUES: dict[Missing, tuple[str, ...]] = {
    "kind": ("ecg", "rr", "beats"),
    "unit": ("s", "ms"),
    "dates": ("dmy", "mdy"),
}
"""The answers to each question that has only a few."""

_FREE_VALUES = {"rate": "HZ", "channel": "NAME", "member": "NAME"}
_PLOTTED_S = 6.0
_PLOTTED_AT_UNKNOWN_RATE = 2000


@dataclass(frozen=True, eq=False)
class Reading:
    """One way to read a file, with a little of the result to plot."""

    title: str
    answers: Mapping[str, str]
    """The read options that choose it, by name."""
    values: Floats = field(default_factory=lambda: np.empty(0))
    """Samples of a signal, or intervals in seconds."""
    is_intervals: bool = False


def excerpt_of(signal: Signal, rate_hz: float | None) -> Floats:
    """Return a few seconds from the middle of a signal, where the electrodes have settled."""
    count = round(_PLOTTED_S * rate_hz) if rate_hz else _PLOTTED_AT_UNKNOWN_RATE
    start = max((len(signal) - count) // 2, 0)
    return np.array(signal[start : start + count], np.float64)


class NeedsChoice(ReviewerError):
    """The file is ambiguous, and the user must supply the `missing` read options.

    `columns`, `preview` (its first rows) and `readings` are for a dialog to show. The message names
    the command-line options to give, with only the values that some reading has.
    """

    def __init__(
        self,
        path: Path,
        question: str,
        missing: Sequence[Missing],
        columns: Sequence[str] = (),
        preview: Sequence[Sequence[str]] = (),
        kind: Literal["ecg", "rr", "beats"] | None = None,
        readings: Sequence[Reading] = (),
    ) -> None:
        options = " and ".join(f"--{name} {_offered(name, readings)}" for name in missing)
        super().__init__(path, f"{question}: give {options}")
        self.question = question
        self.missing = tuple(missing)
        self.columns = tuple(columns)
        self.preview = tuple(tuple(row) for row in preview)
        self.kind = kind
        """What the file holds, where that much is known."""
        self.readings = tuple(readings)
        self.args = (path, question, missing, columns, self.preview, kind, readings)  # to pickle

    def about(self, path: Path, readings: Sequence[Reading] | None = None) -> "NeedsChoice":
        """Return the same question about another path, or with other readings."""
        readings = self.readings if readings is None else readings
        shown = (self.columns, self.preview, self.kind, readings)
        return NeedsChoice(path, self.question, self.missing, *shown)


def _offered(name: Missing, readings: Sequence[Reading]) -> str:
    if name in _FREE_VALUES:
        return _FREE_VALUES[name]
    tried = [reading.answers[name] for reading in readings if name in reading.answers]
    return "|".join(dict.fromkeys(tried or VALUES[name]))
