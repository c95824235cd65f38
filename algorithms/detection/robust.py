"""The project's own detector: candidates by energy, verdicts by shape and by the beats around.

docs/detectors.md describes the steps; benchmarks/fit_robust.py fits the weights.
"""

from collections.abc import Sequence

import numpy as np

from algorithms.arrays import Floats, Ints
from algorithms.detection.candidates import LEVEL_BLOCK, find_candidates
from algorithms.detection.detector import Detector
from algorithms.detection.filters import BLOCK, WORKING_RATE_HZ, samples_per_block
from algorithms.detection.neighbours import REFRACTORY_S, strongest
from algorithms.detection.network import Network, fitted_networks, judge
from algorithms.detection.tips import find_tips


def find_beats(ecg: Floats, rate_hz: float, networks: Sequence[Network] | None = None) -> Ints:
    candidates = find_candidates(ecg, rate_hz)
    verdicts = judge(candidates, networks or fitted_networks())
    places = candidates.places[verdicts.kept]
    beats = strongest(places, verdicts.odds)
    tips = find_tips(candidates.wave, places[beats])
    # Two humps of one wide complex may lead to the same tip.
    tips = tips[strongest(tips, verdicts.odds[beats])]
    return np.rint(tips * samples_per_block(rate_hz) / BLOCK).astype(np.int64)


def beats_and_doubt(ecg: Floats, rate_hz: float) -> tuple[int, float]:
    """How many beats there are, and how many errors the verdicts themselves lead one to expect."""
    candidates = find_candidates(ecg, rate_hz)
    verdicts = judge(candidates, fitted_networks())
    places, odds = candidates.places[verdicts.kept], verdicts.odds
    contenders = odds[strongest(places, odds, -np.inf)]
    doubt = (1 / (1 + np.exp(np.minimum(np.abs(contenders), 30)))).sum()
    return int((contenders > 0).sum()), float(doubt)


ROBUST = Detector(
    "robust",
    "Robust",
    {"version": 1, "working_rate_hz": WORKING_RATE_HZ, "refractory_s": REFRACTORY_S},
    find_beats,
    grid=lambda rate_hz: samples_per_block(rate_hz) * LEVEL_BLOCK // BLOCK,
)
