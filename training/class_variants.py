"""Ways to make more kinds of recording from the few that have reference classes."""

import numpy as np

from algorithms.classes.result import N, V
from training.annotated import read_leads


def qrs_height(lead, samples, rate_hz):
    reach = round(0.06 * rate_hz)
    return np.median(np.ptp(lead.take(samples[:, None] + np.arange(-reach, reach), mode="clip"), 1))


def with_noise(lead, samples, rate_hz, random, share):
    """Add recorded motion and muscle noise that comes and goes, about `share` of the QRS."""
    noise = np.zeros(len(lead))
    for name, weight in [("em", 0.7), ("ma", 1.0)]:
        recorded, noise_hz = read_leads("nstdb", name)
        row = recorded[random.integers(2)]
        row = (row - row.mean()) / row.std()
        places = random.integers(len(row)) + np.arange(len(lead)) * noise_hz / rate_hz
        knots = np.linspace(0, len(lead), 60)
        level = np.interp(np.arange(len(lead)), knots, random.exponential(0.7, 60) ** 1.5)
        noise += weight * level * row.take(places.astype(int), mode="wrap")
    return (lead + share * qrs_height(lead, samples, rate_hz) * noise).astype(np.float32)


def turned(leads, angle, random):
    """Mix two leads into two others, whose axis and gain shift now and then, as with posture."""
    length = len(leads[0])
    knots = np.sort(random.integers(length, size=5))[:, None] + [0, 500]
    shift, gain = (
        np.interp(np.arange(length), knots.ravel(), np.repeat(random.normal(0, 0.25, 6), 2)[1:-1])
        for _ in range(2)
    )
    first, second = (lead - np.median(lead) for lead in leads)
    return [
        np.exp(gain) * (np.cos(by + shift) * first + np.sin(by + shift) * second)
        for by in (angle, angle + 1)
    ]


def with_v_runs(leads, samples, truth, rate_hz, random):
    """Overwrite a few stretches with slow and fast runs of the recording's own V beats.

    Returns the leads, the beats, and for each beat the index of the one that it copies.
    """
    leads, origins = np.array(leads), np.arange(len(samples))
    offsets = np.arange(round(-0.16 * rate_hz), round(0.44 * rate_hz))
    lone = np.flatnonzero((truth[:-2] == V) & (np.diff(samples)[:-1] > 0.55 * rate_hz))
    if len(lone) < 8 or len(samples) < 1000:
        return list(leads), samples, origins
    waves = leads.take(samples[lone, None] + offsets, axis=1, mode="clip")
    waves -= np.linspace(waves[..., 0], waves[..., -1], len(offsets), axis=-1)
    for share in (0.8, 0.6, 0.4, 0.2):
        unlike = ((waves - waves[:, [random.integers(len(lone))]]) ** 2).sum(axis=(0, 2))
        copies = random.choice(np.argsort(unlike)[:8], round(3 * 20 ** random.random()))
        steps = random.uniform(0.33, 1.1) * random.normal(1, 0.025, len(copies)) * rate_hz
        last = int(share * len(samples))
        run = samples[last] + np.cumsum(
            np.maximum(steps, [0.45 * rate_hz] + [0] * (len(steps) - 1))
        )
        run = run.astype(int)
        resumes = np.searchsorted(samples, run[-1] + 0.75 * rate_hz)
        start, stop = samples[last] + round(0.4 * rate_hz), samples[resumes] - round(0.25 * rate_hz)
        leads[:, start:stop] = np.linspace(leads[:, start], leads[:, stop], stop - start, axis=-1)
        for sample, copy in zip(run, copies, strict=True):
            leads[:, sample + offsets] += waves[:, copy] * random.normal(1, 0.04)
        samples = np.concatenate([samples[: last + 1], run, samples[resumes:]])
        origins = np.concatenate([origins[: last + 1], lone[copies], origins[resumes:]])
    return list(leads), samples, origins


def with_made_up_af(samples, truth, rate_hz, random):
    """Alternate real stretches with random intervals, for more kinds of AF than 13 patients have.

    Returns the beats, their classes, and whether each is in AF.
    """
    intervals, parts = np.diff(samples), []
    for first in random.integers(len(intervals) - 200, size=30):
        real, count = slice(first, first + random.integers(60, 200)), random.integers(50, 200)
        parts.append([intervals[real], truth[1:][real], np.zeros(real.stop - first)])
        skewed = random.gamma(shape := random.uniform(2, 20), size=count)
        spread = 1 + random.uniform(0.12, 0.27) * (skewed - shape) / np.sqrt(shape)
        made_up = np.maximum(random.uniform(0.42, 1.1) * spread, 0.27) * rate_hz
        parts.append([made_up, np.full(count, N), np.ones(count)])
    joined, classes, af = np.hstack(parts)
    return np.cumsum(np.rint(joined)), classes, af
