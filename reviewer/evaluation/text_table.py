"""A table of text, for the terminal, the window and the report."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

UNDEFINED = "-"


@dataclass(frozen=True)
class Table:
    """A table of formatted cells. Its heading says if any figure is circular or selected."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""
    circular: bool = False
    selected: bool = False

    @property
    def heading(self) -> str:
        return self.title + " (circular)" * self.circular + " (selected labels)" * self.selected

    def as_text(self) -> str:
        """Return the heading and aligned columns, without the note."""
        lines = [self.header, *self.rows]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        padded = (
            "  ".join([line[0].ljust(widths[0]), *map(str.rjust, line[1:], widths[1:])])
            for line in lines
        )
        return "\n".join([self.heading, *padded])


def figure_text(name: str, value: float) -> str:
    """Format a figure: likelihood ratios, AUC and kappa as they are, the rest in per cent."""
    if math.isnan(value):
        return UNDEFINED
    if name == "lr_pos":
        return f"{value:.{1 if value < 100 else 0}f}"
    if name == "prevalence":
        return _per_cent(value, 2)
    return f"{value:.3f}" if name in ("lr_neg", "auc", "kappa") else _per_cent(value)


def _per_cent(share: float, decimals: int = 1) -> str:
    """Give more than `decimals` where that would round a rate with errors to 100, or to 0."""
    texts = (f"{100 * share:.{digits}f}" for digits in range(decimals, 6))
    return next((t for t in texts if abs(float(t)) not in (0, 100)), f"{100 * share:.{decimals}f}")
