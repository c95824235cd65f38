"""Noise and artifacts for the robust detector's training strips."""

from functools import cache

import numpy as np

from algorithms.synthetic import band_noise
from training.annotated import Record, read_leads

RATE_HZ = 360.0
# The noise stress records add `em` in all other minutes, so those are kept for testing.
_UNUSED_NOISE_MINUTES = ((0, 5), (7, 9), (11, 13), (15, 17), (19, 21), (23, 25), (27, 29))


def log_uniform(low, high, random):
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def beatless(length_s, random):
    length = round(length_s * RATE_HZ)
    ecg = sum(_noise(length, RATE_HZ, random, recorded=False) for _ in range(random.integers(1, 3)))
    kind = random.random()
    if kind < 0.1:
        ecg = np.cumsum(random.normal(0, 0.05, length))
    elif kind < 0.6:  # as a monitor's filter leaves it, with waves as wide as a QRS
        band_hz = (log_uniform(0.1, 4, random), log_uniform(8, 45, random))
        ecg = 0.2 * band_noise(length, RATE_HZ, band_hz, random)
    if random.random() < 0.5:
        ecg = ecg + random.normal(0, log_uniform(0.003, 0.1, random), length)
    if random.random() < 0.3:
        ecg = np.rint(ecg / (ecg.std() or 1) * log_uniform(0.3, 3, random))
    return Record("beatless", ecg[None], RATE_HZ, np.empty(0, int))


def with_artifacts(ecg, rate_hz, size, random):
    if random.random() < 0.15:
        for _ in range(random.integers(1, 4)):
            ecg[random.integers(len(ecg)) :] *= log_uniform(0.1, 10, random) ** random.choice(
                [0.5, 1]
            )
        return ecg
    for _ in range(random.choice([0, 1, 2], p=[0.35, 0.5, 0.15])):
        noise = size * _noise(len(ecg), rate_hz, random)
        if random.random() < 0.5:
            span = round(log_uniform(0.5, 30, random) * rate_hz)
            bursts = np.repeat(random.random(len(ecg) // span + 1) < 0.3, span)[: len(ecg)]
            edges = np.arange(0, len(ecg), round(0.2 * rate_hz))
            noise *= np.interp(np.arange(len(ecg)), edges, bursts[edges]) * log_uniform(
                1, 3, random
            )
        ecg = ecg + noise
    if random.random() < 0.04:
        ecg = np.clip(ecg, *np.quantile(ecg, [0.02, 0.98]))
    return ecg


def _noise(length, rate_hz, random, *, recorded=True):
    """In units of the height of the QRS."""
    kind = random.uniform(0 if recorded else 0.52, 1)
    for below, name, high in ((0.38, "em", 3), (0.46, "ma", 2), (0.52, "bw", 2)):
        if kind < below:
            return _recorded_noise(name, length, rate_hz, random) * log_uniform(0.2, high, random)
    if kind < 0.56:  # tremor
        low_hz = random.uniform(3, 9)
        tremor = band_noise(length, rate_hz, (low_hz, low_hz * random.uniform(1.3, 2.5)), random)
        return tremor * log_uniform(0.08, 0.45, random)
    if kind < 0.72:
        low_hz = log_uniform(0.2, 40, random)
        band_hz = (low_hz, low_hz * log_uniform(3, 100, random))
        return band_noise(length, rate_hz, band_hz, random) * log_uniform(0.02, 0.35, random)
    if kind < 0.77:
        hum_hz = random.choice([50, 60, log_uniform(0.1, 1.5, random)])
        phase = 2 * np.pi * hum_hz * np.arange(length) / rate_hz + random.uniform(0, 7)
        return np.sin(phase) * log_uniform(0.03, 1, random)
    if kind < 0.88:
        return _pops(length, rate_hz, random)
    return _jolts(length, rate_hz, random)


def _pops(length, rate_hz, random):
    """Steps that die away, as from a tugged electrode, and single wild samples."""
    noise = np.zeros(length)
    decay_s = random.choice([0.001, log_uniform(0.03, 2, random), log_uniform(0.03, 2, random)])
    time_s = np.arange(1, round(6 * decay_s * rate_hz) + 2) / rate_hz
    rise_s = min(log_uniform(0.001, 0.03, random), decay_s / 3)
    pop = np.exp(-time_s / decay_s) * (1 - np.exp(-time_s / rise_s))
    count = 1 + round(length / rate_hz / log_uniform(2, 30, random))
    for start in random.integers(length, size=count):
        part = noise[start : start + len(pop)]
        part += pop[: len(part)] / pop.max() * log_uniform(0.3, 10, random) * random.choice([-1, 1])
    return noise


def _jolts(length, rate_hz, random):
    """Short, large swings, each of its own shape, as when the patient moves."""
    noise = np.zeros(length)
    count = 1 + round(length / rate_hz / log_uniform(2, 20, random))
    for start in random.integers(length, size=count):
        part = noise[start : start + round(log_uniform(0.3, 2.5, random) * rate_hz)]
        if random.random() < 0.5:
            swing = _recorded_noise("em", len(part), rate_hz, random)
        else:
            knots = np.cumsum(random.exponential(log_uniform(0.04, 0.2, random) * rate_hz, 60))
            swing = np.interp(np.arange(len(part)), knots, random.normal(0, 0.7, 60))
        part += swing * np.hanning(len(part)) * log_uniform(0.7, 6, random)
    return noise


def _recorded_noise(name, length, rate_hz, random):
    unused, noise_rate_hz = _unused_noise(name, random.integers(2))
    step = noise_rate_hz / rate_hz * log_uniform(0.75, 1.5, random) * random.choice([1, 1, 1, -1])
    places = (random.integers(len(unused)) + step * np.arange(length)) % (len(unused) - 1)
    below = places.astype(int)
    noise = unused[below] + (places - below) * (unused[below + 1] - unused[below])
    return (noise - noise.mean()) * random.choice([-1, 1])


@cache
def _unused_noise(name, lead):
    leads, rate_hz = read_leads("nstdb", name)
    minute = round(60 * rate_hz)
    unused = np.concatenate(
        [leads[lead, a * minute : b * minute] for a, b in _UNUSED_NOISE_MINUTES]
    )
    return unused / unused.std(), rate_hz
