from datetime import datetime, timedelta

import numpy as np
import pytest

from reviewer.errors import ReviewerError
from reviewer.formats.choice import NeedsChoice
from reviewer.formats.readers.registry import read_beats, read_recording
from reviewer.model.recording import ReadOptions
from tests.formats.made_files import ECG, RR_MS, ecg_table, lines, write

PLAIN = ecg_table()
LONG = np.tile(ECG, 6)  # more than one block of lines
START = datetime(2024, 3, 14, 23, 59, 58)


def assert_is_ecg(recording, rate_hz=250, values=ECG):
    assert (recording.leads[0].rate_hz, recording.runs) == (rate_hz, ())
    np.testing.assert_array_equal(recording.leads[0].signal[:], np.float32(values))


def clock_table(pattern, rate_hz=250):
    stamps = (START + timedelta(seconds=n / rate_hz) for n in range(len(ECG)))
    return lines(
        "when;ecg", *(f"{stamp:{pattern}};{v}" for stamp, v in zip(stamps, ECG, strict=True))
    )


SAME_ECG = {
    "crlf": PLAIN.replace("\n", "\r\n"),
    "cr": PLAIN.replace("\n", "\r"),
    "no last line end": PLAIN.rstrip(),
    "tabs": PLAIN.replace(",", "\t"),
    "bars": PLAIN.replace(",", "|"),
    "spaces": ecg_table("time (s)  ECG (mV)", "  {t:.3f}   {v}"),
    "decimal commas": PLAIN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": ecg_table("t,ecg", '"{t:.3f}";"{v}"')
    .replace(".", ",")
    .replace(";", ","),
    "capitals": PLAIN.upper(),
    "space after separator": PLAIN.replace(",", ", "),
    "separator at line end": PLAIN.replace("\n", ",\n") + ",,\n,,\n",
    "title and details": "Ward 5 export\nName,Jane Roe\nAge,45\nDate,2020-01-01\n\n" + PLAIN,
    "comments": "# made by hand\n" + PLAIN.replace("\n0.400", "\n# standing\n\n  \n0.400"),
    "commented header": "# " + PLAIN,
    "excel hint": "sep=;\n" + PLAIN.replace(",", ";"),
    "row of units": ecg_table("'Elapsed time','MLII'\n'ms','mV'", "{ms:.0f},{v}"),
    "typographic minus": PLAIN.replace("-", "−"),
    "units in cells": ecg_table("time,ecg", "{ms:.0f} ms,{v} mV"),
    "ecg last of many": ecg_table("n,Zeit,resp,EKG,note", '{n},{t:.3f},5,{v},"at 3, 4 or 5 m"'),
    "no header": ecg_table(""),
    "unnamed value": ecg_table("timestamp,value", "{ms:.0f},{v}"),
    "pandas index": ecg_table(",time,ecg", "{n},{t:.3f},{v}"),
    "r row names": ecg_table('"time","ecg"', '"{n}",{t:.3f},{v}'),
    "unix nanoseconds": ecg_table("timestamp,ecg", "170000000{ms:04.0f}000000,{v}"),
    "r column names": ecg_table("V1,V2"),
    "labchart": ecg_table("Interval=\t0.004 s\nChannelTitle=\tECG\nRange=\t10 V", "{t}\t{v}"),
    "rate in the name": ecg_table("ECG (250 Hz)", "{v}"),
    "rate in a comment": ecg_table("# Sampling rate: 250 Hz", "{v}"),
    "rate in a field": ecg_table("Heart rate,72\nfs,250\necg", "{v}"),
    "rate and decimal commas": ecg_table("Abtastrate: 250 Hz\nEKG", "{v}").replace(".", ","),
    "long": ecg_table("timestamp,source,value", "{t:.3f},acc,9\n{t:.3f},ECG,{v}"),
    "sparse": ecg_table("time,acc,ecg", "{t:.3f},9,{v}\n{t:.3f}5,9,"),
    "iso clock": clock_table("%Y-%m-%dT%H:%M:%S.%f+01:00"),
    "clock past midnight": clock_table("%H:%M:%S,%f"),
    "german clock": clock_table("%d.%m.%Y %H:%M:%S.%f"),
    "american clock": clock_table("%m/%d/%Y %I:%M:%S.%f %p"),
    "month by name": clock_table("%d %b %Y %H:%M:%S.%f"),
    "whole seconds": clock_table("%Y-%m-%d %H:%M:%S"),
}


@pytest.mark.parametrize("name", SAME_ECG)
def test_an_ecg_table_reads_the_same_however_it_was_saved(read, name):
    recording = read(SAME_ECG[name])
    assert_is_ecg(recording)
    assert recording.warnings == ()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_encodings_are_recognised(read, encoding):
    recording = read(ecg_table("Zeit [s];EKG [µV]", "{t:.3f};{v}"), encoding)
    assert_is_ecg(recording)
    assert (recording.leads[0].name, recording.leads[0].unit) == ("EKG [µV]", "µV")


@pytest.mark.parametrize("rate_hz", [128, 130, 256, 360, 512, 600, 800, 1000, 2000, 513.6])
def test_stamps_rounded_to_milliseconds_give_the_true_rate(read, rate_hz):
    assert_is_ecg(read(ecg_table("time_ms,ecg", "{ms:.0f},{v}", rate_hz, LONG)), rate_hz, LONG)


def test_the_stamps_of_late_packets_are_not_gaps(read):
    late = np.repeat(np.random.default_rng(0).uniform(0, 0.02, 300), 20)
    times = (np.arange(6000) // 20) * 0.08 + late + np.arange(6000) % 20 * 1e-5
    assert_is_ecg(read(lines("time_s,ecg", *map("{:.5f},{}".format, times, LONG))), 250, LONG)


def test_a_jump_in_time_is_a_gap(read):
    rows = PLAIN.splitlines()
    recording = read(lines(*rows[:251], *rows[501:700], *rows[701:]))
    spans = [(run.start_s, run.duration_s) for run in recording.runs]
    np.testing.assert_allclose(spans, [(0, 1), (2, 0.796), (2.8, 1.2)])
    assert recording.leads[0].rate_hz == 250
    assert "lines 252, 451" in recording.warnings[0]


def test_faults_far_down_a_table_are_told_by_line(read):
    rows = ecg_table(values=LONG).splitlines()
    rows[3000], rows[5000] = "11.996,oops", "19.996,"
    rows[4500:4500] = ["battery low", "17"]
    recording = read(lines(*rows, "Total,1234"))
    assert_is_ecg(recording, values=np.where(np.isin(np.arange(6000), [2999, 4999]), np.nan, LONG))
    assert [w.split(":")[0] for w in recording.warnings] == ["lines 4501, 4502, 6004", "line 3001"]


def test_a_bad_first_row_is_not_taken_for_the_header(read):
    text = ecg_table("time,source,value", "{t:.3f},ecg,{v}").replace(
        f",{ECG[0]}\n", ",about 1\n", 1
    )
    assert_is_ecg(read(text), values=[np.nan, *ECG[1:]])


def test_a_title_does_not_become_the_channels_name(read):
    assert read(ecg_table("Jane Roe", "{v}"), rate_hz=250).leads[0].name == "column 1"


@pytest.mark.parametrize(
    ("text", "option"),
    [
        (ecg_table("", "{v}"), "--rate"),
        (ecg_table("sample,ecg", "{n},{v}"), "--rate"),
        (ecg_table("time,ecg", "{n},{v}"), "--rate"),
        ("fs = 500\n" + PLAIN, "--rate"),
        (PLAIN + PLAIN.partition("\n")[2], "--rate"),
        (
            lines(
                "time,ecg", *(f"{n * 0.004 + max(n - 500, 0) * 0.002},{n % 7}" for n in range(999))
            ),
            "--rate",
        ),
        (ecg_table("time_s,left,right", "{t:.3f},{v},{v}"), "--channel"),
        (ecg_table("time,source,value", "{t:.3f},a,{v}\n{t:.3f},b,{v}"), "--channel"),
        (lines(*np.rint(200 * ECG + 1024).astype(int)), "--kind"),
        (lines(*[72, 75, 71, 70] * 5), "--kind"),
        (lines("rr", *[72, 75, 71, 70]), "--unit"),
        (lines("rr_s", *RR_MS), "--unit"),
        (lines(*np.cumsum(RR_MS)), "--unit"),
    ],
    ids=range(13),
)
def test_what_is_ambiguous_is_asked_with_a_preview(read, text, option):
    with pytest.raises(NeedsChoice, match=option) as asked:
        read(text)
    assert asked.value.columns


def test_answers_settle_it_and_are_kept_for_reopening(read):
    text = ecg_table("Left,Right", "7,{v}")
    recording = read(text, channel="right", rate_hz=250)
    assert_is_ecg(recording)
    assert recording.options == ReadOptions("Right", 250)
    assert read(text, channel="1", rate_hz=250).options == recording.options
    with pytest.raises(ReviewerError, match="no channel 'V9'; its channels are Left, Right"):
        read(text, channel="V9")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (ecg_table("time_s,ecg", "{t:.3f},"), "holds no numbers"),
        (ecg_table("time_s,value", "{t:.3f},{v}\n{t:.3f},9"), "alternates"),
        (
            lines("Phone timestamp;HR [bpm]", *(f"10:00:0{n};7{n % 3}" for n in range(9))),
            "heart rates",
        ),
        ("Dear all,\nthe 2 files follow.\n", "no table"),
        (ecg_table("time_s,ecg", "{t:.7f},{v}", 50_000), "limit is 20000 Hz"),
        (lines(*[",".join("1" * 400)] * 3), "limit is 256"),
        (lines(800, 810, 4e9, 790), "limit is 31 days"),
    ],
    ids=range(7),
)
def test_what_cannot_be_read_rightly_is_refused(read, text, cause):
    with pytest.raises(ReviewerError, match=cause):
        read(text)


ENDS = np.cumsum(RR_MS)
SAME_INTERVALS = {
    "ms": lines(*RR_MS),
    "s": lines(*(v / 1000 for v in RR_MS)),
    "decimal commas": lines(*(v / 1000 for v in RR_MS)).replace(".", ","),
    "ms with decimal commas": lines("RR", *(f"{v},0" for v in RR_MS)),
    "thousands": lines("RR", *(f'"{v:,}"' for v in RR_MS)),
    "one line": ", ".join(map(str, RR_MS)),
    "numbered": lines(*(f"{n},{v}" for n, v in enumerate(RR_MS, 1))),
    "timed": lines(*(f"{t / 1000} {v / 1000}" for t, v in zip(ENDS, RR_MS, strict=True))),
    "indexed by i": lines("i,rr", *(f"{n},{v}" for n, v in enumerate(RR_MS))),
    "numbered beats": lines("beat,value", *(f"{n},{v}" for n, v in enumerate(RR_MS))),
    "beside a rate": lines("HR,RR-interval [ms]", *(f"70,{v}" for v in RR_MS)),
    "beat times": lines(0, *(ENDS / 1000)),
    "named beat times": lines("beat_time_ms", 0, *ENDS),
    "clock times": lines(*(START + timedelta(milliseconds=int(t)) for t in [0, *ENDS])),
}


@pytest.mark.parametrize("name", SAME_INTERVALS)
def test_intervals_read_the_same_however_they_were_saved(read, name):
    beats = read(SAME_INTERVALS[name]).beats
    assert (beats.ticks.tolist(), beats.rate_hz, beats.breaks) == ([0, *ENDS], 1000, ())


def test_fractions_of_a_millisecond_do_not_drift(read):
    beats = read(lines(*[0.8333333, 0.7777777] * 5000)).beats
    assert beats.ticks[-1] / beats.rate_hz == pytest.approx(8055.555, abs=1e-6)


def test_a_lead_in_and_a_stray_line_are_reported_and_left_out(read):
    recording = read(lines(45000, *RR_MS[:5], "@", *RR_MS[5:]))
    assert np.diff(recording.beats.ticks).tolist() == RR_MS
    assert [w[:22] for w in recording.warnings] == [
        "line 7: skipped, not a",
        "line 1: the first inte",
    ]


def test_lost_time_among_intervals_is_a_gap_but_a_late_packet_is_not(read):
    def with_delays(delays_s):
        stamps = (START + timedelta(seconds=n + delay) for n, delay in enumerate(delays_s))
        return read(lines("Phone timestamp;RR-interval [ms]", *(f"{s};1000" for s in stamps))).beats

    beats = with_delays([0] * 10 + [60] * 10)
    assert (beats.breaks, beats.ticks[9:13].tolist()) == ((11,), [9000, 10000, 70000, 71000])
    assert with_delays([0] * 10 + [4, 3, 2, 1] + [0] * 10).breaks == ()


@pytest.mark.parametrize(
    "text",
    [
        lines(90, 360, 720),
        lines("sample", 90, 360, 720),
        lines(0.25, 1.0, 2.0),
        lines("beat,time_ms,amplitude", "1,250,1.1", "2,1000,1.2", "3,2000,0.9"),
        lines("sample,symbol", "5,+", "90,N", "360,V", "400,~", "720,N"),
        lines("segment,sample,time_s,rri_ms", "0,90,0.25,", "0,360,1.0,750", "1,0,2.0,"),
        lines("ECG_R_Peaks", *np.isin(np.arange(800), [90, 360, 720]).astype(int)),
    ],
    ids=range(7),
)
def test_peaks_of_another_detector_are_samples_or_times(tmp_path, text):
    beats = read_beats(write(tmp_path / "peaks.csv", text), rate_hz=360)
    assert (beats.ticks / beats.rate_hz).tolist() == [0.25, 1, 2]


def test_an_ecg_is_not_taken_for_peaks(tmp_path):
    with pytest.raises(ReviewerError, match="holds a signal"):
        read_beats(write(tmp_path / "ecg.csv", PLAIN), rate_hz=250)


def test_a_workbook_reads_as_its_sheet_of_numbers(tmp_path):
    from openpyxl import Workbook

    book = Workbook()
    book.active.append(["About this study"])
    sheet = book.create_sheet("data")
    for row in [["Holter 7"], [], ["Time", "ECG"]]:
        sheet.append(row)
    for n, value in enumerate(ECG):
        sheet.append([START + timedelta(milliseconds=4 * n), value])
    book.save(tmp_path / "book.xlsx")
    recording = read_recording(tmp_path / "book.xlsx")
    assert_is_ecg(recording)
    assert recording.start_time == START


@pytest.mark.parametrize("rate_hz", [128, 600, 800])
def test_rounded_stamps_are_told_from_a_real_gap(read, rate_hz):
    rows = (f"{(n + 900 * (n >= 3000)) * 1000 / rate_hz:.0f},{v}" for n, v in enumerate(LONG))
    recording = read(lines("time_ms,ecg", *rows))
    assert (recording.leads[0].rate_hz, len(recording.runs)) == (rate_hz, 2)


@pytest.mark.parametrize(
    "lost", [np.arange(6000) % 100 > 89, np.random.default_rng(0).random(6000) < 0.03]
)
def test_frequent_losses_do_not_lower_the_rate(read, lost):
    recording = read(
        lines("time,ecg", *(f"{n / 250:.3f},{LONG[n]}" for n in np.flatnonzero(~lost)))
    )
    assert recording.leads[0].rate_hz == 250
    assert len(recording.runs) == np.count_nonzero(np.diff(np.flatnonzero(~lost)) > 1) + 1


def test_rows_may_leave_out_their_last_cells(read):
    rows = (f"{n / 250:.3f},{v}" + ",70,800" * (n % 200 == 0) for n, v in enumerate(LONG))
    assert_is_ecg(read(lines("time,ecg,hr,rr", *rows)), values=LONG)


def test_coarsely_sampled_converter_counts_are_not_taken_for_intervals(read):
    counts = 1024 + np.random.default_rng(0).integers(-3, 4, 3000)
    heights = np.linspace(90, 220, 31).astype(int)
    counts[::97] += heights
    counts[1::97] += heights // 2
    with pytest.raises(NeedsChoice, match="--kind"):
        read(lines(*counts))


@pytest.mark.parametrize("share", [0.5, 0.3, 0.1])
def test_intervals_with_a_spurious_beat_every_so_often_open_unasked(read, share):
    intervals = list(800 + np.random.default_rng(0).integers(-9, 10, 3000))
    for at in range(2900, 0, -100):
        intervals[at : at + 1] = [round(share * intervals[at]), round((1 - share) * intervals[at])]
    assert len(read(lines(*intervals)).beats.ticks) == 3030
