"""How far RMSSD and SDNN could still move, if every open doubt were settled."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from algorithms.arrays import Floats, blocks
from reviewer.review.findings.doubts import Doubts

STEADY_SHARE = 0.05

_DEVIATIONS = 2.0
_UNFORESEEN = 0.02


class Range(NamedTuple):
    now_ms: float
    low_ms: float
    high_ms: float

    @property
    def share(self) -> float:
        """The larger of the two distances, as a fraction of the present value."""
        return max(self.now_ms - self.low_ms, self.high_ms - self.now_ms) / (self.now_ms or 1)


@dataclass(frozen=True)
class Leeway:
    """An estimate and no bound: docs/validation.md says how often it held the true value."""

    rmssd: Range
    sdnn: Range

    @classmethod
    def of(cls, doubts: Doubts) -> "Leeway | None":
        """Return None where there are too few NN intervals for a result."""
        if np.isnan(doubts.now_ms).any():
            return None
        rest = 2 * _UNFORESEEN * bool(len(doubts.moves))
        down, up = (rest + _reach(doubts, direction) for direction in (-1, 1))
        lows = doubts.now_ms * np.exp(-(down + down**2 / 2) / 2)  # sqrt(1 - down), but never 0
        highs = doubts.now_ms * np.sqrt(1 + up)
        rmssd, sdnn = map(Range, doubts.now_ms.tolist(), lows.tolist(), highs.tolist())
        return cls(rmssd, sdnn)

    @property
    def is_steady(self) -> bool:
        """Whether no open doubt is likely to move either index by over `STEADY_SHARE`."""
        return max(self.rmssd.share, self.sdnn.share) <= STEADY_SHARE

    @property
    def words(self) -> str:
        parts = (
            f"{name} {each.now_ms:,.1f} ms could still move "
            f"to between {each.low_ms:,.1f} and {each.high_ms:,.1f}"
            for name, each in (("RMSSD", self.rmssd), ("SDNN", self.sdnn))
        )
        return f"{'; '.join(parts)} (an estimate, not a bound)."


def _reach(doubts: Doubts, direction: int) -> Floats:
    """Return the sum of the moves in one direction that is seldom exceeded.

    Similar beats tend to be wrong together, so the moves in the other direction do not offset it.
    """
    mean, variance = np.zeros((2, 2))
    for rows in blocks(len(doubts.moves)):
        chances = doubts.chances[rows].astype(float)
        # Doubts add up in the squares of the indices.
        moves = (direction * ((1 + doubts.moves[rows].astype(float)) ** 2 - 1)).clip(0)
        mean += chances @ moves
        variance += chances * (1 - chances) @ moves**2
    return mean + _DEVIATIONS * np.sqrt(variance)
