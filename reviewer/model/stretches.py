"""Sets of stretches of time or of positions."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from algorithms.arrays import Bools, Floats
from reviewer.model.labels import within_spans

Stretch = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Stretches:
    """Stretches in order and apart, each from its start to just before its stop."""

    starts: Floats
    stops: Floats

    @classmethod
    def of(cls, stretches: Iterable[Stretch]) -> "Stretches":
        """Join those that touch, and drop the empty. They may come in any order."""
        joined: list[list[float]] = []
        for start, stop in sorted((a, b) for a, b in stretches if b > a):
            if joined and start <= joined[-1][1]:
                joined[-1][1] = max(joined[-1][1], stop)
            else:
                joined.append([start, stop])
        return cls(*np.array(joined, np.float64).reshape(-1, 2).T)

    def __iter__(self) -> Iterator[Stretch]:
        return zip(self.starts.tolist(), self.stops.tolist(), strict=True)

    def hold(self, points: ArrayLike) -> Bools:
        return within_spans(np.asarray(points), self.starts, self.stops)

    def length_within(self, starts: ArrayLike, stops: ArrayLike) -> Floats:
        """Return how much of each range these cover. Their ends must be finite."""
        if not len(self.starts):
            return np.zeros(np.shape(starts))
        edges = np.column_stack([self.starts, self.stops]).ravel()
        so_far = np.repeat(np.append(0, np.cumsum(self.stops - self.starts)), 2)[1:-1]
        return np.interp(np.asarray(stops), edges, so_far) - np.interp(
            np.asarray(starts), edges, so_far
        )

    def without(self, others: "Stretches") -> "Stretches":
        edges = np.unique(np.concatenate([self.starts, self.stops, others.starts, others.stops]))
        kept = self.hold(edges[:-1]) & ~others.hold(edges[:-1])
        return Stretches.of(zip(edges[:-1][kept].tolist(), edges[1:][kept].tolist(), strict=True))
