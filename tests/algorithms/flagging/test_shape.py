import numpy as np
import pytest

from algorithms import METHODS, Beats, Context
from algorithms.families import find_families
from algorithms.synthetic import synthetic_ecg

SHAPE = METHODS["shape"]
MISSED, ECTOPIC = 60, 90


def recording(rate_hz=250.0):
    """A ventricular beat, a beat that is not detected, and a T wave that is."""
    times_s = np.cumsum(0.8 + 0.02 * np.sin(np.arange(130)))
    times_s[ECTOPIC] -= 0.28
    symbols = ["V" if n == ECTOPIC else "N" for n in range(len(times_s))]
    ecg = synthetic_ecg(times_s, rate_hz, symbols=symbols, noise_mv=0.01)
    true = np.rint(times_s * rate_hz).astype(int)
    spurious = true[30] + round(0.3 * rate_hz)
    return (
        ecg,
        true,
        spurious,
        Beats.from_samples(np.sort([*np.delete(true, MISSED), spurious]), rate_hz),
    )


@pytest.mark.parametrize(("rate_hz", "gain"), [(250, 1), (128, -1000), (1000.5, 0.001)])
def test_detection_errors_are_suspected_and_an_ectopic_beat_is_only_shown(rate_hz, gain):
    ecg, true, spurious, beats = recording(rate_hz)
    flags = SHAPE.run(beats, Context(gain * ecg))
    assert beats.positions[flags.flagged].tolist() == [spurious, true[MISSED + 1]]
    places = np.searchsorted(beats.positions, [spurious, true[MISSED + 1], true[ECTOPIC]])
    reasons = [flags.reason(index).partition(" (")[0] for index in places]
    assert reasons == ["likely spurious", "likely missed beat before", "real but early"]


@pytest.mark.parametrize("with_ecg", [True, False])
def test_the_proposed_fixes_restore_the_true_beats(with_ecg):
    ecg, true, spurious, beats = recording()
    context = SHAPE.calibrated(beats, Context(ecg if with_ecg else None))
    removal, addition = SHAPE.propose(beats, context, **SHAPE.settings_with({}))
    assert removal.remove == (spurious,)
    assert addition.add == pytest.approx([true[MISSED]], abs=8)


def test_a_run_of_beats_is_judged_as_it_is_in_the_whole():
    ecg, _, _, beats = recording()
    context, settings = SHAPE.calibrated(beats, Context(ecg)), SHAPE.settings_with({})
    whole, reach = SHAPE.flag(beats, context, **settings).score, SHAPE.reach_beats
    part = SHAPE.flag(beats[25 - reach : 35 + reach], context, **settings).score
    assert part[reach:-reach] == pytest.approx(whole[25:35], abs=0.02)


@pytest.mark.parametrize("seed", range(8))
def test_any_detections_on_any_signal_get_a_suspicion_and_one_family(seed):
    random = np.random.default_rng(seed)
    ecg = (np.zeros(5000), random.standard_normal(5000))[seed % 2].astype(np.float32)
    beats = Beats.from_samples(np.unique(random.integers(5000, size=seed**3 // 4)), 250)
    score = SHAPE.run(beats, Context(ecg)).score
    assert len(score) == len(beats)
    assert np.all((score >= 0) & (score <= 1))
    members = [index for family in find_families(ecg, None, beats) for index in family.members]
    assert sorted(members) == list(range(len(beats)))


def test_families_part_normal_from_ventricular_beats_and_put_the_oddest_first():
    times_s = np.arange(1, 161) * 0.8
    symbols = ["V" if n % 8 == 3 else "N" for n in range(160)]
    ecg = synthetic_ecg(times_s, 250, symbols=symbols, noise_mv=0.01)
    ecg[round(times_s[50] * 250) + 25 :][:20] += 0.25
    normal, ventricular = find_families(ecg, None, Beats.from_samples(times_s * 250, 250))
    assert sorted(ventricular.members) == list(range(3, 160, 8))
    assert (len(normal.members), normal.members[0]) == (140, 50)
