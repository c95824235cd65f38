"""The project's own detector: it finds candidates by energy and classifies them with networks.

docs/detectors.md describes the steps; training/fit_robust.py fits the weights.
"""

from collections.abc import Sequence

import numpy as np

from algorithms.arrays import Floats, Ints
from algorithms.detection.candidates import LEVEL_BLOCK, Candidates, find_candidates
from algorithms.detection.detector import Detector
from algorithms.detection.filters import BLOCK, WORKING_RATE_HZ, samples_per_block
from algorithms.detection.neighbours import REFRACTORY_S, strongest
from algorithms.detection.network import Network, fitted_networks, judge
from algorithms.detection.tips import find_tips

_SAME_COMPLEX = 0.14 * WORKING_RATE_HZ
_LEAST_CHANCE = 0.4


def find_beats(ecg: Floats, rate_hz: float, networks: Sequence[Network] | None = None) -> Ints:
    """Return the R-peak samples of a prepared lead, by the shipped networks unless given others."""
    candidates = find_candidates(ecg, rate_hz)
    places, chances = _complexes(candidates, networks or fitted_networks())
    likely = chances > _LEAST_CHANCE
    tips = find_tips(candidates.wave, places[likely])
    # Two humps of one wide complex may lead to the same tip.
    tips = tips[strongest(tips, chances[likely])]
    return np.rint(tips * samples_per_block(rate_hz) / BLOCK).astype(np.int64)


def beats_and_expected_errors(ecg: Floats, rate_hz: float) -> tuple[int, float]:
    """Return the number of beats, and the number of errors expected from their probabilities."""
    _, chances = _complexes(find_candidates(ecg, rate_hz), fitted_networks())
    return int((chances > _LEAST_CHANCE).sum()), float(np.minimum(chances, 1 - chances).sum())


def _complexes(candidates: Candidates, networks: Sequence[Network]) -> tuple[Ints, Floats]:
    """Return each complex's best candidate, and the summed beat probability of its candidates."""
    verdicts = judge(candidates, networks)
    places = candidates.places[verdicts.kept]
    best = places[strongest(places, verdicts.odds, -np.inf)]
    sums = np.cumsum(np.append(0, 1 / (1 + np.exp(-np.clip(verdicts.odds, -30, 30)))))
    first, stop = np.searchsorted(places, [best - _SAME_COMPLEX, best + _SAME_COMPLEX])
    return best, np.minimum(sums[stop] - sums[first], 1)


def _level_samples(rate_hz: float) -> int:
    return samples_per_block(rate_hz) * LEVEL_BLOCK // BLOCK


ROBUST = Detector(
    "robust",
    "Robust",
    {"version": 2, "working_rate_hz": WORKING_RATE_HZ, "refractory_s": REFRACTORY_S},
    find_beats,
    grid=_level_samples,
)
