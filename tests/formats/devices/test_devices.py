import gzip
import json
from datetime import datetime
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.io import savemat

from reviewer.errors import ReviewerError
from reviewer.formats.choice import NeedsChoice
from reviewer.formats.devices.biopac import _appended_runs
from reviewer.formats.readers.registry import read_recording, recordings_in
from reviewer.model.recording import Marker, ReadOptions, Run
from tests.formats import made_device_files as made
from tests.formats.made_device_files import COUNTS, WAVE
from tests.formats.made_files import ECG, lines


@pytest.fixture
def read(tmp_path):
    """Writes the files, and reads the first."""

    def read(files, **options):
        for name, content in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        recording = read_recording(tmp_path / next(iter(files)), ReadOptions(**options))
        assert "Jane" not in repr(recording).replace(str(tmp_path), "")
        return recording

    return read


def assert_lead(recording, name, unit, values, rate_hz=250):
    lead = recording.leads[0]
    assert (lead.name, lead.unit, lead.rate_hz) == (name, unit, rate_hz)
    np.testing.assert_array_equal(lead.signal[:], np.float32(values))


def spans(recording):
    return [(round(run.start_s, 3), round(run.duration_s, 3)) for run in recording.runs]


@pytest.mark.parametrize("orientation", ["MULTIPLEXED", "VECTORIZED"])
def test_brainvision_keeps_its_pauses_and_markers_though_renamed(read, tmp_path, orientation):
    recording = read(made.brainvision_files(orientation=orientation))
    assert_lead(recording, "ECG", "µV", COUNTS / 2)
    assert (spans(recording), recording.start_time) == ([(0, 2), (10, 2)], datetime(2024, 3, 4, 10))
    assert recording.read_markers() == (Marker(11, "left, fast"),)
    assert recordings_in(tmp_path) == [read_recording(tmp_path / "a.eeg").path]


def test_an_unnamed_ecg_is_asked_about_and_offered_first(read):
    with pytest.raises(NeedsChoice, match="EXG1 may be one; there are Fp1 and EXG1") as need:
        read(made.brainvision_files("EXG1"))
    assert [reading.title for reading in need.value.readings] == ["EXG1", "Fp1"]


@pytest.mark.parametrize(
    "resaved",
    [str, lambda text: text.replace(".", ","), lambda text: text.replace("\t", ",")],
    ids=["as saved", "decimal commas", "as csv"],
)
def test_labchart_blocks_are_segments_and_comments_are_markers(read, resaved):
    recording = read({"a.txt": resaved(made.labchart_text())})
    assert_lead(recording, "ECG", "mV", np.tile(ECG, 2))
    assert spans(recording) == [(0, 4), (60, 4)]
    markers = recording.read_markers()
    assert [(round(m.time_s, 3), m.text) for m in markers] == [
        (0.1, "stand up"),
        (60.1, "stand up"),
    ]


def test_physiozoo_columns_are_what_their_type_says(read):
    for kind, unit, values in (
        ("peak", "index", [0, 25, 52]),
        ("interval", "millisecond", [100, 108]),
    ):
        beats = read({"a.txt": made.physiozoo_text(kind, unit, values)}).beats
        assert (beats.ticks / beats.rate_hz).tolist() == [0, 0.1, 0.208]
    ecg = read({"a.txt": made.physiozoo_text("electrography", "millivolt", ECG)})
    assert_lead(ecg, "ECG (mV)", "mV", ECG)
    with pytest.raises(ReviewerError, match="file of signal quality"):
        read({"a.txt": made.physiozoo_text("signal quality", "second", [1, 2])})


def test_bids_inherits_its_sidecar_and_asks_about_a_pulse_wave(read):
    def files(cardiac):
        return {
            "sub-1/func/sub-1_task-a_physio.tsv.gz": gzip.compress(
                lines(*map("{}\t{}".format, cardiac, WAVE)).encode()
            ),
            "sub-1/func/sub-1_task-a_physio.json": json.dumps({"SamplingFrequency": 250}),
            "task-a_physio.json": json.dumps(
                {"SamplingFrequency": 9, "Columns": ["cardiac", "respiratory"]}
            ),
            "task-b_physio.json": "not this one",
        }

    assert_lead(read(files(ECG)), "cardiac", "", ECG)
    with pytest.raises(NeedsChoice, match="there are cardiac and respiratory"):
        read(files(WAVE))


def test_wav_muse_dicom_and_movesense_give_their_samples(read):
    assert_lead(read({"ECG_I.wav": made.wav_bytes()}), "ECG", "", COUNTS)
    assert_lead(muse := read({"a.xml": made.muse_text()}), "II", "µV", COUNTS * 4.88)
    assert_lead(dicom := read({"a.dcm": made.dicom_bytes()}), "Lead II", "µV", COUNTS * 2.5 + 10)
    assert_lead(read({"a.json": made.movesense_json()}), "ECG", "", COUNTS)
    assert (muse.age_years, dicom.age_years, muse.warnings, dicom.warnings) == (50, 42, (), ())


def test_a_wav_that_is_cut_or_holds_no_ecg_says_so(read):
    assert "cut short" in read({"ecg.wav": made.wav_bytes()[:-100]}).warnings[0]
    with pytest.raises(NeedsChoice, match="looks like an ECG"):
        read({"thorax.wav": made.wav_bytes(1000 * WAVE)})


def test_fit_dropouts_are_gaps_so_that_time_matches_the_activity(read):
    ends_ms = np.cumsum(np.random.default_rng(0).integers(700, 900, 200))
    whole = read({"a.fit": made.fit_bytes(ends_ms)})
    assert (whole.beats.ticks.tolist(), whole.warnings) == ([0, *ends_ms], ())
    holed = read({"a.fit": made.fit_bytes(ends_ms, lost=range(80, 120))})
    assert holed.beats.breaks == (81,)
    assert holed.duration_s == pytest.approx(whole.duration_s, abs=1)
    with pytest.raises(ReviewerError, match="Log HRV"):
        read({"a.fit": made.fit_bytes(ends_ms, lost=range(200))})


def test_xdf_is_read_at_the_rate_of_its_stamps_with_gaps_but_not_late_packets(read):
    values = np.tile(ECG, 8)
    stamps = 900 + np.arange(8000) / 250.5 + 5 * (np.arange(8000) >= 4000)
    stamps[2000:2050] = stamps[2050]
    streams = [("Accelerometer", 50, 900 + np.arange(99) / 50, WAVE[:99])]
    streams += [("ECG", 250, stamps, values), ("Markers", 0, [903.5], ["go"])]
    recording = read({"a.xdf": made.xdf_bytes(*streams)})
    assert recording.leads[0].rate_hz == pytest.approx(250.5, abs=0.02)
    assert [run.start_s for run in recording.runs] == pytest.approx([0, 4000 / 250.5 + 5], abs=0.01)
    assert list(recording.read_markers()) == [Marker(3.5, "go")]


def test_xdf_with_no_ecg_gives_its_intervals(read):
    stream = ("RR", 0, 10 + 0.8 * np.arange(20), [800.0] * 20)
    assert read({"a.xdf": made.xdf_bytes(stream)}).duration_s == 16


def test_biopac_segments_that_were_appended_are_set_apart():
    def appended(sample, minute):
        made_at = minute and datetime(2024, 3, 4, 10, minute)
        return SimpleNamespace(type_code="apnd", sample_index=sample, date_created_utc=made_at)

    warnings = []
    events = [appended(0, 1), appended(10_000, 3), appended(30_000, None)]
    assert _appended_runs(events, 1000, 35, warnings) == (Run(0, 10), Run(120, 20), Run(140, 5))
    assert "length of 1 is not known" in warnings[0]


def test_matlab_exports_of_labchart_and_acqknowledge(read):
    def mat(**variables):
        return {"a.mat": made.saved(lambda file: savemat(file, variables))}

    chart = mat(
        data=np.concatenate([WAVE[:500], ECG[:500], WAVE[500:], ECG[500:]]),
        datastart=[[1, 1001], [501, 1501]],
        dataend=[[500, 1500], [1000, 2000]],
        samplerate=np.full((2, 2), 250),
        titles=["Pulse", "ECG"],
        blocktimes=[739_000, 739_000 + 1 / 1440],
    )
    assert_lead(recording := read(chart), "ECG", "", ECG)
    assert spans(recording) == [(0, 2), (60, 2)]
    assert_lead(read(mat(data=ECG, isi=4, isi_units="ms")), "data", "", ECG)
