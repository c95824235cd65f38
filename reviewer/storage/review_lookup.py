"""Name review files, and find those that belong to a recording."""

import re
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from algorithms.arrays import Progress, no_progress
from reviewer.errors import ReviewerError
from reviewer.formats.atomic import free_path, make_folder
from reviewer.model.recording import BeatList, Channel, Recording
from reviewer.model.signal_scan import signal_hash
from reviewer.storage.folders import data_folder, is_writable
from reviewer.storage.frozen_codec import Header
from reviewer.storage.review_file import SUFFIX, ReviewFile
from reviewer.storage.state import ReviewState


@dataclass(frozen=True)
class Listing:
    """A review file's header and state, read without replaying its log."""

    path: Path
    header: Header
    state: ReviewState
    modified_ns: int

    @property
    def rank(self) -> tuple[int, int]:
        """Sort key for a rater's reviews: by generation, then by modification time."""
        return self.header.generation, self.modified_ns


def fallback_folder() -> Path:
    """Return the folder for reviews of recordings whose own folder is read-only."""
    return data_folder() / "reviews"


def listing(path: Path) -> Listing:
    """Read a review file's listing, cached until the file changes. Raises ReviewerError."""
    try:
        status = path.stat()
    except OSError as error:
        raise ReviewerError(path, f"cannot be opened: {error.strerror}") from error
    return _listing(path, status.st_mtime_ns, status.st_size)


@lru_cache(maxsize=4096)
def _listing(path: Path, modified_ns: int, size: int) -> Listing:
    with closing(ReviewFile(path, write=False)) as store:
        return Listing(path, store.header, store.state(), modified_ns)


def review_paths(folder: Path) -> list[Path]:
    """Return the review files in `folder` and in the fallback folder."""
    folders = dict.fromkeys((folder, fallback_folder()))
    found = (path for directory in folders for path in sorted(directory.glob(f"*{SUFFIX}")))
    return [path for path in found if not path.name.startswith("._")]  # macOS side files


def listings(folder: Path) -> list[Listing]:
    """List the readable reviews in `folder` and the fallback folder, highest rank first."""
    found = []
    for path in review_paths(folder):
        with suppress(ReviewerError):  # reported when its recording is opened
            found.append(listing(path))
    return sorted(found, key=lambda entry: entry.rank, reverse=True)


def paths_named_for(recording: Path, rater: str | None) -> list[Path]:
    """Return the review files named after a recording and rater (None for any rater).

    Only names are compared, so damaged files are found too.
    """
    who = ".+" if rater is None else re.escape(name_for_files(rater))
    name = re.compile(rf"{re.escape(_shortened(recording.name))}\.{who}(\.\d+)?{SUFFIX}")
    return [path for path in review_paths(recording.parent) if name.fullmatch(path.name)]


def new_review_path(recording: Path, rater: str) -> Path:
    """Return an unused path beside the recording or, if that is read-only, in the fallback."""
    folder = recording.parent if is_writable(recording.parent) else fallback_folder()
    make_folder(folder, "cannot hold the review")
    return free_path(folder, f"{_shortened(recording.name)}.{name_for_files(rater)}", SUFFIX)


def name_for_files(rater: str) -> str:
    """Make a rater's name safe and short enough to be part of a file name."""
    return re.sub(r"[^\w-]", "_", rater)[:24]


def _shortened(name: str) -> str:
    return name.encode(errors="replace")[:120].decode(errors="ignore")  # file name limit: 255 bytes


class SignalMatcher:
    """Matches reviews to a recording by signal hash, hashing each lead at most once."""

    def __init__(self, recording: Recording, progress: Progress = no_progress) -> None:
        self.recording = recording
        self._progress = progress
        self._hashes: dict[int, str] = {}

    def hash(self, channel: str) -> str:
        """Return the hash of the beat list or named channel, or else of the first lead."""
        source = self._source(channel)
        if id(source) not in self._hashes:
            self._hashes[id(source)] = signal_hash(source, self._progress)
        return self._hashes[id(source)]

    def samples(self, channel: str) -> int:
        source = self._source(channel)
        return len(source.ticks if isinstance(source, BeatList) else source.signal)

    def matches(self, header: Header) -> bool:
        """Whether the review with this header was made on the recording's signal."""
        same_length = header.samples == self.samples(header.channel)
        return same_length and header.signal_hash == self.hash(header.channel)

    def reviews(self) -> list[Listing]:
        """List all reviews of this signal: those with its file name first, then by rank."""
        found = [e for e in listings(self.recording.path.parent) if self.matches(e.header)]
        return sorted(found, key=lambda entry: entry.header.file_name != self.recording.path.name)

    def _source(self, channel: str) -> Channel | BeatList:
        recording = self.recording
        return recording.beats or recording.channel(channel) or recording.leads[0]
