"""The Study menu's jobs: drawing a sample, and exchanging packages and labels with other sites."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from PySide6.QtWidgets import QFileDialog, QWidget

from algorithms.arrays import Progress
from algorithms.flagging.registry import METHODS
from reviewer.errors import ReviewerError
from reviewer.formats.atomic import free_path
from reviewer.model.recording import Recording
from reviewer.raters.study.drawing import Sharing
from reviewer.raters.study.sample import Scheme
from reviewer.raters.study.sample_file import SAMPLE_FILE, read_sample
from reviewer.storage.review_lookup import name_for_files
from reviewer.ui.dialogs.file_dialogs import ask_save_path
from reviewer.ui.files.opener import Opener
from reviewer.ui.study.worklist import Worklist
from reviewer.ui.workers.jobs import Jobs
from reviewer.view.document import Document
from reviewer.view.event import Event
from reviewer.view.messages import Messages
from reviewer.view.settings import Settings
from reviewer.workflows.recordings import open_recording
from reviewer.workflows.study import packages, returns, sampling
from widgets.common.form_dialog import Choice, ask
from widgets.study.sample_dialog import SampleDialog

Result = TypeVar("Result")

_JOB = "study"


class StudyJobs:
    def __init__(
        self,
        document: Document,
        opener: Opener,
        worklist: Worklist,
        settings: Settings,
        jobs: Jobs,
        messages: Messages,
        window: QWidget,
    ) -> None:
        self._document, self._opener, self._worklist = document, opener, worklist
        self._settings, self._jobs, self._messages = settings, jobs, messages
        self._window = window
        self.changed: Event[()] = Event()
        """The sample or some rater's labels have changed on disk."""

    @property
    def folder(self) -> Path | None:
        """The study's folder: that of the open recording."""
        return self._document.recording.path.parent if self._document.recording else None

    def draw(self) -> None:
        if (folder := self.folder) is None or (recording := self._document.recording) is None:
            return
        try:
            earlier = read_sample(folder)
        except ReviewerError as error:  # it can still be replaced
            self._messages.report(error)
            earlier = None
        review = self._document.review
        dialog = SampleDialog(
            self._window,
            METHODS.values(),
            list(earlier.lists) if earlier else [self._settings.preferences.rater],
            has_sample=earlier is not None,
            adds_per_recording=bool(earlier and earlier.scheme and earlier.scheme.per_recording),
            raters_per_item=review.protocol.raters_per_item if review else 1,
        )
        asked = dialog.request() if dialog.exec() else None
        dialog.deleteLater()
        if asked is None:
            return
        sharing = Sharing(asked.raters, overlap=asked.overlap, repeats=asked.repeats)
        scheme = Scheme(asked.seed, asked.per_recording, asked.method, asked.flagged_share)
        replaces = (folder / SAMPLE_FILE).exists()
        options = replace(self._opener.detect_options, peaks_file=None)
        answers = {path: self._opener.read_options(path) for path in self._document.study}

        def read(path: Path) -> Recording:
            return recording if path == recording.path else open_recording(path, answers.get(path))

        def work(progress: Progress) -> sampling.Drawn:
            if asked.adds:
                return sampling.add_to_sample(folder, asked.epochs, sharing, options, progress)
            return sampling.draw_sample(
                folder,
                scheme,
                asked.epochs,
                sharing,
                replace_earlier=replaces,
                read=read,
                options=options,
                progress=progress,
            )

        def done(drawn: sampling.Drawn) -> None:
            self._worklist.stop()
            text, notices = drawn.in_words, drawn.notices
            if self._document.blind:  # the notices on a review may quote its labels
                text = "The sample is drawn."
                notices = [f"Notices hidden in blinded mode: {len(notices):,}."] * bool(notices)
            self._tell(f"{text} Ctrl+J opens a rater's list.", notices, drawn.left_out)

        self._run("Drawing the sample", work, done)

    def make_package(self) -> None:
        if (folder := self.folder) is None:
            return
        try:
            names = list(sample.lists) if (sample := read_sample(folder)) else []
        except ReviewerError as error:
            self._messages.report(error)
            return
        text = (
            "It holds their recordings, the protocol and their list, and no other rater's review. "
            "The recordings are copied as they are, with any patient's name in their headers, and "
            "a study file with its labels."
        )
        who = Choice("Rater", names, editable=not names)
        if not (answers := ask(self._window, "Package for a rater", text, [who])):
            return
        rater = answers[0].strip()
        usual = folder.parent / f"{folder.name} for {name_for_files(rater)}.zip"
        if out := ask_save_path(self._window, "Save the package", usual):
            self._run(
                "Making the package",
                lambda progress: packages.make_package(folder, rater, out, progress),
                self._tell,
            )

    def open_package(self, begin_list: Callable[[], object]) -> None:
        """Unpack a package, open it as its rater, and call `begin_list` if it has a list."""
        name, _ = QFileDialog.getOpenFileName(self._window, "Open a package", "", "*.zip")
        if not name:
            return
        package, places = Path(name), {}
        if (present := self.folder) and (present / SAMPLE_FILE).exists():
            places[f"Bring {present.name} up to date, and keep its labels"] = present
        new = free_path(package.parent, package.stem, "")
        places[f"Unpack it into a new folder, {new.name}"] = new
        folder = new
        if len(places) > 1:
            fields = [Choice("Where", list(places))]
            if not (answers := ask(self._window, "Open a package", package.name, fields)):
                return
            folder = places[answers[0]]

        def done(found: tuple[str, list[str]]) -> None:
            rater, notices = found

            def begin() -> None:
                if (folder / SAMPLE_FILE).exists():
                    begin_list()
                self._tell(f"You are labelling as {rater}, in {folder}.", notices)

            self._opener.close()
            self._settings.update(replace(self._settings.preferences, rater=rater))
            self._opener.open([folder], then=begin)

        self._run("Unpacking", lambda _: packages.unpack_package(package, folder), done)

    def send_back(self) -> None:
        if (folder := self.folder) is None:
            return
        rater = self._settings.preferences.rater
        usual = folder.parent / returns.labels_file_name(rater)
        if out := ask_save_path(self._window, "Save your labels", usual):
            self._run("Packing labels", lambda _: returns.send_back(folder, rater, out), self._tell)

    def take_in(self) -> None:
        if (folder := self.folder) is None:
            return
        names, _ = QFileDialog.getOpenFileNames(self._window, "Take labels in", "", "*.zip")

        def work(progress: Progress) -> list[returns.TakenIn]:
            taken = []
            for done, name in enumerate(names):
                progress(done / len(names))
                try:
                    taken.append(returns.take_in(folder, Path(name)))
                except ReviewerError as error:
                    taken.append(returns.TakenIn("", [], [error]))
            return taken

        def done(taken: list[returns.TakenIn]) -> None:
            for summary, notices, errors in taken:
                # What a merge overruled quotes labels.
                self._tell(summary, [] if self._document.blind else notices, errors)

        if names:
            self._run("Taking labels in", work, done)

    def _run(
        self, title: str, work: Callable[[Progress], Result], done: Callable[[Result], object]
    ) -> None:
        if self._jobs.is_running(_JOB):
            self._messages.warning.emit("Another job of the study is running. Try again after it.")
        else:
            self._jobs.run(_JOB, work, done, title=title, lasting=True)

    def _tell(
        self, text: str, notices: Sequence[str] = (), errors: Sequence[ReviewerError] = ()
    ) -> None:
        for line in filter(None, [*notices, text]):
            self._messages.warning.emit(line)
        for error in errors:
            self._messages.report(error)
        self.changed.emit()
