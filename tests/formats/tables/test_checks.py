"""A table's reading is tested against its data."""

import re
import zipfile
from datetime import datetime, time, timedelta

import numpy as np
import pytest
from openpyxl import Workbook

from reviewer.errors import ReviewerError
from reviewer.formats.choice import NeedsChoice
from reviewer.formats.readers.registry import read_beats, read_recording
from tests.formats.made_device_files import COUNTS, WAVE, zip_bytes
from tests.formats.made_files import ECG, ecg_table, lines, write

RR = np.random.default_rng(1).integers(700, 1100, 120)
ENDS = np.cumsum(RR)
LONG = np.tile(COUNTS, 6).astype(int)


def timed(rows, pattern="{t:.3f},{v}", header="time_s,rr_ms"):
    return lines(header, *(pattern.format(t=ENDS[n] / 1000, v=RR[n]) for n in rows))


def dated(pattern, start, pause=timedelta(), header="time,rr"):
    stamps = (
        start + timedelta(milliseconds=int(t)) + pause * (n >= 60) for n, t in enumerate(ENDS)
    )
    return lines(header, *(f"{stamp:{pattern}},{v}" for stamp, v in zip(stamps, RR, strict=True)))


def on_a_grid(step_s):
    times_s = np.arange(0, ENDS[-1] / 1000, step_s)
    held = RR[np.searchsorted(ENDS, 1000 * times_s, "right")]
    return lines("time_s,rr_ms", *map("{:.2f},{}".format, times_s, held))


MIDNIGHT = datetime(2024, 3, 4, 23, 59, 30)
SAME_INTERVALS = {
    "newest first": timed(range(119, -1, -1)),
    "sent twice": timed([*range(50), *range(40, 120)]),
    "sent twice, whole seconds": timed([*range(50), *range(40, 120)], "{t:.0f},{v}"),
    "held": on_a_grid(0.25),
    "ten a line": lines(*(" ".join(map(str, row)) for row in RR.reshape(-1, 10))),
    "two slots": lines(
        "time,rr1,rr2",
        *(f"{ENDS[n] / 1e3},{RR[n]},{RR[n + 1] if n % 3 else ''}" for n in range(120) if n % 3 < 2),
    ),
    "beside time and rate": lines(
        *(f"{t} {v} {60_000 / v:.1f}" for t, v in zip(ENDS, RR, strict=True))
    ),
    "thousands, german": lines("RR", *(f"{v:,}".replace(",", ".") for v in RR)),
    "in 1/1000 s": timed(range(120), header="time [s],RR [s/1000]"),
    "through midnight": dated("%d/%m/%Y %H:%M:%S.%f", MIDNIGHT),
    "through midnight, american": dated("%m/%d/%y %H:%M:%S.%f", MIDNIGHT),
    "packets": lines(
        "time,rr", *(f'{ENDS[n + 1] / 1e3},"[{RR[n]}, {RR[n + 1]}]"' for n in range(0, 120, 2))
    ),
}


@pytest.mark.parametrize("name", SAME_INTERVALS)
def test_intervals_come_out_once_each_and_in_order(read, name):
    beats = read(SAME_INTERVALS[name]).beats
    assert (beats.ticks.tolist(), beats.rate_hz, beats.breaks) == ([0, *ENDS], 1000, ())


def test_equal_intervals_in_one_packet_both_count(read):
    assert read(lines("time_s,rr", *(f"{n // 2},500" for n in range(100)))).duration_s == 50


@pytest.mark.parametrize(
    "text",
    [on_a_grid(2), lines("rr", *np.repeat(RR, 3)), lines("rr_s", *(ENDS / 1000)[:40].round(3))],
    ids=["sampled", "held with no time", "beat times"],
)
def test_intervals_that_do_not_behave_as_such_are_asked_about(read, text):
    with pytest.raises(NeedsChoice, match=r"--kind .*rr"):
        read(text)
    assert read(text, kind="rr").warnings


def test_single_lost_packets_are_gaps_so_that_time_adds_up(read):
    jitter_s = np.random.default_rng(0).uniform(0, 0.3, 120)
    rows = (
        f"{ENDS[n] / 1000 + jitter_s[n]:.3f},{RR[n]}" for n in range(120) if n % 20 not in (9, 10)
    )
    recording = read(lines("time_s,rr", *rows))
    assert recording.duration_s == pytest.approx(ENDS[-1] / 1000, abs=1.5)


def test_an_interval_too_long_for_a_heart_is_lost_signal_but_a_pause_is_not(read):
    recording = read(lines(*RR[:9], 30_000, *RR[9:20], 4000, *RR[20:]))
    assert recording.beats.breaks == (10,)
    assert recording.warnings[0].startswith("line 10: over 10 s")


@pytest.mark.parametrize(
    ("pattern", "day", "header"),
    [
        ("%d/%m/%Y %H:%M:%S.%f", 14, "time,rr"),
        ("%m/%d/%y %I:%M:%S.%f %p", 14, "time,rr"),
        ("%d %b %Y %H:%M:%S.%f", 4, "time,rr"),
        ("%a %b %d %H:%M:%S.%f UTC %Y", 4, "time,rr"),
        ("%Y-%m-%d,%H:%M:%S.%f", 4, "date,time,rr"),
    ],
)
def test_dates_count(read, pattern, day, header):
    recording = read(dated(pattern, datetime(2024, 3, day, 18), timedelta(days=1), header))
    assert (recording.beats.breaks, recording.start_time.day) == ((61,), day)
    assert recording.duration_s == pytest.approx(86_400 + ENDS[-1] / 1000)


def test_day_and_month_are_asked_about_where_it_matters(read):
    text = dated("%d/%m/%Y %H:%M:%S.%f", datetime(2024, 3, 4, 18), timedelta(days=1))
    with pytest.raises(NeedsChoice, match=re.escape("--dates dmy|mdy")):
        read(text)
    days = [read(text, dates=order).duration_s // 86_400 for order in ("dmy", "mdy")]
    assert days == [1, 30]


SAME_COUNTS = {
    "all thousands": ecg_table("time_s,ECG", '{t:.3f},"{v:,}"', values=LONG + 2000),
    "thousands in time": lines(
        "time_ms,ECG", *(f'"{5000 + 4 * n:,}",{v + 2000}' for n, v in enumerate(LONG))
    ),
    "german thousands": ecg_table("time_s;ECG", "{t:.3f};{v:_}", values=LONG + 2000)
    .replace(".", ",")
    .replace("_", ".")
    .replace("time.s", "t"),
    "excel days": lines(
        "Time,ECG", *(f"{45355.5 + n / 250 / 86400:.10f},{v + 2000}" for n, v in enumerate(LONG))
    ),
    "pandas elapsed": ecg_table("time,ecg", "0 days 00:00:{t:09.6f},{v}", values=LONG + 2000),
    "count of samples": ecg_table("sec,CH1\n,6000", values=LONG + 2000),
    "called Count": ecg_table("Timestamp,Count", "{ms:.0f},{v}", values=LONG + 2000),
    "a remark": ecg_table(values=LONG + 2000).replace("\n12.000", ",stand up\n12.000"),
    "shimmer": ecg_table(
        '"sep=\t"\nS_Timestamp\tS_ECG_Status1\tS_ECG_LA-RA\t\nms\tno_units\tmV\t',
        "{ms}\t128\t{v}\t",
        values=LONG + 2000,
    ),
    "newest first": lines("time_s,ecg", *ecg_table(values=LONG + 2000).split()[:0:-1]),
    "one cell": f"id,sampling_rate,hr,samples\na1,250,70,[{'  '.join(map(str, LONG + 2000))}]\n",
    "packets": lines(
        "timestamp,ecg",
        *(f'{4 * n},"{(LONG[n : n + 20] + 2000).tolist()}"' for n in range(0, 6000, 20)),
    ),
}


@pytest.mark.parametrize("name", SAME_COUNTS)
def test_converter_counts_keep_their_size_rate_and_order(read, name):
    recording = read(SAME_COUNTS[name])
    assert (recording.leads[0].rate_hz, recording.runs, recording.warnings) == (250, (), ())
    np.testing.assert_array_equal(recording.leads[0].signal[:], LONG + 2000)


def test_a_thousand_far_down_a_column_is_no_decimal(read):
    values = np.append(LONG // 2, [1050, 1000, -1200])
    text = ecg_table("time_s\tECG", "{t:.3f}\t{v:,}", values=values)
    np.testing.assert_array_equal(read(text).leads[0].signal[:], values)


def test_three_decimals_stay_decimals(read):
    text = ecg_table("time_s,ECG", "{t:.3f},{v:.3f}", values=LONG / 1000 + 2)
    for resaved in (text, text.replace(",", ";").replace(".", ",")):
        np.testing.assert_allclose(read(resaved).leads[0].signal[:], LONG / 1000 + 2, rtol=1e-6)


@pytest.mark.parametrize(
    "counts",
    [
        512 + LONG / 5 + 60 * np.sin(np.arange(6000) * 2 * np.pi / 5),
        512 + 150 * np.sin(np.arange(6000) / 15),
    ],
    ids=["mains hum", "pulse wave"],
)
def test_converter_counts_are_not_taken_for_intervals(read, counts):
    with pytest.raises(NeedsChoice, match="--kind") as need:
        read(lines(*np.rint(counts).astype(int)))
    assert [r.is_intervals for r in need.value.readings if len(r.values)] == [False, True]


def test_a_slow_signal_is_not_taken_for_beat_times(read):
    with pytest.raises(ReviewerError):
        read(ecg_table("time_s,SpO2", "{n},97"))


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (ecg_table(values=WAVE), "no QRS"),
        (ecg_table(values=np.append(LONG, -32768)), "line 6002: -32768"),
        (lines("interval_s", *RR / 200), "check that these are heartbeats"),
        (lines("subject,rr", *(f"{n // 60},{v}" for n, v in enumerate(RR))), "line 62: subject"),
    ],
    ids=range(4),
)
def test_what_may_not_be_what_it_is_called_is_warned_of(read, text, warning):
    assert warning in " ".join(read(text).warnings)


def test_classes_are_used_though_their_column_has_no_name(read):
    classes = ["N"] * 117 + ["V", "X", "N"]
    for values, first in ((ENDS / 1000, ()), (RR, (".",))):
        symbols = read(lines(*map("{} {}".format, values, classes))).beats.symbols
        assert symbols == (*first, *classes[:-2], "?", "N")


@pytest.mark.parametrize(
    "header",
    [
        "ECG Jane Roe",
        "Roe",
        "Nom,Jane Roe",
        "Jane,Roe",
        "time,ECG (Jane Roe)",
        "Operator,Roe,",
        "ekg jane roe",
        "Patient,Li",
        "ECG Magnus Li",
        "time,ECG Roe,Resp",
        "time,roe_ecg,Resp",
        "time,RoeECG",
        "time,ECGRoe",
        "time,Roe",
        "Time Roe,ECG",
    ],
)
def test_a_name_above_the_rows_goes_no_further(read, header):
    row = "{t:.3f},{v}" + ",0" * (header.count(",") - 1) if "," in header else "{v}"
    recording = read(ecg_table(header, row), rate_hz=250, channel=str(int("," in header)))
    np.testing.assert_array_equal(recording.leads[0].signal[:], np.float32(ECG))
    assert not re.search(r"jane|roe|magnus|\bli\b", repr(recording), re.IGNORECASE)


def test_a_file_of_peaks_has_thousands_read_and_a_bad_row_named(tmp_path):
    path = write(tmp_path / "a.csv", lines("sample", 53, 855, '"1,052"', '"2,000"'))
    assert read_beats(path, rate_hz=250).ticks.tolist() == [53, 855, 1052, 2000]
    with pytest.raises(ReviewerError, match="line 3: not a beat"):
        read_beats(write(path, lines("time_s,symbol", "0.2,N", "x1.0,N", "1.8,N")), rate_hz=250)
    with pytest.raises(ReviewerError, match="in ms: give it one column headed sample"):
        read_beats(write(path, lines("time", 200, 1000, 1800)), rate_hz=250)


def test_a_strict_workbook_whose_clock_passes_midnight(tmp_path):
    book = Workbook()
    book.active.append(["Time", "ECG"])
    for n, value in enumerate(ECG):
        book.active.append([1 + (n - 500) / 250 / 86_400, value])
        book.active.cell(n + 2, 1).number_format = "hh:mm:ss.000"
    book.save(path := tmp_path / "a.xlsx")
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    ordinary = rb"http://schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006/"
    strict = {
        name: re.sub(ordinary, rb"http://purl.oclc.org/ooxml/\1/", part)
        for name, part in parts.items()
    }
    path.write_bytes(zip_bytes(strict))
    recording = read_recording(path)
    assert (recording.duration_s, recording.start_time.time()) == (4, time(23, 59, 58))
    parts["xl/worksheets/sheet1.xml"] = b"<worksheet><row>" + b"<c><v>800</v></c>" * 600_000
    path.write_bytes(zip_bytes(parts))
    with pytest.raises(ReviewerError, match="wider than a sheet"):
        read_recording(path)


@pytest.mark.parametrize(
    "table",
    [
        timed(range(120)),
        dated("%H:%M:%S", MIDNIGHT),
        lines("n,rr_ms", *(f"{n},{v}" for n, v in enumerate(RR))),
    ],
    ids=["seconds", "clock", "numbered"],
)
def test_summary_rows_under_the_intervals_are_left_out(read, table):
    assert not read(table).warnings
    recording = read(lines(table.rstrip(), "Mittelwert,900", "SD,115"))
    assert np.diff(recording.beats.ticks).tolist() == RR.tolist()
    assert recording.warnings == ("lines 122, 123: skipped, a summary and not an interval",)


MEAN, SD = f"{RR.mean():.1f}", f"{RR.std(ddof=1):.1f}"
CELLS = list(map(str, RR))


@pytest.mark.parametrize(
    "rows",
    [
        [*CELLS, MEAN, SD],
        [*CELLS, f"{RR.mean():.0f}", f"{RR.std():.0f}", str(RR.min()), "0.31"],
        ["RR", *CELLS, "", f"{RR.mean():.0f}"],
        ["RR", *CELLS, str(RR.sum())],
        ["RR", *CELLS, "Moyenne", MEAN, "ET", SD],
        ["t,RR", *map("{},{}".format, ENDS / 1000, RR), f",{MEAN}", f",{SD}"],
        ["class,RR", *(f"N,{v}" for v in RR), f"MW,{MEAN}", f"SD,{SD}"],
        ["n,RR", f"MW,{MEAN}", f"SD,{SD}", *(f"{n},{v}" for n, v in enumerate(RR))],
        ["120", *CELLS],
    ],
    ids=["bare", "whole", "apart", "sum", "titled", "no time", "classes", "on top", "count"],
)
def test_a_summary_with_any_label_or_none_is_left_out(read, rows):
    recording = read(lines(*rows))
    assert np.diff(recording.beats.ticks).tolist() == RR.tolist()
    assert [w for w in recording.warnings if "not a row" not in w][-1].endswith("not an interval")


def test_a_summary_beside_the_first_intervals_does_not_hide_them(read):
    notes = [f"Mean,{MEAN}", f"SD,{SD}", *[","] * 238]
    recording = read(lines(*map("{},,{}".format, [*RR, *RR], notes)))
    assert np.diff(recording.beats.ticks).tolist() == [*RR, *RR]


@pytest.mark.parametrize("last", [round(RR.mean()), RR.min(), 290, 2400])
def test_a_last_interval_that_is_only_usual_or_only_odd_is_kept(read, last):
    assert np.diff(read(lines(*CELLS, str(last))).beats.ticks).tolist() == [*RR, last]


def test_a_dash_in_the_row_of_units_is_no_unit(read):
    rows = (f"{n / 250},{v}" for n, v in enumerate(LONG))
    (lead,) = read(lines("time,ecg_mV", "s,-", *rows)).leads
    assert (lead.name, lead.unit) == ("ecg_mV", "mV")


def test_a_signal_after_an_empty_first_column_keeps_its_own_heading(read):
    header = [
        "Channels\t1\t",
        "X_Dimension\tTime\t",
        "***End_of_Header***\t\t",
        "X_Value\tVoltage\tComment",
    ]
    recording = read(lines(*header, *(f"\t{v}" for v in LONG)), rate_hz=250)
    assert (recording.leads[0].name, recording.warnings) == ("Voltage", ())
    assert recording.leads[0].signal[:].tolist() == LONG.tolist()
