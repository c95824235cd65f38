"""Synthetic rhythms and beat shapes for the robust detector's training strips."""

import numpy as np

from algorithms.synthetic import Wave, band_noise, synthetic_ecg
from training.annotated import Record
from training.robust_noise import RATE_HZ, log_uniform, with_artifacts


def synthetic(length_s, random):
    interval_s = 60 / random.choice([log_uniform(22, 320, random), random.uniform(40, 310)])
    kind = random.random()
    slow, fast_wide = kind < 0.14 and length_s >= 30, kind > 0.88
    if slow or fast_wide:
        interval_s = log_uniform(2, 12, random) if slow else random.uniform(0.32, 0.6)
    times_s, symbols = random_rhythm(interval_s, length_s, random)
    pace = min(interval_s / 0.8, 1.3) ** 0.6
    wide = random.random() < 0.3 and interval_s > 0.24
    normal = random_shape(random, pace, wide=wide, paced=random.random() < (0.4 if wide else 0.03))
    if random.random() < 0.12:  # a simulator's bare pulses
        normal = normal[: random.choice([1, 3])]
    if fast_wide:
        normal = _fast_wide_shape(random, interval_s, pace)
    shapes = {
        "N": normal,
        "V": random_shape(random, pace, wide=random.random() < 0.75, gain=ectopic_gain(random)),
        "P": tuple(wave for wave in normal if wave.offset_s < -0.1),
    }
    swing = random.choice([0, random.uniform(0, 0.3)]) * np.sin(times_s * random.uniform(0.8, 2.5))
    alternans = random.random() < 0.08 and interval_s > 0.25
    gains = 1 + swing + alternans * 0.35 * (-1) ** np.arange(len(times_s))
    ecg = synthetic_ecg(
        times_s, RATE_HZ, duration_s=length_s, symbols=symbols, shapes=shapes, gains=gains
    ).astype(float)
    if random.random() < 0.12 and interval_s > 0.4:
        ecg += _atrial_waves(len(ecg), random)
    if slow and random.random() < 0.3:  # complete heart block: the atria keep their own pace
        p_times_s = np.arange(0, length_s, random.uniform(0.55, 1.1))
        ecg += synthetic_ecg(p_times_s, RATE_HZ, duration_s=length_s, shapes={"N": shapes["P"]})
    beats = np.rint(times_s[symbols != "P"] * RATE_HZ).astype(int)
    if random.random() < 0.12:
        return Record("synthetic", ecg[None], RATE_HZ, beats)
    if random.random() < 0.85:
        ecg += random.normal(0, log_uniform(0.002, 0.06, random), len(ecg))
    return Record("synthetic", with_artifacts(ecg, RATE_HZ, 1.2, random)[None], RATE_HZ, beats)


def ectopic_gain(random):
    """Return the height of an ectopic beat over a normal one's. In some leads either is tiny."""
    return log_uniform(*((0.5, 2.5) if random.random() < 0.55 else (0.22, 12)), random)


def _fast_wide_shape(random, interval_s, pace):
    """A wide QRS, a shifted ST segment and a peaked T wave that lies about midway to the next."""
    width_s = random.uniform(0.012, 0.03)
    t_offset_s = np.clip(interval_s * random.uniform(0.4, 0.62), 0.16, 0.32)
    t_height = random.uniform(0.3, 1.1) * random.choice([1, 1, -1])
    t_width_s = max(width_s * random.uniform(1.1, 1.9), 0.02)
    st_offset_s = max(t_offset_s * random.uniform(0.45, 0.65) / pace, 0.101)
    waves = (
        Wave(0, 1, width_s),
        Wave(-2.2 * width_s, -random.uniform(0, 0.25), 0.6 * width_s),
        Wave(min(2.5 * width_s, 0.085), -random.uniform(0.1, 0.9), 1.1 * width_s),
        Wave(st_offset_s, -random.uniform(0, 0.7), random.uniform(0.025, 0.045) / pace),
        Wave(t_offset_s / pace, t_height, t_width_s / pace),
    )
    sign = random.choice([-1, 1])
    return tuple(wave._replace(height_mv=sign * wave.height_mv) for wave in waves)


def random_rhythm(interval_s, length_s, random):
    """Beat times and kinds: normal, ventricular, or a P wave that was not conducted."""
    count = int(3 * length_s / interval_s) + 4
    scatter = random.choice([0, 0.02, 0.06, 0.25])
    intervals = interval_s * np.exp(random.normal(0, scatter, count))
    symbols = np.full(count, "N")
    change, first = random.random(), random.integers(count // 3 + 1)
    if change < 0.15:
        intervals[first:] *= log_uniform(0.45, 2.2, random)
    elif change < 0.25 and length_s >= 30:  # an escape rhythm takes over
        intervals[first:] *= log_uniform(1.8, 10, random) / interval_s
        symbols[first:] = random.choice(["N", "V"])
    if random.random() < 0.45 and interval_s > 0.42:
        early = np.flatnonzero(random.random(count - 1) < log_uniform(0.02, 0.4, random))
        early = np.arange(1, count - 1, 2) if random.random() < 0.3 else early
        symbols[early] = random.choice(["V", "N"], p=[0.8, 0.2])
        intervals[early + 1] *= random.choice([0.55, 1, 1.35]) if interval_s > 0.65 else 1.2
        intervals[early] = np.maximum(intervals[early] * random.uniform(0.42, 0.85), 0.3)
    if random.random() < 0.2:
        symbols[random.random(count) < log_uniform(0.02, 0.4, random)] = "P"
    elif random.random() < 0.05:
        symbols[::2] = "P"
    if random.random() < 0.2:
        first = random.integers(count // 3 + 1)
        if random.random() < 0.4:
            symbols[first : first + round(log_uniform(2, 15, random) / interval_s)] = "P"
        else:
            intervals[first] += log_uniform(1, 60, random)
    times_s = np.cumsum(np.maximum(intervals, 0.185)) - random.uniform(0, interval_s)
    return times_s[times_s < length_s], symbols[times_s < length_s]


def random_shape(random, pace, *, wide, paced=False, gain=1.0):
    width_s = random.uniform(0.016, 0.042) if wide else log_uniform(0.004, 0.019, random)
    width_s = min(width_s, 0.05 * pace)
    lobe_s = min(random.uniform(1.8, 3.5) * width_s, 0.085)
    waves = [
        Wave(0, 1, width_s),
        Wave(-lobe_s, -(random.uniform(0, 0.6) ** 2), width_s * random.uniform(0.6, 1.2)),
        Wave(lobe_s, -(random.uniform(0, 1.1) ** 2), width_s * random.uniform(0.7, 1.4)),
    ]
    if random.random() < 0.15:
        waves.append(Wave(random.uniform(0.03, 0.08), random.uniform(0.3, 1), width_s))
    if paced:
        for offset_s in (-random.uniform(0.03, 0.09), -0.22)[: random.choice([1, 1, 2])]:
            waves.append(
                Wave(offset_s, log_uniform(0.3, 5, random) * random.choice([-1, 1]), 0.0015)
            )
    tall = random.random() < 0.35
    t_height = random.uniform(0.8, 1.8 if wide else 3.2) if tall else random.uniform(0.05, 0.6)
    t_width_s = max(random.uniform(0.028, 0.075), max(1.7 * width_s, 0.015) / pace)
    t_sign = -1 if random.random() < (0.8 if wide else 0.25) else 1
    t_offset_s = random.uniform(0.19, 0.36) + 2 * width_s * wide
    waves.append(Wave(t_offset_s, t_sign * t_height, t_width_s))
    if random.random() < 0.4:
        waves.append(Wave(t_offset_s - 0.07, t_sign * t_height * 0.3, t_width_s * 1.3))
    if random.random() < (0.4 if wide else 0.9):
        p_height = random.uniform(0.04, 0.32) * random.choice([1, 1, 1, -1])
        waves.append(Wave(-random.uniform(0.12, 0.28), p_height, random.uniform(0.016, 0.035)))
    sign = random.choice([-gain, gain])
    return tuple(wave._replace(height_mv=sign * wave.height_mv) for wave in waves)


def _atrial_waves(length, random):
    phase = np.cumsum(random.uniform(4, 7) + band_noise(length, RATE_HZ, (0, 1), random) / 2)
    sawtooth = sum(np.sin(2 * np.pi * k * phase / RATE_HZ) / k**1.5 for k in (1, 2, 3))
    return random.uniform(0.03, 0.16) * sawtooth
