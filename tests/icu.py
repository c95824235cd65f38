"""Synthetic ICU records: two leads, a pressure and an oximeter."""

import numpy as np

from algorithms.alarms.beat_evidence import Excerpt
from algorithms.synthetic import synthetic_ecg

RATE_HZ = 250
ALARM_S = 60
TIMES_S = np.arange(90 * RATE_HZ) / RATE_HZ


def pulses(beats_s, transit_s):
    """From 0 to about 1, each with a dicrotic wave."""
    wave = np.zeros(len(TIMES_S))
    for beat_s in beats_s:
        since_s = np.maximum(TIMES_S - beat_s - transit_s, 0)
        wave += (since_s / 0.12) ** 2 * np.exp(2 - since_s / 0.06)
        wave += 0.15 * np.exp(-(((since_s - 0.38) / 0.05) ** 2))
    return wave


def signals(beats_s, symbols=None):
    felt_s = [
        t for t, symbol in zip(beats_s, symbols or "N" * len(beats_s), strict=True) if symbol == "N"
    ]
    lead = synthetic_ecg(beats_s, RATE_HZ, duration_s=90, symbols=symbols, noise_mv=0.01)
    return {
        "II": lead.astype(float),
        "V": -0.7 * lead.astype(float),
        "ABP": 70 + 45 * pulses(felt_s, 0.2),
        "PLETH": pulses(felt_s, 0.4),
    }


def excerpts(named):
    kinds = {"ABP": "abp", "PLETH": "ppg"}
    return [Excerpt(name, kinds.get(name, "ecg"), wave, RATE_HZ) for name, wave in named.items()]


def normal():
    return signals(np.arange(0.5, 89, 0.8))


def changing_to(interval_s, symbol="N"):
    """A normal rhythm that changes 10 s before the alarm."""
    before_s, after_s = np.arange(0.5, 50, 0.8), np.arange(50.1, 89, interval_s)
    return signals([*before_s, *after_s], "N" * len(before_s) + symbol * len(after_s))


def fibrillating():
    named = signals(np.arange(0.5, 52, 0.8))
    waves = 0.5 * np.sin(2 * np.pi * 4.5 * TIMES_S + np.sin(2 * TIMES_S)) * (TIMES_S > 52)
    return {**named, "II": named["II"] + waves, "V": named["V"] - waves}


def write_record(folder, name, named, comments):
    import wfdb

    wfdb.wrsamp(
        name,
        RATE_HZ,
        [{"ABP": "mmHg", "PLETH": "NU"}.get(channel, "mV") for channel in named],
        list(named),
        p_signal=np.column_stack(list(named.values())),
        fmt=["16"] * len(named),
        comments=comments,
        write_dir=str(folder),
    )
    return folder / f"{name}.hea"
