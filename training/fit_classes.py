"""Fit the networks of the beat classes and of AF: `python -m training.fit_classes`."""

from dataclasses import dataclass
from itertools import chain

import numpy as np

from algorithms.classes import classify
from algorithms.classes.evidence import Evidence, gather_evidence
from algorithms.classes.network import Committee, write_committees
from algorithms.rhythm import af
from algorithms.rhythm.af_features import af_features
from training.class_cases import (
    Case,
    afdb_cases,
    ecg_cases,
    folds_of,
    holter_cases,
    strip_cases,
)
from training.committees import fit_network

_OUTPUTS = 5
_INNER_FOLDS = 3
_MOST_OF_A_CLASS = (500, 150, 150, 40, 40)


@dataclass(frozen=True, eq=False)
class Measured:
    """A case with its evidence. `ecg` is empty where there is none."""

    case: Case
    ecg: list[Evidence]
    rhythm: list[Evidence]

    def classes(self, networks, kind):
        runs = getattr(self, kind)
        if not runs:
            return classify.classify_beats(self.case.beats)
        return classify.judge(runs, len(self.case.beats), len(runs[0].leads), networks)


def measure(case, leads):
    readable = np.full(len(case.beats), len(case.beats) >= classify.FEWEST_BEATS)
    ecg = list(gather_evidence(case.beats, leads, None, readable)) if leads else []
    return Measured(case, ecg, list(gather_evidence(case.beats, [], None, readable)))


def measure_all():
    sources = [ecg_cases(source) for source in ("mitdb", "svdb", "cpsc2021")]
    return [measure(*each) for each in chain(*sources, holter_cases(), afdb_cases(), strip_cases())]


def fit_classes(measured, kinds=("ecg", "rhythm"), members=2):
    """Fit both looks. The second learns from first looks at patients that those had not seen."""
    networks = {}
    for kind in kinds:
        used = [each for each in measured if getattr(each, kind) and _teaches(each.case, kind)]
        folds = folds_of([each.case for each in used], _INNER_FOLDS)
        drawn = [_drawn(each.case, seed) for seed, each in enumerate(used)]
        firsts, rows = [], []
        parts = [
            _rows(each, kind, picks, Evidence.first_tables)
            for each, picks in zip(used, drawn, strict=True)
        ]
        for fold in range(_INNER_FOLDS):
            others = [part for part, own in zip(parts, folds, strict=True) if own != fold]
            firsts.append(_fit(others, _OUTPUTS, (48, 24), 1500, fold))
            first = Committee((firsts[-1],))
            rows += [
                _rows(used[nth], kind, drawn[nth], lambda run, by=first: [run.second_table(by)])
                for nth in np.flatnonzero(folds == fold)
            ]
        seconds = [_fit(rows, _OUTPUTS, (48, 24), 1500, seed) for seed in range(members)]
        networks[f"{kind}_first"] = Committee(tuple(firsts))
        networks[f"{kind}_second"] = Committee(tuple(seconds))
    return networks


def fit_af(examples, members=3):
    """Fit one kind's AF network to (table, targets) pairs from `af_examples`."""
    return Committee(tuple(_fit(examples, 2, (32, 16), 1000, seed) for seed in range(members)))


def af_examples(case, classes):
    """Return the AF features and the truth of a sample of a case's beats."""
    random, rri_ms = np.random.default_rng(len(classes)), af.judged_rri_ms(case.beats, classes)
    most = {"afdb-beats": 4000, "holter-beats": 1500, "cinc2017": 20}.get(case.source, 200)
    examples = []
    for run in af.judged_runs(case.beats, classes):
        kept = (random.random(len(run)) < most / len(classes)) & (case.af[run] >= 0)
        examples.append((af_features(rri_ms[run], classes[run])[kept], case.af[run][kept]))
    return examples


def _teaches(case, kind):
    return (case.truth >= 0).any() and (kind == "ecg" or case.variant in ("both", "mixed", "whole"))


def _drawn(case, seed):
    """Choose beats so that no patient's many beats of one class outweigh the other patients'."""
    counts = np.bincount(case.truth[case.truth >= 0], minlength=_OUTPUTS)
    most = np.array(_MOST_OF_A_CLASS) * (4 if case.source == "holter-beats" else 1)
    shares = np.minimum(
        np.sqrt(most / (counts + most)) * [0.6, 1, 1, 0.3, 1], 3 * most / (counts + 1)
    )
    draws = np.random.default_rng(seed).random(len(case.truth))
    return (draws < shares[case.truth]) & (case.truth >= 0)


def _rows(measured, kind, picks, tables_of):
    tables, targets = [], []
    for run in getattr(measured, kind):
        for table in tables_of(run):
            tables.append(table[run.inner][picks[run.indices]])
            targets.append(measured.case.truth[run.indices][picks[run.indices]])
    return np.vstack(tables), np.concatenate(targets)


def _fit(parts, outputs, hidden, steps, seed):
    tables, targets = zip(*parts, strict=True)
    table, target = np.vstack(tables), np.concatenate(targets)
    return fit_network(table, target, outputs, hidden=hidden, steps=steps, seed=seed)


def fit_and_write(measured):
    networks = fit_classes(measured)
    write_committees(classify.NETWORKS_PATH, networks)
    af_networks = {}
    for kind in ("ecg", "rhythm"):
        used = [each for each in measured if getattr(each, kind)]
        examples = [af_examples(each.case, each.classes(networks, kind)) for each in used]
        af_networks[kind] = fit_af(list(chain(*examples)))
    write_committees(af.NETWORKS_PATH, af_networks)


if __name__ == "__main__":
    fit_and_write(measure_all())
