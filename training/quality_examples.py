"""The examples from which the noise network learns, each from one patient."""

import csv
import zlib
from dataclasses import dataclass
from functools import cache

import numpy as np
import scipy.io
import wfdb
from scipy.ndimage import gaussian_filter1d, uniform_filter1d

from algorithms.arrays import interpolate_missing
from algorithms.quality.cells import measure_cells, samples_per_cell
from algorithms.synthetic import SHAPES, band_noise, synthetic_ecg
from training import planted_damage as plant
from training.annotated import annotated
from training.data import DATA
from training.shape_cases import seeded, study_cases

FOLDS = 3
ALARM_S = 60.0
FITTED_NOISE = (0.0, 0.6)
"""The part of each nstdb noise record that is fitted on. Benchmarks plant the rest."""
_CLIP_S = 80.0


@dataclass(frozen=True, eq=False)
class Example:
    """A run of cells. A target is 1 for noise, 0 for ECG and NaN where it is not known."""

    patient: str
    source: str
    features: np.ndarray
    targets: np.ndarray


def fold_of(patient):
    return zlib.crc32(patient.encode()) % FOLDS


def holter_records():
    """Yield (patient, record) for every record with reference beats and no added noise."""
    for folder in ("mitdb", "svdb", "cpsc2021"):
        for record in annotated(folder):
            yield record.name.rpartition("_")[0] or record.name, record


def handheld_strips():
    """Yield the name, label and samples (300 Hz) of each cinc2017 strip."""
    with (DATA / "cinc2017" / "labels.csv").open() as file:
        for name, label in list(csv.reader(file))[1:]:
            samples = scipy.io.loadmat(DATA / "cinc2017" / f"{name}.mat")["val"][0]
            yield name, label, samples.astype(np.float32)


@cache
def true_alarms():
    """Return the name, alarm and samples (250 Hz) of each ECG lead of the true cinc2015 alarms."""
    leads = []
    for path in sorted((DATA / "cinc2015-last-minute").glob("*.hea")):
        if "True alarm" in path.read_text():
            record = wfdb.rdrecord(str(path.with_suffix("")), return_res=32)
            for lead, unit in zip(record.p_signal.T, record.units, strict=True):
                if unit == "mV" and np.isfinite(lead).any():
                    leads.append((path.stem, record.comments[0], lead))
    return leads


def all_examples():
    return [*_holter(), *_handheld(), *_alarms(), *_intensive_care(), *_synthetic()]


def _example(patient, source, ecg, rate_hz, targets):
    features = measure_cells(ecg, rate_hz).features
    step = samples_per_cell(rate_hz)
    by_cell = np.pad(targets, (0, -len(ecg) % step), "edge").reshape(-1, step).mean(axis=1)
    by_cell[(by_cell > 0.2) & (by_cell < 0.6)] = np.nan
    return Example(patient, source, features, np.round(by_cell).astype(np.float32))


def _holter():
    for patient, record in holter_records():
        random, length = seeded("quality", record.name), round(_CLIP_S * record.rate_hz)
        for ecg in record.leads:
            starts = list(range(0, len(ecg) - length, length))
            for nth, start in enumerate(starts):
                clip = ecg[start : start + length]
                beats = record.beats[(record.beats >= start) & (record.beats < start + length)]
                rate_hz = record.rate_hz * random.uniform(0.8, 1.35)
                if nth % 3 == 0 or len(beats) < 30:
                    yield _example(patient, "holter", clip, rate_hz, np.zeros(length))
                else:
                    clip, targets = _altered(clip, beats - start, rate_hz, random)
                    yield _example(patient, "planted", clip, rate_hz, targets)
        for start, stop in record.flutter:
            for ecg in record.leads:
                for speed in np.linspace(0.8, 1.3, 6):
                    clip = ecg[max(start - 5000, 0) : stop + 5000]
                    yield _example(patient, "alarm", clip, record.rate_hz * speed, 0 * clip)


def _altered(ecg, beats, rate_hz, random):
    """Plant a rhythm, mild noise or damage, and return the ECG and each sample's target."""
    height = plant.qrs_height(ecg, beats, rate_hz) + 1e-6
    size = np.median(_qrs_band(ecg, rate_hz, 0.06).take(beats, mode="clip")) + 1e-6
    if random.random() < 0.18:
        waves = plant.atrial_waves(len(ecg), rate_hz, random) * random.uniform(0.15, 0.65)
        waves += random.uniform(0, 0.05) * _noise(len(ecg), rate_hz, random)
        return ecg + height * waves, np.zeros(len(ecg))
    if random.random() < 0.3:
        pause_s = np.diff(beats).max() / rate_hz + np.exp(random.uniform(0, 3.3))
        index, p_waves = random.integers(10, len(beats) - 10), random.random() < 0.4
        ecg, _ = plant.with_pause(ecg, beats, index, pause_s, rate_hz, random, p_waves=p_waves)
    ecg, targets = ecg.astype(float), np.zeros(len(ecg))
    whole = random.random() < 0.12
    start = 0 if whole else int(random.uniform(0, 20) * rate_hz)
    while start < len(ecg) - 3 * rate_hz:
        count = len(ecg) if whole else int(np.exp(random.uniform(0.7, 3.6)) * rate_hz)
        here = slice(start, start + count)
        ecg[here], targets[here] = _alteration(ecg[here], height, size, rate_hz, random)
        start += count + int(random.uniform(4, 35) * rate_hz)
    if whole and random.random() < 0.5:
        return ecg[: (kept := int(random.uniform(9, 30) * rate_hz))], targets[:kept]
    return ecg, targets


def _alteration(ecg, height, size, rate_hz, random):
    count, level, choice = len(ecg), np.median(ecg), random.random()
    if choice < 0.14:
        waves = plant.fibrillation(count, rate_hz, random) * np.exp(random.uniform(-2.3, 0))
        return level + height * (waves + 0.02 * _noise(count, rate_hz, random)), 0
    if choice < 0.18:
        return level + (ecg - level) * np.exp(random.uniform(-2, 1)), 0
    if choice < 0.24:
        return plant.damaged(ecg, "saturation", height, rate_hz, random), 1
    if choice < 0.42:
        kind = random.choice(["motion", "muscle"])
        return plant.damaged(ecg, kind, height, rate_hz, random, FITTED_NOISE), 1
    noise = _noise(count, rate_hz, random)
    in_band = _qrs_band(noise, rate_hz, 1.5)
    gain = size / np.median(in_band) * np.exp(random.uniform(-3, 1))
    if choice < 0.52:
        return level + noise * max(gain, 0.25 * size / np.median(in_band)), 1
    share = gain * in_band / size
    return ecg + gain * noise, np.select([share > 0.5, share < 0.2], [1, 0], np.nan)


def _noise(count, rate_hz, random):
    kind = random.choice(["em", "em", "ma", "ma", "bw", "made", "made"])
    if kind != "made":
        speed = random.uniform(0.7, 1.4)
        return plant.recorded_noise(kind, count, rate_hz, random, FITTED_NOISE, speed)
    spectrum = np.fft.rfft(random.normal(size=count))
    frequencies = np.fft.rfftfreq(count, 1 / rate_hz)
    spectrum *= (frequencies + 0.5) ** -random.uniform(0, 1.2)
    spectrum *= (frequencies > random.choice([0, 0, 1, 5, 8, 15])) & (
        frequencies < random.choice([20, 40, 500])
    )
    noise = np.fft.irfft(spectrum, count)
    noise *= np.exp(random.uniform(0, 0.5) * band_noise(count, rate_hz, (0, 1), random))
    return noise / noise.std()


def _qrs_band(samples, rate_hz, width_s):
    """Return the RMS from about 6 to 22 Hz over `width_s` around each sample."""
    band = gaussian_filter1d(samples, 0.006 * rate_hz) - gaussian_filter1d(samples, 0.025 * rate_hz)
    return np.sqrt(np.abs(uniform_filter1d(band**2, max(round(width_s * rate_hz), 1)))) + 1e-12


def _handheld():
    """A strip's label says nothing of where its noise is: the fit chooses the cells."""
    for name, label, ecg in handheld_strips():
        source = "noisy strip" if label == "~" else "readable strip"
        for speed in (0.85, 0.93, 1, 1.08, 1.18) if label == "~" else (1,):
            yield _example(name, source, ecg, 300 * speed, np.full(len(ecg), np.nan))


def _alarms():
    for name, alarm, lead in true_alarms():
        ecg = interpolate_missing(lead)
        to_alarm_s = ALARM_S - np.arange(len(ecg)) / 250
        yield _example(name, "readable strip", ecg, 250, np.full(len(ecg), np.nan))
        if alarm != "Tachycardia":
            targets = np.where((to_alarm_s > -1) & (to_alarm_s < 9), 0, np.nan)
            for speed in (0.85, 1, 1.2):
                yield _example(name, "alarm", ecg, 250 * speed, targets)


def _intensive_care():
    for case in study_cases(25):
        for start, stop in case.bounds[~case.artifact_epochs]:
            ecg = case.ecg[start:stop]
            yield _example(case.patient, "holter", ecg, case.rate_hz, np.zeros(len(ecg)))


def _synthetic():
    """Rates from 10 to 260 a minute, which the real records lack."""
    for nth in range(200):
        random = seeded("synthetic", nth)
        interval_s = np.exp(random.uniform(np.log(0.23), np.log(6)))
        times_s = np.cumsum(interval_s * np.exp(random.normal(0, random.uniform(0, 0.2), 300)))
        times_s = times_s[times_s < random.uniform(15, 60)]
        shares = random.dirichlet([1, 0.2, 0.6])
        ecg = synthetic_ecg(
            times_s,
            250,
            symbols=random.choice(list(SHAPES), len(times_s), p=shares),
            noise_mv=random.choice([0, 0.005, 0.02, 0.05]),
            wander_mv=random.choice([0, 0.1]),
            seed=nth,
        )
        yield _example(f"synthetic {nth}", "holter", ecg, 250, np.zeros(len(ecg)))
