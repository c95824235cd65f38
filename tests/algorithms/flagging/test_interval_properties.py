"""What holds for every interval method, on seeded series from the plausible to the absurd."""

import numpy as np
import pytest

from algorithms.beats import Beats
from algorithms.flagging.method import Context
from algorithms.flagging.registry import METHODS
from algorithms.flagging.repair import Action, Repaired
from algorithms.hrv.series import clean

NAMES = [name for name, method in METHODS.items() if not method.reads_ecg]
REPAIRING = [name for name in NAMES if METHODS[name].propose]


def faulty_sinus(random, count):
    times = np.cumsum(800 + 40 * np.sin(np.arange(count) / 3) + random.normal(0, 12, count))
    times[random.random(count) < 0.02] -= 250
    extra = random.uniform(0, 800 * count, count // 40)
    return np.unique(np.append(times[random.random(count) > 0.02], extra).astype(np.int64))


def any_series(seed):
    random = np.random.default_rng(seed)
    count = seed if seed < 6 else int(random.integers(3, 300))
    positions = [
        faulty_sinus(random, count),
        np.cumsum(random.integers(1, 4, count)),
        np.cumsum(np.exp(random.uniform(0, 20, count)).astype(np.int64)),
        np.cumsum(random.choice([200, 400, 800, 1600], count)),
        np.arange(count) * 700,
    ][seed % 5]
    segments = np.cumsum(random.random(len(positions)) < random.choice([0, 0.02, 0.5]))
    return Beats(positions, segments, float(random.choice([128, 513.625, 1000])))


def any_settings(method, seed):
    random, chosen = np.random.default_rng(seed), {}
    for setting in method.settings if seed % 2 else ():
        ends = (True, False) if isinstance(setting.default, bool) else (setting.low, setting.high)
        options = setting.choices or (*ends, setting.default)
        chosen[setting.name] = options[random.integers(len(options))]
    return method.settings_with(chosen)


def cases(name):
    return [(any_series(seed), any_settings(METHODS[name], seed)) for seed in range(80)]


def time_by_segment(beats):
    return {s: np.ptp(beats.positions[beats.segments == s]) for s in np.unique(beats.segments)}


@pytest.mark.parametrize("name", NAMES)
def test_flags_line_up_with_the_beats_and_give_numbers(name):
    seen = 0
    for beats, settings in cases(name):
        flags = METHODS[name].run(beats, **settings)
        for values in (flags.flagged, flags.score, flags.flags_epoch, flags.kinds):
            assert values is None or values.shape == (len(beats),)
        assert not np.isinf(flags.score).any()
        assert not flags.flagged[np.isnan(beats.rri_ms)].any()
        for index in np.flatnonzero(flags.flagged)[:20]:
            assert " ms" in flags.reason(index)
            assert "nan" not in flags.reason(index)
            seen += 1
    assert seen


@pytest.mark.parametrize("name", NAMES)
def test_the_flags_are_one_point_on_the_curve_of_the_score(name):
    for beats, settings in cases(name):
        flags = METHODS[name].run(beats, **settings)
        lowest_flagged = flags.score[flags.flagged].min(initial=np.inf)
        assert not (flags.score[~flags.flagged] > lowest_flagged).any()
        assert not np.isnan(lowest_flagged)


@pytest.mark.parametrize("name", NAMES)
def test_a_segment_is_judged_as_if_alone(name):
    method = METHODS[name]
    for beats, settings in cases(name)[:40]:
        context = method.calibrated(beats, Context())
        whole = method.flag(beats, context, **settings).flagged
        for segment in np.unique(beats.segments)[:6]:
            inside = beats.segments == segment
            alone = method.flag(beats[inside], context, **settings).flagged
            assert alone.tolist() == whole[inside].tolist()


@pytest.mark.parametrize("name", NAMES)
def test_a_beats_reach_is_all_that_its_flag_needs(name):
    method, settings = METHODS[name], METHODS[name].settings_with({})
    beats = Beats.from_samples(faulty_sinus(np.random.default_rng(0), 600), 1000)
    context, reach = method.calibrated(beats, Context()), method.reach_beats
    whole = method.flag(beats, context, **settings).flagged
    for index in range(reach, len(beats) - reach):
        near = method.flag(beats[index - reach : index + reach + 1], context, **settings)
        assert near.flagged[reach] == whole[index]


@pytest.mark.parametrize("name", NAMES)
def test_cleaning_keeps_the_order_and_the_total_time(name):
    for beats, settings in cases(name):
        excluded = np.arange(len(beats)) % 37 == 5
        result = clean(METHODS[name], beats, excluded, Context(), **settings)
        assert len(result.nn_ms) == len(result.actions) == len(result.beats)
        assert (np.diff(result.beats.positions) > 0).all()
        assert time_by_segment(result.beats) == time_by_segment(beats)
        measured = result.actions <= Action.SPLIT
        np.testing.assert_array_equal(result.nn_ms[measured], result.beats.rri_ms[measured])
        assert np.isnan(result.nn_ms[result.actions == Action.REMOVED]).all()
        assert (result.nn_ms[result.actions == Action.REPLACED] > 0).all()


@pytest.mark.parametrize("name", REPAIRING)
def test_proposals_are_in_order_apart_and_keep_the_total_time(name):
    seen = 0
    for beats, settings in cases(name):
        proposals = METHODS[name].propose(beats, Context(), **settings)
        remove, add, ectopic = (
            [at for proposal in proposals for at in getattr(proposal, part)]
            for part in ("remove", "add", "ectopic")
        )
        assert (np.diff([proposal.at for proposal in proposals]) > 0).all()
        assert len({*remove, *add, *ectopic}) == len(remove + add + ectopic)
        assert np.isin(remove + ectopic, beats.positions).all()
        assert not np.isin(add, beats.positions).any()
        assert time_by_segment(Repaired.mended(beats, remove, add).beats) == time_by_segment(beats)
        seen += len(proposals)
    assert seen
