"""Known answers for the methods that judge intervals alone."""

import numpy as np
import pytest

from algorithms.flagging.karlsson import limit_for_age_percent
from algorithms.flagging.method import Context
from algorithms.flagging.neighbours import Windows
from algorithms.flagging.registry import METHODS
from algorithms.flagging.repair import Action
from algorithms.hrv.series import clean
from tests.algorithms.hearts import beats_of

CALM = [800] * 12


def flagged(name, intervals, age=None, **settings):
    flags = METHODS[name].run(beats_of(intervals), Context(age_years=age), **settings)
    return np.flatnonzero(flags.flagged).tolist()


def cleaned(name, intervals, **settings):
    beats = beats_of(intervals)
    return clean(METHODS[name], beats, np.zeros(len(beats), bool), Context(), **settings)


def mended(name, intervals, **settings):
    return np.diff(cleaned(name, intervals, **settings).beats.positions).tolist()


def proposals(name, intervals):
    method = METHODS[name]
    return method.propose(beats_of(intervals), Context(), **method.settings_with({}))


def test_adarri_flags_above_its_thresholds_up_to_the_last_beat():
    flags = METHODS["adarri"].run(beats_of([800, 885, 799, 1075, 1387]))
    assert flags.flagged.tolist() == [False, False, False, True, True, True]
    assert flags.flags_epoch.tolist() == [False] * 5 + [True]
    assert flags.reason(5) == "adRRI 312 ms > 85 ms"


def test_a_tie_with_a_threshold_is_not_flagged_at_any_rate():
    for first in range(200, 400):
        beats = beats_of([first, first + 18], rate_hz=360)
        assert not METHODS["adarri"].run(beats, peak_threshold_ms=50).flagged.any()
        assert not METHODS["clifford"].run(beats_of([5 * first, 6 * first], 360)).flagged.any()


@pytest.mark.parametrize(
    ("odd", "stays"),
    [([1600], True), ([1000], False), ([600], False), ([40], True)],
    ids=["missed beat", "only long", "only short", "extra beat"],
)
def test_fa_edit_clears_what_no_missed_or_extra_beat_explains(odd, stays):
    assert 13 in flagged("adarri", CALM + odd + CALM)
    assert (13 in flagged("adarri_fa", CALM + odd + CALM)) == stays


def test_fa_edit_does_not_judge_amid_other_jumps():
    assert 13 in flagged("adarri_fa", [*CALM, 1000, 800, 1000, *CALM])


def test_rri_limits_flags_both_ends():
    flags = METHODS["rri_limits"].run(beats_of([300, 299, 2000, 2001]))
    assert np.flatnonzero(flags.flagged).tolist() == [2, 4]
    assert flags.reason(2) == "interval 299 ms < 300 ms"
    assert flags.reason(4) == "interval 2001 ms > 2000 ms"


def test_berntson_thresholds_follow_their_formulas():
    beats = beats_of([800, 810, 790, 820, 780, 830])  # differences 10, -20, 30, -40, 50
    study = METHODS["berntson"].calibrate(beats, Context())
    original = METHODS["berntson_1990"].calibrate(beats, Context())
    assert study == pytest.approx((3.32 * 10 + abs(30 - 2.9 * 20) / 3) / 2)
    assert original == pytest.approx((3.32 * 25 + (805 - 2.9 * 25) / 3) / 2)


def test_berntson_edits_false_alarms_unless_told_not_to():
    assert flagged("berntson_1990", [*CALM, 1000, *CALM]) == [14]
    assert flagged("berntson_1990", [*CALM, 1000, *CALM], fa_edit=False) == [13, 14]


def test_clifford_can_compare_with_the_last_accepted_interval():
    assert flagged("clifford", [*CALM, 1600, *CALM]) == [13, 14]
    assert flagged("clifford", [*CALM, 1600, *CALM], compare_with="accepted") == [13]


def test_clifford_accepts_a_lasting_change_of_rate():
    assert flagged("clifford", CALM + [500] * 50, compare_with="accepted") == list(range(13, 21))


def test_combinations_take_either_or_both():
    intervals = [800, 900, 300, 370]  # adRRI alone, both, Clifford alone
    assert flagged("adarri_clifford", intervals) == [2, 3, 4]
    assert flagged("adarri_clifford", intervals, combine="and") == [3]
    epochs = METHODS["adarri_clifford"].run(beats_of(intervals)).flags_epoch
    assert np.flatnonzero(epochs).tolist() == [3, 4]
    assert flagged("berntson_clifford", [*CALM, 810, 810, 1300], combine="and") == [15]


@pytest.mark.parametrize(
    ("age", "limit"), [(0, 20), (1, 20), (8, 30), (15, 40), (45, 30), (75, 20), (99, 20)]
)
def test_karlsson_limit_follows_age(age, limit):
    assert limit_for_age_percent(age) == pytest.approx(limit)


def test_karlsson_goes_by_age_only_where_known_and_wanted():
    intervals = [*CALM, 600, *CALM]
    assert flagged("karlsson", intervals) == [13]
    assert flagged("karlsson", intervals, age=15) == []
    assert flagged("karlsson", intervals, age=15, by_age=False) == [13]
    assert flagged("karlsson", intervals, limit_percent=30) == []


def test_karlsson_eats_into_a_run_from_both_ends_twenty_times_at_most():
    assert flagged("karlsson", CALM + [520] * 6 + CALM) == list(range(10, 22))
    step = flagged("karlsson", [800] * 100 + [400] * 100)
    assert step == list(range(81, 121))


def test_karlsson_judges_the_intervals_that_the_labels_leave():
    beats = beats_of([*CALM, 300, 1300, *CALM])
    excluded = np.isin(np.arange(len(beats)), [13, 14])
    result = clean(METHODS["karlsson"], beats, excluded, Context())
    assert np.flatnonzero(result.actions == Action.REMOVED).tolist() == [13, 14]


@pytest.mark.parametrize(
    "pieces",
    [[300, 500], [500, 300], [700, 100], [30, 770], [770, 30], [200, 300, 300], [600, 100, 100]],
)
def test_widjaja_merges_a_cut_interval_wherever_it_is_cut(pieces):
    assert mended("widjaja", CALM + pieces + CALM) == [800] * 25
    assert flagged("widjaja", CALM + pieces + CALM) == list(range(13, 12 + len(pieces)))


def test_widjaja_mends_a_series_first_and_last_interval():
    assert mended("widjaja", [300, 500, *CALM, 700, 100]) == [800] * 14


def test_widjaja_splits_a_gap_evenly_but_not_a_very_long_one():
    assert mended("widjaja", [*CALM, 2400, *CALM]) == [800] * 27
    assert mended("widjaja", [*CALM, 1440, *CALM])[12] == 1440
    assert mended("widjaja", [*CALM, 8000, *CALM])[12] == 8000
    assert flagged("widjaja", [*CALM, 8000, *CALM]) == [13]
    assert mended("widjaja", [*CALM, 8000, *CALM], most_added=20) == [800] * 34


def test_widjaja_weighs_the_newest_interval_most():
    flags = METHODS["widjaja"].run(beats_of([*CALM, 1000, 900, 700, 4000]))
    assert flags.reason(16).endswith("of the reference, 820 ms")


def test_widjaja_flags_a_premature_beat_and_leaves_it():
    intervals = [*CALM, 500, 1100, *CALM]
    flags = METHODS["widjaja"].run(beats_of(intervals))
    assert flags.reason(13) == "cannot be mended: 500 ms is 0.62 of the reference, 800 ms"
    assert mended("widjaja", intervals) == intervals
    assert proposals("widjaja", intervals) == []
    assert np.isnan(cleaned("widjaja", intervals).nn_ms[13])


def test_widjaja_leaves_bigeminy_whole():
    intervals = CALM + [500, 1250] * 30 + CALM
    assert mended("widjaja", intervals) == intervals


@pytest.mark.parametrize("new", [400, 520, 1600])
def test_widjaja_follows_a_real_change_of_rate_and_mends_at_the_new_one(new):
    after = [new] * 20
    assert mended("widjaja", CALM + after + [2 * new] + after) == CALM + [new] * 42


def test_widjaja_recovers_when_the_new_rhythm_is_irregular():
    fast = np.random.default_rng(0).integers(330, 470, 200).tolist()
    assert mended("widjaja", CALM + fast)[-150:] == fast[-150:]


@pytest.mark.parametrize(
    ("odd", "kinds"),
    [
        ([1600], ["missed"]),
        ([300, 500], ["extra", "normal"]),
        ([400] * 4, ["extra", "normal", "extra", "normal"]),
        ([550, 1050], ["ectopic", "ectopic"]),
        ([1150], ["long"]),
        ([550], ["short"]),
    ],
)
@pytest.mark.parametrize("sway_ms", [0, 15])
def test_lipponen_classes_each_fault(odd, kinds, sway_ms):
    calm = np.rint(800 + sway_ms * np.sin(np.arange(60) * np.pi / 6)).astype(int).tolist()
    method = METHODS["lipponen"]
    found = [method.kinds[kind] for kind in method.run(beats_of(calm + odd + calm)).kinds]
    assert found == ["normal"] * 61 + kinds + ["normal"] * 60


def test_lipponen_repairs_each_class():
    intervals = [*CALM, 1600, *CALM, 300, 500, *CALM, 550, 1050, *CALM, 1150, *CALM]
    result = cleaned("lipponen", intervals)
    assert result.nn_ms[1:].tolist() == [800] * 66
    assert np.diff(result.beats.positions).tolist() == [800] * 53 + [1150] + CALM


def test_lipponen_proposes_to_mark_an_ectopic_beat_not_to_move_it():
    missed, extra, ectopic = proposals(
        "lipponen", [*CALM, 1600, *CALM, 300, 500, *CALM, 550, 1050, *CALM]
    )
    assert (missed.add, missed.remove, missed.ectopic) == ((10_400,), (), ())
    assert (extra.add, extra.remove, extra.ectopic) == ((), (21_100,), ())
    assert (ectopic.add, ectopic.remove, ectopic.ectopic) == ((), (), (31_750,))


def test_the_twenty_percent_filter_puts_in_the_mean_of_five_on_either_side():
    result = cleaned("twenty_percent", [*CALM, 1600, *CALM])
    assert result.nn_ms[12:16].tolist() == [800, 800, 880, 800]
    assert np.flatnonzero(result.actions == Action.REPLACED).tolist() == [13, 14]


def test_a_repair_does_not_bring_back_what_the_labels_exclude():
    beats = beats_of([*CALM, 1600, *CALM])
    result = clean(METHODS["widjaja"], beats, np.arange(len(beats)) == 13, Context())
    assert np.flatnonzero(np.isnan(result.nn_ms)).tolist() == [0, 13, 14]


def test_window_quantiles_are_numpys_within_each_stretch():
    values = np.random.default_rng(1).integers(0, 500, 300).astype(float)
    values[[0, 40, 41, 43, 200]] = np.nan
    found = Windows(values, 7).quantiles(0.25, 0.5)
    stretch = np.cumsum(np.isnan(values))
    for at in np.flatnonzero(~np.isnan(values)):
        near = (stretch == stretch[at]) & (np.abs(np.arange(300) - at) <= 7)
        assert found[:, at] == pytest.approx(np.nanquantile(values[near], [0.25, 0.5]))
    assert np.isnan(found[:, 40]).all()
