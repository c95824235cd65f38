"""Which channel is the ECG, and what a header must not get wrong."""

import struct

import edfio
import numpy as np
import pytest
from scipy.io import savemat

from reviewer.errors import ReviewerError
from reviewer.formats.choice import NeedsChoice
from reviewer.formats.readers.registry import read_recording
from reviewer.formats.truth.file import read_truth, write_truth
from reviewer.model.recording import Marker, ReadOptions, Run
from tests.formats import made_files as made
from tests.formats.made_device_files import COUNTS, WAVE
from tests.formats.made_files import ECG
from tests.recordings import review_of_beats

NOISE = np.random.default_rng(0).standard_normal(len(ECG))


def edf(path, annotations=None, **signals):
    each = [edfio.EdfSignal(v, len(v) / 4, label=name) for name, v in signals.items()]
    edfio.Edf(each, annotations=annotations).write(path / "a.edf")
    return path / "a.edf"


@pytest.mark.parametrize(
    ("signals", "leads"),
    [
        ({"D1": ECG, "D4": NOISE, "ECG": ECG}, ["ECG"]),
        ({"D1": NOISE, "ECG": ECG}, ["ECG"]),
        ({"D1": ECG, "D2": ECG, "Resp": WAVE}, ["D1", "D2"]),
        ({"ch1": WAVE, "ch2": ECG}, ["ch2"]),
        ({"Mic": np.tile(NOISE, 100), "ECG": ECG}, ["ECG"]),
        ({**{f"E{n}": NOISE for n in range(260)}, "ECG": ECG}, ["ECG"]),
    ],
    ids=range(6),
)
def test_a_lead_is_known_by_its_name_and_what_it_holds(tmp_path, signals, leads):
    assert [lead.name for lead in read_recording(edf(tmp_path, **signals)).leads] == leads


def test_a_channel_with_no_qrs_is_asked_about_and_then_warned_of(tmp_path):
    with pytest.raises(NeedsChoice, match="there is only Belt"):
        read_recording(path := edf(tmp_path, Belt=WAVE))
    assert "no QRS" in read_recording(path, ReadOptions("Belt")).warnings[0]


def test_edf_annotations_are_markers(tmp_path):
    notes = [edfio.EdfAnnotation(2.5, 1, "Übung"), edfio.EdfAnnotation(0.25, None, "start")]
    recording = read_recording(edf(tmp_path, notes, ECG=ECG))
    assert recording.read_markers() == [Marker(0.25, "start"), Marker(2.5, "Übung", 1)]


@pytest.mark.parametrize(
    ("onsets", "runs", "warning"),
    [
        ([0, 1, 42, 43], (Run(0, 2), Run(42, 2)), "from 2 to 42 s"),
        ([0, 1.01, 2.02, 3.03], (), None),
        ([0, 0, 0, 0], (), "faulty"),
    ],
)
def test_record_times_are_checked_in_a_file_marked_continuous(tmp_path, onsets, runs, warning):
    raw = made.edf_bytes(COUNTS, 250, onsets=onsets).replace(b"EDF+D", b"EDF+C")
    (tmp_path / "a.edf").write_bytes(raw)
    recording = read_recording(tmp_path / "a.edf")
    assert recording.runs == runs
    assert [warning in said for said in recording.warnings] == [True] * bool(warning)


def test_a_fixed_layout_matches_signals_by_number_and_latin_1_is_read(tmp_path):
    for name in "ab":
        header = made.write_record(
            tmp_path, name, COUNTS, [f"record {name}, signal 0"], gain="1/µV"
        )
        header.write_bytes(header.read_text("utf-8").encode("latin-1"))
    (channel,) = read_recording(
        made.write(tmp_path / "m.hea", "m/2 1 250\na 1000\nb 1000")
    ).channels
    assert (channel.unit, channel.signal[:].tolist()) == ("µV", 2 * COUNTS.tolist())


def test_a_period_stated_as_fs_is_asked_about_and_an_empty_struct_is_legal(tmp_path):
    savemat(path := tmp_path / "a.mat", {"ecg": ECG, "fs": 0.004, "empty": {}})
    one_by_one = struct.pack("<4I", 5, 8, 1, 1) + struct.pack("<2I", 1, 5) + b"empty"
    raw = path.read_bytes()
    assert one_by_one in raw
    path.write_bytes(raw.replace(one_by_one, struct.pack("<4I", 5, 8, 1, 500) + one_by_one[16:]))
    with pytest.raises(NeedsChoice, match="period, which would make it 250 Hz: give --rate"):
        read_recording(path)
    assert read_recording(path, ReadOptions(rate_hz=250)).duration_s == 4


def test_a_truth_file_with_a_damaged_heap_is_refused(tmp_path):
    write_truth(path := tmp_path / "a.h5", [review_of_beats([0, 800, 1600]).snapshot().truth()])
    raw = bytearray(path.read_bytes())
    first = raw.index(b"GCOL") + 16
    raw[first : first + 16] = bytes(16)  # free space of no length, which HDF5 never gets past
    path.write_bytes(raw)
    for read in (read_truth, read_recording):
        with pytest.raises(ReviewerError, match="heap of text is corrupt"):
            read(path)
