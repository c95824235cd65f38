import numpy as np
import pytest

from algorithms import METHODS
from tests.algorithms.hearts import beats_of

CALM = [1000] * 12


def run(intervals):
    return METHODS["clifford"].run(beats_of(intervals), compare_with="study")


def removed(intervals):
    return np.flatnonzero(run(intervals).flagged[1:]).tolist()


@pytest.mark.parametrize(
    ("odd", "expected"),
    [
        ([2000], [12]),
        ([1240], []),  # 24% longer is only 19.4% slower
        ([1250], [12]),
        ([830], [12]),  # 17% shorter is 20.5% faster
        ([500, 500], []),  # each is near a neighbour, so an extra detection midway passes
        ([400, 1280], [12]),  # 21.9% slower, within the 23% that follows a removal
        ([400, 1320], [12, 13]),
    ],
)
def test_the_studys_rule_compares_rates_both_ways_and_widens(odd, expected):
    assert removed([*CALM, *odd, *CALM]) == expected


def test_a_lasting_change_of_rate_is_kept_and_bigeminy_loses_its_early_beats():
    assert removed(CALM + [500] * 40) == []
    assert removed(CALM + [600, 1200] * 40 + CALM) == list(range(12, 92, 2))


def test_the_reason_gives_the_rates_and_the_widened_limit():
    assert run([*CALM, 400, 2000, *CALM]).reason(14) == (
        "interval 2000 ms, 30 bpm, differs from the last kept, 60 bpm, and from the next "
        "by at least 50.0%; the limit is 23%"
    )


def test_no_flag_depends_on_a_beat_beyond_the_reach():
    random, reach = np.random.default_rng(0), METHODS["clifford"].reach_beats
    intervals = [*random.integers(250, 2000, 100), *[600, 1200] * 40, *[800, 500, 1100] * 25]
    whole = run(intervals).flagged
    assert 50 < whole.sum() < 200
    for beat in range(reach, len(intervals) - reach):
        assert run(intervals[beat - reach : beat + reach]).flagged[reach] == whole[beat]


def test_too_few_beats_have_no_flag():
    assert removed([]) == removed([800]) == []
