"""Recordings with known detection errors, on which `shape` is fitted and scored."""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np
import scipy.io
import wfdb

from algorithms.beats import Beats
from algorithms.detection.registry import DETECTORS
from algorithms.flagging.method import Context
from algorithms.matching import match_beats
from training.annotated import BEAT_SYMBOLS
from training.data import DATA

STUDY_RATE_HZ = 240.0
STUDY_EPOCHS = 60
_EDGE_S = 0.15  # a beat that a segment's end cuts through is not held against the detector


@dataclass(frozen=True, eq=False)
class Case:
    """One lead with its segments, its labels and its detections. Positions are in samples."""

    name: str
    patient: str
    ecg: np.ndarray
    rate_hz: float
    bounds: np.ndarray
    reference: np.ndarray | None = None
    """The true beats; None where only epochs are labelled."""
    artifact_epochs: np.ndarray | None = None
    detected: np.ndarray | None = None

    def detected_by(self, detector: str) -> "Case":
        """Return a copy with the named detector's detections, found segment by segment."""
        detect = DETECTORS[detector].detect
        found = [detect(self.ecg[start:stop], self.rate_hz) + start for start, stop in self.bounds]
        return replace(self, detected=np.concatenate(found))

    def segment_of(self, positions: np.ndarray) -> np.ndarray:
        return np.searchsorted(self.bounds[:, 0], positions, "right") - 1

    @property
    def beats(self) -> Beats:
        return Beats(self.detected, self.segment_of(self.detected), self.rate_hz)

    @property
    def context(self) -> Context:
        return Context(self.ecg, self.bounds)

    @cached_property
    def errors(self) -> tuple[np.ndarray, np.ndarray]:
        """Which detections are spurious, and the positions of the missed beats."""
        found, true = match_beats(self.detected / self.rate_hz, self.reference / self.rate_hz)
        spurious = np.ones(len(self.detected), bool)
        spurious[found] = False
        return spurious, np.delete(self.reference, true)

    @property
    def artifact(self) -> np.ndarray:
        """A mask of the detections that are spurious, or the first true one after a missed beat."""
        spurious, missed = self.errors
        return spurious | self.follows(missed, np.flatnonzero(~spurious))

    @property
    def clearly_missed(self) -> np.ndarray:
        """The missed beats that are more than 150 ms from the ends of their segment."""
        missed = self.errors[1]
        to_edges = np.abs(self.bounds[self.segment_of(missed)] - missed[:, None])
        return missed[to_edges.min(axis=1) > _EDGE_S * self.rate_hz]

    def follows(self, positions: np.ndarray, among: np.ndarray, shift: int = 0) -> np.ndarray:
        """Mark the first detection of `among` after each position, within the same segment.

        With `shift=-1`, mark the last one before it.
        """
        nth = np.searchsorted(self.detected[among], positions) + shift
        exists = (nth >= 0) & (nth < len(among))
        indices = among[nth[exists]]
        same = self.segment_of(self.detected[indices]) == self.segment_of(positions[exists])
        return np.isin(np.arange(len(self.detected)), indices[same])


def seeded(*names: object) -> np.random.Generator:
    """Return a random generator whose seed depends only on `names`."""
    return np.random.default_rng(zlib.crc32(repr(names).encode()))


def annotated_cases(folder: str, lead: int = 0) -> Iterator[Case]:
    """Yield one lead of each WFDB record in a data folder, with its reference beats."""
    for path in sorted((DATA / folder).glob("*.atr")):
        stem = str(path.with_suffix(""))
        record, marks = wfdb.rdrecord(stem, channels=[lead]), wfdb.rdann(stem, "atr")
        ecg = record.p_signal[:, 0].astype(np.float32)
        patient = f"cpsc {path.stem.split('_')[1]}" if "cpsc" in folder else path.stem[:3]
        reference = marks.sample[np.isin(marks.symbol, BEAT_SYMBOLS)]
        bounds = np.array([[0, len(ecg)]])
        yield Case(path.stem, patient, ecg, record.fs, bounds, reference[reference < len(ecg)])


def study_cases(epochs: int | None = None) -> Iterator[Case]:
    """Each ICU patient, with the first `epochs` of each class or all of them."""
    for path in sorted((DATA / "icu-study").glob("*.mat")):
        contents = scipy.io.loadmat(path)
        valid, artifact = (contents[name].ravel()[:epochs] for name in ("ECG0", "ECG1"))
        cells = [cell.ravel().astype(np.float32) for cell in (*valid, *artifact)]
        edges = np.cumsum([0, *map(len, cells)])
        yield Case(
            path.stem,
            path.stem,
            np.concatenate(cells),
            STUDY_RATE_HZ,
            np.column_stack([edges[:-1], edges[1:]]),
            artifact_epochs=np.arange(len(cells)) >= len(valid),
        )


@cache
def recorded_noise(name: str) -> np.ndarray:
    """Electrode motion ("em") or baseline wander ("bw"), with an RMS of 1."""
    noise = wfdb.rdrecord(str(DATA / "nstdb" / name)).p_signal
    return ((noise - noise.mean(axis=0)) / noise.std(axis=0)).T.ravel()
