"""What panels ask the plots to draw."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from algorithms.arrays import Floats, Ints
from algorithms.flagging.method import Proposal


@dataclass(frozen=True, eq=False)
class Offer:
    """Proposals over the ECG and the tachogram. The accept and reject keys go to its maker."""

    maker: object
    proposals: Sequence[Proposal]
    """In time order."""
    current: Proposal | None
    accept: Callable[[], object]
    reject: Callable[[], object]

    @cached_property
    def _positions(self) -> Ints:
        return np.array([proposal.at for proposal in self.proposals], np.int64)

    def between(self, start: int, stop: int) -> Sequence[Proposal]:
        return self.proposals[slice(*np.searchsorted(self._positions, [start, stop]).tolist())]


@dataclass(frozen=True, eq=False)
class SignalOverlay:
    """Findings in the channels under the ECG, by channel name. Times are sorted."""

    onsets_s: dict[str, Floats] = field(default_factory=dict)
    bad_spans_s: dict[str, Floats] = field(default_factory=dict)
    """Rows of start and stop."""
    fused_times_s: Floats = field(default_factory=lambda: np.empty(0))
    fused_rri_ms: Floats = field(default_factory=lambda: np.empty(0))
