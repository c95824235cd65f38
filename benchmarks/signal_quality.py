"""Unreadable stretches, beats from other leads and pauses, scored on real recordings.

Each patient is scored by a network that was fitted without them, and the planted noise is from
the part of nstdb that no fit has seen.
"""

import argparse
import time
from collections import defaultdict
from pathlib import Path

import numpy as np
import wfdb

from algorithms.beats import Beats
from algorithms.detection.registry import DETECTORS
from algorithms.matching import match_beats
from algorithms.quality.network import NoiseNetwork
from algorithms.quality.other_leads import Lead, fill_from_other_leads
from algorithms.quality.stretches import as_stretches, inside, lengths, without
from algorithms.quality.unreadable import find_unreadable
from training import planted_damage as plant
from training import quality_examples as examples
from training.annotated import annotated, f1_percent
from training.data import DATA
from training.fit_quality import fit_without
from training.shape_cases import seeded

ROBUST = DETECTORS["robust"]
_UNSEEN_NOISE = (examples.FITTED_NOISE[1], 1.0)


def held_out_networks(cache: Path) -> list[NoiseNetwork]:
    paths = [cache / f"quality_fold_{fold}.json" for fold in range(examples.FOLDS)]
    if not all(path.exists() for path in paths):
        cache.mkdir(parents=True, exist_ok=True)
        everything = examples.all_examples()
        for fold, path in enumerate(paths):
            path.write_text(fit_without(everything, fold).to_json(), "utf-8")
    return [NoiseNetwork.from_json(path.read_text("utf-8")) for path in paths]


def _marked(stretches, spans):
    """Return the samples of `stretches` that `spans` cover, and all their samples."""
    stretches = as_stretches(stretches)
    total = lengths(stretches).sum()
    return np.array([total - lengths(without(stretches, spans)).sum(), total])


def _with_damage(record, lead):
    """Damage 3 to 40 s in every two minutes of one lead. Returns it, the stretches and kinds."""
    ecg, rate_hz, random = record.leads[lead].copy(), record.rate_hz, seeded(record.name, lead)
    height = plant.qrs_height(ecg, record.beats, rate_hz)
    starts_s = np.arange(30, len(ecg) / rate_hz - 70, 120)
    starts_s += random.uniform(0, 20, len(starts_s))
    stops_s = starts_s + np.exp(random.uniform(np.log(3), np.log(40), len(starts_s)))
    planted = as_stretches(np.column_stack([starts_s, stops_s]) * rate_hz)
    kinds = random.choice(plant.DAMAGES, len(planted))
    for (start, stop), kind in zip(planted, kinds, strict=True):
        ecg[start:stop] = plant.damaged(
            ecg[start:stop], kind, height, rate_hz, random, _UNSEEN_NOISE
        )
    return ecg, planted, kinds


def planted_damage(find):
    counts = defaultdict(int)
    for patient, record in examples.holter_records():
        for lead in range(2):
            ecg, planted, kinds = _with_damage(record, lead)
            spans = find(patient, ecg, record.rate_hz).spans
            for kind in plant.DAMAGES:
                counts[kind] += _marked(planted[kinds == kind], spans)
            counts["all damage"] += _marked(planted, spans)
            rest = without(as_stretches([0, len(ecg)]), planted)
            counts[f"the rest of lead {lead + 1}"] += _marked(rest, spans)
    _print_shares("Time marked", counts)


def handheld(find):
    counts = defaultdict(int)
    for name, label, ecg in examples.handheld_strips():
        counts[label] += np.array([lengths(find(name, ecg, 300).spans).sum() > 0.3 * len(ecg), 1])
    _print_shares("cinc2017 strips with over 30% marked", counts)


def dangerous_rhythms(find):
    counts, hidden = defaultdict(int), defaultdict(list)
    before_alarm = np.array([examples.ALARM_S - 10, examples.ALARM_S]) * 250
    for name, alarm, ecg in examples.true_alarms():
        marked = _marked(before_alarm, find(name, ecg, 250).spans)
        counts[f"true {alarm} alarms, last 10 s"] += marked
        hidden[name].append(round(float(marked[0] / marked[1]), 2))
    for patient, record in examples.holter_records():
        if record.flutter or patient.startswith("data"):
            for ecg in record.leads:
                kind = "flutter in mitdb 207" if record.flutter else "cpsc2021"
                spans = find(patient, ecg, record.rate_hz).spans
                counts[kind] += _marked(record.flutter or [0, len(ecg)], spans)
    for record in annotated("mitdb"):
        for ecg in record.leads:
            spans = find(record.name, ecg, record.rate_hz).spans
            for rhythm in ("VT", "AFIB", "AFL"):
                counts[f"{rhythm} in mitdb"] += _marked(_episodes(record, rhythm), spans)
    _print_shares("Time marked", counts)
    print(f"  of {len(hidden)} alarms, over 30% marked on a lead:")
    print("  ", {name: shares for name, shares in hidden.items() if max(shares) > 0.3})


def _episodes(record, rhythm):
    marks = wfdb.rdann(str(DATA / "mitdb" / record.name), "atr")
    changes = np.flatnonzero(np.array(marks.symbol) == "+")
    edges = np.append(marks.sample[changes], record.leads.shape[1])
    named = [marks.aux_note[change].strip("(\0") == rhythm for change in changes]
    return np.column_stack([edges[:-1], edges[1:]])[np.array(named, bool)]


def other_leads(find):
    """The second lead is read by the shipped network, and counts as clean by the detector's F1."""
    errors = defaultdict(int)
    for patient, record in examples.holter_records():
        ecg, planted, _ = _with_damage(record, 0)
        rate_hz, other = record.rate_hz, record.leads[1]
        beats = Beats.from_samples(ROBUST.detect(ecg, rate_hz), rate_hz)
        merged = fill_from_other_leads(
            beats, find(patient, ecg, rate_hz), [[0, len(ecg)]], [Lead(other, rate_hz)], ROBUST
        )
        clean = f1_percent(record.errors(ROBUST.detect(other, rate_hz), ec57=True)) >= 99
        with_seams = planted + np.array([-2, 2]) * round(rate_hz)
        for name, found in (("one lead", beats), ("both leads", merged.beats)):
            counts = _errors_in(with_seams, found.positions, record)
            errors[f"{name}, all records"] += counts
            errors[f"{name}, second lead clean"] += counts * clean
    print("F1 in the damage and 2 s around it")
    for name, counts in errors.items():
        print(f"  {name}: {f1_percent(counts):.2f} ({counts[0] + counts[2]} beats)")


def _errors_in(stretches, detected, record):
    detected = detected[~record.in_flutter(detected)]
    found, true = match_beats(detected / record.rate_hz, record.beats / record.rate_hz)
    wrong = (record.beats[true], np.delete(detected, found), np.delete(record.beats, true))
    return np.array([inside(positions, stretches).sum() for positions in wrong])


def speed(find):
    ecg = np.concatenate([record.leads[0] for record in annotated("mitdb")] * 2)[: 86_400 * 360]
    began = time.process_time()
    find("", ecg, 360)
    between = time.process_time()
    ROBUST.detect(ecg[: len(ecg) // 8], 360)
    spent_s, detector_s = between - began, 8 * (time.process_time() - between)
    print(f"A day at 360 Hz: {spent_s:.1f} s of CPU, {spent_s / detector_s:.1f} times robust's")


def _print_shares(title, counts):
    print(title)
    for name, (part, whole) in sorted(counts.items()):
        print(f"  {name}: {part / whole:.2%}")


def main() -> None:
    parts = {
        part.__name__: part
        for part in (planted_damage, handheld, dangerous_rhythms, other_leads, speed)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cache", type=Path, help="a folder that keeps the fitted networks")
    parser.add_argument("--only", nargs="+", choices=list(parts), default=list(parts))
    options = parser.parse_args()
    networks = held_out_networks(options.cache)

    def find(patient, ecg, rate_hz):
        return find_unreadable(ecg, rate_hz, network=networks[examples.fold_of(patient)])

    for name in options.only:
        parts[name](find)


if __name__ == "__main__":
    main()
