"""What panels ask the plots to draw."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from algorithms.arrays import Floats, Ints
from algorithms.flagging.method import Proposal
from reviewer.model.stamps import Route
from reviewer.view.event import Event


@dataclass(frozen=True, eq=False)
class Offer:
    """Proposals over the ECG and the tachogram. The accept and reject keys go to its maker."""

    maker: object
    proposals: Sequence[Proposal]
    """In time order."""
    current: Proposal | None
    accept: Callable[[], object]
    reject: Callable[[], object]
    route: Route | None = None
    """What leads the rater to these proposals."""
    stretch_s: tuple[float, float] | None = None
    """The stretch that is asked about, if it is one. Its maker then sees to it that it is seen."""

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


class Overlays:
    """The offer and the findings that are drawn now."""

    def __init__(self) -> None:
        self.offer: Offer | None = None
        self.signals = SignalOverlay()
        self.changed: Event[()] = Event()

    def show_offer(self, offer: Offer) -> None:
        self.offer = offer
        self.changed.emit()

    def withdraw_offer(self, maker: object) -> None:
        """Take the offer away, unless another panel has since made its own."""
        if self.offer is not None and self.offer.maker is maker:
            self.offer = None
            self.changed.emit()

    def show_signals(self, signals: SignalOverlay) -> None:
        self.signals = signals
        self.changed.emit()

    def clear(self) -> None:
        self.offer = None
        self.show_signals(SignalOverlay())
