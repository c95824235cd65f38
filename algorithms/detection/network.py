"""Small fitted networks that weigh the evidence for each candidate, in three rounds."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from algorithms.arrays import Floats, Ints
from algorithms.detection.candidates import Candidates
from algorithms.detection.filters import product
from algorithms.detection.neighbours import neighbour_features

WEIGHTS_FILE = Path(__file__).with_name("robust_weights.json")
_HOPELESS = -5.5  # log odds below which a candidate gets no further round
_SETTLED = 6.5  # and beyond which, either way, a verdict stands

Network = Sequence[tuple[Floats, Floats]]
"""Weights and biases, a pair a layer."""


@dataclass(frozen=True, eq=False)
class Verdicts:
    kept: Ints
    """Indices of the candidates that are still in the running."""
    odds: Floats
    """The log odds that each of them is a beat."""
    summary: Floats
    """The first network's last hidden layer, through which later rounds see the waveform."""


@cache
def fitted_networks() -> list[Network]:
    rounds = json.loads(WEIGHTS_FILE.read_text(encoding="utf-8"))["rounds"]
    return [
        [(np.array(w, np.float32), np.array(b, np.float32)) for w, b in layers] for layers in rounds
    ]


def judge(candidates: Candidates, networks: Sequence[Network]) -> Verdicts:
    """The first network sees the waveform; each later one also sees the verdicts before it."""
    odds, summary = _run(networks[0], candidates.features)
    kept = np.flatnonzero(odds > _HOPELESS)
    verdicts = Verdicts(kept, odds[kept], summary[kept])
    for network in networks[1:]:
        rows = unsettled(verdicts)
        if len(rows):
            verdicts.odds[rows], _ = _run(network, later_features(candidates, verdicts, rows))
    return verdicts


def unsettled(verdicts: Verdicts) -> Ints:
    return np.flatnonzero(np.abs(verdicts.odds) < _SETTLED)


def later_features(candidates: Candidates, verdicts: Verdicts, rows: Ints) -> Floats:
    kept = verdicts.kept
    places, log_heights = candidates.places[kept], candidates.log_heights[kept]
    around = neighbour_features(places, log_heights, candidates.strips[kept], verdicts.odds, rows)
    return np.hstack([around, verdicts.summary[rows]])


def _run(network: Network, values: Floats) -> tuple[Floats, Floats]:
    for weights, biases in network[:-1]:
        values = product(values, weights)
        values += biases
        np.maximum(values, 0, out=values)
    weights, biases = network[-1]
    return product(values, weights)[:, 0] + biases, values
