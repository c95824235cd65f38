"""Gradient descent for the network of `shape`, from labelled peaks and labelled epochs."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from algorithms.flagging.shape.nearby import neighbour_indices
from algorithms.flagging.shape.network import CONTEXT_BEATS, OUTPUTS, Network

WRONG, EPOCH = OUTPUTS.index("wrong"), OUTPUTS.index("epoch")
_SPAN = 2 * CONTEXT_BEATS + 1


@dataclass(frozen=True, eq=False)
class Bag:
    """Up to about a minute of detections from one segment."""

    patient: str
    table: np.ndarray
    targets: np.ndarray
    """A row of `OUTPUTS` a detection: 0, 1, or NaN where it is not known."""
    artifact: float
    """Whether any detection in it is wrong."""
    epoch_weight: float


@dataclass(frozen=True)
class Recipe:
    """The hyperparameters of training.

    `described` and `hidden` are the first two layers' widths.
    """

    described: int = 24
    hidden: int = 32
    steps: int = 5000
    bags_a_step: int = 16
    rate: float = 0.004
    decay: float = 0.15
    jitter: float = 0.15
    """The standard deviation of the noise added to the features, against overfitting."""
    seed: int = 0


def train(bags: list[Bag], features: tuple[str, ...], recipe: Recipe) -> Network:
    """Train a network by AdamW with a decaying rate. `features` name the bags' first columns."""
    random = np.random.default_rng(recipe.seed)
    sizes = [
        (len(features), recipe.described),
        (_SPAN * recipe.described, recipe.hidden),
        (recipe.hidden, len(OUTPUTS)),
    ]
    layers = [random.normal(0, rows**-0.5, (rows + 1, width)).astype("f4") for rows, width in sizes]
    layers[-1][-1] = -4
    means, squares = ([np.zeros_like(layer) for layer in layers] for _ in range(2))
    noise = recipe.jitter * random.standard_normal((50_000, len(features)), np.float32)
    for step in range(1, recipe.steps + 1):
        batch = [bags[index] for index in random.integers(len(bags), size=recipe.bags_a_step)]
        table = np.concatenate([bag.table[:, : len(features)] for bag in batch])
        table += noise[random.integers(len(noise) - len(table)) :][: len(table)]
        rate = recipe.rate * min(step / 100, 1 - step / recipe.steps)
        gradients = _gradients(layers, table, batch)
        for layer, gradient, mean, square in zip(layers, gradients, means, squares, strict=True):
            mean += 0.1 * (gradient - mean)
            square += 0.01 * (gradient**2 - square)
            layer[:-1] *= 1 - rate * recipe.decay
            layer -= rate * mean / (np.sqrt(square / (1 - 0.99**step)) + 1e-6)
            layer[np.abs(layer) < 1e-12] = 0  # subnormal numbers slow every product
    return Network(features, tuple(layers))


def _gradients(layers: list[np.ndarray], table: np.ndarray, batch: list[Bag]) -> list[np.ndarray]:
    first, second, last = layers
    owners = np.repeat(np.arange(len(batch)), [len(bag.table) for bag in batch])
    indices = neighbour_indices(owners, CONTEXT_BEATS)
    described = np.maximum(table @ first[:-1] + first[-1], 0)
    beside = _padded(described)[indices].reshape(len(table), -1)
    hidden = np.maximum(beside @ second[:-1] + second[-1], 0)
    at_output = _loss_slopes(hidden @ last[:-1] + last[-1], batch, owners)
    at_hidden = at_output @ last[:-1].T * (hidden > 0)
    at_beside = _padded(at_hidden @ second[:-1].T).reshape(len(table) + 1, _SPAN, -1)
    at_described = sum(at_beside[indices[:, -1 - nth], nth] for nth in range(_SPAN))
    at_described *= described > 0
    pairs = [(table, at_described), (beside, at_hidden), (hidden, at_output)]
    return [np.vstack([inputs.T @ slopes, slopes.sum(axis=0)]) for inputs, slopes in pairs]


def _padded(rows: np.ndarray) -> np.ndarray:
    return np.vstack([rows, np.zeros_like(rows[:1])])


def _loss_slopes(log_odds: np.ndarray, batch: list[Bag], owners: np.ndarray) -> np.ndarray:
    """Return the cross-entropy gradient for the known targets and each bag's top epoch score."""
    targets = np.concatenate([bag.targets for bag in batch])
    slopes = np.where(np.isnan(targets), 0, expit(log_odds) - targets)
    slopes[:, WRONG] *= 2
    firsts = np.searchsorted(owners, np.arange(len(batch)))
    epoch_scores = log_odds[:, EPOCH]
    shares = np.exp(
        np.maximum(2 * (epoch_scores - np.maximum.reduceat(epoch_scores, firsts)[owners]), -30)
    )
    shares /= np.add.reduceat(shares, firsts)[owners]
    highest = np.add.reduceat(shares * epoch_scores, firsts)
    misses = expit(highest) - np.array([bag.artifact for bag in batch])
    slopes[:, EPOCH] = shares * (misses * [bag.epoch_weight for bag in batch])[owners]
    slopes[np.abs(slopes) < 1e-9] = 0
    return (slopes / len(batch)).astype(np.float32)
