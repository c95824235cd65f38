"""Training strips for the robust detector: augmented real ECG, synthetic ECG and pure noise."""

from dataclasses import replace

import numpy as np

from algorithms.synthetic import Wave, band_noise, synthetic_ecg
from training.annotated import Record
from training.robust_noise import RATE_HZ, beatless, log_uniform, with_artifacts
from training.robust_synthetic import ectopic_gain, random_rhythm, random_shape, synthetic


def examples(records, handheld, count, random):
    """Yield `count` random one-lead records, made from Holter `records` and `handheld` strips.

    About 50% are real, 18% real beats in a new rhythm, 24% synthetic and 8% without beats.
    """
    ectopic = [record for record in records if len(record.ventricular) >= 5]
    for _ in range(count):
        length_s = random.choice([4, 10, 30, 60, 120], p=[0.06, 0.34, 0.3, 0.22, 0.08])
        source = _one_of(handheld if random.random() < 0.22 else records, random)
        kind = random.random()
        if kind < 0.46:
            yield _real(source, length_s, random)
        elif kind < 0.64:
            yield _rearranged(source, _one_of(ectopic, random), length_s, random)
        elif kind < 0.88:
            yield synthetic(length_s, random)
        elif kind < 0.92:
            yield _with_asystole(_real(source, 10, random), max(length_s, 30), random)
        else:
            yield beatless(length_s, random)


def _one_of(items, random):
    return items[random.integers(len(items))]


def _mixed_lead(record, span, random):
    angle = random.choice([0, np.pi / 2, random.uniform(0, np.pi)], p=[0.4, 0.2, 0.4])
    return np.array([np.cos(angle), np.sin(angle)]) @ record.leads[[0, -1], span]


def _real(record, length_s, random):
    length = min(round(length_s * record.rate_hz), record.leads.shape[1])
    start = random.integers(record.leads.shape[1] - length + 1)
    if len(record.ventricular) and random.random() < 0.25:
        start = _one_of(record.ventricular, random) - random.integers(length)
        start = np.clip(start, 0, record.leads.shape[1] - length)
    ecg = _mixed_lead(record, slice(start, start + length), random)
    beats = record.beats[(record.beats >= start) & (record.beats < start + length)] - start
    first = record.leads[0, start : start + length]
    if _qrs_size(ecg, beats, record.rate_hz) < 0.25 * _qrs_size(first, beats, record.rate_hz):
        ecg = first.astype(float)  # beats that cannot be seen would teach it to invent them
    # A false rate makes the heart faster and its complexes narrower, or the reverse.
    rate_hz = record.rate_hz * (log_uniform(0.75, 1.5, random) if random.random() < 0.6 else 1)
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
        record.name, with_artifacts(ecg, rate_hz, size, random)[None], rate_hz, beats, flutter
    )


def _with_asystole(strip, length_s, random):
    """Add a long stretch of nothing but slight noise to the end of a strip."""
    ecg, noise = strip.leads[0], beatless(length_s, random).leads[0]
    size = _qrs_size(ecg, strip.beats, strip.rate_hz) * log_uniform(0.003, 0.08, random)
    quiet = ecg[-1] + (noise - noise[0]) * size / (noise.std() or 1)
    flutter = tuple((first, min(last, len(ecg))) for first, last in strip.flutter)
    return replace(strip, leads=np.concatenate([ecg, quiet])[None], flutter=flutter)


def _rearranged(source, ectopic_source, length_s, random):
    """One real beat and another patient's ventricular beat, repeated in a random rhythm."""
    slow = length_s >= 30 and random.random() < 0.25
    interval_s = log_uniform(2, 12, random) if slow else log_uniform(0.36, 1.5, random)
    times_s, symbols = random_rhythm(interval_s, length_s, random)
    times_s, symbols = times_s[symbols != "P"], symbols[symbols != "P"]
    usual = source.beats[1:-1][~np.isin(source.beats[1:-1], source.ventricular)]
    normal = _cut_beat(source, _one_of(usual, random), random)
    ventricular = _cut_beat(ectopic_source, _one_of(ectopic_source.ventricular, random), random)
    if random.random() < 0.25:
        normal, ventricular = ventricular, normal
    gains = {"N": 1, "V": ectopic_gain(random) * random.choice([-1, 1])}
    pace = min(interval_s / 0.7, 1.1) ** 0.6 * random.uniform(0.9, 1.1)
    widening, scatter = log_uniform(0.8, 1.25, random), random.uniform(0, 0.15)
    ecg = random.normal(0, log_uniform(0.003, 0.04, random), round(length_s * RATE_HZ))
    for symbol, (offsets_s, wave) in (("N", normal), ("V", ventricular)):
        qrs_s = np.clip(offsets_s, -0.07, 0.07)
        paced_s = qrs_s * widening + (offsets_s - qrs_s) * pace
        for time_s in times_s[symbols == symbol]:
            first, stop = np.clip((time_s + paced_s[[0, -1]]) * RATE_HZ, 0, len(ecg)).astype(int)
            beat = np.interp(np.arange(first, stop) / RATE_HZ - time_s, paced_s, wave)
            ecg[first:stop] += beat * gains[symbol] * np.exp(random.normal(0, scatter))
    beats = np.rint(times_s * RATE_HZ).astype(int)
    return Record("rearranged", with_artifacts(ecg, RATE_HZ, 1, random)[None], RATE_HZ, beats)


def _cut_beat(record, beat, random):
    """Return the times around a beat, and its wave with a QRS of height 1 and both ends at 0."""
    nth, rate_hz = np.searchsorted(record.beats, beat), record.rate_hz
    last, following = np.concatenate([[0], record.beats, [record.leads.shape[1]]])[[nth, nth + 2]]
    before = min(int(np.clip((beat - last) / rate_hz - 0.42, 0.11, 0.28) * rate_hz), beat)
    after = int(np.clip((following - beat) / rate_hz - 0.18, 0.12, 0.55) * rate_hz)
    span = slice(beat - before, beat + after)
    wave, first = _mixed_lead(record, span, random), record.leads[0, span].astype(float)
    at = np.array([before])
    if _qrs_size(wave, at, rate_hz) < max(0.3 * _qrs_size(first, at, rate_hz), 0.25):
        wave = first
    offsets_s = (np.arange(len(wave)) - before) / rate_hz
    wave -= np.linspace(wave[:3].mean(), wave[-3:].mean(), len(wave))
    wave *= np.minimum(np.minimum(offsets_s - offsets_s[0], offsets_s[-1] - offsets_s) / 0.04, 1)
    return offsets_s, wave / (_qrs_size(wave, at, rate_hz) or 1)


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
        length = round(log_uniform(0.4, 10, random) * rate_hz)
        hum = band_noise(length, rate_hz, (0.5, log_uniform(8, 100, random)), random)
        ecg = np.insert(ecg, cut, ecg[cut] + hum * size * log_uniform(0.002, 0.02, random))
        beats = np.where(beats > cut, beats + length, beats)
    return ecg, beats


def _with_interpolated_beats(ecg, beats, rate_hz, size, random):
    """Ectopic beats that leave the rhythm undisturbed, as an artifact would."""
    intervals = np.diff(beats)
    chosen = (intervals > 0.68 * rate_hz) & (random.random(len(intervals)) < random.uniform(0, 0.3))
    extra = (beats[:-1] + intervals * random.uniform(0.45, 0.58))[chosen].astype(int)
    shape = random_shape(
        random, 1, wide=random.random() < 0.5, gain=size * log_uniform(0.3, 2.5, random)
    )
    shapes = {"N": tuple(wave for wave in shape if wave.offset_s > -0.1)}
    added = synthetic_ecg(extra / rate_hz, rate_hz, duration_s=len(ecg) / rate_hz, shapes=shapes)
    return ecg + added, np.union1d(beats, extra)


def _tall_t_waves(length, beats, rate_hz, size, random):
    height = size * random.uniform(0.4, 1.8) * random.choice([-1, 1])
    shape = (Wave(random.uniform(0.22, 0.36), height, random.uniform(0.032, 0.06)),)
    return synthetic_ecg(beats / rate_hz, rate_hz, duration_s=length / rate_hz, shapes={"N": shape})
