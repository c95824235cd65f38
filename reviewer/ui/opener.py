"""Opening recordings, studies, reviews and ground truth. What fails to open closes nothing."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QFileDialog, QWidget

from algorithms.arrays import Progress
from reviewer.formats.choice import NeedsChoice
from reviewer.model.analysis import DetectOptions
from reviewer.model.recording import ReadOptions, Recording
from reviewer.review.review import Review
from reviewer.storage.state import LabelCounts
from reviewer.storage.study_progress import stored_counts
from reviewer.ui.session import Session
from reviewer.workflows.demo import demo_path
from reviewer.workflows.open_targets import Target, resolve
from reviewer.workflows.opening import load_review, open_review

Then = Callable[[], object] | None


class Opener(QObject):
    truth_alone = Signal(list)
    """Ground-truth files whose recordings are not at hand."""
    began = Signal()

    def __init__(self, session: Session, window: QWidget) -> None:
        super().__init__(window)
        self._session, self._window = session, window
        self.detect_options = DetectOptions()
        """For reviews that have yet to start."""
        self._study_options = ReadOptions()
        session.wanted.connect(self.open_member)
        session.reopening.connect(self.reopen)

    def open(
        self, paths: Sequence[Path], options: ReadOptions | None = None, then: Then = None
    ) -> None:
        self._start(lambda: paths, options or ReadOptions(), then, keep_study=False)

    def open_demo(self, then: Then = None) -> None:
        self._start(lambda: [demo_path()], ReadOptions(), then, keep_study=False)

    def open_member(self, path: Path, then: Then = None) -> None:
        member = path in self._session.study
        self._start(lambda: [path], self._study_options if member else ReadOptions(), then, member)

    def choose_files(self) -> None:
        names, _ = QFileDialog.getOpenFileNames(self._window, "Open", self._last_folder())
        if names:
            self.open([Path(name) for name in names])

    def choose_folder(self) -> None:
        if name := QFileDialog.getExistingDirectory(
            self._window, "Open a study", self._last_folder()
        ):
            self.open([Path(name)])

    def close(self) -> None:
        self._session.study = []
        self._session.show(None)

    def step_recording(self, step: int) -> None:
        study, here = self._session.study, self._index()
        if 0 <= here + step < len(study):
            self.open_member(study[here + step])
        else:
            self._session.told.emit("There is no further recording.")

    def next_unfinished(self) -> None:
        session, here = self._session, self._index()
        session.store_place()
        others, rater = session.study[here + 1 :] + session.study[: max(here, 0)], session.rater

        def go(counts: dict[Path, LabelCounts]) -> None:
            left = [path for path in others if path not in counts or not counts[path].finished]
            if left:
                self.open_member(left[0])
            else:
                session.told.emit("No other recording is unfinished.")

        session.jobs.run("unfinished", lambda progress: stored_counts(others, rater), go)

    def reopen(self, then: Then = None) -> None:
        """Find the open recording's review afresh, as after a change of rater."""
        if (recording := self._session.recording) is not None:
            self._session.show(recording)
            self._find_review(recording, then)

    def load(
        self,
        work: Callable[[Progress], Review],
        title: str,
        then: Then = None,
        *,
        otherwise: Then = None,
    ) -> None:
        """Show the review that a worker makes."""

        def failed(error: Exception) -> None:
            if otherwise:
                otherwise()
            self._session.report(error)

        def show(review: Review) -> None:
            self._session.show(review.recording, review)
            for notice in review.notices:
                self._session.warned.emit(notice)
            if then:
                then()

        self._session.jobs.run(
            "review", work, show, title=title, failed=failed, discard=Review.close
        )

    def _start(
        self,
        paths: Callable[[], Sequence[Path]],
        options: ReadOptions,
        then: Then,
        keep_study: bool,
    ) -> None:
        session, rater = self._session, self._session.preferences.rater
        session.store_place()

        def show(target: Target) -> None:
            self.began.emit()
            if not keep_study and target.origin:
                session.preferences.remember(target.origin)
                session.prefer()
            if target.recording is not None:
                if not keep_study:
                    session.study, self._study_options = target.study, options
                    session.visited_rater = None if session.blind else target.rater
                session.show(target.recording)
                self._find_review(target.recording, then, target.review_file)
            for notice in target.notices:
                session.warned.emit(notice)
            if target.recording is None:
                self.truth_alone.emit(target.truth_files)

        def failed(error: Exception) -> None:
            if isinstance(error, NeedsChoice):
                from reviewer.ui.importing import ask_read_options

                if answers := ask_read_options(self._window, error, options):
                    self._start(paths, answers, then, keep_study)
            else:
                session.report(error)

        session.jobs.run(
            "open",
            lambda progress: resolve(paths(), options, rater, progress),
            show,
            title="Opening",
            lasting=True,
            failed=failed,
        )

    def _find_review(self, recording: Recording, then: Then, file: Path | None = None) -> None:
        session, options = self._session, self.detect_options
        rater, signer = session.rater, session.preferences.rater
        self.detect_options = replace(options, peaks_file=None)  # such a file fits one recording

        def work(progress: Progress) -> Review:
            if file:
                return load_review(recording, file, write=True).signed_by(signer)
            return open_review(recording, rater, options, progress=progress).signed_by(signer)

        self.load(work, "Finding the peaks", then)

    def _index(self) -> int:
        session = self._session
        here = session.recording.path if session.recording else None
        return session.study.index(here) if here in session.study else -1

    def _last_folder(self) -> str:
        recent = self._session.preferences.recent
        return str(Path(recent[0]).parent) if recent else ""
