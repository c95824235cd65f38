"""The fitted model: a small network that reads each beat's features beside its neighbours'."""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from algorithms.arrays import Floats, Ints
from algorithms.flagging.shape.nearby import neighbour_indices

CONTEXT_BEATS = 2
OUTPUTS = ("wrong", "spurious", "missed_before", "missed_after", "at_hump", "at_match", "epoch")
"""`at_hump` and `at_match`: a missed beat lies at that candidate of the gap before."""


@dataclass(frozen=True, eq=False)
class Network:
    """Three dense layers, each stored as a matrix whose last row is its bias.

    The first describes a beat; the second reads five such descriptions side by side.
    """

    features: tuple[str, ...]
    layers: tuple[Floats, ...]

    def log_odds(self, table: Floats, segments: Ints) -> Floats:
        """Return the log odds of each of `OUTPUTS`, one row per beat."""
        first, second, last = self.layers
        described = np.maximum(table @ first[:-1] + first[-1], 0)
        hidden = np.maximum(side_by_side(described, segments) @ second[:-1] + second[-1], 0)
        return hidden @ last[:-1] + last[-1]

    def to_json(self) -> str:
        layers = [np.round(layer.astype(float), 4).tolist() for layer in self.layers]
        fields = {"features": self.features, "outputs": OUTPUTS, "layers": layers}
        return json.dumps(fields, separators=(",", ":")).replace("],", "],\n") + "\n"

    @classmethod
    def from_json(cls, text: str) -> "Network":
        fields = json.loads(text)
        layers = tuple(np.array(layer, np.float32) for layer in fields["layers"])
        return cls(tuple(fields["features"]), layers)


def side_by_side(rows: Floats, segments: Ints) -> Floats:
    """Concatenate each row with its neighbours' rows, using zeros beyond its segment."""
    padded = np.vstack([rows, np.zeros((1, rows.shape[1]), rows.dtype)])
    return padded[neighbour_indices(segments, CONTEXT_BEATS)].reshape(len(rows), -1)


def coefficients_path(reads_ecg: bool) -> Path:
    return Path(__file__).with_name("with_ecg.json" if reads_ecg else "rhythm_only.json")


@cache
def shipped_network(reads_ecg: bool) -> Network:
    return Network.from_json(coefficients_path(reads_ecg).read_text("utf-8"))
