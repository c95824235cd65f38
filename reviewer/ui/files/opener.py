"""Opening recordings, studies, reviews and ground truth. What fails to open closes nothing."""

import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from time import time_ns

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QFileDialog, QWidget

from algorithms.arrays import Progress
from reviewer.errors import ReviewerError
from reviewer.formats.choice import NeedsChoice
from reviewer.formats.protocol.file import protocol_for
from reviewer.model.analysis import DetectOptions
from reviewer.model.protocol import Protocol
from reviewer.model.recording import ReadOptions, Recording
from reviewer.model.truth import CONSENSUS
from reviewer.review.review import Review
from reviewer.ui.workers.jobs import Jobs
from reviewer.view.document import Document
from reviewer.view.editor import Editor
from reviewer.view.messages import Messages
from reviewer.view.settings import Settings
from reviewer.view.switcher import Switcher
from reviewer.workflows.demo import demo_path
from reviewer.workflows.open_targets import Target, resolve
from reviewer.workflows.opening import open_review, open_review_file
from reviewer.workflows.rater_reviews import SimilarRater, check_spelling
from reviewer.workflows.reviews.finished import finished_recordings
from reviewer.workflows.stored_reviews import IN_DATA_FOLDER
from widgets.common.form_dialog import Choice, ask

_PAINT_MS, _LONGEST_WAIT_S = 10, 0.3
Then = Callable[[], object] | None


class Opener(QObject):
    truth_alone = Signal(list)
    """Ground-truth files whose recordings are not at hand."""
    began = Signal()

    def __init__(
        self,
        document: Document,
        editor: Editor,
        switcher: Switcher,
        settings: Settings,
        jobs: Jobs,
        messages: Messages,
        window: QWidget,
    ) -> None:
        super().__init__(window)
        self._document, self._editor, self._switcher = document, editor, switcher
        self._settings, self._jobs, self._messages = settings, jobs, messages
        self._window = window
        self.detect_options = DetectOptions()
        """For reviews that have yet to start; its epoch length and protocol are for all."""
        self._study_options = ReadOptions()
        self._said_once: set[str] = set()
        self._different_people: set[str] = set()

    def open(
        self, paths: Sequence[Path], options: ReadOptions | None = None, then: Then = None
    ) -> None:
        self._start(lambda: paths, options or ReadOptions(), then, keep_study=False)

    def open_demo(self, then: Then = None) -> None:
        self._start(lambda: [demo_path()], ReadOptions(), then, keep_study=False)

    def open_member(self, path: Path, then: Then = None) -> None:
        self._start(lambda: [path], self.read_options(path), then, path in self._document.study)

    def read_options(self, path: Path) -> ReadOptions:
        """The user's answers hold for the study that they were given for, and for no other file."""
        return self._study_options if path in self._document.study else ReadOptions()

    def open_then(self, path: Path, then: Callable[[], object]) -> None:
        """Call `then` with that recording's review open: at once, if it already is."""
        if (review := self._document.review) is not None and review.recording.path == path:
            then()
        else:
            self.open_member(path, then)

    def choose_files(self) -> None:
        names, _ = QFileDialog.getOpenFileNames(self._window, "Open", self._last_folder())
        if names:
            self.open([Path(name) for name in names])

    def choose_folder(self) -> None:
        if name := QFileDialog.getExistingDirectory(
            self._window, "Open a study", self._last_folder()
        ):
            self.open([Path(name)])

    def read_again(self) -> None:
        """Put the import questions again, for a user who answered one wrongly."""
        from reviewer.ui.dialogs.importing import ask_read_options, question_about

        if (recording := self._document.recording) is None:
            return

        def mark_as_latest() -> None:
            # The file next opens with the answers of the review that was used last.
            if (review := self._document.review) is not None:
                with suppress(ReviewerError):  # no label is at stake
                    review.remember(reading_chosen_ns=time_ns())

        def ask_again(need: NeedsChoice) -> None:
            if answers := ask_read_options(self._window, need, recording.options):
                if self._study_options != ReadOptions():
                    self._study_options = answers  # the wrong answer held for the whole study
                self._start(lambda: [recording.path], answers, mark_as_latest, keep_study=True)

        self._jobs.run("open", lambda _: question_about(recording), ask_again, title="Reading")

    def close(self) -> None:
        self._document.study = []
        self._switcher.show(None)

    def step_recording(self, step: int) -> None:
        study, here = self._document.study, self._index()
        if 0 <= here + step < len(study):
            self.open_member(study[here + step])
        else:
            self._messages.status.emit("There is no further recording.")

    def next_unfinished(self) -> None:
        here = self._index()
        self._editor.store_viewport()
        others, rater = (
            self._document.study[here + 1 :] + self._document.study[: max(here, 0)],
            self._document.rater,
        )

        options = self.detect_options

        def go(finished: set[Path]) -> None:
            left = [path for path in others if path not in finished]
            if left:
                self.open_member(left[0])
            else:
                self._messages.status.emit("No other recording is unfinished.")

        self._jobs.run("unfinished", lambda _: finished_recordings(others, rater, options), go)

    def reopen(self, then: Then = None) -> None:
        """Find the open recording's review afresh, as after a change of rater."""
        if (recording := self._document.recording) is not None:
            self._switcher.show(recording)
            self._find_review(recording, then)

    def load(
        self,
        work: Callable[[Progress], Review],
        title: str,
        then: Then = None,
        *,
        otherwise: Then = None,
        report: Callable[[Exception], object] | None = None,
    ) -> None:
        """Show the review that a worker makes."""

        def failed(error: Exception) -> None:
            if otherwise:
                otherwise()
            (report or self._messages.report)(error)

        def show(review: Review) -> None:
            if review.must_be_blind:
                self._blind()
            self._switcher.show(review.recording, review)
            review.on_news = lambda: QTimer.singleShot(0, self, self._tell_news)
            for notice in (*review.notices, *review.take_news()):
                if notice not in self._said_once:
                    self._messages.warning.emit(notice)
                if notice.startswith(IN_DATA_FOLDER):
                    self._said_once.add(notice)
            if then:
                then()

        self._jobs.run("review", work, show, title=title, failed=failed, discard=Review.close)

    def _blind(self) -> None:
        """Turn blinded mode on for a protocol. Turning it off is left to the user."""
        if not self._document.blind:
            self._settings.update(replace(self._settings.preferences, blind=True))
            self._messages.status.emit("Blinded mode is on, as the study's protocol asks.")

    def _tell_news(self) -> None:
        if (review := self._document.review) is not None and (news := review.take_news()):
            for notice in news:
                self._messages.warning.emit(notice)
            self._document.edited.emit()

    def _start(
        self,
        paths: Callable[[], Sequence[Path]],
        options: ReadOptions,
        then: Then,
        keep_study: bool,
    ) -> None:
        rater = self._settings.preferences.rater
        self._editor.store_viewport()

        given = self.detect_options.protocol

        def work(progress: Progress) -> tuple[Target, bool]:
            target = resolve(paths(), options, rater, progress)
            return target, bool(target.recording and _asks_for_blinding(target.recording, given))

        def show(found: tuple[Target, bool]) -> None:
            target, is_blind_study = found
            self.began.emit()
            is_visitor = keep_study and self._document.visited_rater
            if is_blind_study and not is_visitor and rater != CONSENSUS:
                self._blind()
                if target.rater != rater:  # another's review is not for a blinded rater's eyes
                    target = replace(target, review_file=None)
            if not keep_study and target.origin:
                self._settings.preferences.remember(target.origin)
                self._settings.update(self._settings.preferences)
            if target.recording is not None:
                if not keep_study:
                    self._document.study, self._study_options = target.study, options
                    self._document.visited_rater = None if self._document.blind else target.rater
                self._switcher.show(target.recording)
                self._find_review(target.recording, then, target.review_file)
            for notice in target.notices:
                self._messages.warning.emit(notice)
            if target.recording is None:
                self.truth_alone.emit(target.truth_files)

        def failed(error: Exception) -> None:
            if isinstance(error, NeedsChoice):
                from reviewer.ui.dialogs.importing import ask_read_options

                if answers := ask_read_options(self._window, error, options):
                    self._start(paths, answers, then, keep_study)
            else:
                self._messages.report(error)

        self._jobs.run(
            "open",
            work,
            show,
            title="Opening",
            lasting=True,
            failed=failed,
        )

    def _when_painted(self) -> threading.Event:
        """The plots are drawn when the event loop next runs, and painted just after."""
        painted = threading.Event()
        QTimer.singleShot(0, self, lambda: QTimer.singleShot(_PAINT_MS, self, painted.set))
        return painted

    def _find_review(self, recording: Recording, then: Then, file: Path | None = None) -> None:
        rater, signer = self._document.rater, self._settings.preferences.rater
        options = self.detect_options
        self.detect_options = replace(options, peaks_file=None)  # such a file fits one recording
        may_be_misspelt = rater == signer and rater not in self._different_people

        painted = self._when_painted()

        def work(progress: Progress) -> Review:
            painted.wait(_LONGEST_WAIT_S)  # this work would slow the first sight of the ECG
            if file:
                return _for_signer(open_review_file(recording, file, options), signer)
            if may_be_misspelt:
                check_spelling(recording, rater)
            return _for_signer(open_review(recording, rater, options, progress=progress), signer)

        def report(error: Exception) -> None:
            if isinstance(error, SimilarRater):
                self.detect_options = options
                self._ask_if_one_person(error, then)
            else:
                self._messages.report(error)

        self.load(work, "Getting the peaks", then, report=report)

    def _ask_if_one_person(self, similar: SimilarRater, then: Then) -> None:
        same, other = f"Yes: go on as {similar.known}", f"No: {similar.given} is someone else"
        answers = ask(
            self._window,
            "One rater or two?",
            f"There are reviews here by {similar.known}, and your name is {similar.given}.",
            [Choice("Is that you?", [same, other])],
        )
        if answers is None:
            self._messages.status.emit("No review is open. Choose File ▸ Resume review to go on.")
            return
        if answers[0] == same:
            self._settings.update(replace(self._settings.preferences, rater=similar.known))
        else:
            self._different_people.add(similar.given)
        self.reopen(then)

    def _index(self) -> int:
        here = self._document.recording.path if self._document.recording else None
        return self._document.study.index(here) if here in self._document.study else -1

    def _last_folder(self) -> str:
        recent = self._settings.preferences.recent
        return str(Path(recent[0]).parent) if recent else ""


def _asks_for_blinding(recording: Recording, given: Protocol | Path | str | None) -> bool:
    with suppress(ReviewerError):  # reported when the review is opened
        return protocol_for(recording.path, given).blind
    return False


def _for_signer(review: Review, signer: str) -> Review:
    """The protocol blinds a review's own rater, and not an adjudicator who visits it."""
    review.signed_by(signer)
    if review.must_be_blind and signer != review.rater:
        review.must_be_blind = False
        review.follow_protocol(review.protocol)  # what blinding leaves in sight is the signer's
    return review
