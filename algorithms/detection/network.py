"""Three small neural networks, run in turn, that estimate whether each candidate is a beat."""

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
_REJECTED_BELOW = -5.5  # log odds below which a candidate gets no further round
_SETTLED = 6.5  # log odds beyond which, in either direction, later rounds change nothing

Network = Sequence[tuple[Floats, Floats]]
"""A (weights, biases) pair for each layer."""


@dataclass(frozen=True, eq=False)
class Verdicts:
    """The networks' current estimates for the candidates."""

    kept: Ints
    """The indices of the candidates that the first network did not rule out."""
    odds: Floats
    """The log odds that each of them is a beat."""
    summary: Floats
    """The first network's last hidden layer, which later networks take as their waveform input."""


@cache
def fitted_networks() -> list[Network]:
    """Load the shipped networks, in the order in which they run."""
    rounds = json.loads(WEIGHTS_FILE.read_text(encoding="utf-8"))["rounds"]
    return [
        [(np.array(w, np.float32), np.array(b, np.float32)) for w, b in layers] for layers in rounds
    ]


def judge(candidates: Candidates, networks: Sequence[Network]) -> Verdicts:
    """Run the networks in turn.

    The first reads the waveform; later ones refine uncertain results.
    """
    odds, summary = _run(networks[0], candidates.features)
    kept = np.flatnonzero(odds > _REJECTED_BELOW)
    verdicts = Verdicts(kept, odds[kept], summary[kept])
    for network in networks[1:]:
        rows = unsettled(verdicts)
        if len(rows):
            verdicts.odds[rows], _ = _run(network, later_features(candidates, verdicts, rows))
    return verdicts


def unsettled(verdicts: Verdicts) -> Ints:
    """Return the indices into `verdicts.kept` of the candidates that are still uncertain."""
    return np.flatnonzero(np.abs(verdicts.odds) < _SETTLED)


def later_features(candidates: Candidates, verdicts: Verdicts, rows: Ints) -> Floats:
    """Return the input of the second or third network for `rows` of the kept candidates."""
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
