"""Records with reference beats, and how detections score against them."""

from dataclasses import dataclass, field
from functools import cache

import numpy as np

from algorithms.matching import SAME_BEAT_S, match_beats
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
    ventricular: np.ndarray = field(default_factory=lambda: np.empty(0, int))
    """The beats that are premature ventricular ones."""

    def in_flutter(self, samples):
        inside = np.zeros(len(samples), bool)
        for start, stop in self.flutter:
            inside |= (samples >= start) & (samples <= stop)
        return inside

    def errors(self, detected, *, ec57=False, tolerance_s=SAME_BEAT_S):
        """Count the true, false and missed detections. With `ec57`, ignore those during flutter."""
        if ec57:
            detected = detected[~self.in_flutter(detected)]
        true = len(match_beats(detected / self.rate_hz, self.beats / self.rate_hz, tolerance_s)[0])
        return np.array([true, len(detected) - true, len(self.beats) - true])


def f1_percent(errors):
    """Compute F1 from the three counts of `Record.errors`."""
    true, false, missed = errors
    return 200 * true / (2 * true + false + missed)


def challenge_score(record, detected):
    """Score a strip from 0 to 1 as CPSC 2019 did: within 75 ms, and not its outer half seconds."""
    times_s = detected / record.rate_hz, record.beats / record.rate_hz
    last_s = record.leads.shape[1] / record.rate_hz - 0.5
    unpaired_s = map(np.delete, times_s, match_beats(*times_s, 0.075))
    false, missed = (np.count_nonzero((left >= 0.5) & (left <= last_s)) for left in unpaired_s)
    return {(0, 0): 1.0, (1, 0): 0.7, (0, 1): 0.3}.get((false, missed), 0.0)


@cache
def challenge_strips():
    """Read the strips of CPSC 2019."""
    from scipy.io import loadmat

    strips = []
    for path in sorted((DATA / "cpsc2019").glob("data_*.mat")):
        beats = loadmat(path.with_name(path.name.replace("data", "R")))["R_peak"].ravel()
        strips.append(Record(path.stem, loadmat(path)["ecg"].T, 500.0, beats.astype(int)))
    return strips


@cache
def animals():
    """Read the PhysioZoo records, named by species, each cut to its annotated part."""
    import wfdb

    records = []
    for path in sorted((DATA / "animals").glob("*.qrs")):
        leads, rate_hz = read_leads("animals", path.stem)
        beats = wfdb.rdann(str(path.with_suffix("")), "qrs").sample
        margin = int(np.median(np.diff(beats)) / 2)
        start = max(beats[0] - margin, 0)
        records.append(
            Record(path.stem, leads[:, start : beats[-1] + margin], rate_hz, beats - start)
        )
    return records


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
        leads, rate_hz = read_leads(folder, path.stem)
        ventricular = marks.sample[symbols == "V"]
        records.append(Record(path.stem, leads, rate_hz, beats, tuple(flutter), ventricular))
    return records
