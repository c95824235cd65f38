"""Tell thousands separators from decimal marks, by the evidence of a whole table.

A cell such as 1,052 is first parsed as a decimal. Once every row is in, such cells are multiplied
by 1,000 in the columns where the mark must group thousands.
"""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from algorithms.arrays import Bools, Floats

_EITHER = re.compile(r"[^\d.,]*[1-9]\d{0,2}([.,])\d{3}(?![eE][-+]?\d)[^\d.,]*")
_SURELY_GROUPED = re.compile(r"\d([.,])\d{3}[.,]\d")
_OTHER_MARK = {".": ",", ",": "."}


class MarkEvidence:
    """What one column's cells show about the meaning of the point and the comma."""

    def __init__(self) -> None:
        self.decimal: set[str] = set()
        self.grouping: set[str] = set()
        self.doubtful: Counter[str] = Counter()
        """How many cells could be read either way, for each mark."""
        self.has_unmarked = False
        self._masks: dict[str, list[Bools]] = {".": [], ",": []}

    def add_cells(self, cells: Sequence[str], values: Floats) -> None:
        masks = {mark: np.zeros(len(cells), bool) for mark in self._masks}
        text = "".join(cells)
        if any(mark in text and mark not in self.decimal for mark in masks):
            for row in np.flatnonzero(np.isfinite(values)).tolist():
                cell = cells[row][:80]
                if either := _EITHER.fullmatch(cell):
                    masks[either[1]][row] = True
                elif grouped := _SURELY_GROUPED.search(cell):
                    self.grouping.add(grouped[1])
                elif marks := [mark for mark in masks if mark in cell]:
                    self.decimal.update(marks)
                else:
                    self.has_unmarked = True
        elif not self.decimal:
            self.has_unmarked |= bool(np.isfinite(values).any())
        self._keep(masks)

    def can_tell_from(self, values: Floats, mark: str) -> bool:
        """Whether values parsed with this decimal mark say as much as their text would."""
        if mark in self.decimal:
            return True
        if self.doubtful:
            marked = set(self.doubtful) == {mark} and not self.has_unmarked
            return marked and bool(np.all(_fit_either(values) & (np.abs(values) < 999)))
        return bool(np.all(values == np.rint(values)))

    def add_values(self, values: Floats, mark: str) -> None:
        """Add a block of which `can_tell_from` is true."""
        masks = {own: np.zeros(len(values), bool) for own in self._masks}
        masks[mark][:] = mark in self.doubtful and mark not in self.decimal
        self._keep(masks)

    def _keep(self, masks: dict[str, Bools]) -> None:
        for mark, mask in masks.items():
            self._masks[mark].append(mask)
            self.doubtful += Counter({mark: int(mask.sum())})

    def open_mark(self) -> str | None:
        """Return the mark that this column never uses for decimals, and may use for thousands."""
        return next((mark for mark in self.doubtful if mark not in self.decimal), None)

    def regrouped(self, values: Floats, mark: str) -> Floats:
        """Return the values with `mark` taken for a thousands separator."""
        return np.where(np.concatenate(self._masks[mark]), np.rint(1000 * values), values)

    def mixes_with_hundreds(self, values: Floats, mark: str) -> bool:
        """Whether cells such as 1,052 stand among whole numbers such as 855."""
        mask = np.concatenate(self._masks[mark])
        others = np.abs(values[~mask & np.isfinite(values)])
        return bool(others.max(initial=0) >= 100 and np.abs(values[mask]).min() < 10)


def _fit_either(values: Floats) -> Bools:
    return (np.abs(values) >= 1) & (np.abs(1000 * values - np.rint(1000 * values)) < 1e-6)


def groups_thousands(
    own: MarkEvidence, table: Sequence[MarkEvidence], values: Floats, is_whole: bool | None
) -> bool | None:
    """Whether the column's open mark groups thousands, or None if nothing shows it.

    `is_whole` says whether the column's unit makes thousands likely (ms, samples) or not (seconds).
    """
    if (mark := own.open_mark()) is None:
        return False
    other = _OTHER_MARK[mark]
    if mark in own.grouping or other in own.decimal or own.mixes_with_hundreds(values, mark):
        return True
    if is_whole is False or any(mark in column.decimal for column in table):
        return False
    if any(other in column.decimal or mark in column.grouping for column in table):
        return True
    return is_whole if is_whole or mark == "," else False
