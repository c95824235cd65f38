"""The user's own methods and detectors in a window: reading their files, and their lanes."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from algorithms.arrays import Progress
from reviewer.errors import ReviewerError
from reviewer.evaluation.outside.flags import lists_only_flagged, result_of
from reviewer.evaluation.outside.subjects import Subjects, share_out
from reviewer.formats.inputs import protect
from reviewer.formats.outside.rows import Rows, read_rows
from reviewer.model.truth import Truth
from reviewer.review.flags.outside_flags import OutsideFlags
from reviewer.review.review import Review
from reviewer.ui.workers.jobs import Jobs
from reviewer.view.document import Document
from reviewer.view.event import Event
from reviewer.view.messages import Messages
from reviewer.view.settings import Settings
from reviewer.workflows.recordings import distinct_stems
from reviewer.workflows.results.other_detectors import read_peaks
from reviewer.workflows.results.own_work import OwnWork


class OwnFiles:
    """They last as long as the window, and are never written into a review."""

    def __init__(
        self, document: Document, settings: Settings, jobs: Jobs, messages: Messages
    ) -> None:
        self._document, self._settings, self._jobs = document, settings, jobs
        self._messages = messages
        self.work = OwnWork()
        self._has_lanes = False
        self.method_added: Event[str] = Event()
        self.detector_added: Event[str] = Event()
        self.changed: Event[()] = Event()
        document.opened.connect(self._make_lanes)

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys([*self.work.flags, *self.work.peaks, *self.work.detectors]))

    def add_flags(self, name: str, paths: Sequence[Path], truths: Sequence[Truth]) -> None:
        """Read a method's files, in place of any that it had. `truths` are those on the page."""

        def take(tables: list[Rows]) -> None:
            self.method_added.emit(name)
            self._change(replace(self.work, flags={**self.work.flags, name: tables}))

        self._read(name, paths, truths, read_rows, take)

    def add_peaks(self, name: str, paths: Sequence[Path], truths: Sequence[Truth]) -> None:
        """As `add_flags`, for a detector's files."""

        def take(tables: list[Rows]) -> None:
            self.detector_added.emit(name)
            self._change(replace(self.work, peaks={**self.work.peaks, name: tables}))

        self._read(name, paths, truths, lambda path: read_peaks(path, truths), take)

    def add_detector(self, name: str) -> None:
        self.detector_added.emit(name)
        self._change(
            replace(self.work, detectors=list(dict.fromkeys([*self.work.detectors, name])))
        )

    def remove(self, name: str) -> None:
        work = self.work
        flags, peaks = (
            {n: t for n, t in own.items() if n != name} for own in (work.flags, work.peaks)
        )
        self._change(OwnWork(flags, peaks, [n for n in work.detectors if n != name], work.runs))

    def _change(self, work: OwnWork) -> None:
        before, self.work = self.work, work
        if review := self._document.review:
            for name in before.flags.keys() - work.flags.keys():
                review.flags.pop(name, None)
        if work.flags is not before.flags:
            self._make_lanes()
        self.changed.emit()

    def _read(
        self,
        name: str,
        paths: Sequence[Path],
        truths: Sequence[Truth],
        read: Callable[[Path], Rows],
        take: Callable[[list[Rows]], None],
    ) -> None:
        protect(*paths)
        subjects, default = self._subjects(truths)

        def work(progress: Progress) -> list[Rows]:
            return [_with_subject(read(path), subjects, default, len(paths)) for path in paths]

        self._jobs.run(f"read {name}", work, take, title=f"Reading {name}", lasting=True)

    def _subjects(self, truths: Sequence[Truth]) -> tuple[Subjects, str | None]:
        """Every subject that a file may be named after, and the one that is meant otherwise."""
        subjects, study, recording = Subjects(), self._document.study, self._document.recording
        for truth in truths:
            subjects.add(truth.subject, truth.subject, truth.file_name)
        for path, stem in zip(study, distinct_stems(study), strict=True):
            subjects.add(stem, stem, path.name)
        if len(shown := {truth.subject for truth in truths}) == 1:
            return subjects, shown.pop()
        return subjects, recording.path.stem if recording else None

    def _make_lanes(self) -> None:
        review, tables = self._document.review, self.work.flags
        self._jobs.cancel("own lanes")
        if review is None or review.blind or not tables:
            self._show_lanes({})
            return

        def install(lanes: dict[str, OutsideFlags | ReviewerError]) -> None:
            made = {name: own for name, own in lanes.items() if isinstance(own, OutsideFlags)}
            for name in tables:
                review.flags.pop(name, None)
            review.flags.update(made)
            self._show_lanes(made)
            self._document.flagged.emit()
            for name, own in lanes.items():
                if isinstance(own, ReviewerError):
                    self._messages.warning.emit(f"{name} has no lane here. {own}.")

        self._jobs.run("own lanes", lambda _: _lanes(tables, review), install)

    def _show_lanes(self, lanes: Mapping[str, OutsideFlags]) -> None:
        if lanes or self._has_lanes:
            self._settings.set_outside_methods({n: own.run.method for n, own in lanes.items()})
        self._has_lanes = bool(lanes)


def _with_subject(rows: Rows, subjects: Subjects, default: str | None, files: int) -> Rows:
    """Settle now whose a table is, so that it does not pass to the next recording opened."""
    if rows.subjects is not None:
        return rows
    if len(named := subjects.named_by_file(rows.path)) == 1:
        return rows.given_to(named.pop())
    if default is None or files > 1:
        raise ReviewerError(
            rows.path, "has no column subject. Add one, or name the file after its recording"
        )
    return rows.given_to(default)


def _lanes(
    tables: Mapping[str, Sequence[Rows]], review: Review
) -> dict[str, OutsideFlags | ReviewerError]:
    """A method with no rows for this recording gets no lane: an empty one would say "no flags"."""
    subjects, path = Subjects(), review.recording.path
    subjects.add(review.signal_hash, path.stem, path.name)
    lanes: dict[str, OutsideFlags | ReviewerError] = {}
    for name, own in tables.items():
        try:
            if (rows := share_out(own, subjects).rows.get(review.signal_hash)) is not None:
                result = result_of(rows, review.detections, only_flagged=lists_only_flagged(own))
                lanes[name] = OutsideFlags.of(name, result, review.detections)
        except ReviewerError as error:
            lanes[name] = error
    return lanes
