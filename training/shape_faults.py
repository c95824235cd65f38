"""Add noise and detection errors to recordings, since clean ones have too few to train on."""

from dataclasses import replace

import numpy as np

from algorithms.synthetic import SHAPES, Wave, band_noise, synthetic_ecg
from training.shape_cases import Case, recorded_noise

Random = np.random.Generator


def excerpt(case: Case, length_s: float, random: Random) -> Case:
    """Take a random part of a recording, change its speed, and invert it half of the time."""
    length = min(round(length_s * case.rate_hz), len(case.ecg))
    start = random.integers(len(case.ecg) - length + 1)
    bounds = np.clip(case.bounds - start, 0, length)
    reference = case.reference - start
    return replace(
        case,
        ecg=case.ecg[start : start + length] * random.choice([-1, 1]),
        rate_hz=case.rate_hz * np.exp(random.uniform(-0.25, 0.35)),
        bounds=bounds[bounds[:, 1] > bounds[:, 0]],
        reference=reference[(reference >= 0) & (reference < length)],
    )


def disturbed(case: Case, random: Random) -> Case:
    """Add noise bursts, electrode pops, fading beats, dropouts and spikes, about two a minute."""
    ecg, rate_hz = case.ecg.astype(float), case.rate_hz
    around = np.clip(case.reference[:, None] + np.arange(-20, 21), 0, len(ecg) - 1)
    height = np.median(np.ptp(ecg[around], axis=1))
    for start in random.integers(len(ecg), size=round(len(ecg) / rate_hz / 40)):
        part = ecg[start : start + round(rate_hz * np.exp(random.uniform(-0.7, 2.5)))]
        taper = np.hanning(len(part)) ** 0.4
        strength = height * np.exp(random.uniform(-2.3, 0.3))
        fault = random.choice(["em", "bw", "muscle", "tremor", "pop", "fade", "dropout"], p=_ODDS)
        if fault in ("em", "bw"):
            noise = recorded_noise(fault)
            part += (
                1.5
                * strength
                * taper
                * noise[random.integers(len(noise) - len(part)) :][: len(part)]
            )
        elif fault in ("muscle", "tremor"):
            low_hz = random.uniform(5, 20) if fault == "muscle" else random.uniform(1.5, 6)
            band_hz = (low_hz, low_hz * (6 if fault == "muscle" else 1.6))
            part += strength * taper * band_noise(len(part), rate_hz, band_hz, random)
        elif fault == "pop":
            since_s = np.arange(len(part)) / rate_hz
            decay = np.exp(-since_s / np.exp(random.uniform(-4.5, -1)))
            part += random.choice([-4, 4]) * strength * decay
        elif fault == "fade":
            part -= (part - np.median(part)) * taper * random.uniform(0.5, 0.95)
        else:
            part[: round(3 * rate_hz)] = part[0]
    _add_spikes(ecg, rate_hz, height, random)
    ecg += height * random.choice([0, 0.01, 0.04]) * random.normal(size=len(ecg))
    return replace(case, ecg=ecg.astype(np.float32))


_ODDS = (0.36, 0.08, 0.14, 0.12, 0.14, 0.12, 0.04)


def _add_spikes(ecg: np.ndarray, rate_hz: float, height: float, random: Random) -> None:
    """Add single spikes as tall and narrow as a QRS complex, but with no T wave."""
    offsets = np.arange(-round(0.15 * rate_hz), round(0.15 * rate_hz))
    count = round(len(ecg) / rate_hz / 90)
    for centre in random.integers(len(offsets), len(ecg) - len(offsets), count):
        widths = offsets / rate_hz / random.uniform(0.004, 0.02)
        rebound = random.uniform(0, 0.7) * np.exp(-0.5 * (widths / 1.3 - 2) ** 2)
        size = random.choice([-1, 1]) * height * random.uniform(0.4, 1.5)
        ecg[centre + offsets] += size * (np.exp(-0.5 * widths**2) - rebound)


def with_planted_errors(case: Case, random: Random) -> Case:
    """Drop some detections, singly or in runs, and add some on T waves or at random."""
    found, rate_hz = case.detected, case.rate_hz
    keep = np.ones(len(found), bool)
    for first in np.flatnonzero(random.random(len(found)) < 0.004):
        keep[first : first + random.choice([1, 1, 1, 1, 1, 2, 3, 12])] = False
    after = np.flatnonzero(random.random(len(found) - 1) < 0.004)
    room = found[after + 1] - found[after]
    on_t_wave = random.uniform(0.2, 0.36, len(after)) * rate_hz
    anywhere = random.uniform(0.15, 0.85, len(after)) * room
    delay = np.where(random.random(len(after)) < 0.3, on_t_wave, anywhere)
    extra = (found[after] + delay)[np.minimum(delay, room - delay) > 0.1 * rate_hz]
    return replace(case, detected=np.union1d(found[keep], extra.astype(np.int64)))


def cut_up(case: Case, random: Random) -> Case:
    """Split into segments of about a minute, so that training sees many starts and ends."""
    cuts = random.integers(len(case.ecg), size=round(len(case.ecg) / case.rate_hz / 60))
    edges = np.union1d(case.bounds, cuts)
    return replace(case, bounds=np.column_stack([edges[:-1], edges[1:]]))


def synthetic_case(name: str, random: Random) -> Case:
    """Generate a recording whose rate, rhythm and T waves may lie beyond the real patients'."""
    rate_hz, interval_s = 250.0, np.exp(random.uniform(np.log(0.24), np.log(2.2)))
    count = 500
    swing = random.uniform(0, 0.12) * np.sin(np.arange(count) * random.uniform(0.5, 1.8))
    scatter = random.normal(0, random.choice([0.0, 0.01, 0.03, 0.2]), count)
    intervals_s = interval_s * np.exp(swing + scatter)
    symbols = random.choice(["N", "A", "V"], count, p=[0.96, 0.02, 0.02])
    for early in np.flatnonzero(symbols[:-1] != "N"):
        lead_s = intervals_s[early] * random.uniform(0.2, 0.45)
        intervals_s[early] -= lead_s
        intervals_s[early + 1] += lead_s * (symbols[early] == "V")
    intervals_s[random.random(count) < 0.004] *= random.uniform(1.8, 3)  # real pauses
    times_s = np.cumsum(np.maximum(intervals_s, 0.21))
    t_wave = Wave(0.25, random.choice([0, 0, 0.4, 1.1]), random.uniform(0.025, 0.05))
    ecg = synthetic_ecg(
        times_s,
        rate_hz,
        symbols=symbols,
        shapes={**SHAPES, "N": (*SHAPES["N"], t_wave), "A": (*SHAPES["A"], t_wave)},
        noise_mv=random.choice([0, 0.005, 0.02]),
        wander_mv=random.choice([0, 0.1]),
        seed=int(random.integers(1 << 30)),
    )
    reference = np.rint(times_s * rate_hz).astype(np.int64)
    return Case(name, name, ecg, rate_hz, np.array([[0, len(ecg)]]), reference)
