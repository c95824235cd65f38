"""Fit the network that tells noise from ECG, and write its weights."""

import numpy as np
from scipy.special import expit

from algorithms.quality.network import (
    REACH_CELLS,
    SPACINGS,
    WEIGHTS_FILE,
    NoiseNetwork,
    with_neighbours,
)
from training.quality_examples import all_examples, fold_of

_WIDTH = 24
_STEPS = 2400
_RATE = 0.005
_DECAY = 0.1
_JITTER = 0.12
_RUN_CELLS = 48
_RELABEL_STEPS = 400
_RUNS_A_STEP = {"planted": 16, "holter": 7, "alarm": 4, "readable strip": 9, "noisy strip": 4}
_NOISY_SHARE, _READABLE_SHARE = 0.5, 0.85


def fit(examples, seed=0):
    """Train by AdamW on runs of cells, drawn in fixed shares from each source."""
    random = np.random.default_rng(seed)
    gap = _RUN_CELLS + 2 * REACH_CELLS
    features = np.vstack([np.pad(e.features, ((gap, 0), (0, 0))) for e in examples])
    features = np.pad(features, ((0, gap), (0, 0)))
    stops = np.cumsum([gap + len(example.targets) for example in examples])
    places = [
        np.arange(stop - len(e.targets), stop) for e, stop in zip(examples, stops, strict=True)
    ]
    targets, pools = np.full(len(features), np.nan, np.float32), {s: [] for s in _RUNS_A_STEP}
    for example, at in zip(examples, places, strict=True):
        targets[at] = example.targets
        pools[example.source].append(at if "strip" in example.source else at[targets[at] >= 0])
    pools = {source: np.concatenate(at) for source, at in pools.items()}

    sizes = [(features.shape[1], _WIDTH), *[(3 * _WIDTH, _WIDTH)] * len(SPACINGS), (_WIDTH, 1)]
    layers = [random.normal(0, 0.7 * n**-0.5, (n + 1, width)).astype("f4") for n, width in sizes]
    means, squares = ([np.zeros_like(layer) for layer in layers] for _ in range(2))
    jitter = _JITTER * random.standard_normal((40_000, features.shape[1]), np.float32)
    for step in range(1, _STEPS + 1):
        if step % _RELABEL_STEPS == _RELABEL_STEPS // 2:
            _label_strips(NoiseNetwork(tuple(layers)), examples, places, targets)
        centres = np.concatenate([random.choice(pools[s], n) for s, n in _RUNS_A_STEP.items()])
        rows = centres[:, None] + np.arange(gap) - gap // 2
        wanted = targets[rows]
        wanted[:, :REACH_CELLS] = wanted[:, -REACH_CELLS:] = np.nan
        batch = features[rows.ravel()]
        batch += jitter[random.integers(len(jitter) - len(batch)) :][: len(batch)] * batch[:, -1:]
        gradients = _gradients(layers, batch, wanted.ravel()[REACH_CELLS:-REACH_CELLS])
        rate = _RATE * min(step / 50, 1 - step / _STEPS)
        for layer, gradient, mean, square in zip(layers, gradients, means, squares, strict=True):
            mean += 0.1 * (gradient - mean)
            square += 0.01 * (gradient**2 - square)
            layer[:-1] *= 1 - rate * _DECAY
            layer -= rate * mean / (np.sqrt(square / (1 - 0.99**step)) + 1e-6)
    return NoiseNetwork(tuple(layers))


def _label_strips(network, examples, places, targets):
    """Take the worst cells of noisy strips as noise, and all but the worst of others as ECG."""
    for example, at in zip(examples, places, strict=True):
        if "strip" in example.source:
            ranks = network.log_odds(example.features).argsort().argsort() / len(at)
            if example.source == "noisy strip":
                targets[at] = np.where(ranks >= 1 - _NOISY_SHARE, 1, np.nan)
            else:
                targets[at] = np.where(ranks < _READABLE_SHARE, 0, np.nan)


def _gradients(layers, batch, wanted):
    first, *middle, last = layers
    described = values = np.maximum(batch @ first[:-1] + first[-1], 0)
    passed = []
    for layer, spacing in zip(middle, SPACINGS, strict=True):
        inputs = with_neighbours(values, spacing)
        added = np.maximum(inputs @ layer[:-1] + layer[-1], 0)
        passed.append((layer, spacing, inputs, added > 0))
        values = values[spacing:-spacing] + added
    chances = expit(np.clip(values @ last[:-1] + last[-1], -12, 12))
    slopes = np.nan_to_num(chances - wanted[:, None]) / len(wanted)
    pairs, slopes = [(values, slopes)], slopes * last[:-1].T
    for layer, spacing, inputs, active in reversed(passed):
        pairs.append((inputs, slopes * active))
        before, own, after = np.hsplit(pairs[-1][1] @ layer[:-1].T, 3)
        slopes = np.pad(slopes + own, ((spacing, spacing), (0, 0)))
        slopes[: -2 * spacing] += before
        slopes[2 * spacing :] += after
    pairs.append((batch, slopes * (described > 0)))
    return [np.vstack([inputs.T @ at, at.sum(axis=0)]) for inputs, at in reversed(pairs)]


def fit_without(examples, fold):
    """Fit on the patients outside one fold."""
    return fit([example for example in examples if fold_of(example.patient) != fold])


def main():
    WEIGHTS_FILE.write_text(fit(all_examples()).to_json(), "utf-8")


if __name__ == "__main__":
    main()
