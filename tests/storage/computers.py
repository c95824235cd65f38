"""Computers with a data folder each, and a folder each that holds the same recording."""

import shutil
import sqlite3
from contextlib import closing, contextmanager

from reviewer import open_recording, open_review
from reviewer.model.analysis import DetectOptions
from reviewer.model.edits import LabelEpochs
from reviewer.model.labels import EpochLabel
from reviewer.workflows.redetecting import detect_again

VALID, ARTIFACT, UNSURE = EpochLabel.VALID, EpochLabel.ARTIFACT, EpochLabel.UNSURE


def epoch(nth, label=UNSURE):
    return LabelEpochs([nth], label)


def run_sql(path, query, *parameters):
    with closing(sqlite3.connect(path)) as connection, connection:
        return connection.execute(query, parameters).fetchall()


class Computer:
    """Its recording is four minutes of a beat a second, in milliseconds, unless one is given."""

    def __init__(self, folder, monkeypatch, recording=None):
        self.folder, self._monkeypatch = folder / "study", monkeypatch
        self.folder.mkdir(parents=True)
        self.home = folder / "home"
        self.path = self.folder / (recording.name if recording else "rr.txt")
        if recording:
            shutil.copy(recording, self.path)
        else:
            self.path.write_text("RR (ms)\n" + "1000\n" * 239)

    @property
    def file(self):
        return self.folder / f"{self.path.name}.ann.ecgreview"

    def recording(self, *options):
        self._monkeypatch.setenv("ECG_REVIEWER_HOME", str(self.home))
        return open_recording(self.path, *options)

    @contextmanager
    def open(self, rater="ann", **options):
        with open_review(self.recording(), rater, **options) as review:
            yield review

    def say(self, *changes, rater="ann"):
        with self.open(rater) as review:
            for change in changes:
                review.undo() if change == "undo" else review.apply("label", [change])

    def see(self, rater="ann", **options):
        with self.open(rater, **options) as review:
            return review

    def epochs(self, rater="ann", **options):
        return self.see(rater, **options).labels.epochs.tolist()

    def peaks(self, times_s):
        (path := self.home.with_name("peaks.csv")).write_text(
            "time_s\n" + "\n".join(map(str, times_s))
        )
        return DetectOptions(peaks_file=path)

    def detect_again(self, times_s):
        detect_again(self.recording(), "ann", self.peaks(times_s)).close()

    def send(self, other, mark=""):
        """Copy the review files over the other's, or beside them if a `mark` is given."""
        for path in self.folder.glob("*.ecgreview"):
            shutil.copyfile(path, other.folder / f"{path.stem}{mark}.ecgreview")

    def contents(self):
        return {path: path.read_bytes() for path in self.folder.parent.rglob("*") if path.is_file()}
