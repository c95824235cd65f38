import pickle
import socket
from datetime import datetime

import h5py
import numpy as np
import pytest
from scipy.io import savemat

from reviewer.errors import ReviewerError
from reviewer.formats.channels import kind_of
from reviewer.formats.choice import NeedsChoice
from reviewer.formats.exports.measures_mat import write_measures
from reviewer.formats.readers import variables
from reviewer.formats.readers.registry import read_recording, recordings_in
from reviewer.formats.truth.file import write_truth
from reviewer.model.recording import ReadOptions, Run
from tests.formats import made_files as made
from tests.formats.made_files import ECG, RR_MS, write
from tests.made_truths import truth_with_everything
from tests.recordings import write_study


def assert_is_ecg(recording):
    assert recording.leads[0].rate_hz == 250
    np.testing.assert_array_equal(recording.leads[0].signal[:], np.float32(ECG))


@pytest.mark.parametrize(
    ("words", "point"),
    [
        (("Sample Rate", "513.625 hertz", "Lead,Lead I", "Unit"), "."),
        (("Messrate", "513,625\xa0Hertz", "Ableitung,Ableitung I", "Einheit"), ","),
        (("Fréquence d’échantillonnage", '"513,625 hertz"', "Dérivation,I", "Unité"), ","),
        (("サンプルレート", "513.625ヘルツ", "リード,リードI", "単位"), "."),
    ],
)
def test_apple_watch_reads_in_any_language_and_keeps_no_identity(tmp_path, words, point):
    recording = read_recording(write(tmp_path / "a.csv", made.apple_text(words, point)))
    (lead,) = recording.channels
    assert (lead.rate_hz, lead.unit, recording.warnings) == (513.625, "µV", ())
    np.testing.assert_allclose(lead.signal, 1000 * ECG + 0.25)
    assert recording.start_time == datetime(2021, 12, 17, 12, 58, 58)
    assert "Jane" not in repr(recording)


def test_opensignals_finds_the_ecg_sensor_on_a_second_device(tmp_path):
    text = made.opensignals_text(
        ["EDA", "RESP"], ["EMG", "ECG"], counts=[*range(100), *range(105, 200)]
    )
    recording = read_recording(write(tmp_path / "a.txt", text))
    assert [(c.name, c.rate_hz, c.signal[0]) for c in recording.leads] == [("CH2 (2)", 100, 300)]
    assert recording.runs == (Run(0, 1), Run(1.05, 0.95))
    with pytest.raises(NeedsChoice, match="EDA"):
        read_recording(write(tmp_path / "a.txt", made.opensignals_text(["EDA"])))


def test_polar_hrm_gives_intervals_only_where_it_recorded_them(tmp_path):
    recording = read_recording(write(tmp_path / "a.hrm", made.hrm_text(extra="\t250\t80")))
    assert np.diff(recording.beats.ticks).tolist() == RR_MS
    assert (recording.start_time, recording.warnings) == (datetime(2014, 12, 15, 19, 59, 34), ())
    with pytest.raises(ReviewerError, match="averaged heart rates"):
        read_recording(write(tmp_path / "a.hrm", made.hrm_text(interval=5)))


def test_polar_logger_ecg_is_timed_by_the_sensor_not_the_phone(tmp_path):
    header = "Phone timestamp;sensor timestamp [ns];timestamp [ms];ecg [uV]"
    rows = (
        f"2026-04-24T14:10:{15 + n // 73 * 0.56:06.3f};{599616050941733632 + n * 7692288};"
        f"{n * 7.692288:.6f};{n % 9}"
        for n in range(1000)
    )
    recording = read_recording(write(tmp_path / "a.txt", made.lines(header, *rows)))
    assert [(c.name, round(c.rate_hz, 2)) for c in recording.channels] == [("ecg [uV]", 130)]
    assert recording.runs == ()


def test_ishne_is_known_by_content_and_cut_to_what_it_holds(tmp_path):
    digital = [[400, -400], [-32768, 2]]
    (path := tmp_path / "a.ecg").write_bytes(made.ishne_bytes(digital))
    recording = read_recording(path)
    assert [(c.name, c.rate_hz) for c in recording.leads] == [("II", 200), ("V5", 200)]
    np.testing.assert_array_equal(recording.leads[0].signal[:], [1, np.nan])
    assert (recording.age_years, recording.start_time.hour, recording.warnings) == (69, 9, ())
    path.write_bytes(made.ishne_bytes(digital, claimed=2**31))
    assert "holds 2 a lead" in read_recording(path).warnings[0]


@pytest.mark.parametrize("version", ["5", "7.3"])
def test_a_study_file_has_a_labelled_run_for_every_cell(tmp_path, version):
    valid, artifact = [np.ones(480), np.empty(0)], [np.full(240, 2.0)]
    if version == "5":
        write_study(tmp_path / "p.mat", [v / 1000 for v in valid], [v / 1000 for v in artifact])
    else:
        made.write_matlab_73(tmp_path / "p.mat", ECG1=artifact, ECG0=valid)
    recording = read_recording(tmp_path / "p.mat")
    assert recording.runs == (Run(0, 2), Run(2, 0), Run(2, 1))
    assert recording.run_is_artifact == (False, False, True)
    assert recording.leads[0].signal[479:481].tolist() == [1, 2]
    assert read_recording(tmp_path / "p.mat", ReadOptions(rate_hz=120)).duration_s == 6


@pytest.mark.parametrize(
    "arrays",
    [
        {"ecg": ECG, "Fs": 250, "resp": ECG[:99], "note": "text"},
        {"data": {"signal": ECG, "sampling_rate": 250}},
        {"t": np.arange(1000) / 250, "x": ECG},
        {"both": np.column_stack([np.arange(1000) / 250, ECG])},
    ],
)
def test_plain_matlab_arrays_take_their_rate_from_the_file(tmp_path, arrays):
    savemat(tmp_path / "a.mat", arrays, do_compression=True)
    assert_is_ecg(read_recording(tmp_path / "a.mat"))


@pytest.mark.parametrize("lazy_from", [10, 10**6])
def test_hdf5_and_npy_read_the_same_lazily_or_whole(tmp_path, monkeypatch, lazy_from):
    monkeypatch.setattr(variables, "_LAZY_FROM", lazy_from)
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["device/raw/channel_1"], file["device/raw/channel_2"] = -ECG, ECG
        file["device/raw/channel_2"].attrs["sensor"] = "ECG"
        file["device"].attrs["sampling rate"] = 250
    recording = read_recording(tmp_path / "a.h5")
    assert_is_ecg(recording)
    assert isinstance(recording.leads[0].signal, np.ndarray) == (lazy_from > 1000)
    assert_is_ecg(read_recording(made.write_matlab_73(tmp_path / "a.mat", x=ECG, fs=250)))
    both = np.column_stack([-ECG, ECG])
    for array in (both, both.T, both.T.copy(), both.astype(">f8")):
        np.save(tmp_path / "a.npy", array)
        assert_is_ecg(read_recording(tmp_path / "a.npy", ReadOptions("1", 250)))
    with pytest.raises(NeedsChoice, match="--rate"):
        read_recording(tmp_path / "a.npy")


def test_nothing_is_unpickled_or_allocated_on_a_headers_word(tmp_path):
    np.save(tmp_path / "a.npy", np.array([{}, {}]))
    with pytest.raises(ReviewerError, match="never loaded"):
        read_recording(tmp_path / "a.npy")
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_dataset("ecg", (10**11,), "f8", chunks=(100,))
    with pytest.raises(ReviewerError, match="claims 100000000000 values"):
        read_recording(tmp_path / "a.h5")


@pytest.mark.parametrize("address", ["https://example.invalid/a.hea", "s3://bucket/a.csv"])
def test_an_address_is_only_a_missing_file(monkeypatch, address):
    for name in ("socket", "getaddrinfo"):
        monkeypatch.setattr(socket, name, lambda *_, **__: pytest.fail("the network was used"))
    with pytest.raises(ReviewerError, match="only local files"):
        read_recording(address)


def test_a_question_survives_the_trip_from_a_worker_process(tmp_path):
    asked = NeedsChoice(tmp_path, "why", ["rate"], ["a"], [["1"]])
    back = pickle.loads(pickle.dumps(asked))
    assert (str(back), back.preview) == (str(asked), (("1",),))


@pytest.mark.parametrize(
    ("kind", "names"),
    [
        ("ecg", "ECG0|EKG - ERS100C|MLII|aVF|V|v5|Lead II|CM5|ecg [uV]|rawECG|II (mV)"),
        ("abp", "ABP|ART"),
        ("ppg", "PLETH|ppg_green"),
        ("other", "X|I1|EEG Fpz|ECG_Rate|ECG quality|Resp|ECG_R_Peaks|Volume|background"),
    ],
)
def test_channels_are_known_by_name(kind, names):
    assert {name: kind_of(name) for name in names.split("|")} == dict.fromkeys(
        names.split("|"), kind
    )


def test_a_folder_lists_each_recording_once_and_damaged_ones_too(tmp_path):
    made.write_record(tmp_path, "100", range(9))
    made.write_record(tmp_path, "m_1", range(9))
    write(tmp_path / "m.hea", "m/1 1 250 9\nm_1 9\n")
    for name in ("100.atr", "100.man", "100.rev", "alone.qrs"):
        (tmp_path / name).write_bytes(made.annotation_bytes((9, 1)))
    for name in (
        "rr.txt",
        ".hidden.txt",
        "a.peaks.csv",
        "README.txt",
        "RECORDS",
        "a.ecgreview-wal",
    ):
        write(tmp_path / name, made.lines(*RR_MS))
    for name in ("cut.edf", "cut.mat", "letter.txt"):
        write(tmp_path / name, "nothing of use")
    (tmp_path / "figure.png").write_bytes(b"\x89PNG\r\n\x1a\n" + bytes(range(256)))
    write_truth(tmp_path / "truth.h5", [truth_with_everything()])
    write_measures(tmp_path / "labels.mat", [truth_with_everything()])
    (tmp_path / "folder.edf").mkdir()
    listed = [path.name for path in recordings_in(tmp_path)]
    assert listed == ["100.hea", "alone.qrs", "cut.edf", "cut.mat", "m.hea", "rr.txt"]


@pytest.mark.parametrize(
    ("name", "lead", "rate_hz", "samples", "warnings"),
    [
        ("apple-watch.csv", "Lead I", 513.625, 15409, 0),
        ("opensignals.txt", "A2", 1000, 22350, 0),
        ("biopac.acq", "EKG - ERS100C", 1000, 61893, 0),
        ("actiwave.edf", "ECG0", 1024, 185344, 0),
        ("ishne.ecg", "X", 200, 300000, 2),
        ("three-lead.csv", "channel_1", 180, 10000, 1),
    ],
)
def test_real_device_signals(shared_data, name, lead, rate_hz, samples, warnings):
    recording = read_recording(shared_data / "devices" / name)
    first = recording.leads[0]
    assert (first.name, first.rate_hz, len(first.signal)) == (lead, rate_hz, samples)
    assert (recording.runs, len(recording.warnings)) == ((), warnings)


@pytest.mark.parametrize(
    ("name", "intervals", "duration_s"),
    [
        ("polar.hrm", 19001, 9512.114),
        ("elite-hrv.txt", 4201, 3089.547),
        ("rr-with-comments.txt", 423, 299.291),
        ("polar-logger-ppi.txt", 442, 510.32),
    ],
)
def test_real_device_intervals(shared_data, name, intervals, duration_s):
    recording = read_recording(shared_data / "devices" / name)
    assert (len(recording.beats.ticks) - 1, recording.duration_s) == (intervals, duration_s)
