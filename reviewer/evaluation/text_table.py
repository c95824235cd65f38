"""A table of text, for the terminal, the window and the report."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

UNDEFINED = "-"


@dataclass(frozen=True)
class Table:
    """A table of formatted cells. `circular` marks figures that rest on suggested labels."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""
    circular: bool = False

    @property
    def heading(self) -> str:
        return f"{self.title} (circular)" if self.circular else self.title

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
    return f"{value:.3f}" if name in ("lr_neg", "auc", "kappa") else f"{100 * value:.1f}"
