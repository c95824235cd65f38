"""HRV as plain records, one a recording, and the summary table of a study."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from algorithms.arrays import Progress, no_progress
from algorithms.hrv.options import USUAL, HrvOptions
from reviewer.errors import ReviewerError
from reviewer.model.analysis import DetectOptions
from reviewer.review.snapshot import Snapshot
from reviewer.workflows.opening import raters_of
from reviewer.workflows.pseudonyms.coding import Pseudonyms
from reviewer.workflows.rater_reviews import read_snapshot
from reviewer.workflows.recordings import distinct_stems, open_recording
from reviewer.workflows.results.hrv import suggestion_warnings
from reviewer.workflows.results.hrv_result import HrvResult, flat
from reviewer.workflows.results.hrv_windows import WindowSource, windows_of

Record = dict[str, Any]


@dataclass(frozen=True)
class HrvRequest:
    """What is to be done with each recording."""

    clean: str | None = None
    options: HrvOptions = USUAL
    edited: bool = True
    windows: WindowSource | None = None


@dataclass(frozen=True, eq=False)
class RecordingHrv:
    """The HRV of a whole recording, and of its named windows if those were asked for."""

    whole: HrvResult
    windows: dict[str, HrvResult] | None
    notices: list[str]
    """The warnings about the file, its review and its windows, which may name people or files."""

    @classmethod
    def of(
        cls,
        snapshot: Snapshot,
        request: HrvRequest,
        notices: Iterable[str] = (),
        progress: Progress = no_progress,
    ) -> "RecordingHrv":
        named, warnings = windows_of(snapshot, request.windows) if request.windows else (None, [])
        whole = HrvResult.of(
            snapshot, request.clean, request.options, edited=request.edited, progress=progress
        )
        unchecked = suggestion_warnings(snapshot) if request.edited else []
        windows = None if named is None else whole.in_windows(named, progress)
        return cls(whole, windows, [*notices, *unchecked, *warnings])

    @property
    def warnings(self) -> list[str]:
        """All of them. A window's that the whole has too is not repeated."""
        own = self.whole.warnings
        return [*self.notices, *own] + [
            f"{name}: {warning}"
            for name, result in (self.windows or {}).items()
            for warning in result.warnings
            if warning not in own
        ]

    def record(self, name: str, lead_codes: Mapping[str, str] | None = None) -> Record:
        """Return what `hrv --json` prints. With `lead_codes` it names no file, person or lead."""
        notices = self.notices
        if lead_codes is not None and notices:
            notices = [f"Warnings left out, since they may hold names: {len(notices)}."]

        def plain(result: HrvResult) -> Record:
            record = result.as_dict()
            if lead_codes is not None:
                record["reading"] = None
                record["warnings"] = [_coded(text, lead_codes) for text in record["warnings"]]
            return record

        record = {"recording": name, **plain(self.whole)}
        record["warnings"] = notices + record["warnings"]
        if self.windows is not None:
            record["named_windows"] = [
                {"window": window, **plain(result)} for window, result in self.windows.items()
            ]
        return record


def study_records(
    paths: Sequence[Path],
    request: HrvRequest,
    read: Callable[[Path], tuple[Snapshot, list[str]]],
    pseudonyms: Pseudonyms | None = None,
    progress: Progress = no_progress,
) -> tuple[list[Record], list[str]]:
    """Return a record of each recording, and an error's text for each that cannot be read.

    `read` returns a recording's snapshot, and the warnings of opening it.
    """
    records, errors = [], []
    for done, (path, name) in enumerate(zip(paths, distinct_stems(paths), strict=True)):

        def report(_: float, done: int = done) -> None:
            progress(done / len(paths))

        report(0)
        try:
            snapshot, notices = read(path)
            found, codes = RecordingHrv.of(snapshot, request, notices, report), None
            if pseudonyms:
                leads = snapshot.recording.leads
                codes = {lead.name: pseudonyms.code("channel", lead.name) for lead in leads}
            code = pseudonyms.of_recording(snapshot.recording) if pseudonyms else name
            records.append(found.record(code, codes))
        except ReviewerError as error:
            errors.append(str(error))
    if pseudonyms:
        code_windows(records, pseudonyms)
    return records, errors


def stored_snapshot(path: Path, rater: str, options: DetectOptions) -> tuple[Snapshot, list[str]]:
    """Read a rater's review of a recording, or else detect its beats. Nothing is written."""
    recording = open_recording(path)
    whose = rater if raters_of(recording) else None
    return read_snapshot(recording, whose, options, must_exist=False)


def code_windows(records: Iterable[Record], pseudonyms: Pseudonyms) -> None:
    """Replace the windows' names in the records with codes, and save the key."""
    for record in records:
        for window in record.get("named_windows", ()):
            window["window"] = pseudonyms.code("window", window["window"])
    pseudonyms.save()


def summary_columns(records: Sequence[Record]) -> dict[str, list[Any]]:
    """Return a row for each recording, and after it one for each of its named windows."""
    rows = []
    for record in records:
        whole = dict(record)
        windows, first = whole.pop("named_windows", None), {"recording": record["recording"]}
        rows.append(flat(whole if windows is None else {**first, "window": None, **whole}))
        rows += [flat(first | window) for window in windows or ()]
    return {key: [row[key] for row in rows] for key in rows[0]}


def _coded(text: str, codes: Mapping[str, str]) -> str:
    for name, code in codes.items():
        text = re.sub(rf"(?<!\w){re.escape(name)}(?!\w)", code, text) if name != code else text
    return text
