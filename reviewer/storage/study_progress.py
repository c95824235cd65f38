"""The progress of each review in a study, read without opening the recordings."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from reviewer.storage import review_lookup
from reviewer.storage.review_lookup import Listing
from reviewer.storage.state import LabelCounts


def stored_counts(paths: Sequence[Path], rater: str) -> dict[Path, LabelCounts]:
    """Return the rater's last stored counts, by recording, for the folders of `paths`."""
    return {path: e.state.counts for path, e in _listings(paths, rater) if e.state.counts}


def last_used_ns(paths: Sequence[Path], rater: str) -> dict[Path, int]:
    """Return when the rater last worked on each recording in the folders of `paths`."""
    return {path: entry.used_ns or entry.modified_ns for path, entry in _listings(paths, rater)}


def _listings(paths: Sequence[Path], rater: str) -> Iterator[tuple[Path, Listing]]:
    """Yield recordings and their reviews, the current last. No signal is read, only names."""
    for folder in {path.parent for path in paths}:
        for entry in reversed(review_lookup.listings(folder)):
            recording = entry.recording if entry.header.rater == rater else None
            if recording and recording.parent in (folder, folder.absolute()):
                yield folder / recording.name, entry
