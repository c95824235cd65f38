"""Shapes in which laboratory programs and wearables save a table."""

import numpy as np
import pytest

from reviewer.formats.choice import NeedsChoice
from tests.formats.made_files import lines
from tests.recordings import spikes

RANDOM = np.random.default_rng(2)
RR = RANDOM.integers(600, 1000, 120)
ENDS_S = np.cumsum(RR) / 1000
ECG = spikes(np.arange(0.5, 20, 0.83), 20, 250).round(4)
ROWS = np.arange(3000)


def in_packets(pattern, joint):
    seconds = range(int(ENDS_S[-1]) + 1)
    packets = (joint.join(map(str, RR[ENDS_S.astype(int) == s])) for s in seconds)
    return map(pattern.format, seconds, packets)


def toggled():
    times_s = np.arange(ENDS_S[0], ENDS_S[-1] + 0.056, 0.056)
    beats = np.searchsorted(ENDS_S, times_s, "right") - 1
    return map("{:.3f},{}".format, times_s, RR[beats] * (-1) ** beats)


BEATS_S = np.append(0, ENDS_S)
SAME_INTERVALS = {
    "listed in a cell": lines("time_s,hr,rr", *in_packets('{},75,"{}"', ";")),
    "listed with spaces": lines("time_s;RR (ms)", *in_packets("{};{}", " ")),
    "sign flipped at each beat": lines("time_s,RtoR", *toggled()),
    "minutes": lines("Beat,Time (min)", *(f"{n},{t / 60:.7f}" for n, t in enumerate(BEATS_S))),
    "rdann": lines(*(f"{t // 60:.0f}:{t % 60:06.3f} {t * 360:7.0f} N 0 0 0" for t in BEATS_S)),
}


@pytest.mark.parametrize("name", SAME_INTERVALS)
def test_every_interval_is_read_once(read, name):
    beats = read(SAME_INTERVALS[name]).beats
    np.testing.assert_allclose(np.diff(beats.ticks) / beats.rate_hz, RR / 1000, atol=1e-4)
    assert not beats.breaks


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("X[s],Resp,X[s],ECG", "{slow},{resp},{fast},{v}"),
        ("Resp,time_resp,ECG,time_ecg", "{resp},{slow},{v},{fast}"),
        ("time1,ECG,time2,Resp", "{fast},{v},{slow},{resp}"),
    ],
)
def test_a_signal_is_timed_by_its_own_time_column(read, header, row):
    rows = (
        row.format(slow=n / 50, resp=round(np.sin(n / 30), 3), fast=n / 250, v=v)
        for n, v in enumerate(ECG)
    )
    (channel,) = read(lines(header, *rows)).channels
    assert (channel.name, channel.rate_hz) == ("ECG", 250)


def test_numbered_columns_are_a_packet_only_if_each_row_leads_on_to_the_next(read):
    def table(rows, step_s):
        header = "time_s," + ",".join(f"ecg{n}" for n in range(10))
        return lines(
            header, *(",".join(map(str, [n * step_s, *row])) for n, row in enumerate(rows))
        )

    (joined,) = read(table(ECG.reshape(-1, 10), 0.04)).leads
    assert joined.rate_hz == 250
    np.testing.assert_array_equal(joined.signal[:], np.float32(ECG))
    assert len(read(table(np.outer(ECG, np.linspace(1, 1.1, 10)), 0.004)).leads) == 10


@pytest.mark.parametrize("heading", ["Breath interval (ms)", "QT", "StrideTime", "Mean RR (ms)"])
def test_other_timings_are_not_taken_for_beats_unasked(read, heading):
    text = lines(f"n,{heading}", *(f"{n},{v}" for n, v in enumerate(RR)))
    with pytest.raises(NeedsChoice, match="by its heading"):
        read(text, channel=heading if heading == "StrideTime" else None)
    assert len(read(text, kind="rr", channel=heading).beats.ticks) == len(RR) + 1


def test_a_heading_that_hints_at_1024ths_gets_a_warning(read):
    assert "1/1024 s" in read(lines("rr_1024", *RR)).warnings[0]


def noise(size):
    return RANDOM.normal(0, size, len(ROWS))


COUNTS = {
    "a faint pulse": 1000 + 40 * np.sin(ROWS / 30) + 15 * np.sin(ROWS / 15 + 1) + noise(0.3),
    "a noisy pressure": 800 + 60 * (ROWS % 100 < 30) * np.sin(ROWS % 100 / 9.5) + noise(3),
}
INTERVALS = {
    "fibrillation": RANDOM.gamma(12, 55, len(ROWS)),
    "bigeminy": 800 + 250 * (-1) ** ROWS + noise(15),
    "trigeminy": np.tile([800, 520, 1080], 1000) + noise(10),
    "breathing": 900 + 60 * np.sin(ROWS * 1.4) + noise(15),
    "an exercise test": np.interp(ROWS, [0, 2400, 3000], [900, 320, 700]) + noise(1.5),
    "paced": 857 + noise(0.4),
}


@pytest.mark.parametrize("name", COUNTS)
def test_bare_converter_counts_are_asked_about(read, name):
    with pytest.raises(NeedsChoice, match="may be intervals, or an ECG"):
        read(lines(*np.rint(COUNTS[name]).astype(int)))


@pytest.mark.parametrize("name", INTERVALS)
def test_bare_intervals_are_not_asked_about(read, name):
    assert len(read(lines(*np.rint(INTERVALS[name]).astype(int))).beats.ticks) == len(ROWS) + 1
