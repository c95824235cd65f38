import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime

import edfio
import numpy as np
import pytest

from reviewer.errors import ReviewerError
from reviewer.formats.choice import NeedsChoice
from reviewer.formats.readers import edf
from reviewer.formats.readers.registry import read_beats, read_recording
from reviewer.model.recording import ReadOptions, Run
from tests.formats.made_files import annotation_bytes, edf_bytes, lines, write, write_record
from tests.manual import ROOT

with warnings.catch_warnings(action="ignore"):  # wfdb uses what pandas deprecates
    import wfdb

pytestmark = pytest.mark.filterwarnings("ignore:::wfdb")
RANDOM = np.random.default_rng(0).integers(-120, 120, (1001, 2))


def assert_slices_match(signal, expected):
    expected = np.float32(expected)
    assert (len(signal), signal[:].dtype) == (len(expected), np.float32)
    cuts = np.random.default_rng(1).integers(0, len(expected) + 5, (30, 2)).tolist()
    spans = [slice(None), slice(-7, None), slice(3, 99, 4), *(slice(*cut) for cut in cuts)]
    with ThreadPoolExecutor(3) as pool:
        for span, found in zip(spans, pool.map(signal.__getitem__, spans), strict=True):
            np.testing.assert_array_equal(found, expected[span])


def read_edf(tmp_path, raw):
    (tmp_path / "a.edf").write_bytes(raw)
    return read_recording(tmp_path / "a.edf")


@pytest.mark.parametrize("kind", ["Edf", "Bdf"])
@pytest.mark.parametrize("record_s", [0.5, 400])
def test_edf_and_bdf_match_edfio(tmp_path, kind, record_s):
    noise, signal = np.random.default_rng(0).normal, getattr(edfio, f"{kind}Signal")
    signals = [
        signal(noise(size=8000), 10, label="Resp"),
        signal(noise(size=80000), 100, label="EKG"),
    ]
    getattr(edfio, kind)(signals, data_record_duration=record_s, annotations=()).write(
        tmp_path / "a"
    )
    recording = read_recording(tmp_path / "a")
    assert [(c.name, c.rate_hz) for c in recording.leads] == [("EKG", 100)]
    peers = getattr(edfio, f"read_{kind.lower()}")(
        tmp_path / "a", **({"lazy_load_data": False} if kind == "Edf" else {})
    )
    for channel, peer in zip(recording.channels, peers.signals, strict=True):
        assert_slices_match(channel.signal, peer.data)


def test_the_values_that_reviews_are_tied_to_never_change(tmp_path):
    digital = [-32767, -3, 0, 1, 12345]
    of_edf = read_edf(tmp_path, edf_bytes(digital, 5, "0.1")).leads[0].signal[:]
    record = write_record(tmp_path, "a", digital, gain="7247(-11)/mV")
    zero = 3.637978979886434e-15  # the rounding of the header's range
    assert of_edf.tolist() == np.float32([-32.767, -0.003, zero, 0.001, 12.345]).tolist()
    expected = [np.float32((value + 11) / 7247) for value in digital]
    assert read_recording(record).leads[0].signal[:].tolist() == expected


def test_edf_gives_a_fractional_rate_its_start_and_an_age(tmp_path):
    recording = read_edf(tmp_path, edf_bytes(range(200), 100, "0.3", patient="1 F 03-MAR-1960 Jo"))
    assert recording.leads[0].rate_hz == 1000 / 3
    assert (recording.start_time, recording.age_years) == (datetime(2021, 3, 2, 10, 20, 30), 60)


def test_discontinuous_edf_keeps_its_gaps(tmp_path):
    recording = read_edf(tmp_path, edf_bytes(range(600), 100, onsets=[0.5, 1.5, 9, 10, 11, 20.5]))
    assert recording.runs == (Run(0, 2), Run(8.5, 3), Run(20, 1))
    assert recording.start_time.microsecond == 500_000


def test_opening_reads_the_times_of_only_a_few_records(tmp_path, monkeypatch):
    reads, read_at = [], edf.read_at
    monkeypatch.setattr(edf, "read_at", lambda *a: reads.append(a) or read_at(*a))
    onsets = [*range(3000), *range(3100, 4100)]
    assert len(read_edf(tmp_path, edf_bytes(np.zeros(200_000), 50, onsets=onsets)).runs) == 2
    assert len(reads) < 20


def test_truncated_files_open_as_far_as_they_go(tmp_path):
    recording = read_edf(tmp_path, edf_bytes(range(300), 100, claimed=99999999)[:-10])
    assert (recording.duration_s, "truncated" in recording.warnings[0]) == (2, True)
    header = write_record(tmp_path, "a", range(500))
    header.with_suffix(".dat").write_bytes(bytes(501))
    recording = read_recording(header)
    assert (recording.duration_s, "truncated" in recording.warnings[0]) == (1, True)


def test_a_file_that_shrinks_while_open_gives_a_plain_error(tmp_path):
    signal = read_edf(tmp_path, edf_bytes(range(300), 100)).leads[0].signal
    (tmp_path / "a.edf").write_bytes(bytes(600))
    with pytest.raises(ReviewerError, match="shorter"):
        signal[:]


def test_opening_imports_no_slow_library(tmp_path):
    read_edf(tmp_path, edf_bytes(range(300), 100))
    script = (
        "import sys; from reviewer.formats.readers.registry import read_recording\n"
        "for path in sys.argv[1:]: read_recording(path).leads[0].signal[:]\n"
        "print({'scipy', 'pandas', 'matplotlib', 'h5py', 'wfdb'} & set(sys.modules))"
    )
    paths = [tmp_path / "a.edf", write_record(tmp_path, "a", range(500))]
    assert (
        subprocess.check_output([sys.executable, "-c", script, *paths], cwd=ROOT).strip()
        == b"set()"
    )


@pytest.mark.parametrize("layout", ["16", "24", "32", "80", "212", "508", "516", "524"])
def test_wfdb_formats_match_wfdb_with_invalid_samples_as_nan(tmp_path, layout):
    digital = np.column_stack([RANDOM, RANDOM[::-1, 0]])
    digital[17, 1] = -(2 ** ({"80": 8, "212": 12}.get(layout, int(layout) % 100) - 1))
    wfdb.wrsamp(
        *("a", 250, ["mV"] * 3, ["ABP", "II", "PLETH"]),
        **{"d_signal": digital, "fmt": [layout] * 3, "adc_gain": [77.7] * 3, "baseline": [5] * 3},
        write_dir=str(tmp_path),
    )
    channels = read_recording(tmp_path / "a.hea").channels
    assert [channel.kind for channel in channels] == ["abp", "ecg", "ppg"]
    assert np.isnan(channels[1].signal[17:18]).all()
    for channel, peer in zip(channels, wfdb.rdrecord(tmp_path / "a").p_signal.T, strict=True):
        assert_slices_match(channel.signal, peer)


@pytest.mark.parametrize("layout", ["8", "61", "160", "310", "311", "16+24", "16:3", "16x2"])
def test_rarer_layouts_match_wfdb(tmp_path, layout):
    raw = np.random.default_rng(2).integers(0, 256, 4000, np.uint8)
    raw &= np.tile(
        np.uint8({"310": [254, 255] * 2, "311": [255] * 3 + [63]}.get(layout, [255] * 4)), 1000
    )
    (tmp_path / "a.dat").write_bytes(raw.tobytes())
    signals = [f"a.dat {layout} 100 12 4 9 0 0 {name}" for name in ("I", "II")]
    recording = read_recording(write(tmp_path / "a.hea", lines("a 2 125 300", *signals)))
    peers = wfdb.rdrecord(tmp_path / "a", smooth_frames=False).e_p_signal
    assert recording.leads[0].rate_hz == (250 if "x" in layout else 125)
    for channel, peer in zip(recording.channels, peers, strict=True):
        known = 297 if ":" in layout else len(peer)  # wfdb does not read on past the stated end
        np.testing.assert_array_equal(channel.signal[:][:known], np.float32(peer[:known]))


def test_segments_are_joined_by_name_with_nan_where_a_signal_is_absent(tmp_path):
    write_record(tmp_path, "m_1", RANDOM[:100], ["II", "ABP"])
    write_record(tmp_path, "m_2", RANDOM[:50, :1], ["ABP"])
    write_record(tmp_path, "m_3", RANDOM[:70], ["ABP", "II"], gain="400/mV")
    write(
        tmp_path / "m_0.hea",
        lines("m_0 2 250 0", "~ 0 1/mV 16 0 0 0 0 II", "~ 0 1/mV 16 0 0 0 0 ABP"),
    )
    text = lines("m/5 2 250 250 10:00:00", "m_0 0", "m_1 100", "~ 30", "m_2 50", "m_3 70")
    recording = read_recording(write(tmp_path / "m.hea", text))
    expected = [*RANDOM[:100, 0] / 200, *[np.nan] * 80, *RANDOM[:70, 1] / 400]
    assert_slices_match(recording.leads[0].signal, expected)
    assert recording.start_time.hour == 10


def test_a_record_opens_by_its_signal_file_and_keeps_its_own_rate(tmp_path):
    header = write_record(tmp_path, "a", RANDOM, ["Resp", "V"])
    recording = read_recording(tmp_path / "a.dat", ReadOptions(rate_hz=500))
    assert (recording.path, recording.leads[0].name, recording.leads[0].rate_hz) == (
        header,
        "V",
        250,
    )
    assert "250 Hz is used" in recording.warnings[0]


def test_a_record_with_no_ecg_by_name_asks(tmp_path):
    header = write_record(tmp_path, "a", RANDOM, ["Resp", "chest"])
    with pytest.raises(NeedsChoice, match=r"Resp and chest.*--channel"):
        read_recording(header)
    assert read_recording(header, ReadOptions("CHEST")).leads[0].name == "chest"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a 1 250\ns3://bucket/a.dat 16", "not a file beside it"),
        ("a 1 250\n../a.dat 16", "not a file beside it"),
        ("a 1 250\nb.dat 16", "b.dat, which is missing"),
        ("a 999999 250", "limit is 256"),
        ("a 1 1e9\na.dat 16", "limit is 20000 Hz"),
        ("a/1 1 250\n~ 99999999999999", "limit is 31 days"),
        ("a/1 1 250\na 10", "segments of its own"),
        ("a 1\na.dat 16", "--rate"),
    ],
)
def test_bad_headers_are_refused(tmp_path, text, cause):
    with pytest.raises(ReviewerError, match=cause):
        read_recording(write(write_record(tmp_path, "a", range(9)), text))


def test_annotations_give_the_beats_that_wfdb_wrote(tmp_path):
    samples, symbols = np.array([5, 80, 900, 900, 70_000, 5_000_000]), list("+NV~A/")
    notes = ["(AFIB", "", "", "odd", "", ""]
    wfdb.wrann("a", "xyz", samples, symbols, aux_note=notes, fs=128.5, write_dir=str(tmp_path))
    beats = read_beats(tmp_path / "a.xyz", rate_hz=360)
    assert (beats.ticks.tolist(), beats.rate_hz) == ([80, 900, 70_000, 5_000_000], 128.5)
    assert beats.symbols == tuple("NVA/")


def test_annotations_take_their_rate_from_the_header_or_ask(tmp_path):
    (path := tmp_path / "a.ecg").write_bytes(annotation_bytes((100, 1), (100, 5), (0, 1)))
    with pytest.raises(NeedsChoice, match="--rate"):
        read_recording(path)
    assert read_beats(path, rate_hz=360).rate_hz == 360
    for name in (write(tmp_path / "a.hea", "a 0 128 0\n# Age: 64 Sex: F\n"), path):
        recording = read_recording(name)
        assert (recording.beats.ticks.tolist(), recording.beats.rate_hz) == ([100, 200], 128)
        assert (recording.age_years, recording.beats.symbols) == (64, ("N", "V"))


def test_cut_annotations_open_with_a_warning_but_are_no_reference(tmp_path):
    (path := tmp_path / "a.atr").write_bytes(annotation_bytes(*[(200, 1)] * 50)[:61])
    assert "truncated" in read_recording(path, ReadOptions(rate_hz=250)).warnings[0]
    with pytest.raises(ReviewerError, match="truncated"):
        read_beats(path, rate_hz=250)


@pytest.mark.parametrize("name", ["mitdb/101", "cinc2015/a103l", "cpsc2021/data_8_4", "nstdb/em"])
def test_real_records_match_wfdb(shared_data, name):
    channels = read_recording(shared_data / f"{name}.hea").channels
    for channel, peer in zip(channels, wfdb.rdrecord(shared_data / name).p_signal.T, strict=True):
        np.testing.assert_array_equal(channel.signal[:], np.float32(peer))


def test_annotations_that_are_all_printable_bytes_are_not_taken_for_text(tmp_path):
    (tmp_path / "paced.atr").write_bytes(annotation_bytes(*[(304, 12)] * 50))
    assert read_beats(tmp_path / "paced.atr", rate_hz=360).symbols == ("/",) * 50
