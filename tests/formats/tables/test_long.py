"""The quick way through a long table gives what reading every cell gives."""

from datetime import datetime, timedelta

import numpy as np
import pytest

from reviewer.errors import ReviewerError
from reviewer.formats.readers.registry import read_recording
from reviewer.formats.tables.long import blocks, reading
from reviewer.model.recording import ReadOptions
from tests.recordings import spikes

ROWS = 3000
CLOCK_FORMS = [
    str,
    lambda moment: moment.isoformat(timespec="milliseconds"),
    lambda moment: f"{moment.isoformat()}123",
    lambda moment: f"{moment.isoformat()}Z",
    lambda moment: f'"{moment}+02:00"',
    lambda moment: f"{moment:%H:%M:%S.%f}"[:-3],
    lambda moment: f"{moment:%H:%M:%S.%f}".rstrip("0").rstrip("."),
    lambda moment: f"{moment:%d.%m.%Y %H:%M:%S.%f}",
    lambda moment: f"{moment:%d/%m/%Y %H:%M:%S.%f}",
    lambda moment: f"{moment:%I:%M:%S.%f %p}",
]


def clock_times(times_s, random):
    """In one of the usual forms, and often through midnight."""
    start = datetime(2024, 2, 28, 23, 59, 58) - timedelta(seconds=random.uniform(0, 20))
    form = random.choice(CLOCK_FORMS)
    return [form(start + timedelta(seconds=each)) for each in times_s.tolist()]


def table(random, clock_share=0.0):
    """The lines of an ECG table in one of many usual forms, and the options that it needs."""
    rate_hz = random.choice([128, 130.0137, 250, 360, 500])
    ecg = spikes(np.arange(0.3, 50, 0.8), ROWS / rate_hz, rate_hz)[:ROWS]
    ecg = ecg if random.random() < 0.6 else np.rint(400 * ecg + 2048)
    times = np.arange(len(ecg)) / rate_hz + random.choice([0, 0, 1.7e9])
    for row in random.integers(ROWS, size=random.integers(3)):
        times[row:] += random.uniform(0.1, 50)
    digits = "{:.0f}" if ecg.mean() > 100 else random.choice(["{:.3f}", "{!r}", "{:.18e}"])
    columns = {"time (s)": map(random.choice(["{:.4f}", "{:.6f}", "{!r}"]).format, times.tolist())}
    if random.random() < clock_share:
        columns["time (s)"] = clock_times(times - times[0], random)
    columns["ECG"] = map(digits.format, ecg.tolist())
    if random.random() < 0.3:
        columns["V5"] = map(digits.format, (-ecg).tolist())
    if random.random() < 0.2:
        columns["event"] = ["rest"] * len(ecg)
    if untimed := random.random() < 0.3:
        del columns["time (s)"]
    separator = random.choice(list(",;\t"))
    rows = [separator.join(row) for row in [columns, *zip(*columns.values(), strict=True)]]
    if separator == ";" and len(columns) > 1:
        rows = [row.replace(".", ",") for row in rows]
    return rows, separator, ReadOptions(rate_hz=float(rate_hz) if untimed else None)


def damaged(rows, separator, random):
    at = int(random.integers(ROWS // 2, ROWS - 10))
    cells = rows[at].split(separator)

    def with_cell(nth, text):
        return [separator.join([*cells[:nth], text, *cells[nth + 1 :]])]

    ecg = rows[0].split(separator).index("ECG")
    faults = [
        *(with_cell(ecg, text) for text in ("", "nan", "inf", "x", "-32768", "1.052", '"7"')),
        *([], [""], [rows[at]] * 2, [rows[0]], ["# lead off"], [cells[0]], [rows[at - 500]]),
        [rows[at] + separator + "1"],
        with_cell(0, ""),
    ]
    return [*rows[:at], *faults[random.integers(len(faults))], *rows[at + 1 :]]


def outcome(path, options):
    try:
        recording = read_recording(path, options)
    except ReviewerError as error:
        return str(error)
    channels = [
        (c.name, c.rate_hz, c.unit, c.kind, c.may_hold_nan, c.signal[:].tobytes())
        for c in recording.channels
    ]
    runs = [(round(run.start_s, 6), run.duration_s) for run in recording.runs]
    return channels, runs, recording.warnings, recording.reading, recording.start_time


@pytest.fixture
def both_ways(tmp_path, monkeypatch):
    """Checks that they agree, and says whether the quick way was taken to the end."""

    def read(text, options):
        path, slow = tmp_path / "a.csv", []
        path.write_bytes(text.encode())
        expected = outcome(path, options)
        with monkeypatch.context() as patch:
            patch.setattr(reading, "LONG_FROM_BYTES", 0)
            patch.setattr(reading, "HEAD_BYTES", len(text) // 3)
            patch.setattr(blocks, "BLOCK_BYTES", len(text) // 5)
            whole = reading.read_delimited
            patch.setattr(reading, "read_delimited", lambda path: slow.append(1) or whole(path))
            assert outcome(path, options) == expected
        return not slow

    return read


def test_plain_tables_take_the_quick_way_to_the_same_recording(both_ways):
    quick = []
    for seed in range(25):
        random = np.random.default_rng(seed)
        rows, _, options = table(random)
        end = str(random.choice(["\n", "\r\n"]))
        quick.append(both_ways(end.join(rows) + end * random.integers(3), options))
    assert all(quick)


@pytest.mark.parametrize("first_seed", [100, 200])
def test_a_fault_far_down_the_table_is_met_as_it_would_be_in_a_short_one(both_ways, first_seed):
    for seed in range(first_seed, first_seed + 25):
        random = np.random.default_rng(seed)
        rows, separator, options = table(random)
        both_ways("\n".join(damaged(rows, separator, random)) + "\n", options)


def test_a_sample_halfway_between_two_float32_values_is_rounded_as_python_does(both_ways):
    random = np.random.default_rng(0)
    low = spikes(np.arange(0.3, 24, 0.8), 24, 250).astype(np.float32)
    halfway = (low.astype(float) + np.nextafter(low, np.float32(9))) / 2
    samples = np.nextafter(halfway, random.choice([-9.0, 9.0], len(low)))
    assert both_ways("\n".join(["ECG", *map(repr, samples.tolist())]), ReadOptions(rate_hz=250))


def test_clock_times_take_the_quick_way_and_their_faults_read_as_before(both_ways):
    quick = []
    for seed in range(60):
        random = np.random.default_rng(seed)
        rows, separator, options = table(random, clock_share=1.0)
        if options.rate_hz is None:
            quick.append(both_ways("\n".join(rows), options))
            both_ways("\r\n".join(damaged(rows, separator, random)), options)
    assert np.mean(quick) > 0.4


@pytest.mark.parametrize(
    "cell", ["2024-02-30 10:00:08.000", "2024-02-28 10:00:61.000", "2024-02-28 10:00:08.0x0"]
)
def test_an_impossible_clock_time_is_left_to_the_careful_reader(both_ways, cell):
    ecg, start = spikes(np.arange(0.3, 50, 0.8), 12, 250), datetime(2024, 2, 28, 10)
    times = [
        f"{start + timedelta(milliseconds=4 * n):%Y-%m-%d %H:%M:%S.%f}"[:-3] for n in range(ROWS)
    ]

    def text():
        return "time,ECG\n" + "".join(f"{t},{v:.3f}\n" for t, v in zip(times, ecg, strict=False))

    assert both_ways(text(), ReadOptions())
    times[2000] = cell
    assert not both_ways(text(), ReadOptions())


def test_every_value_whose_last_digits_decide_its_float32_is_read_again():
    random = np.random.default_rng(0)
    low = (random.choice([-1, 1], 9000) * 10 ** random.uniform(-9, 9, 9000)).astype(np.float32)
    halfway = (low.astype(float) + np.nextafter(low, np.float32(np.inf))) / 2
    values = halfway + random.uniform(-0.8, 0.8, 9000) * (1e-15 * np.abs(halfway) + 1e-16)
    assert len(blocks._may_round_wrongly(values)) == len(values)
    assert not len(blocks._may_round_wrongly(np.arange(-999, 999) / 1000))
