"""Which lead to detect on."""

from collections.abc import Sequence

import numpy as np

from algorithms.arrays import Signal


def best_lead(signals: Sequence[Signal], rates_hz: Sequence[float]) -> int:
    """The first lead that is not flat or missing."""
    for index, (signal, rate_hz) in enumerate(zip(signals, rates_hz, strict=True)):
        excerpt = signal[: round(60 * rate_hz)]
        if len(np.unique(excerpt[np.isfinite(excerpt)])) > 1:
            return index
    return 0
