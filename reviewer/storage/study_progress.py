"""How far each review in a study has come, read without opening any."""

from collections.abc import Sequence
from pathlib import Path

from reviewer.storage import review_lookup
from reviewer.storage.state import LabelCounts


def stored_counts(paths: Sequence[Path], rater: str) -> dict[Path, LabelCounts]:
    """As last stored. Found by file name, which spares reading any signal."""
    counts = {}
    for folder in {path.parent for path in paths}:
        for entry in reversed(review_lookup.listings(folder)):
            if entry.header.rater == rater and entry.state.counts:
                counts[folder / entry.header.file_name] = entry.state.counts
    return counts
