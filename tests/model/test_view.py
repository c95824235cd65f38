from datetime import datetime

import numpy as np
import pytest

from reviewer.model.place import Ground, Place
from reviewer.model.timeline import Timeline
from reviewer.model.traces import Envelope, WithoutBaseline, trace
from tests.recordings import review_of_beats, steady
from widgets.clock import Clock


def one_run(signal):
    return Timeline(250.0, np.array([0]), np.array([len(signal)]), np.array([0.0]))


@pytest.mark.parametrize("width_s", [2, 60, 600, 3000, 12_000])
def test_a_tip_of_one_sample_shows_at_every_zoom(width_s):
    signal = np.zeros(3_000_000, np.float32)
    signal[[1_500_001, 1_500_101]] = 1, -1
    span_s = (6000 - width_s / 2, 6000 + width_s / 2)
    times_s, values = trace(signal, one_run(signal), Envelope.of(signal), span_s, 1000)
    assert (values.max(), values.min()) == (1, -1)
    assert len(values) <= 4100
    assert times_s[values.argmax()] == pytest.approx(6000.004, abs=width_s / 1000)


def test_the_baseline_filter_removes_wander_whatever_slice_is_read():
    ecg = steady().astype(np.float32)
    filtered = WithoutBaseline(ecg + 3 + np.sin(np.arange(len(ecg)) / 1500).astype("f4"), 240)
    assert filtered[:][300:-300] == pytest.approx(ecg[300:-300], abs=0.08)
    assert filtered[1234:2345] == pytest.approx(filtered[:][1234:2345], abs=1e-5)


def test_the_epoch_in_hand_follows_the_view_and_a_jump_keeps_the_zoom():
    ground = Ground(600.0, review_of_beats(range(0, 600_001, 1000)).detections)
    assert [ground.scrolled(Place(), by_s).epoch for by_s in (-99, 20, 40, 9999)] == [0, 0, 1, 9]
    assert ground.at_time(Place(), 200).span_s == (180, 240)
    assert ground.at_time(Place(0, 10), 200).span_s == (195, 205)


@pytest.mark.parametrize("start", [None, datetime(2020, 1, 1, 22, 30, 15)])
@pytest.mark.parametrize("duration_s", [600, 400_000])
def test_a_time_that_is_shown_can_be_typed(start, duration_s):
    clock = Clock.of(start, duration_s)
    for time_s in np.random.default_rng(0).integers(duration_s, size=50).tolist():
        assert clock.parse(clock.text(time_s)) == time_s
    assert clock.parse("90") == 90
    with pytest.raises(ValueError, match="not a time"):
        clock.parse("noon")
