"""A small convolutional network that tells noise from ECG, cell by cell."""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from algorithms.arrays import Floats
from algorithms.detection.filters import product

WEIGHTS_FILE = Path(__file__).with_name("noise_weights.json")
SPACINGS = (1, 2, 4, 8)
"""How many cells to either side each of the middle layers looks."""
REACH_CELLS = sum(SPACINGS)


@dataclass(frozen=True, eq=False)
class NoiseNetwork:
    """Each layer is a matrix whose last row is its bias. The middle ones add to their input."""

    layers: tuple[Floats, ...]

    def log_odds(self, features: Floats) -> Floats:
        """Return the log odds that each of a run of cells is noise."""
        first, *middle, last = self.layers
        padded = np.pad(features, ((REACH_CELLS, REACH_CELLS), (0, 0)))
        values = np.maximum(product(padded, first[:-1]) + first[-1], 0)
        for layer, spacing in zip(middle, SPACINGS, strict=True):
            added = product(with_neighbours(values, spacing), layer[:-1]) + layer[-1]
            values = values[spacing:-spacing] + np.maximum(added, 0)
        return values @ last[:-1, 0] + last[-1, 0]

    def to_json(self) -> str:
        layers = [np.round(layer.astype(float), 3).tolist() for layer in self.layers]
        return json.dumps({"layers": layers}, separators=(",", ":")).replace("]],", "]],\n") + "\n"

    @classmethod
    def from_json(cls, text: str) -> "NoiseNetwork":
        return cls(tuple(np.array(layer, np.float32) for layer in json.loads(text)["layers"]))


def with_neighbours(rows: Floats, spacing: int) -> Floats:
    """Put each row between those `spacing` before and after it. Rows that lack one are dropped."""
    return np.hstack([rows[: -2 * spacing], rows[spacing:-spacing], rows[2 * spacing :]])


@cache
def shipped_network() -> NoiseNetwork:
    return NoiseNetwork.from_json(WEIGHTS_FILE.read_text("utf-8"))
