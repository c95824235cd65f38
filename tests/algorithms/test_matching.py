import numpy as np
from scipy.optimize import linear_sum_assignment

from algorithms.matching import match_beats


def test_the_tolerance_is_inclusive_days_into_a_recording():
    beats = 300_000_000 + 400 * np.arange(1000)
    assert len(match_beats((beats + 54) / 360, beats / 360)[0]) == 1000
    assert len(match_beats((beats + 55) / 360, beats / 360)[0]) == 0


def test_a_beat_takes_only_the_nearer_of_two_detections():
    assert np.array_equal(match_beats([0.9, 1.02], [1.0]), [[1], [0]])


def test_nothing_pairs_with_nothing():
    assert len(match_beats([], [1.0])[0]) == len(match_beats([1.0], [])[0]) == 0


def test_pairs_are_as_many_and_as_close_as_an_optimal_assignment():
    random = np.random.default_rng(1)
    for _ in range(200):
        detected, reference = random.uniform(0, 3, 12), random.uniform(0, 3, 10)
        distances = np.abs(detected[:, None] - reference)
        best = distances[linear_sum_assignment(np.where(distances <= 0.15, distances, 100))]
        ours = distances[match_beats(detected, reference)]
        assert len(ours) == (best <= 0.15).sum()
        assert np.isclose(ours.sum(), best[best <= 0.15].sum())
