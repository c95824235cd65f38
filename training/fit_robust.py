"""Fit the robust detector and write its weights: `python -m training.fit_robust`."""

import json
from itertools import pairwise

import numpy as np

from algorithms.detection.candidates import find_candidates
from algorithms.detection.filters import BLOCK, samples_per_block
from algorithms.detection.network import WEIGHTS_FILE, judge, later_features, unsettled
from training.annotated import annotated
from training.robust_examples import examples

HIDDEN_LAYERS = ((64, 48, 16), (48, 24), (48, 24))
STRIPS = 7000
PASSES = 8
BATCH = 512
# 118 is the source of the noise stress record. The others include the hardest records.
HELD_OUT = {"102", "108", "114", "118", "122", "203", "207", "220"}
HELD_OUT |= {"data_8_2", "data_8_3", "data_8_4"}


def fit(records, strips=STRIPS):
    """Train the three networks in turn, each on `strips` new examples made from `records`."""
    networks = []
    for seed, hidden in enumerate(HIDDEN_LAYERS):
        random = np.random.default_rng(seed)
        rows = [_rows(strip, networks, random) for strip in examples(records, strips, random)]
        features, truth, weights = (
            np.concatenate(p) for p in zip(*filter(None, rows), strict=True)
        )
        del rows
        networks.append(_train(features, truth, weights, hidden, random))
    return networks


def _rows(strip, networks, random):
    """Features, truth and weight of the candidates that the next round would see."""
    ecg = strip.leads[0]
    candidates = find_candidates((ecg / (np.ptp(ecg) or 1)).astype(np.float32), strip.rate_hz)
    if not len(candidates.places):
        return None
    samples = candidates.places * samples_per_block(strip.rate_hz) / BLOCK
    truth, usable = _truth(samples / strip.rate_hz, candidates.log_heights, strip)
    usable &= ~strip.in_flutter(samples)
    features, chances = candidates.features, np.full(len(truth), 0.6)
    if networks:
        verdicts = judge(candidates, networks)
        rows = unsettled(verdicts)
        if not len(rows):
            return None
        features = later_features(candidates, verdicts, rows)
        truth, usable = truth[verdicts.kept[rows]], usable[verdicts.kept[rows]]
        chances = np.ones(len(rows))
    usable &= random.random(len(truth)) < chances
    return features[usable].astype(np.float16), truth[usable], 1 / chances[usable]


def _truth(times_s, log_heights, strip):
    """Return which candidates are beats, and which are usable for training.

    Each beat's best candidate is true. Others inside its QRS are left out.
    """
    truth = np.zeros(len(times_s), bool)
    if not len(strip.beats):
        return truth, ~truth
    beats_s = strip.beats / strip.rate_hz
    nearest = np.searchsorted((beats_s[1:] + beats_s[:-1]) / 2, times_s)
    distances_s = np.abs(times_s - beats_s[nearest])
    order = np.lexsort(((distances_s / 0.06) ** 2 - log_heights, nearest))
    truth[order[np.diff(nearest[order], prepend=-1) > 0]] = True
    truth &= distances_s < 0.12
    return truth, truth | (distances_s > 0.08)


def _train(features, truth, weights, hidden, random):
    """Adam with weight decay on the cross-entropy."""
    sizes = (features.shape[1], *hidden, 1)
    network = [
        (random.normal(0, inputs**-0.5, (inputs, outputs)).astype("f4"), np.zeros(outputs, "f4"))
        for inputs, outputs in pairwise(sizes)
    ]
    parameters = [part for layer in network for part in layer]
    means, squares = ([np.zeros_like(part) for part in parameters] for _ in range(2))
    weights = (weights / weights.mean() / BATCH).astype("f4")
    batches = len(truth) // BATCH
    for done in range(PASSES):
        order = random.permutation(len(truth))[: batches * BATCH].reshape(batches, BATCH)
        for step, batch in enumerate(order, done * batches + 1):
            rate = 0.004 * min(step / 500, 1 - step / (PASSES * batches))
            slopes = _gradients(network, features[batch].astype("f4"), truth[batch], weights[batch])
            for part, slope, mean, square in zip(parameters, slopes, means, squares, strict=True):
                mean += 0.1 * (slope + 1e-5 * part - mean)
                square += 0.005 * (slope * slope + 1e-14 - square)
                part -= rate * mean / np.sqrt(square)
                part[np.abs(part) < 1e-12] = 0  # denormal numbers are very slow
    return network


def _gradients(network, features, truth, weights):
    values = [features]
    for matrix, biases in network[:-1]:
        values.append(np.maximum(values[-1] @ matrix + biases, 0))
    odds = values[-1] @ network[-1][0] + network[-1][1]
    error = (1 / (1 + np.exp(-np.clip(odds, -25, 25))) - truth[:, None]) * weights[:, None]
    slopes = []
    for (matrix, _), inputs in zip(network[::-1], values[::-1], strict=True):
        slopes[:0] = [inputs.T @ error, error.sum(axis=0)]
        if inputs is not features:
            error = (error @ matrix.T) * (inputs > 0)
    return slopes


def fitted_records():
    """Return the MIT-BIH and CPSC 2021 records that are not held out."""
    return [r for r in annotated("mitdb") + annotated("cpsc2021") if r.name not in HELD_OUT]


def write(networks, records):
    """Overwrite the shipped weights file."""
    rounds = [
        [[np.round(part.astype(float), 4).tolist() for part in layer] for layer in network]
        for network in networks
    ]
    content = {"fitted_on": [record.name for record in records], "rounds": rounds}
    WEIGHTS_FILE.write_text(json.dumps(content, separators=(",", ":")) + "\n", encoding="utf-8")


if __name__ == "__main__":
    write(fit(fitted_records()), fitted_records())
