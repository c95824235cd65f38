"""Beat series with reference classes and rhythms, as the beat classes and AF are fitted on."""

import csv
import zlib
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from algorithms.beats import Beats
from algorithms.detection.lead_choice import best_lead
from algorithms.detection.robust import ROBUST
from algorithms.matching import match_beats
from training.annotated import read_leads
from training.data import DATA

N, S, V, Q, NO_BEAT = range(5)
UNKNOWN = -1
FOLDS = 5
_CLASS_OF = {
    symbol: code
    for code, symbols in enumerate(["NLRBej", "AaJSn", "VEr", "F/fQ?"])
    for symbol in symbols
}
_SAME_PATIENT = {"202": "201"}


@dataclass(frozen=True, eq=False)
class Case:
    """One series of detections. `truth`, `af` and `after_miss` have a value for each."""

    source: str
    record: str
    variant: str
    beats: Beats
    truth: np.ndarray
    """A class, NO_BEAT for a false detection, or UNKNOWN."""
    af: np.ndarray
    """1 in AF, 0 outside it, and UNKNOWN in atrial flutter."""
    after_miss: np.ndarray
    missed: np.ndarray
    """How many reference beats of each class have no detection."""
    note: str = ""

    @property
    def patient(self) -> str:
        if self.source == "cpsc2021":
            return self.record.rsplit("_", 1)[0]
        return _SAME_PATIENT.get(self.record, self.record)


def folds_of(cases, count=FOLDS) -> np.ndarray:
    """Deal each source's patients into folds, in the order of their names."""
    patients = sorted({(case.source, case.patient) for case in cases})
    fold = {patient: nth % count for nth, patient in enumerate(patients)}
    return np.array([fold[case.source, case.patient] for case in cases])


def ecg_cases(source: str) -> Iterator[tuple[Case, list[np.ndarray]]]:
    """Yield each annotated record with its leads: whole, a lead at a time, and made harder."""
    for path in sorted((DATA / source).glob("*.atr")):
        marks = _marks(path)
        leads, rate_hz = read_leads.__wrapped__(source, path.stem)
        random = np.random.default_rng(zlib.crc32(path.stem.encode()))
        found = [ROBUST.detect(lead, rate_hz) for lead in leads]
        best = best_lead(list(leads), [rate_hz] * 2)
        angle = random.uniform(0, np.pi)
        scaled = [lead / _qrs_height(lead, found[best], rate_hz) for lead in leads]
        mixed = np.cos(angle) * scaled[0] + np.sin(angle) * scaled[1]
        mixed = _with_noise(mixed, found[best], rate_hz, random, 0.06)
        noisy = [_with_noise(lead, found[best], rate_hz, random, 0.15) for lead in leads]
        for variant, chosen, samples, pace in [
            ("both", [leads[best], leads[1 - best]], found[best], 1.0),
            ("first", [leads[0]], found[0], 1.0),
            ("second", [leads[1]], found[1], 1.0),
            ("mixed", [mixed], ROBUST.detect(mixed, rate_hz), random.uniform(0.85, 1.18)),
            ("noisy", noisy, ROBUST.detect(noisy[best], rate_hz), random.uniform(0.85, 1.18)),
        ]:
            beats = Beats.from_samples(samples, rate_hz * pace)
            yield Case(source, path.stem, variant, beats, *_truth(samples, marks, rate_hz)), chosen


def holter_cases() -> Iterator[tuple[Case, list[np.ndarray]]]:
    """Yield the day-long series of classed beats, which have no ECG."""
    for path in sorted((DATA / "holter-beats").glob("*.ecg")):
        marks = _marks(path)
        known = np.isin(marks.symbol, list(_CLASS_OF))
        samples, first = np.unique(marks.sample[known], return_index=True)
        truth = np.array([_CLASS_OF[symbol] for symbol in np.array(marks.symbol)[known][first]])
        yield _whole("holter-beats", path.stem, samples, marks.fs, truth, 0), []


def afdb_cases() -> Iterator[tuple[Case, list[np.ndarray]]]:
    """Yield the ten-hour series with reference rhythms, which have no ECG and no classes."""
    for path in sorted((DATA / "afdb-beats").glob("*.qrs")):
        marks = _marks(path)
        samples = np.unique(marks.sample)
        af = _af_at(samples, _marks(path.with_suffix(".atr")))
        yield _whole("afdb-beats", path.stem, samples, marks.fs, UNKNOWN, af), []


def strip_cases() -> Iterator[tuple[Case, list[np.ndarray]]]:
    """Yield the handheld strips. `note` is the strip's label."""
    with (DATA / "cinc2017" / "labels.csv").open() as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        (lead,), rate_hz = read_leads.__wrapped__("cinc2017", row["record"])
        samples, label = ROBUST.detect(lead, rate_hz), row["label"]
        af = {"A": 1, "~": UNKNOWN}.get(label, 0)
        yield _whole("cinc2017", row["record"], samples, rate_hz, UNKNOWN, af, label), [lead]


def _whole(source, record, samples, rate_hz, truth, af, note=""):
    truth, af = (np.broadcast_to(values, len(samples)).astype(np.int8) for values in (truth, af))
    beats, none = Beats.from_samples(samples, float(rate_hz)), np.zeros(len(samples), bool)
    return Case(source, record, "whole", beats, truth, af, none, np.zeros(4, int), note)


def _marks(path):
    import wfdb

    return wfdb.rdann(str(path.with_suffix("")), path.suffix[1:])


def _truth(samples, marks, rate_hz):
    symbols = np.array(marks.symbol)
    known = np.isin(symbols, list(_CLASS_OF))
    reference = marks.sample[known]
    classes = np.array([_CLASS_OF[symbol] for symbol in symbols[known]])
    ours, theirs = match_beats(samples / rate_hz, reference / rate_hz)
    truth = np.full(len(samples), NO_BEAT, np.int8)
    truth[ours] = classes[theirs]
    # EC57 leaves ventricular flutter out.
    for start, stop in zip(marks.sample[symbols == "["], marks.sample[symbols == "]"], strict=True):
        truth[(samples >= start) & (samples <= stop)] = UNKNOWN
    after_miss = np.zeros(len(samples), bool)
    after_miss[ours[1:]] = np.diff(theirs) > 1
    missed = np.bincount(np.delete(classes, theirs), minlength=4)
    return truth, _af_at(samples, marks), after_miss, missed


def _af_at(samples, marks):
    af = np.zeros(len(samples), np.int8)
    for start, note in zip(marks.sample, marks.aux_note, strict=True):
        if note.startswith("("):
            af[samples >= start] = {"(AFIB": 1, "(AFL": UNKNOWN}.get(note.rstrip("\0 "), 0)
    return af


def _qrs_height(lead, samples, rate_hz):
    reach = round(0.06 * rate_hz)
    return np.median(np.ptp(lead.take(samples[:, None] + np.arange(-reach, reach), mode="clip"), 1))


def _with_noise(lead, samples, rate_hz, random, share):
    """Add recorded motion and muscle noise that comes and goes, about `share` of the QRS."""
    noise = np.zeros(len(lead))
    for name, weight in [("em", 0.7), ("ma", 1.0)]:
        recorded, noise_hz = read_leads("nstdb", name)
        row = recorded[random.integers(2)]
        places = random.integers(len(row)) + np.arange(len(lead)) * noise_hz / rate_hz
        knots = np.linspace(0, len(lead), 60)
        level = np.interp(np.arange(len(lead)), knots, random.exponential(0.7, 60) ** 1.5)
        noise += (
            weight * level * (row.take(places.astype(int), mode="wrap") - row.mean()) / row.std()
        )
    return (lead + share * _qrs_height(lead, samples, rate_hz) * noise).astype(np.float32)
