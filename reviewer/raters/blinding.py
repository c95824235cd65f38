"""The order in which a blinded rater is given the epochs."""

import zlib

import numpy as np

from algorithms.arrays import Ints
from reviewer.review.review import Review


def epoch_sequence(review: Review) -> Ints:
    """Return the epoch indices in review order: shuffled if blind, otherwise in time order.

    Every rater gets the same shuffle, so that those who stop early have epochs in common.
    """
    count = len(review.detections.epochs)
    if not review.blind:
        return np.arange(count)
    seed = zlib.crc32(review.signal_hash.encode())
    return np.random.default_rng(seed).permutation(count)
