"""Find the column of a table that gives each beat's class."""

import re

import numpy as np

from algorithms.arrays import Ints
from reviewer.formats.channels import listed, words
from reviewer.formats.tables.columns import Column, Table
from reviewer.formats.wfdb.annotations import BEAT_CODES
from reviewer.model.recording import NO_CLASS_SYMBOL

_HEADINGS = re.compile(r"symbols?|labels?|types?|class|annotations?|beat (type|class|label)")
_WORDS = {
    **dict.fromkeys(["normal", "sinus", "n"], "N"),
    **dict.fromkeys(["supraventricular", "sveb", "sves", "sve", "pac", "apc", "apb"], "S"),
    **dict.fromkeys(["ventricular", "veb", "ves", "ve", "pvc", "vpc", "vpb"], "V"),
    **dict.fromkeys(["other", "ectopic"], "Q"),
    **dict.fromkeys(["unreviewed", "unsure", "unknown", "artifact", "artefact", "noise"], "?"),
    **{"paced": "/", "fusion": "F", "spurious": "|", "true": NO_CLASS_SYMBOL},
}
_SYMBOLS = frozenset([*BEAT_CODES, *"[!]x()ptu`'^|~+sT*D=\"@", NO_CLASS_SYMBOL])


def _symbol(label: str) -> str | None:
    return label if label in _SYMBOLS else _WORDS.get(label.lower())


def class_column(table: Table) -> Column | None:
    """Return the column of classes: one so named, or one in which most beats are normal."""
    for column in table.having("text"):
        symbols = [_symbol(label) for label in column.labels or ()]
        counts = np.bincount(column.known.astype(int), minlength=len(symbols))
        known = sum(n for n, symbol in zip(counts, symbols, strict=True) if symbol)
        if _HEADINGS.fullmatch(words(column.name)) and None not in symbols:
            return column
        if "N" in symbols and known > 0.8 * len(column.values) and "Y" not in (column.labels or ()):
            return column
    return None


def beat_symbols(table: Table, used: Ints | slice = slice(None)) -> np.ndarray | None:
    """Return each row's WFDB symbol, or None if no column holds classes.

    A label that is no known class becomes "?", with a warning if a `used` row has it.
    """
    if (column := class_column(table)) is None:
        return None
    labels = column.labels or ()
    met = set(np.unique(column.values[used]).tolist())
    if unknown := [label for n, label in enumerate(labels) if n in met and not _symbol(label)]:
        table.warnings.append(f"beats of class {listed(unknown)} are taken as unsure")
    table.reading.append(f"classes from {column.title}")
    codes = np.nan_to_num(column.values, nan=len(labels)).astype(int)
    return np.array([*(_symbol(label) or "?" for label in labels), "?"])[codes]
