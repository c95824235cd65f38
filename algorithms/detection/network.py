"""Small neural networks, run in turn, that estimate whether each candidate is a beat."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from algorithms.arrays import Floats, Ints
from algorithms.detection.candidates import Candidates
from algorithms.detection.filters import product
from algorithms.detection.look_alikes import look_alike_features
from algorithms.detection.neighbours import Contenders, neighbour_features

WEIGHTS_FILE = Path(__file__).with_name("robust_weights.json")
_REJECTED_BELOW = -5.5  # log odds below which a candidate gets no further round
_SETTLED = 6.5  # log odds beyond which, in either direction, later rounds change nothing
_SETTLED_BY_ROUND = (_SETTLED, 4.0, 4.0)  # the last two run on fewer than they were fitted on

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
    contenders: Contenders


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
    odds, summary = run_network(networks[0], candidates.features)
    kept = np.flatnonzero(odds > _REJECTED_BELOW)
    verdicts = Verdicts(kept, odds[kept], summary[kept], Contenders.among(candidates, kept))
    for network, settled in zip(networks[1:], _SETTLED_BY_ROUND, strict=False):
        rows = unsettled(verdicts, settled)
        if len(rows):
            verdicts.odds[rows], _ = run_network(
                network, later_features(candidates, verdicts, rows)
            )
    return verdicts


def unsettled(verdicts: Verdicts, settled: float = _SETTLED) -> Ints:
    """Return the indices into `verdicts.kept` of the candidates that are still uncertain."""
    return np.flatnonzero(np.abs(verdicts.odds) < settled)


def later_features(candidates: Candidates, verdicts: Verdicts, rows: Ints) -> Floats:
    """Return the input of a later network for `rows` of the kept candidates."""
    kept, contenders = verdicts.kept, verdicts.contenders
    places, log_heights = contenders.places, contenders.log_sizes[0]
    # The candidates on either side may be this one's P and T waves, or it may be theirs.
    sides = np.clip([rows - 1, rows + 1], 0, len(kept) - 1)
    return np.hstack(
        [
            neighbour_features(contenders, verdicts.odds, rows),
            look_alike_features(contenders, verdicts.odds, rows),
            np.log(np.abs(places[sides] - places[rows]).T.clip(5, 250) / 40, dtype=np.float32),
            (log_heights[sides] - log_heights[rows]).T.clip(-3, 3),
            verdicts.odds[sides].T.clip(-8, 8) / 4,
            verdicts.summary[rows],
            candidates.features[kept[rows]],
        ]
    )


def run_network(network: Network, values: Floats) -> tuple[Floats, Floats]:
    """Return each row's log odds, and its values in the last hidden layer."""
    for weights, biases in network[:-1]:
        values = product(values, weights)
        values += biases
        np.maximum(values, 0, out=values)
    weights, biases = network[-1]
    return product(values, weights)[:, 0] + biases, values
