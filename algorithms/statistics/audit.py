"""Bound the error rate of unreviewed items from a random sample of them."""

import numpy as np


def highest_error_rate(errors: int, sampled: int, confidence: float = 0.95) -> float:
    """Return the exact one-sided (Clopper-Pearson) upper confidence bound on the error rate."""
    if errors >= sampled:
        return 1.0
    counts = np.arange(errors + 1)
    log_ways = np.append(0, np.cumsum(np.log((sampled - counts[:-1]) / counts[1:])))
    low, high = 0.0, 1.0
    for _ in range(50):
        rate = (low + high) / 2
        as_few = np.exp(
            log_ways + counts * np.log(rate) + (sampled - counts) * np.log1p(-rate)
        ).sum()
        low, high = (rate, high) if as_few > 1 - confidence else (low, rate)
    return high
