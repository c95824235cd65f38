import numpy as np
import pytest

from reviewer.model.timeline import Timeline
from reviewer.view.display.traces import Envelope, WithoutBaseline, trace
from tests.recordings import steady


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
