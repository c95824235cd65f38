"""Training strips for the robust detector: augmented real ECG, synthetic ECG and pure noise."""

import numpy as np

from algorithms.synthetic import Wave, band_noise, synthetic_ecg
from training.annotated import Record, read_leads

RATE_HZ = 360.0
# The noise stress records add `em` in all other minutes, so those are kept for testing.
_UNUSED_NOISE_MINUTES = ((0, 5), (7, 9), (11, 13), (15, 17), (19, 21), (23, 25), (27, 29))


def examples(records, count, random):
    """Yield `count` random one-lead records: about 56% real, 36% synthetic and 8% without beats."""
    for _ in range(count):
        length_s = random.choice([4, 10, 40, 90, 150], p=[0.1, 0.1, 0.2, 0.3, 0.3])
        kind = random.random()
        if kind < 0.56:
            record = _real(records[random.integers(len(records))], length_s, random)
        elif kind < 0.92:
            record = _synthetic(length_s, random)
        else:
            record = _beatless(length_s, random)
        yield record


def _log_uniform(low, high, random):
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def _real(record, length_s, random):
    length = min(round(length_s * record.rate_hz), record.leads.shape[1])
    start = random.integers(record.leads.shape[1] - length + 1)
    angle = random.choice([0, np.pi / 2, random.uniform(0, np.pi)], p=[0.45, 0.2, 0.35])
    ecg = np.array([np.cos(angle), np.sin(angle)]) @ record.leads[:, start : start + length]
    beats = record.beats[(record.beats >= start) & (record.beats < start + length)] - start
    first = record.leads[0, start : start + length]
    if _qrs_size(ecg, beats, record.rate_hz) < 0.25 * _qrs_size(first, beats, record.rate_hz):
        ecg = first.astype(float)  # beats that cannot be seen would teach it to invent them
    # A false rate makes the heart faster and its complexes narrower, or the reverse.
    rate_hz = record.rate_hz * (_log_uniform(0.75, 1.5, random) if random.random() < 0.6 else 1)
    flutter = tuple((first - start, last - start) for first, last in record.flutter)
    ecg -= np.median(ecg)
    size = _qrs_size(ecg, beats, rate_hz)
    if random.random() < 0.15 and not flutter:
        ecg, beats = _with_pauses(ecg, beats, rate_hz, size, random)
    elif random.random() < 0.15 and not flutter:
        ecg, beats = _with_interpolated_beats(ecg, beats, rate_hz, size, random)
    if random.random() < 0.12:
        ecg += _tall_t_waves(len(ecg), beats, rate_hz, size, random)
    return Record(
        record.name, _with_artifacts(ecg, rate_hz, size, random)[None], rate_hz, beats, flutter
    )


def _qrs_size(ecg, beats, rate_hz):
    reach = round(0.06 * rate_hz)
    strips = ecg.take(beats[:, None] + np.arange(-reach, reach + 1), mode="clip")
    return float(np.median(np.ptp(strips, axis=1))) if len(beats) else 1.0


def _with_pauses(ecg, beats, rate_hz, size, random):
    for _ in range(random.integers(1, 8)):
        slow = np.flatnonzero(np.diff(beats) > 0.6 * rate_hz)
        if not len(slow):
            break
        nth = random.choice(slow)
        cut = round(0.3 * beats[nth] + 0.7 * beats[nth + 1])
        length = round(_log_uniform(0.4, 10, random) * rate_hz)
        hum = band_noise(length, rate_hz, (0.5, _log_uniform(8, 100, random)), random)
        ecg = np.insert(ecg, cut, ecg[cut] + hum * size * _log_uniform(0.002, 0.02, random))
        beats = np.where(beats > cut, beats + length, beats)
    return ecg, beats


def _with_interpolated_beats(ecg, beats, rate_hz, size, random):
    """Ectopic beats that leave the rhythm undisturbed, as an artifact would."""
    intervals = np.diff(beats)
    chosen = (intervals > 0.68 * rate_hz) & (random.random(len(intervals)) < random.uniform(0, 0.3))
    extra = (beats[:-1] + intervals * random.uniform(0.45, 0.58))[chosen].astype(int)
    shape = _shape(
        random, 1, wide=random.random() < 0.5, gain=size * _log_uniform(0.5, 1.6, random)
    )
    shapes = {"N": tuple(wave for wave in shape if wave.offset_s > -0.1)}
    added = synthetic_ecg(extra / rate_hz, rate_hz, duration_s=len(ecg) / rate_hz, shapes=shapes)
    return ecg + added, np.union1d(beats, extra)


def _tall_t_waves(length, beats, rate_hz, size, random):
    height = size * random.uniform(0.4, 1.8) * random.choice([-1, 1])
    shape = (Wave(random.uniform(0.22, 0.36), height, random.uniform(0.032, 0.06)),)
    return synthetic_ecg(beats / rate_hz, rate_hz, duration_s=length / rate_hz, shapes={"N": shape})


def _synthetic(length_s, random):
    interval_s = 60 / random.choice([_log_uniform(22, 320, random), random.uniform(40, 310)])
    times_s, symbols = _rhythm(interval_s, length_s, random)
    pace = min(interval_s / 0.8, 1.3) ** 0.6
    wide = random.random() < 0.3 and interval_s > 0.24
    normal = _shape(random, pace, wide=wide, paced=random.random() < (0.4 if wide else 0.03))
    if random.random() < 0.12:  # a simulator's bare pulses
        normal = normal[: random.choice([1, 3])]
    shapes = {
        "N": normal,
        "V": _shape(random, pace, wide=random.random() < 0.75, gain=_log_uniform(0.5, 2.5, random)),
        "P": tuple(wave for wave in normal if wave.offset_s < -0.1),
    }
    swing = random.choice([0, random.uniform(0, 0.3)]) * np.sin(times_s * random.uniform(0.8, 2.5))
    gains = 1 + swing + (random.random() < 0.08) * 0.35 * (-1) ** np.arange(len(times_s))
    ecg = synthetic_ecg(
        times_s, RATE_HZ, duration_s=length_s, symbols=symbols, shapes=shapes, gains=gains
    ).astype(float)
    if random.random() < 0.12 and interval_s > 0.4:
        ecg += _atrial_waves(len(ecg), random)
    beats = np.rint(times_s[symbols != "P"] * RATE_HZ).astype(int)
    if random.random() < 0.12:
        return Record("synthetic", ecg[None], RATE_HZ, beats)
    if random.random() < 0.85:
        ecg += random.normal(0, _log_uniform(0.002, 0.06, random), len(ecg))
    return Record("synthetic", _with_artifacts(ecg, RATE_HZ, 1.2, random)[None], RATE_HZ, beats)


def _rhythm(interval_s, length_s, random):
    """Beat times and kinds: normal, ventricular, or a P wave that was not conducted."""
    count = int(3 * length_s / interval_s) + 4
    scatter = random.choice([0, 0.02, 0.06, 0.25])
    intervals = interval_s * np.exp(random.normal(0, scatter, count))
    if random.random() < 0.15:
        intervals[random.integers(count // 3 + 1) :] *= _log_uniform(0.45, 2.2, random)
    symbols = np.full(count, "N")
    if random.random() < 0.35 and interval_s > 0.42:
        early = np.flatnonzero(random.random(count - 1) < _log_uniform(0.02, 0.4, random))
        early = np.arange(1, count - 1, 2) if random.random() < 0.2 else early
        symbols[early] = random.choice(["V", "N"], p=[0.8, 0.2])
        intervals[early + 1] *= random.choice([1, 1.35])
        intervals[early] = np.maximum(intervals[early] * random.uniform(0.5, 0.85), 0.3)
    if random.random() < 0.2:
        symbols[random.random(count) < _log_uniform(0.02, 0.4, random)] = "P"
    elif random.random() < 0.05:
        symbols[::2] = "P"
    if random.random() < 0.2:
        first = random.integers(count // 3 + 1)
        if random.random() < 0.4:
            symbols[first : first + round(_log_uniform(2, 15, random) / interval_s)] = "P"
        else:
            intervals[first] += _log_uniform(1, 60, random)
    times_s = np.cumsum(np.maximum(intervals, 0.185)) - random.uniform(0, interval_s)
    return times_s[times_s < length_s], symbols[times_s < length_s]


def _shape(random, pace, *, wide, paced=False, gain=1.0):
    width_s = random.uniform(0.016, 0.042) if wide else _log_uniform(0.004, 0.019, random)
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
                Wave(offset_s, _log_uniform(0.3, 5, random) * random.choice([-1, 1]), 0.0015)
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


def _beatless(length_s, random):
    length = round(length_s * RATE_HZ)
    ecg = sum(_noise(length, RATE_HZ, random, recorded=False) for _ in range(random.integers(1, 3)))
    if random.random() < 0.2:
        ecg = np.cumsum(random.normal(0, 0.05, length))
    if random.random() < 0.6:
        ecg = ecg + random.normal(0, _log_uniform(0.003, 0.1, random), length)
    if random.random() < 0.3:
        ecg = np.rint(ecg / (ecg.std() or 1) * _log_uniform(0.3, 3, random))
    return Record("beatless", ecg[None], RATE_HZ, np.empty(0, int))


def _with_artifacts(ecg, rate_hz, size, random):
    if random.random() < 0.15:
        for _ in range(random.integers(1, 4)):
            ecg[random.integers(len(ecg)) :] *= _log_uniform(0.1, 10, random) ** random.choice(
                [0.5, 1]
            )
        return ecg
    for _ in range(random.choice([0, 1, 2], p=[0.35, 0.5, 0.15])):
        noise = size * _noise(len(ecg), rate_hz, random)
        if random.random() < 0.5:
            span = round(_log_uniform(0.5, 30, random) * rate_hz)
            bursts = np.repeat(random.random(len(ecg) // span + 1) < 0.3, span)[: len(ecg)]
            edges = np.arange(0, len(ecg), round(0.2 * rate_hz))
            noise *= np.interp(np.arange(len(ecg)), edges, bursts[edges]) * _log_uniform(
                1, 3, random
            )
        ecg = ecg + noise
    if random.random() < 0.04:
        ecg = np.clip(ecg, *np.quantile(ecg, [0.02, 0.98]))
    return ecg


def _noise(length, rate_hz, random, *, recorded=True):
    """In units of the height of the QRS."""
    kind = random.uniform(0 if recorded else 0.55, 1)
    if kind < 0.45:
        return _recorded_noise("em", length, rate_hz, random) * _log_uniform(0.2, 3, random)
    if kind < 0.55:
        return _recorded_noise("bw", length, rate_hz, random) * _log_uniform(0.1, 2, random)
    if kind < 0.82:
        low_hz = _log_uniform(0.2, 25, random)
        band_hz = (low_hz, low_hz * _log_uniform(3, 100, random))
        return band_noise(length, rate_hz, band_hz, random) * _log_uniform(0.02, 0.3, random)
    if kind < 0.92:
        hum_hz = random.choice([50, 60, _log_uniform(0.1, 1.5, random)])
        phase = 2 * np.pi * hum_hz * np.arange(length) / rate_hz + random.uniform(0, 7)
        return np.sin(phase) * _log_uniform(0.03, 1, random)
    return _pops(length, rate_hz, random)


def _pops(length, rate_hz, random):
    """Steps that die away, as from a tugged electrode, and single wild samples."""
    noise = np.zeros(length)
    decay_s = random.choice([0.001, _log_uniform(0.05, 2, random), _log_uniform(0.05, 2, random)])
    decay = np.exp(-np.arange(round(6 * decay_s * rate_hz) + 1) / (decay_s * rate_hz))
    for start in random.integers(
        length, size=1 + round(length / rate_hz / _log_uniform(3, 30, random))
    ):
        part = noise[start : start + len(decay)]
        part += decay[: len(part)] * _log_uniform(0.3, 6, random) * random.choice([-1, 1])
    return noise


def _recorded_noise(name, length, rate_hz, random):
    leads, noise_rate_hz = read_leads("nstdb", name)
    minute = round(60 * noise_rate_hz)
    lead = leads[random.integers(2)]
    unused = np.concatenate([lead[a * minute : b * minute] for a, b in _UNUSED_NOISE_MINUTES])
    step = noise_rate_hz / rate_hz * _log_uniform(0.75, 1.4, random) * random.choice([1, 1, 1, -1])
    places = (random.integers(len(unused)) + step * np.arange(length)) % (len(unused) - 1)
    below = places.astype(int)
    noise = unused[below] + (places - below) * (unused[below + 1] - unused[below])
    return (noise - noise.mean()) / unused.std() * random.choice([-1, 1])
