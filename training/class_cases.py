"""Beat series with reference classes and rhythms, as the beat classes and AF are fitted on."""

import csv
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from algorithms.beats import Beats
from algorithms.detection.lead_choice import best_lead
from algorithms.detection.robust import ROBUST
from algorithms.matching import match_beats
from training.annotated import read_leads
from training.class_variants import qrs_height, turned, with_made_up_af, with_noise, with_v_runs
from training.data import DATA

NO_BEAT = 4
UNKNOWN = -1
FOLDS = 5
_EXCERPTS = 6
_PACES = (0.85, 1.18)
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

    def part(self, variant, which):
        labels = (self.truth[which], self.af[which], self.after_miss[which])
        return Case(self.source, self.record, variant, self.beats[which], *labels, 0 * self.missed)


def folds_of(cases, count=FOLDS) -> np.ndarray:
    """Deal each source's patients into folds, in the order of their names."""
    patients = sorted({(case.source, case.patient) for case in cases})
    fold = {patient: nth % count for nth, patient in enumerate(patients)}
    return np.array([fold[case.source, case.patient] for case in cases])


def ecg_cases(source: str) -> Iterator[tuple[Case, list[np.ndarray]]]:
    """Yield each annotated record with its leads: whole, a lead at a time, and made harder."""
    for path in sorted((DATA / source).glob("*.atr")):
        leads, rate_hz = read_leads.__wrapped__(source, path.stem)
        yield from _variants(source, path.stem, list(leads), rate_hz, _marks(path))


def _variants(source, record, leads, rate_hz, marks):
    random = np.random.default_rng(zlib.crc32(record.encode()))

    def case(variant, samples, paces=(1, 1)):
        beats = Beats.from_samples(samples, rate_hz * random.uniform(*paces))
        return Case(source, record, variant, beats, *_truth(samples, marks, rate_hz))

    found = [ROBUST.detect(lead, rate_hz) for lead in leads]
    best = best_lead(leads, [rate_hz] * 2)
    samples, singles = found[best], [case("first", found[0]), case("second", found[1])]
    yield case("both", samples), [leads[best], leads[1 - best]]
    yield from zip(singles, ([lead] for lead in leads), strict=True)

    scaled = [lead / qrs_height(lead, samples, rate_hz) for lead in leads]
    angle = random.uniform(0, np.pi)
    mixed = np.cos(angle) * scaled[0] + np.sin(angle) * scaled[1]
    mixed = with_noise(mixed, samples, rate_hz, random, 0.06)
    yield case("mixed", ROBUST.detect(mixed, rate_hz), _PACES), [mixed]
    noisy = [with_noise(lead, samples, rate_hz, random, 0.15) for lead in leads]
    yield case("noisy", ROBUST.detect(noisy[best], rate_hz), _PACES), noisy

    plain = case("turned", samples, _PACES)
    edited, moved, origins = with_v_runs(scaled, samples, plain.truth, rate_hz, random)
    edited = turned(edited, angle + random.uniform(0.8, 2.3), random)
    beats = Beats.from_samples(moved, plain.beats.rate_hz)
    edited = [with_noise(lead, moved, rate_hz, random, 0.015) for lead in edited]
    yield replace(plain.part("turned", origins), beats=beats), edited

    for nth in range(_EXCERPTS):
        first = random.integers(max(len(found[nth % 2]) - 70, 1))
        part = slice(first, first + random.integers(10, 70))
        yield singles[nth % 2].part("excerpt", part), [leads[nth % 2]]


def holter_cases() -> Iterator[tuple[Case, list[np.ndarray]]]:
    """Yield the day-long series of classed beats, which have no ECG."""
    for path in sorted((DATA / "holter-beats").glob("*.ecg")):
        marks = _marks(path)
        known = np.isin(marks.symbol, list(_CLASS_OF))
        samples, first = np.unique(marks.sample[known], return_index=True)
        truth = np.array([_CLASS_OF[symbol] for symbol in np.array(marks.symbol)[known][first]])
        yield _whole("holter-beats", path.stem, samples, marks.fs, truth, 0), []
        random = np.random.default_rng(zlib.crc32(path.stem.encode()))
        samples, truth, af = with_made_up_af(samples, truth, marks.fs, random)
        case = _whole("holter-beats", path.stem, samples, marks.fs, truth, af)
        yield replace(case, variant="made-up AF"), []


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
