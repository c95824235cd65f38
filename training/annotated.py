"""Records with reference beats, and how detections score against them."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from algorithms.matching import match_beats
from training.data import DATA

BEAT_SYMBOLS = list("NLRBAaJSVrFejnE/fQ?")


@dataclass(frozen=True, eq=False)
class Record:
    """A recording with reference beats. `leads` has a row per lead; other positions are samples."""

    name: str
    leads: np.ndarray
    rate_hz: float
    beats: np.ndarray
    flutter: tuple[tuple[int, int], ...] = ()

    def in_flutter(self, samples):
        inside = np.zeros(len(samples), bool)
        for start, stop in self.flutter:
            inside |= (samples >= start) & (samples <= stop)
        return inside

    def errors(self, detected, *, ec57=False):
        """Count the true, false and missed detections. With `ec57`, ignore those during flutter."""
        if ec57:
            detected = detected[~self.in_flutter(detected)]
        true = len(match_beats(detected / self.rate_hz, self.beats / self.rate_hz)[0])
        return np.array([true, len(detected) - true, len(self.beats) - true])


def f1_percent(errors):
    """Compute F1 from the three counts of `Record.errors`."""
    true, false, missed = errors
    return 200 * true / (2 * true + false + missed)


@cache
def read_leads(folder, name):
    """Return a WFDB record's signals, one row per lead, and its sampling rate."""
    import wfdb

    record = wfdb.rdrecord(str(DATA / folder / name), return_res=32)
    return np.ascontiguousarray(record.p_signal.T), float(record.fs)


@cache
def annotated(folder):
    """Read every record in a data folder that has an `.atr` file."""
    import wfdb

    records = []
    for path in sorted((DATA / folder).glob("*.atr")):
        marks = wfdb.rdann(str(path.with_suffix("")), "atr")
        symbols = np.array(marks.symbol)
        flutter = zip(marks.sample[symbols == "["], marks.sample[symbols == "]"], strict=False)
        beats = marks.sample[np.isin(symbols, BEAT_SYMBOLS)]
        records.append(Record(path.stem, *read_leads(folder, path.stem), beats, tuple(flutter)))
    return records
