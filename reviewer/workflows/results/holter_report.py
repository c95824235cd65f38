"""Writing a recording's Holter report, for the window and the `holter` command."""

from pathlib import Path

from algorithms.arrays import Progress, no_progress
from algorithms.hrv.analysis import Hrv
from reviewer.model.derived.report_marks import comment_of
from reviewer.model.stamps import Provenance
from reviewer.reports.holter.content import Content, Naming
from reviewer.review.findings.doubts import Doubts
from reviewer.review.findings.leeway import Leeway
from reviewer.review.findings.totals import cautions
from reviewer.review.snapshot import Snapshot
from reviewer.storage.lock import WriteLock
from reviewer.workflows.pseudonyms.coding import Pseudonyms
from reviewer.workflows.results.holter import Holter
from reviewer.workflows.results.hrv import AUTO
from reviewer.workflows.results.hrv_cleaned import Cleaned

_STUDY_FILE = "This is a study file: its epochs are separate excerpts, so its times are not real."


def report_paths(folder: Path, stem: str) -> tuple[Path, Path, Path]:
    """Return where the report, its summary table and its hourly table go."""
    return (
        folder / f"{stem}.report.pdf",
        folder / f"{stem}.summary.csv",
        folder / f"{stem}.hourly.csv",
    )


def coded_naming(key: Path, snapshot: Snapshot, *, keep_notes: bool, code: str = "") -> Naming:
    """Give a code to every name that the report may print, and save the key.

    `code` is the recording's, where it has one already.
    """
    lock = WriteLock("report codes", wait_s=30)  # parallel jobs must give a rater one code
    try:
        pseudonyms = Pseudonyms(key)
        code = code or pseudonyms.of_recording(snapshot.recording)
        for lead in snapshot.recording.leads:
            pseudonyms.code("channel", lead.name)
        for stamp in snapshot.labels.stamps:
            if stamp.by_rater or stamp.provenance == Provenance.IMPORTED:
                pseudonyms.code("rater" if stamp.by_rater else "source", stamp.rater)
        raters = [snapshot.rater] * bool(comment_of(snapshot.labels))
        for rater in (*raters, *(snapshot.consensus.raters if snapshot.consensus else ())):
            pseudonyms.code("rater", rater)
        pseudonyms.save()
    finally:
        lock.release()
    return Naming(code, pseudonyms.code, keep_notes)


def content_of(holter: Holter, naming: Naming) -> Content:
    """Add HRV and the cautions to a recording's beats and events."""
    combined, recording = holter.combined, holter.combined.snapshot.recording
    hrv = Hrv.of(
        combined.series, tachograms=Cleaned(combined, AUTO, True, combined.series).tachograms
    )
    said = cautions(combined, lambda name: naming.of("channel", name))
    said += combined.snapshot.species_warnings()
    said += ["This recording is synthetic, not a patient's."] * recording.synthetic
    said += [_STUDY_FILE] * recording.is_study
    if not combined.reason:
        said += hrv.cautions
        if (leeway := Leeway.of(Doubts.of(combined))) and not leeway.is_steady:
            said.append(f"HRV is not settled: {leeway.words}")
    if recording.warnings and naming.code:
        said.append("Reading the file gave warnings. They are left out, since they may hold names.")
    else:
        said += [f"The file: {warning.rstrip('.')}." for warning in recording.warnings]
    return Content(combined, holter.events, holter.totals, hrv, said, naming)


def write_holter_report(
    content: Content, pdf: Path, *, with_tables: bool, progress: Progress = no_progress
) -> None:
    """Write the PDF, and `with_tables` the summary and the hourly table beside it."""
    from reviewer.reports.holter import document

    document.write_report(pdf, content, progress)
    if with_tables:
        document.write_tables(*report_paths(pdf.parent, stem_of(pdf))[1:], content)


def stem_of(pdf: Path) -> str:
    """Return the name that a report's tables start with."""
    return pdf.stem.removesuffix(".report")
