"""Labels and peaks into the open review, and ground truth out of it."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from algorithms.arrays import Progress
from algorithms.detection.registry import DETECTORS
from reviewer.errors import ReviewerError
from reviewer.formats.inputs import protect
from reviewer.model.analysis import DetectOptions, default_detector
from reviewer.model.edits import Entry
from reviewer.model.recording import BeatList, Recording
from reviewer.model.truth import CONSENSUS, Truth
from reviewer.review.reference import read_reference, reference_edit, reference_path
from reviewer.storage.review_lookup import listings
from reviewer.ui.file_dialogs import ask_save_path
from reviewer.ui.jobs import Jobs
from reviewer.ui.opener import Opener
from reviewer.view.document import Document
from reviewer.view.editor import Editor
from reviewer.view.messages import Messages
from reviewer.view.settings import Settings
from reviewer.view.switcher import Switcher
from reviewer.view.viewer import Viewer
from reviewer.workflows import exporting
from reviewer.workflows.opening import open_recording
from reviewer.workflows.redetecting import detect_again
from widgets.common.form_dialog import Choice, Switch, ask

_FORMATS = {"Ground truth (HDF5)": ".h5", "measures.mat": ".mat", "CSV and WFDB annotations": ""}
_BEST_LEAD = "Automatic"


class Transfers:
    def __init__(
        self,
        document: Document,
        viewer: Viewer,
        editor: Editor,
        switcher: Switcher,
        opener: Opener,
        settings: Settings,
        jobs: Jobs,
        messages: Messages,
        window: QWidget,
    ) -> None:
        self._document, self._viewer, self._editor = document, viewer, editor
        self._switcher, self._opener, self._settings = switcher, opener, settings
        self._jobs, self._messages = jobs, messages
        self._window = window

    def export(self) -> None:
        if (recording := self._document.recording) is None:
            return
        scopes = [f"The whole study ({len(self._document.study)} recordings)"] * (
            len(self._document.study) > 1
        )
        whose = self._export_choices(recording)
        answers = ask(
            self._window,
            "Export",
            "Only labelled items count as truth; unreviewed ones are marked as unreviewed.",
            [
                Choice("Format", list(_FORMATS)),
                Choice("Recordings", [*scopes, "This recording"]),
                Choice("Whose labels", list(whose)),
                Switch("Unconfirmed suggestions too, marked as such"),
            ],
        )
        if answers is None:
            return
        suffix, scope, chosen, suggested = _FORMATS[answers[0]], *answers[1:]
        paths = self._document.study if scope in scopes else [recording.path]
        stem = "measures" if suffix == ".mat" else f"{recording.path.stem}-truth"
        stem = "study-truth" if suffix == ".h5" and scope in scopes else stem
        if out := self._ask_destination(recording.path.with_name(stem + suffix), suffix):
            options = replace(whose[chosen], suggested=suggested)
            self.export_to(out, paths, options, tables=not suffix)

    def _export_choices(self, recording: Recording) -> dict[str, exporting.ExportOptions]:
        """By title, the default first. A blinded rater is shown nobody else's labels."""
        own, study = self._document.rater, {path.name for path in self._document.study}
        headers = (entry.header for entry in listings(recording.path.parent))
        others = {header.rater for header in headers if header.file_name in study} - {own}
        if self._document.blind:
            others = set()
        names = [name for name in (own, *sorted(others)) if name != CONSENSUS]
        choices = {
            f"Those of {name}": exporting.ExportOptions(name, must_exist=False) for name in names
        }
        if not others:
            return choices or {"The consensus": exporting.ExportOptions(CONSENSUS)}
        return {
            "The consensus, where several have labelled": exporting.ExportOptions(),
            **choices,
            "Every rater's, and the consensus": exporting.ExportOptions(all_raters=True),
        }

    def export_to(
        self, out: Path, paths: Sequence[Path], options: exporting.ExportOptions, *, tables: bool
    ) -> None:
        given = (
            {self._document.recording.path: self._document.recording}
            if self._document.recording
            else {}
        )
        review = self._document.review
        # A read-only window shows the labels as they were when it opened, so the file is read.
        is_current = review and not (self._document.blind or review.read_only)
        current = review.snapshot() if review and is_current else None

        def work(progress: Progress) -> tuple[list[str], list[str]]:
            if not tables:
                exporting.check_export_path(out)
            truths: list[Truth] = []
            problems = []
            for done, (path, stem) in enumerate(
                zip(paths, exporting.distinct_stems(paths), strict=True)
            ):
                progress(done / len(paths))
                try:
                    source = given.get(path) or open_recording(path)
                    found, warnings = exporting.truths_of(source, stem, options, current)
                    truths += found
                    problems += [f"{path.name}: {warning}" for warning in warnings]
                except ReviewerError as error:
                    problems.append(f"Left out of the export: {error}")
            progress(1.0)
            if truths and tables:
                exporting.write_tables(out, truths)
            elif truths:
                problems += exporting.write_ground_truth(out, truths)
            return [truth.rater for truth in truths], problems

        def report(outcome: tuple[list[str], list[str]]) -> None:
            raters, problems = outcome
            for problem in problems:
                self._messages.warning.emit(problem)
            if count := len(raters):
                whose = ", ".join(dict.fromkeys(raters))
                self._messages.status.emit(
                    f"Exported {count} review{'s' * (count > 1)} ({whose}) to {out}"
                )

        self._jobs.run(f"export {out}", work, report, title="Exporting", lasting=True)

    def choose_reference(self) -> None:
        if (recording := self._document.recording) is not None:
            usual = str(reference_path(recording.path, "atr"))
            name, _ = QFileDialog.getOpenFileName(self._window, "Reference annotations", usual)
            if name:
                self.import_reference(Path(name))

    def import_reference(self, path: Path) -> None:
        if (review := self._document.review) is None:
            return

        protect(path)

        def take(beats: BeatList) -> None:
            if self._editor.play(
                Entry("edit", reference_edit(review, beats, path.name)), self._viewer.viewport
            ):
                self._messages.status.emit(f"What had no label now has one from {path.name}.")

        self._jobs.run(
            "reference",
            lambda progress: read_reference(path, review.detections),
            take,
            title="Reading annotations",
        )

    def ask_detect_again(self) -> None:
        recording = self._document.recording
        if recording is None or recording.beats is not None:
            self._messages.status.emit("This recording has no ECG to detect in.")
            return
        if self._refuses_as_read_only():
            return
        others = [channel for channel in recording.channels if channel not in recording.leads]
        leads = [channel.name for channel in (*recording.leads, *others)]
        answers = ask(
            self._window,
            "Detect again",
            "The review so far is kept in its own file. Its labels carry over to peaks that match.",
            [
                Choice("Detector", list(DETECTORS), default_detector(recording)),
                Choice("Lead", [_BEST_LEAD, *leads]),
            ],
        )
        if answers is not None:
            self.detect_again(
                DetectOptions(answers[0], answers[1] if answers[1] in leads else None)
            )

    def choose_peaks(self) -> None:
        if (recording := self._document.recording) is not None:
            folder = str(recording.path.parent)
            name, _ = QFileDialog.getOpenFileName(self._window, "Another detector's peaks", folder)
            if name:
                self.detect_again(DetectOptions(peaks_file=Path(name)))

    def detect_again(self, options: DetectOptions) -> None:
        if (recording := self._document.recording) is None or self._refuses_as_read_only():
            return
        rater, signer = self._document.rater, self._settings.preferences.rater
        # The review is closed meanwhile: a label made now would not be carried over.
        self._switcher.show(recording)
        self._opener.load(
            lambda progress: detect_again(recording, rater, options, progress).signed_by(signer),
            "Detecting again",
            otherwise=self._opener.reopen,
        )

    def _refuses_as_read_only(self) -> bool:
        if reason := self._document.review.read_only if self._document.review else "":
            self._messages.error.emit(
                f"Peaks are not detected again: the review is read-only because {reason}."
            )
        return bool(reason)

    def _ask_destination(self, usual: Path, suffix: str) -> Path | None:
        if not suffix:
            name = QFileDialog.getExistingDirectory(self._window, "Export to", str(usual.parent))
            return Path(name) if name else None
        return ask_save_path(self._window, "Export", usual, exporting.EXPORT_SUFFIXES)
