"""The progress of each review in a study, read without opening the recordings."""

from collections.abc import Sequence
from pathlib import Path

from reviewer.storage import review_lookup
from reviewer.storage.state import LabelCounts


def stored_counts(paths: Sequence[Path], rater: str) -> dict[Path, LabelCounts]:
    """Return the rater's last stored counts, by recording, for the folders of `paths`.

    Reviews are matched by file name, so no signal is read.
    """
    counts = {}
    for folder in {path.parent for path in paths}:
        for entry in reversed(review_lookup.listings(folder)):
            if entry.header.rater == rater and entry.state.counts:
                counts[folder / entry.header.file_name] = entry.state.counts
    return counts
