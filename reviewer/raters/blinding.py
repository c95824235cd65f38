"""The order in which a blinded rater is given the epochs."""

from functools import lru_cache
from hashlib import sha256

import numpy as np

from algorithms.arrays import Ints
from reviewer.review.review import Review


def epoch_sequence(review: Review) -> Ints:
    """Return the epoch indices in review order: shuffled if blind, otherwise in time order.

    Every rater gets the same shuffle, so that those who stop early have epochs in common.
    """
    count = len(review.detections.epochs)
    return np.array(_shuffled(review.signal_hash, count), int) if review.blind else np.arange(count)


@lru_cache(maxsize=4)
def _shuffled(signal_hash: str, count: int) -> tuple[int, ...]:
    """Sorted by SHA-256, which unlike a random generator is the same in every library version."""
    return tuple(sorted(range(count), key=lambda n: sha256(f"{signal_hash} {n}".encode()).digest()))
