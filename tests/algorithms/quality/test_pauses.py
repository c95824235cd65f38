import numpy as np
import pytest

from algorithms import METHODS, Beats, Context
from algorithms.flagging.shape.assessment import assess
from algorithms.flagging.shape.fixes import likeliest_fix
from algorithms.quality.pauses import GapKind, find_pauses
from algorithms.synthetic import SHAPES, synthetic_ecg

SHAPE = METHODS["shape"]
TIMES_S = np.cumsum(0.8 + 0.02 * np.sin(np.arange(80)))
AFTER = 40


def with_gap(holds, rate_hz=250, left_out=3):
    """An ECG, and its beats but for those in one gap, which ends at beat `AFTER`."""
    gap, symbols, gains = slice(AFTER, AFTER + left_out), np.full(80, "N"), np.ones(80)
    gains[gap] = {"beats": 1, "faded beats": 0.1, "P waves": 1}.get(holds, 0)
    if holds == "P waves":
        symbols[gap] = "P"
    times_s = TIMES_S.copy()
    if holds == "a beat on the T wave":
        times_s[AFTER], symbols[AFTER], gains[AFTER] = times_s[AFTER - 1] + 0.36, "V", 1
    shapes = {**SHAPES, "P": SHAPES["N"][:1]}
    ecg = synthetic_ecg(
        times_s,
        rate_hz,
        symbols=symbols,
        shapes=shapes,
        gains=gains,
        noise_mv=0.004,
        wander_mv=0.03,
    )
    beats = Beats.from_samples(np.rint(np.delete(TIMES_S, gap) * rate_hz), rate_hz)
    middle = ecg[beats.positions[AFTER - 1] + rate_hz // 2 : beats.positions[AFTER] - rate_hz // 2]
    angles = 2 * np.pi * np.arange(len(middle)) / rate_hz
    middle += {"NaN": np.nan, "flutter": np.sin(4 * angles), "hum": np.sin(60 * angles)}.get(
        holds, 0
    )
    if holds == "an overload":
        middle += 2.5 * np.hanning(len(middle))
    if holds == "a dead line":
        middle[:] = 0.08
    return ecg, beats


@pytest.mark.parametrize(("rate_hz", "gain"), [(125, 1000), (250, 1), (1000, -0.001)])
@pytest.mark.parametrize("holds", ["nothing", "P waves"])
def test_a_clean_empty_gap_is_a_pause(holds, rate_hz, gain):
    ecg, beats = with_gap(holds, rate_hz)
    assert find_pauses(beats, gain * ecg).pauses.tolist() == [beats.positions[39:41].tolist()]
    assert not len(find_pauses(beats, gain * ecg, longest_s=3.5))


@pytest.mark.parametrize(
    "holds",
    [
        "beats",
        "faded beats",
        "a beat on the T wave",
        "flutter",
        "hum",
        "NaN",
        "a dead line",
        "an overload",
    ],
)
def test_any_other_gap_is_no_pause_and_stays_suspect(holds):
    ecg, beats = with_gap(holds)
    assert find_pauses(beats, ecg).kinds.tolist() == [GapKind.NOT_EMPTY]
    assert SHAPE.run(beats, Context(ecg)).flagged[AFTER]


@pytest.mark.parametrize("left_out", [1, 3, 20])
@pytest.mark.parametrize("holds", ["nothing", "P waves"])
def test_shape_neither_suspects_nor_fills_a_pause(holds, left_out):
    ecg, beats = with_gap(holds, left_out=left_out)
    context = SHAPE.calibrated(beats, Context(ecg))
    flags = SHAPE.run(beats, context)
    assert not flags.flagged.any()
    assert not flags.flags_epoch.any()
    assert flags.reason(AFTER).startswith("after a real pause")
    fix = likeliest_fix(beats, context, assess(beats, context), AFTER, "")
    assert (fix.add, fix.remove) == ((), ())


def test_shape_adds_no_beat_to_an_asystole_that_ends_the_recording():
    for left_out, expected in ((0, 0), (1, 1)):
        ecg = synthetic_ecg(TIMES_S, 250, duration_s=70, noise_mv=0.03)
        beats = Beats.from_samples(TIMES_S[: 80 - left_out] * 250, 250)
        context = SHAPE.calibrated(beats, Context(ecg))
        assert len(SHAPE.propose(beats, context, **SHAPE.settings_with({}))) == expected


def test_lost_signal_and_a_series_with_no_ecg_give_no_pause():
    ecg, beats = with_gap("nothing")
    lost = beats.positions[AFTER] - np.array([[400, 300]])
    assert find_pauses(beats, ecg, lost).kinds.tolist() == [GapKind.UNREADABLE]
    gaps = find_pauses(beats, None)
    assert (gaps.kinds.tolist(), len(gaps.pauses)) == ([GapKind.NO_ECG], 0)
    assert "cannot be told from lost signal" in gaps.reason


def test_a_pause_that_meets_the_end_of_a_segment_is_cut_short_there():
    ecg, beats = with_gap("nothing", left_out=5)
    border = beats.positions[AFTER] - 200
    beats = Beats(beats.positions, (beats.positions >= border).astype(int), 250)
    gaps = find_pauses(beats, ecg, None, np.array([[0, border], [border, len(ecg)]]))
    assert gaps.pauses.tolist() == [[beats.positions[AFTER - 1], border]]
    assert gaps.cut_short.tolist() == [True]


@pytest.mark.parametrize("count", [0, 1, 2])
def test_too_few_beats_give_nothing_and_the_reason(count):
    gaps = find_pauses(Beats.from_samples([100, 2000][:count], 250), np.zeros(5000))
    assert (len(gaps), gaps.reason) == (0, "fewer than 3 beats")
