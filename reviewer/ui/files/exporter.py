"""File ▸ Export: asking what to export, and writing the ground truth in a worker."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from algorithms.arrays import Progress
from reviewer.errors import ReviewerError
from reviewer.formats.channels import listed
from reviewer.model.recording import Recording
from reviewer.model.stamps import Provenance
from reviewer.model.truth import CONSENSUS, Truth
from reviewer.model.wording import counted
from reviewer.storage.review_lookup import listings
from reviewer.ui.dialogs.file_dialogs import ask_save_path
from reviewer.ui.dialogs.key_dialog import ask_key
from reviewer.ui.files.opener import Opener
from reviewer.ui.workers.jobs import Jobs
from reviewer.view.document import Document
from reviewer.view.messages import Messages
from reviewer.view.settings import Settings
from reviewer.workflows import exporting
from reviewer.workflows.pseudonyms.coding import Pseudonyms
from reviewer.workflows.recordings import distinct_stems, open_recording
from widgets.common.form_dialog import Choice, Switch, ask

_FORMATS = {"Ground truth (HDF5)": ".h5", "measures.mat": ".mat", "CSV and WFDB annotations": ""}


class Exporter:
    def __init__(
        self,
        document: Document,
        opener: Opener,
        settings: Settings,
        jobs: Jobs,
        messages: Messages,
        window: QWidget,
    ) -> None:
        self._document, self._opener, self._settings = document, opener, settings
        self._jobs, self._messages, self._window = jobs, messages, window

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
            "Only labelled items count as truth; unreviewed ones are marked as unreviewed.\n\n"
            + self._names_that_go_out(recording),
            [
                Choice("Format", list(_FORMATS)),
                Choice("Recordings", [*scopes, "This recording"]),
                Choice("Whose labels", list(whose)),
                Switch("Unconfirmed suggestions too, marked as such"),
                Switch("Replace names with codes (pseudonyms)"),
                Switch("With codes, keep the notes"),
                Switch("With codes, keep the date and time of each label"),
            ],
        )
        if answers is None:
            return
        suffix, scope, chosen, suggested = _FORMATS[answers[0]], *answers[1:4]
        coded, keep_notes, keep_dates = answers[4:]
        paths = self._document.study if scope in scopes else [recording.path]
        stem = (
            "measures" if suffix == ".mat" else "truth" if coded else f"{recording.path.stem}-truth"
        )
        stem = "study-truth" if suffix == ".h5" and scope in scopes else stem
        key = ask_key(self._window, recording.path.parent) if coded else None
        if coded and key is None:
            return
        if out := self._ask_destination(recording.path.with_name(stem + suffix), suffix):
            detect = replace(self._opener.detect_options, peaks_file=None)
            options = replace(
                whose[chosen], suggested=suggested, own_only=self._document.blind, detect=detect
            )
            kept = {"keep_notes": keep_notes, "keep_dates": keep_dates}
            coding = partial(Pseudonyms, key, **kept) if key else None
            self.export_to(out, paths, options, tables=not suffix, coding=coding)

    def _names_that_go_out(self, recording: Recording) -> str:
        study = [recording.path, *(path for path in self._document.study if path != recording.path)]
        # A folder's name goes into the subject's where two files have one name.
        pairs = zip(study, distinct_stems(study), strict=True)
        files = [
            path.name if stem in (path.stem, path.name) else f"{stem} ({path.name})"
            for path, stem in pairs
        ]
        names = {path.name for path in study}
        nearby = () if self._document.blind else listings(recording.path.parent)
        headers = [entry.header for entry in nearby if entry.header.file_name in names]
        review = self._document.review
        stamps = review.labels.stamps if review else []
        raters = [self._settings.preferences.rater, *(header.rater for header in headers)]
        raters += [stamp.rater for stamp in stamps if stamp.by_rater]
        named = {
            "Files": files,
            "Imported from": [s.rater for s in stamps if s.provenance == Provenance.IMPORTED],
            "Raters": [name for name in raters if name != CONSENSUS],
            "Channels": [
                review.detections.channel if review else "",
                *(h.channel for h in headers),
            ],
        }
        lines = (
            f"{title}: {listed(distinct)}"
            for title, each in named.items()
            if (distinct := list(dict.fromkeys(filter(None, each))))
        )
        return "\n".join(
            ["Unless you choose codes, these names go out, with notes and dates:", *lines]
        )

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
        self,
        out: Path,
        paths: Sequence[Path],
        options: exporting.ExportOptions,
        *,
        tables: bool,
        coding: Callable[[], Pseudonyms] | None = None,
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
            pseudonyms = coding() if coding else None
            truths: list[Truth] = []
            problems = []
            for done, (path, stem) in enumerate(zip(paths, distinct_stems(paths), strict=True)):
                progress(done / len(paths))
                try:
                    source = given.get(path) or open_recording(path)
                    subject = pseudonyms.of_recording(source) if pseudonyms else stem
                    found, warnings = exporting.truths_of(source, subject, options, current)
                    truths += found
                    problems += [f"{path.name}: {warning}" for warning in warnings]
                except ReviewerError as error:
                    problems.append(f"Left out of the export: {error}")
            progress(1.0)
            if truths and pseudonyms:
                truths = pseudonyms.of_truths(truths)
                pseudonyms.save()
                warnings = pseudonyms.warnings(out if tables else None)
                problems += [f"{pseudonyms.key.path.name}: {warning}." for warning in warnings]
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
                    f"Exported {counted(count, 'review')} ({whose}) to {out}"
                )

        self._jobs.run(f"export {out}", work, report, title="Exporting", lasting=True)

    def _ask_destination(self, usual: Path, suffix: str) -> Path | None:
        if not suffix:
            name = QFileDialog.getExistingDirectory(self._window, "Export to", str(usual.parent))
            return Path(name) if name else None
        return ask_save_path(self._window, "Export", usual, exporting.EXPORT_SUFFIXES)
