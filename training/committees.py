"""Fit the small networks of `algorithms.classes.network`, by Adam on the cross-entropy."""

from itertools import pairwise

import numpy as np

from algorithms.classes.network import softmax

_BATCH = 256


def fit_network(table, targets, *, hidden, steps, seed, jitter=0.1, decay=0.3):
    """Fit one network to rows drawn at random, and return its layers.

    `targets` has a column per output, which is True for each output that would be right.
    `jitter` is the noise added to each input, in standard deviations of that input.
    """
    random = np.random.default_rng(seed)
    mean, spread = table.mean(axis=0), table.std(axis=0) + 0.02
    table = (table - mean) / spread
    noise = jitter * random.standard_normal((16 * _BATCH, table.shape[1]), np.float32)
    layers = [
        np.vstack([random.normal(0, (1 / rows) ** 0.5, (rows, columns)), np.zeros(columns)]).astype(
            np.float32
        )
        for rows, columns in pairwise([table.shape[1], *hidden, targets.shape[1]])
    ]
    moments = [(np.zeros_like(layer), np.zeros_like(layer)) for layer in layers]
    for step in range(1, steps + 1):
        rows, at = random.integers(len(table), size=_BATCH), random.integers(15 * _BATCH)
        slopes = _gradients(layers, table[rows] + noise[at : at + _BATCH], targets[rows])
        rate = 0.006 * min(step / 50, 1 - step / steps)
        for layer, slope, (first, second) in zip(layers, slopes, moments, strict=True):
            first += 0.1 * (slope - first)
            second += 0.01 * (slope**2 + 1e-16 - second)
            layer[:-1] *= 1 - rate * decay
            layer -= rate * first / np.sqrt(second / (1 - 0.99**step))
    layers[0][:-1] /= spread[:, None]
    layers[0][-1] -= mean @ layers[0][:-1]
    return tuple(layers)


def _gradients(layers, inputs, targets):
    values = [inputs]
    for layer in layers[:-1]:
        values.append(np.maximum(values[-1] @ layer[:-1] + layer[-1], 0))
    error = softmax(values[-1] @ layers[-1][:-1] + layers[-1][-1])
    right = error * targets
    error -= right / right.sum(axis=1, keepdims=True)
    slopes = []
    for layer, value in zip(layers[::-1], values[::-1], strict=True):
        slopes.append(np.vstack([value.T @ error, error.sum(axis=0)]) + np.float32(1e-12))
        if value is not inputs:
            error = error @ layer[:-1].T * (value > 0)
    return slopes[::-1]
