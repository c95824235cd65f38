"""Fit the robust detector and write its weights: `python -m training.fit_robust`."""

import csv
import json
from itertools import pairwise

import numpy as np

from algorithms.detection.candidates import find_candidates
from algorithms.detection.filters import BLOCK, samples_per_block
from algorithms.detection.network import WEIGHTS_FILE, judge, later_features, run_network, unsettled
from algorithms.detection.registry import DETECTORS
from training.annotated import Record, annotated, read_leads
from training.data import DATA
from training.robust_examples import examples

HIDDEN_LAYERS = ((64, 48, 16), (64, 32), (96, 32), (96, 32))
STRIPS = 18_000
PASSES = (13, 7, 9, 9)
BATCH = 512
# 118 is the source of the noise stress record. The others include the hardest records.
HELD_OUT = {"102", "108", "114", "118", "122", "203", "207", "220"}
HELD_OUT |= {"data_8_2", "data_8_3", "data_8_4"}
HELD_OUT |= {"805", "811", "825", "841", "847", "853", "859", "867", "871", "877", "883", "889"}
_STEPS_A_UNIT = 1024  # features are kept as int16, to halve their memory
_EASY_SHARE = 0.08


def fit(records, handheld, strips=STRIPS):
    """Yield the networks in turn, all trained on the same `strips` random examples."""
    random = np.random.default_rng(0)
    cases = [_labelled(strip) for strip in examples(records, handheld, strips, random)]
    cases = [case for case in cases if len(case[1])]
    features = np.concatenate([_packed(c.features[usable]) for c, _, usable in cases])
    truth = np.concatenate([truth[usable] for _, truth, usable in cases])
    first = _train(features, truth, HIDDEN_LAYERS[0], PASSES[0], random)
    yield first
    cases = [(*case, judge(case[0], [first])) for case in cases]
    for hidden, passes in zip(HIDDEN_LAYERS[1:], PASSES[1:], strict=True):
        cases = [case for case in cases if len(unsettled(case[3]))]
        yield _next_round(cases, hidden, passes, random)


def _next_round(cases, hidden, passes, random):
    """Train a network on the unsettled candidates, and update their verdicts by it."""
    tables, features, all_truth = [], [], []
    for candidates, truth, usable, verdicts in cases:
        rows = unsettled(verdicts)
        tables.append(_packed(later_features(candidates, verdicts, rows)))
        which = verdicts.kept[rows]
        features.append(tables[-1][usable[which]])
        all_truth.append(truth[which][usable[which]])
    features = np.concatenate(features)
    network = _train(features, np.concatenate(all_truth), hidden, passes, random)
    for (*_, verdicts), table in zip(cases, tables, strict=True):
        verdicts.odds[unsettled(verdicts)], _ = run_network(network, _unpacked(table))
    return network


def _packed(features):
    return np.rint(features * _STEPS_A_UNIT).astype(np.int16)


def _unpacked(features):
    return features * np.float32(1 / _STEPS_A_UNIT)


def _labelled(strip):
    """Return a strip's candidates, which of them are beats, and which are usable for training."""
    ecg = strip.leads[0]
    candidates = find_candidates((ecg / (np.ptp(ecg) or 1)).astype(np.float32), strip.rate_hz)
    samples = candidates.places * samples_per_block(strip.rate_hz) / BLOCK
    truth, usable = _truth(samples / strip.rate_hz, candidates.log_heights, strip)
    return candidates, truth, usable & ~strip.in_flutter(samples)


def _truth(times_s, log_heights, strip):
    """Return which candidates are beats, and which are usable for training.

    Each beat's best candidate is true. Others inside its QRS are left out.
    """
    truth = np.zeros(len(times_s), bool)
    if not len(strip.beats) or not len(times_s):
        return truth, ~truth
    beats_s = strip.beats / strip.rate_hz
    nearest = np.searchsorted((beats_s[1:] + beats_s[:-1]) / 2, times_s)
    distances_s = np.abs(times_s - beats_s[nearest])
    order = np.lexsort(((distances_s / 0.06) ** 2 - log_heights, nearest))
    truth[order[np.diff(nearest[order], prepend=-1) > 0]] = True
    truth &= distances_s < 0.12
    return truth, truth | (distances_s > 0.08)


def _train(features, truth, hidden, passes, random):
    """Adam with weight decay on the cross-entropy.

    Each pass takes the rows that were hard when last seen, and a reweighted sample of the rest.
    """
    shapes = list(pairwise((features.shape[1], *hidden, 1)))
    ends = np.cumsum([size for shape in shapes for size in (np.prod(shape), shape[1])])
    parameters, mean, square = np.zeros((3, ends[-1]), "f4")
    parts = np.split(parameters, ends[:-1])
    network = [(parts[2 * n].reshape(shape), parts[2 * n + 1]) for n, shape in enumerate(shapes)]
    for matrix, _ in network:
        matrix[:] = random.normal(0, len(matrix) ** -0.5, matrix.shape)
    chances, steps = np.ones(len(truth), "f4"), 0
    for done in range(passes):
        rows = random.permutation(np.flatnonzero(random.random(len(truth)) < chances))
        batches = rows[: len(rows) // BATCH * BATCH].reshape(-1, BATCH)
        for nth, batch in enumerate(batches):
            steps += 1
            rate = 0.003 * min(steps / 500, 1 - (done + nth / len(batches)) / passes)
            weights = np.float32(len(rows) / len(truth) / BATCH) / chances[batch]
            slope, errors = _gradient(network, _unpacked(features[batch]), truth[batch], weights)
            chances[batch] = np.clip(2.5 * np.sqrt(np.abs(errors)), _EASY_SHARE, 1)
            mean += 0.1 * (slope + 1e-5 * parameters - mean)
            square += 0.005 * (slope * slope + 1e-14 - square)
            parameters -= rate * mean / np.sqrt(square)
            for values in (parameters, mean):
                values[np.abs(values) < 1e-15] = 0  # denormal numbers are very slow
    return network


def _gradient(network, features, truth, weights):
    """Return the slope of the loss for all parameters in a row, and each example's error."""
    values = [features]
    for matrix, biases in network[:-1]:
        values.append(np.maximum(values[-1] @ matrix + biases, 0))
    odds = values[-1] @ network[-1][0] + network[-1][1]
    errors = 1 / (1 + np.exp(-np.clip(odds[:, 0], -25, 25))) - truth
    error, slopes = (errors * weights)[:, None], []
    for (matrix, _), inputs in zip(network[::-1], values[::-1], strict=True):
        slopes[:0] = [(inputs.T @ error).ravel(), error.sum(axis=0)]
        if inputs is not features:
            error = (error @ matrix.T) * (inputs > 0)
    return np.concatenate(slopes), errors


def fitted_records():
    """Return the annotated Holter records that are not held out."""
    records = annotated("mitdb") + annotated("svdb") + annotated("cpsc2021")
    return [record for record in records if record.name not in HELD_OUT]


def handheld_strips():
    """Return the CinC 2017 strips on which the two classical detectors agree, with their beats.

    No one has labelled these beats. They add the shapes of hundreds of hearts.
    """
    with (DATA / "cinc2017" / "labels.csv").open(encoding="utf-8") as file:
        names = [row["record"] for row in csv.DictReader(file) if row["label"] != "~"]
    strips = []
    for name in names:
        leads, rate_hz = read_leads("cinc2017", name)
        leads = leads[:, round(3 * rate_hz) :]  # the hands are still settling
        strip = Record(name, leads, rate_hz, DETECTORS["hilbert"].detect(leads[0], rate_hz))
        if len(strip.beats) < 8 or not np.isfinite(leads).all():
            continue
        intervals = np.diff(strip.beats) / np.median(np.diff(strip.beats))
        agreed = not strip.errors(DETECTORS["pan_tompkins"].detect(leads[0], rate_hz))[1:].any()
        if agreed and intervals.min() > 0.62 and intervals.max() < 1.6:
            strips.append(strip)
    return strips


def write(networks, records):
    """Overwrite the shipped weights file."""
    rounds = [
        [[np.round(part.astype(float), 4).tolist() for part in layer] for layer in network]
        for network in networks
    ]
    content = {"fitted_on": [record.name for record in records], "rounds": rounds}
    WEIGHTS_FILE.write_text(json.dumps(content, separators=(",", ":")) + "\n", encoding="utf-8")


if __name__ == "__main__":
    holters, handhelds = fitted_records(), handheld_strips()
    write(list(fit(holters, handhelds)), holters + handhelds)
