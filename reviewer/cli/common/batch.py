"""Process many files, reporting errors without stopping."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from reviewer.errors import ReviewerError
from reviewer.formats.inputs import protect
from reviewer.model.recording import ReadOptions, Recording
from reviewer.workflows.recordings import describes_study, recordings_at


class Batch:
    """The recordings named on the command line, with folders expanded and duplicates dropped.

    `status` is the exit status: 2 once any file has failed.
    """

    def __init__(self, named: Iterable[Path], options: ReadOptions | None = None) -> None:
        self.status = 0
        self._attempted = 0
        found: dict[Path, Path] = {}
        for path in _without_their_reviews(list(named)):
            with self._reporting():
                for recording in recordings_at(path, options):
                    found.setdefault(recording.resolve(), recording)
        self.paths = list(found.values())
        protect(*self.paths)

    @contextmanager
    def attempt(self, path: Path) -> Iterator[None]:
        """Wrap the work on one file. A ReviewerError is printed and suppressed."""
        self._attempted += 1
        with self._reporting():
            yield
            if len(self.paths) > 1:
                print(f"[{self._attempted}/{len(self.paths)}] {path}", file=sys.stderr)

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except ReviewerError as error:
            print(f"ecg-reviewer: {error}", file=sys.stderr)
            self.status = 2


def _without_their_reviews(named: list[Path]) -> list[Path]:
    """A wildcard such as `study/*` also matches the reviews, the protocol and the sample."""
    named = [path for path in named if not describes_study(path)] or named
    reviews = {path for path in named if ".ecgreview" in path.name}
    others = tuple(f"{path}." for path in named if path not in reviews)
    return [path for path in named if not (path in reviews and str(path).startswith(others))]


def tell_reading(recording: Recording) -> None:
    """Say on standard error how a file was read, if its reader had to decide something."""
    if recording.reader_decided:
        print(f"{recording.path}: read as {recording.how_read}", file=sys.stderr)


def warn(path: Path, warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"ecg-reviewer: warning: {path}: {warning}", file=sys.stderr)
