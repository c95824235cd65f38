"""Detection in animals, and false suggestions in humans: `python -m benchmarks.species`."""

import numpy as np
from scipy.io import loadmat

from algorithms.detection.registry import DETECTORS
from algorithms.species import SPECIES, suggest_species, suggest_species_from_intervals
from training.annotated import animals, annotated, f1_percent, read_leads
from training.data import DATA

_ICU_RATE_HZ = 240.0


def _suggestions(ecg, rate_hz, beats):
    """The species suggested by the ECG, and by its beats alone."""
    intervals_ms = np.diff(beats) * 1000 / rate_hz
    return suggest_species(ecg, rate_hz), suggest_species_from_intervals(intervals_ms)


def _minutes(folder):
    """Each minute of each lead on its own, so that a tachycardia or flutter fills a strip."""
    for record in annotated(folder):
        length = round(60 * record.rate_hz)
        for lead in record.leads:
            for start in range(0, len(lead) - length + 1, length):
                yield lead[start : start + length], record.rate_hz


def _handheld():
    for path in sorted((DATA / "cinc2017").glob("*.hea")):
        leads, rate_hz = read_leads("cinc2017", path.stem)
        yield leads[0], rate_hz


def _icu_epochs():
    for path in sorted((DATA / "icu-study").glob("*.mat")):
        study = loadmat(path)
        for name in sorted({"ECG0", "ECG1"} & set(study)):
            yield from ((epoch.ravel(), _ICU_RATE_HZ) for epoch in study[name].ravel())


def main():
    print(f"| F1, % | {' | '.join(DETECTORS)} | Suggested by ECG | By intervals |")
    for record in animals():
        species, ecg = SPECIES[record.name.split("_")[0].lower()], record.leads[0]
        found = (d.detect(ecg, species.slowed_hz(record.rate_hz)) for d in DETECTORS.values())
        cells = [
            f"{f1_percent(record.errors(f, tolerance_s=species.same_beat_s)):.2f}" for f in found
        ]
        cells += [s.name if s else "none" for s in _suggestions(ecg, record.rate_hz, record.beats)]
        print(f"| {record.name} | {' | '.join(cells)} |")
    print("\n| Human strips | Count | An animal suggested by ECG | By intervals |")
    humans = {"mitdb": _minutes("mitdb"), "svdb": _minutes("svdb")}
    for name, strips in (humans | {"cinc2017": _handheld(), "icu-study": _icu_epochs()}).items():
        suggested = np.array(
            [_suggestions(*strip, DETECTORS["robust"].detect(*strip)) for strip in strips], bool
        )
        print(f"| {name} | {len(suggested)} | {' | '.join(map(str, suggested.sum(axis=0)))} |")


if __name__ == "__main__":
    main()
