"""Damage and dangerous rhythms to plant in real ECG, for fitting and scoring signal quality."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from algorithms.synthetic import band_noise
from training.annotated import read_leads

DAMAGES = ("lead-off", "saturation", "hum", "motion", "muscle")


def qrs_height(ecg, beats, rate_hz):
    """Return the median peak-to-peak height of the beats."""
    reach = round(0.06 * rate_hz)
    around = ecg.take(beats[:300, None] + np.arange(-reach, reach + 1), mode="clip")
    return float(np.median(np.ptp(around, axis=1)))


def recorded_noise(name, count, rate_hz, random, part=(0.0, 1.0), speed=1.0):
    """Cut `count` samples with an RMS of 1 from a `part` of an nstdb noise record."""
    leads, recorded_hz = read_leads("nstdb", name)
    places = np.arange(count) * speed * recorded_hz / rate_hz
    first = int(random.uniform(part[0] * leads.shape[1], part[1] * leads.shape[1] - places[-1] - 2))
    source = leads[random.integers(len(leads)), first : first + int(places[-1]) + 2]
    noise = np.interp(places, np.arange(len(source)), source)
    return (noise - noise.mean()) / noise.std()


def noise_rms(height, snr_db):
    """Return the noise's RMS at a signal-to-noise ratio as nstdb defines it."""
    return height / np.sqrt(8) * 10 ** (-snr_db / 20)


def damaged(ecg, kind, height, rate_hz, random, part=(0.0, 1.0)):
    """Return a stretch of ECG with damage of one of `DAMAGES` that leaves no beat to be seen."""
    count, level = len(ecg), np.median(ecg)
    time_s = np.arange(count) / rate_hz
    if kind == "lead-off":
        return np.full(count, random.choice([0, ecg[0], level + height * random.normal()]))
    if kind == "saturation":
        swings = band_noise(count, rate_hz, (0.1, random.uniform(0.6, 3)), random)
        drive = 40 * swings + random.choice([-200, 0, 0, 200])
        return level + np.clip(ecg - level + height * drive, -3 * height, 3 * height)
    if kind == "hum":
        hum = np.sin(2 * np.pi * (random.choice([50, 60]) + random.normal(0, 0.1)) * time_s)
        if random.random() < 0.3:
            return ecg + height * random.uniform(3, 10) * hum
        return level + height * (random.uniform(0.2, 3) * hum + random.normal(0, 0.01, count))
    noise = recorded_noise({"motion": "em", "muscle": "ma"}[kind], count, rate_hz, random, part)
    if random.random() < 0.3:
        return level + noise * noise_rms(height, random.uniform(-12, 0))
    return ecg + noise * noise_rms(height, random.uniform(-20, -12))


def fibrillation(count, rate_hz, random):
    """Generate ventricular flutter, torsades or fibrillation with an RMS of 1."""
    disorder = random.uniform(0.02, 0.22)
    drift, waxing, skew = (band_noise(count, rate_hz, (0, top), random) for top in (2.5, 1, 1))
    phase = 2 * np.pi * np.cumsum(random.uniform(2.8, 7) * (1 + disorder * drift)) / rate_hz
    wave = np.sin(phase)
    for harmonic in (2, 3):
        shift = random.uniform(0, 2 * np.pi) + 4 * disorder * skew
        wave += random.uniform(0, 0.7) / harmonic * np.sin(harmonic * phase + shift)
    wave *= np.exp(random.uniform(0.5, 2.2) * disorder * waxing)
    wave += disorder * band_noise(count, rate_hz, (1.5, 10), random)
    return wave / wave.std()


def atrial_waves(count, rate_hz, random):
    """Generate the waves of atrial flutter or fibrillation, about 1 from trough to crest."""
    disorder = random.choice([0.01, random.uniform(0.02, 0.15)])
    drift, waxing = (band_noise(count, rate_hz, (0, top), random) for top in (2, 0.7))
    phase = 2 * np.pi * np.cumsum(random.uniform(3.8, 7) * (1 + disorder * drift)) / rate_hz
    ratio, shift = random.uniform(0, 0.5), random.choice([0, random.uniform(0, 2 * np.pi)])
    wave = sum(ratio**nth * np.sin((nth + 1) * phase + nth * shift) for nth in range(3))
    return random.choice([-1, 1]) * wave / np.ptp(wave) * np.exp((0.05 + 2 * disorder) * waxing)


def with_pause(ecg, beats, index, pause_s, rate_hz, random, *, p_waves=False):
    """Lengthen the interval that ends at beat `index` to `pause_s`. Returns the ECG and beats.

    The gap is filled with the lead's own baseline between T and P waves, from the beats around.
    With `p_waves` the atria keep beating, as in a block.
    """
    interval = beats[index] - beats[index - 1]
    lead_in = min(round(0.26 * rate_hz), round(0.36 * interval))
    cut, count = beats[index] - lead_in, round(pause_s * rate_hz) - interval
    still = max(round(0.08 * rate_hz), 4)
    near = beats[max(index - 8, 1) : index + 8] - lead_in
    pieces = ecg[random.choice(near, count // still + 1)[:, None] + np.arange(-still, 0)]
    filling = _levelled(pieces).ravel()[:count]
    wander = gaussian_filter1d(random.normal(size=count), 0.3 * rate_hz)
    filling += _levelled(wander / wander.std()) * 0.015 * qrs_height(ecg, near + lead_in, rate_hz)
    if p_waves:
        p_wave = _levelled(ecg[cut : beats[index] - round(0.075 * rate_hz)])
        for start in range(0, count - interval // 2, interval):
            filling[start : start + len(p_wave)] += p_wave[: count - start]
    longer = np.concatenate([ecg[:cut], ecg[cut] + filling, ecg[cut:]]).astype(np.float32)
    return longer, beats + count * (np.arange(len(beats)) >= index)


def _levelled(rows):
    """Subtract from each row the line between its ends."""
    return rows - np.linspace(rows[..., 0], rows[..., -1], rows.shape[-1], axis=-1)
