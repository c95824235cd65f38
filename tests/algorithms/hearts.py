"""Beats from given intervals, and synthetic rhythms with known classes."""

import numpy as np

from algorithms.beats import Beats
from algorithms.synthetic import SHAPES, band_noise, synthetic_ecg

WITH_AF = {**SHAPES, "f": SHAPES["N"][1:]}
"""The symbol f is a conducted beat with no P wave."""


def rhythm(symbols, seed=0):
    """Return the beat times for a string of N, A, V and f. Any other symbol comes on time."""
    random, times, due = np.random.default_rng(seed), [0.0], 0.0
    for symbol in symbols:
        sinus = 0.82 + 0.025 * np.sin(1.5 * times[-1]) + random.normal(0, 0.008)
        if symbol == "f":
            times.append(times[-1] + 0.36 + random.gamma(4, 0.08))
        else:
            times.append(due + sinus * {"A": 0.66, "V": 0.62}.get(symbol, 1))
        due = due + sinus if symbol == "V" else times[-1]
    return np.array(times[1:])


def heart(symbols, rate_hz=250, shapes=WITH_AF, seed=0):
    """Return the beats and one lead."""
    times = rhythm(symbols, seed)
    ecg = synthetic_ecg(
        times, rate_hz, symbols=symbols, shapes=shapes, noise_mv=0.01, wander_mv=0.05, seed=seed
    )
    in_af = np.interp(np.arange(len(ecg)) / rate_hz, times, [symbol == "f" for symbol in symbols])
    ecg += 0.03 * in_af * band_noise(len(ecg), rate_hz, (4, 9), np.random.default_rng(seed))
    return Beats.from_samples(np.rint(times * rate_hz), rate_hz), ecg


def beats_of(intervals, rate_hz=1000):
    """The interval at list index k ends at beat k + 1."""
    return Beats.from_samples(np.cumsum([0, *intervals]), rate_hz)
