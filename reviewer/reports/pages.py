"""A4 pages that fill from the top with text, tables and figures. Lengths are in inches."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Any

from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont
from matplotlib.ft2font import FT2Font
from matplotlib.lines import Line2D

from reviewer.evaluation.text_table import Table

FONT = "DejaVu Sans"
"""It ships with matplotlib, so a report looks the same everywhere."""
WIDTH = 7.1
WARNING = "#b34700"

_PAGE = (8.27, 11.69)
_MARGIN = (_PAGE[0] - WIDTH) / 2
_TOP, _BOTTOM = 0.6, _PAGE[1] - 0.75
_GREY = "#555555"
_TEXT_PT, _TABLE_PT = 8.5, 7.0
_COLUMN_GAP = 0.14
_WIDEST_CELL = 2.4

Draw = Callable[[Figure, float, float], None]
"""Draws on a figure, given the left and top offsets in inches."""


def printable(text: str) -> str:
    """Collapse whitespace, and replace characters that the font lacks with their code points."""
    return "".join(
        c if _advance(c) is not None else f"[U+{ord(c):04X}]" for c in " ".join(text.split())
    )


@cache
def _font() -> FT2Font:
    font = FT2Font(findfont(FontProperties(family=FONT)))
    font.set_size(72, 72)
    return font


@cache
def _advance(character: str) -> float | None:
    """Return a character's width in ems, or None if the font lacks it."""
    if not _font().get_char_index(ord(character)):
        return None
    return _font().load_char(ord(character)).linearHoriAdvance / 65536 / 72


def _width(text: str, size_pt: float) -> float:
    return sum(_advance(character) or 0 for character in text) * size_pt / 72


def _wrapped(text: str, size_pt: float, width: float) -> Iterator[str]:
    while text:
        end, used = 0, 0.0
        while end < len(text) and (used := used + _width(text[end], size_pt)) <= width:
            end += 1
        if end < len(text) and " " in text[: end + 1]:
            end = text.rindex(" ", 0, end + 1)
        yield text[: max(end, 1)]
        text = text[max(end, 1) :].lstrip()


def _shortened(text: str) -> str:
    indent = " " * (len(text) - len(text.lstrip(" ")))
    text = printable(text)
    if _width(text, _TABLE_PT) > _WIDEST_CELL:
        text = f"{text[:20]}…{text[-16:]}"
    return indent + text


class Pages:
    """Lays out content from top to bottom, starting new pages as needed."""

    def __init__(self) -> None:
        self.figures: list[Figure] = []
        self._cursor_y = _BOTTOM

    def need(self, height: float) -> bool:
        """Start a new page unless `height` inches remain. Returns whether it did."""
        turn = self._cursor_y + height > _BOTTOM
        if turn:
            self.figures.append(Figure(_PAGE))
            self._cursor_y = _TOP
        return turn

    def heading(self, text: str, size_pt: float = 12, keep: float = 1.2) -> None:
        """Add a heading, on the same page as the next `keep` inches of content."""
        self.need(keep + 0.4)
        self._cursor_y += 0.1
        self.paragraph(text, size_pt, weight="bold")

    def paragraph(self, text: str, size_pt: float = _TEXT_PT, **style: Any) -> None:
        width = WIDTH / 1.15 if style.get("weight") == "bold" else WIDTH
        for line in _wrapped(printable(text), size_pt, width):
            self._next_line(size_pt)
            self._write(_MARGIN, line, size_pt, **style)
        self._cursor_y += 0.06

    def note(self, text: str) -> None:
        self.paragraph(text, _TABLE_PT, color=_GREY)

    def table(self, table: Table) -> None:
        header, *rows = [[_shortened(cell) for cell in row] for row in (table.header, *table.rows)]
        columns = zip(header, *rows, strict=True)
        widths = [max(_width(c, _TABLE_PT) for c in column) + _COLUMN_GAP for column in columns]
        scale = min(WIDTH / sum(widths), 1.3)
        edges = [_MARGIN + scale * sum(widths[: nth + 1]) for nth in range(len(widths))]
        size_pt = _TABLE_PT * min(scale, 1)
        self.heading(table.heading, _TEXT_PT, keep=0.15 * min(len(rows), 16) + 0.4)
        for nth, row in enumerate(rows):
            if self.need(0.16) or not nth:
                self._row(header, edges, size_pt)
                self._rule(edges[-1])
            self._row(row, edges, size_pt)
        self._cursor_y += 0.05
        self.note(table.note)

    def figure(self, draw: Draw, height: float) -> None:
        self.need(height)
        draw(self.figures[-1], _MARGIN, self._cursor_y)
        self._cursor_y += height

    def finish(self, footer: str, warning: str) -> list[Figure]:
        """Add the footer, page number and warning to every page, and return the pages."""
        for number, page in enumerate(self.figures, 1):
            style: dict[str, Any] = {"size": _TABLE_PT, "family": FONT, "parse_math": False}
            left = _MARGIN / _PAGE[0]
            page.text(
                left, 0.03, f"{footer}, page {number} of {len(self.figures)}", color=_GREY, **style
            )
            page.text(1 - left, 0.03, warning, color=WARNING, ha="right", **style)
        return self.figures

    def _row(self, cells: Sequence[str], edges: Sequence[float], size_pt: float) -> None:
        self._next_line(_TABLE_PT)
        self._write(_MARGIN, cells[0], size_pt)
        for cell, edge in zip(cells[1:], edges[1:], strict=True):
            self._write(edge, cell, size_pt, ha="right")

    def _rule(self, right: float) -> None:
        self._cursor_y += 0.045
        across, up = [_MARGIN / _PAGE[0], right / _PAGE[0]], [1 - self._cursor_y / _PAGE[1]] * 2
        self.figures[-1].add_artist(Line2D(across, up, color=_GREY, linewidth=0.5))

    def _next_line(self, size_pt: float) -> None:
        self.need(height := size_pt * 1.45 / 72)
        self._cursor_y += height

    def _write(self, across: float, text: str, size_pt: float, **style: Any) -> None:
        at = across / _PAGE[0], 1 - self._cursor_y / _PAGE[1]
        self.figures[-1].text(*at, text, size=size_pt, family=FONT, parse_math=False, **style)
