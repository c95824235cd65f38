"""How well real pauses are told from missed beats, by `find_pauses` and by `shape`.

Pauses are made in real records from each lead's own baseline. Beats are missed by leaving out
reference beats, as they are or faded.
"""

from collections import defaultdict
from itertools import product

import numpy as np

from algorithms.beats import Beats
from algorithms.detection.registry import DETECTORS
from algorithms.flagging.method import Context
from algorithms.flagging.shape import SHAPE
from algorithms.quality.pauses import GapKind, find_pauses
from training.planted_damage import with_pause
from training.quality_examples import holter_records
from training.shape_cases import seeded

KINDS = ("sinus pause", "blocked P waves", "missed beats", "missed beats, faded to 20%")
_BEATS = 640
_APART = 40


def planted_gaps(record, lead):
    """Return a lead's first minutes with gaps, its beats, and each gap's last beat and kind."""
    random, rate_hz = seeded("pauses", record.name, lead), record.rate_hz
    beats = record.beats[record.beats > rate_hz][:_BEATS]
    ecg, keep, kinds = record.leads[lead][: beats[-1] + 50].copy(), np.ones(len(beats), bool), {}
    for nth, index in enumerate(range(_APART // 2, len(beats) - _APART // 2, _APART)):
        kind, intervals_s = KINDS[nth % len(KINDS)], np.diff(beats[index - 8 : index + 8]) / rate_hz
        if kind.startswith("missed"):
            before = np.searchsorted(beats, beats[index] - 2.05 * rate_hz) - 1
            before = min(before, index - 2)
            keep[before + 1 : index] = False
            if "faded" in kind:
                faded = ecg[beats[before + 1] - round(0.12 * rate_hz) :][
                    : beats[index - 1] - beats[before + 1] + round(0.4 * rate_hz)
                ]
                faded -= 0.8 * (faded - np.linspace(faded[0], faded[-1], len(faded)))
        elif intervals_s.min() > 0.6 and intervals_s.max() < 2:  # else there is no baseline to copy
            ecg, beats = with_pause(
                ecg, beats, index, random.uniform(2.1, 8), rate_hz, random, p_waves="P" in kind
            )
        else:
            continue
        kinds[int(beats[index])] = kind
    return ecg, Beats.from_samples(beats[keep], rate_hz), kinds


def detectors_gaps():
    """Count the detectors' own gaps of over 2 s, and those listed, by whether they hold a beat."""
    counts = defaultdict(int)
    for _, record in holter_records():
        for ecg, name in product(record.leads, ("pan_tompkins", "robust")):
            beats = Beats.from_samples(DETECTORS[name].detect(ecg, record.rate_hz), record.rate_hz)
            gaps, slack = find_pauses(beats, ecg), 0.2 * record.rate_hz
            held = np.diff(np.searchsorted(record.beats, gaps.spans + np.array([slack, -slack])))
            for count, kind in zip(held[:, 0], gaps.kinds, strict=True):
                counts[name, bool(count)] += np.array([1, kind == GapKind.PAUSE])
    for (name, missed), (count, listed) in sorted(counts.items()):
        print(f"{name}: {listed} of {count} gaps {'with' if missed else 'without'} a beat listed")


def made_gaps():
    counts = defaultdict(int)
    for _, record in holter_records():
        for lead in range(2):
            ecg, beats, kinds = planted_gaps(record, lead)
            listed = find_pauses(beats, ecg).pauses[:, 1]
            context, settings = SHAPE.calibrated(beats, Context(ecg)), SHAPE.settings_with({})
            flagged = beats.positions[SHAPE.flag(beats, context, **settings).flagged]
            for end, kind in kinds.items():
                counts[lead, kind] += np.array([1, end in listed, end in flagged])
    for (lead, kind), (count, listed, flagged) in sorted(counts.items()):
        print(
            f"lead {lead + 1}, {count} x {kind}: listed as a pause {listed / count:.1%},",
            f"flagged by shape {flagged / count:.1%}",
        )


if __name__ == "__main__":
    made_gaps()
    detectors_gaps()
