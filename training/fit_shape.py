"""Fit the coefficients of `shape`: `python -m training.fit_shape` rewrites the shipped ones.

The benchmarks use `held_out_networks`: the same fit, each time without a fifth of the
patients. Features and networks are kept in the cache folder; empty it after changing either.
"""

import argparse
import pickle
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import TypeVar

import numpy as np

from algorithms.flagging.shape.evidence import Evidence, calibrate, gather_evidence
from algorithms.flagging.shape.network import OUTPUTS, Network, coefficients_path
from training.shape_cases import Case, annotated_cases, seeded, study_cases
from training.shape_faults import (
    cut_up,
    disturbed,
    excerpt,
    synthetic_case,
    with_planted_errors,
)
from training.shape_training import Bag, Recipe, train

FOLDS = 5
_BAG_BEATS = 80
_STUDY_EPOCH_WEIGHT = 6.0
_OTHER_EPOCH_WEIGHT = 1.0
_RECIPES = {True: Recipe(), False: Recipe(described=12, hidden=16, steps=4000, jitter=0.03)}

Kept = TypeVar("Kept")


def cache_folder(description: str | None) -> Path:
    """Parse the command line, and return its `--cache` folder."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--cache", type=Path, default=Path("build/shape"), metavar="FOLDER")
    return parser.parse_args().cache


def cached(path: Path, make: Callable[[], Kept]) -> Kept:
    """Load the pickle at `path`, creating it with `make` first if it does not exist."""
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(pickle.dumps(make()))
    return pickle.loads(path.read_bytes())


def fitting_cases() -> Iterator[Case]:
    """Yield the training recordings: real ones, copies with added faults, and synthetic ones."""
    for folder, copies in (("mitdb", 4), ("cpsc2021", 2)):
        for lead in (0, 1):
            for case in annotated_cases(folder, lead):
                yield case.detected_by("pan_tompkins")
                yield case.detected_by("robust")
                yield from _harder_copies(case, copies, lead)
    for case in study_cases():
        case = case.detected_by("pan_tompkins")
        yield case
        # In a valid epoch the detections are the beats, so errors can be planted there too.
        bounds = case.bounds[~case.artifact_epochs]
        valid = Case(case.name, case.patient, case.ecg[: bounds[-1, 1]], case.rate_hz, bounds)
        reference = case.detected[case.detected < bounds[-1, 1]]
        yield from _harder_copies(replace(valid, reference=reference), 6, 0)
    for number in range(40):
        yield from _harder_copies(synthetic_case(f"synthetic {number}", seeded(number)), 1, number)


def _harder_copies(case: Case, copies: int, turn: int) -> Iterator[Case]:
    detectors = ("pan_tompkins", "robust", "hilbert", "robust", "pan_tompkins")
    for copy in range(copies):
        random = seeded(case.name, turn, copy)
        harder = excerpt(case, 600, random)
        if random.random() < 0.8:
            harder = disturbed(harder, random)
        harder = harder.detected_by(detectors[(copy + turn) % len(detectors)])
        if len(harder.detected) > 1:
            yield cut_up(with_planted_errors(harder, random), random)


def _targets(case: Case, evidence: Evidence) -> np.ndarray:
    targets = np.full((len(case.detected), len(OUTPUTS)), np.nan, np.float32)
    if case.reference is None:
        targets[~case.artifact_epochs[case.beats.segments], :4] = 0
        return targets
    spurious, missed, every = case.errors[0], case.clearly_missed, np.arange(len(case.detected))
    before, after = case.follows(missed, every), case.follows(missed, every, -1)
    is_last = np.isnan(evidence.rhythm.after_s)
    wrong = spurious | case.follows(missed, every[~spurious]) | (after & is_last)
    targets[:, :4] = np.column_stack([wrong, spurious, before, after])
    candidates = case.detected[before, None] + evidence.candidates_s[before, :2] * case.rate_hz
    if before.any():
        targets[before, 4:6] = (
            np.abs(candidates[..., None] - missed).min(axis=2) < 0.1 * case.rate_hz
        )
    return targets


def _corpus() -> tuple[list[Bag], dict[bool, tuple[str, ...]]]:
    """The bags, and the names of the features with and without an ECG."""
    bags = []
    for case in fitting_cases():
        beats = case.beats
        evidence = gather_evidence(beats, case.context, calibrate(beats, case.context))
        names = {True: tuple(evidence.features), False: tuple(evidence.rhythm.features)}
        table, targets = np.ascontiguousarray(evidence.table(names[True])), _targets(case, evidence)
        edges = [0, *np.flatnonzero(np.diff(beats.segments)) + 1, len(beats)]
        for first, stop in pairwise(edges):
            if case.reference is None:
                artifact = case.artifact_epochs[beats.segments[first]]
                part = slice(first, stop)
                bags.append(
                    Bag(case.patient, table[part], targets[part], artifact, _STUDY_EPOCH_WEIGHT)
                )
                continue
            for part in np.array_split(np.arange(first, stop), -((first - stop) // _BAG_BEATS)):
                artifact = targets[part, 0].max()
                bags.append(
                    Bag(case.patient, table[part], targets[part], artifact, _OTHER_EPOCH_WEIGHT)
                )
    return bags, names


def held_out_networks(cache: Path, reads_ecg: bool = True) -> dict[str, Network]:
    """For each patient, a network fitted on nothing that was made from that patient."""

    def fit() -> dict[str, Network]:
        bags, names = cached(cache / "corpus.pickle", _corpus)
        patients = sorted({bag.patient for bag in bags})
        networks = {}
        for fold in range(FOLDS):
            left_out = patients[fold::FOLDS]
            rest = [bag for bag in bags if bag.patient not in left_out]
            networks |= dict.fromkeys(left_out, train(rest, names[reads_ecg], _RECIPES[reads_ecg]))
        return networks

    return cached(cache / f"held-out-{coefficients_path(reads_ecg).stem}.pickle", fit)


def main() -> None:
    bags, names = cached(cache_folder(__doc__) / "corpus.pickle", _corpus)
    print(f"{sum(len(bag.table) for bag in bags):,} detections in {len(bags):,} bags")
    for reads_ecg, recipe in _RECIPES.items():
        network = train(bags, names[reads_ecg], recipe)
        coefficients_path(reads_ecg).write_text(network.to_json(), "utf-8")
        size = sum(layer.size for layer in network.layers)
        print(f"{coefficients_path(reads_ecg).name}: {size:,} coefficients")


if __name__ == "__main__":
    main()
