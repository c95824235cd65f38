"""Load ground truth for the evaluation panel, cached so that an edit reloads only its recording."""

import threading
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from algorithms.arrays import Progress
from reviewer.errors import ReviewerError
from reviewer.formats.protocol.file import protocol_for
from reviewer.formats.truth.file import read_truth
from reviewer.model.analysis import DetectOptions
from reviewer.model.truth import Truth
from reviewer.raters.agreement import Agreement, agreement, split_by_rater
from reviewer.raters.study.sample_file import SAMPLE_FILE
from reviewer.review.guided.suggestions import with_suggestions
from reviewer.review.snapshot import Snapshot
from reviewer.storage import review_lookup
from reviewer.workflows.exporting import ExportOptions, truths_of
from reviewer.workflows.pseudonyms.decoding import Names
from reviewer.workflows.rater_reviews import default_truth_rater, rater_truths
from reviewer.workflows.recordings import distinct_stems, open_recording
from reviewer.workflows.results.coded_reports import under_codes


@dataclass
class LoadedTruths:
    """The truths that were loaded, and a message for each file that could not be."""

    truths: list[Truth] = field(default_factory=list)
    paths: dict[str, Path] = field(default_factory=dict)
    """By signal hash: where each recording is, or should be."""
    problems: list[str] = field(default_factory=list)


class TruthSources:
    """A cache of truths by path. Loads run one at a time; any thread may call `forget`."""

    def __init__(self) -> None:
        self._cache: dict[Path, tuple[Hashable, list[Truth]]] = {}
        self._lock = threading.Lock()

    def forget(self, path: Path) -> None:
        self._cache.pop(path, None)

    def from_files(self, files: Sequence[Path], progress: Progress) -> LoadedTruths:
        """Read ground-truth files, reusing those that have not changed."""

        def truths_in(file: Path) -> list[Truth]:
            return self._cached(file, _versions([file]), partial(read_truth, file))

        gathered = self._gather(
            files, truths_in, lambda file, t: file.parent / Path(t.file_name).name, progress
        )
        names = Names(gathered.truths, {file.parent for file in files})
        gathered.paths |= {t.signal_hash: at for t in gathered.truths for at in names.places(t)[:1]}
        return gathered

    def from_reviews(
        self,
        recordings: Sequence[Path],
        current: Snapshot,
        progress: Progress,
        *,
        rater: str | None = None,
        suggested: bool = False,
        detect: DetectOptions | None = None,
    ) -> LoadedTruths:
        """Load one rater's reviews of `recordings`; for None, the consensus of several raters.

        Peaks are detected for a recording with no review, as `detect` says. `suggested` fills in
        suggested labels.
        """
        detect = replace(detect or DetectOptions(), peaks_file=None)  # those are one recording's
        subjects = dict(zip(recordings, distinct_stems(recordings), strict=True))

        def stored(path: Path) -> list[Truth]:
            is_current = path == current.recording.path
            recording = current.recording if is_current else open_recording(path)
            options = ExportOptions(
                rater or default_truth_rater(recording, detect), detect=detect, must_exist=False
            )
            if is_current and options.rater is None:
                options = replace(options, rater=current.rater)
            return truths_of(recording, subjects[path], options, current)[0]

        def truths_in(path: Path) -> list[Truth]:
            if path == current.recording.path:
                truths = stored(path)
            else:
                sample = filter(Path.is_file, [path.with_name(SAMPLE_FILE)])
                files = [path, *review_lookup.paths_named_for(path, None), *sample]
                version = rater, repr(detect), protocol_for(path, detect.protocol), _versions(files)
                truths = self._cached(path, version, partial(stored, path))
            if not suggested:
                return truths
            return [replace(t, labels=with_suggestions(t.detections, t.labels)) for t in truths]

        return self._gather(recordings, truths_in, lambda path, _: path, progress)

    def _gather(
        self,
        paths: Sequence[Path],
        truths_in: Callable[[Path], list[Truth]],
        recording_of: Callable[[Path, Truth], Path],
        progress: Progress,
    ) -> LoadedTruths:
        gathered = LoadedTruths()
        with self._lock:
            for stale in set(self._cache) - set(paths):
                self.forget(stale)
            for done, path in enumerate(paths):
                progress(done / len(paths))
                try:
                    truths = truths_in(path)
                except ReviewerError as error:
                    gathered.problems.append(f"Left out: {Path(error.path).name} {error.cause}.")
                    continue
                gathered.truths += truths
                gathered.paths |= {truth.signal_hash: recording_of(path, truth) for truth in truths}
        return gathered

    def _cached(
        self, path: Path, version: Hashable, load: Callable[[], list[Truth]]
    ) -> list[Truth]:
        cached = self._cache.get(path)
        if cached is None or cached[0] != version:
            cached = self._cache[path] = version, load()
        return cached[1]


def agreement_of_reviews(
    recordings: Sequence[Path], detect: DetectOptions, key: Path | None = None
) -> Agreement | None:
    """Return the agreement of these recordings' raters, or None if no two share one."""
    truths: list[Truth] = []
    detect = replace(detect, peaks_file=None)
    for path in recordings:
        with suppress(ReviewerError):  # the evaluation has already reported it
            truths += rater_truths(open_recording(path), detect)
    found = agreement(split_by_rater(under_codes(key, truths)[0]))
    return found if found.recordings else None


def _versions(files: Sequence[Path]) -> Hashable:
    try:
        return tuple((file, file.stat().st_mtime_ns, file.stat().st_size) for file in files)
    except OSError:
        return object()  # matches no cached version, so the reader runs and reports the error
