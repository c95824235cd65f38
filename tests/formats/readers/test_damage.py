"""Cut and corrupted files give a sound recording or an error of the reader's own wording."""

import io
import os

import numpy as np
import pytest
from scipy.io import savemat

from reviewer.errors import ReviewerError
from reviewer.formats.readers.registry import read_beats, read_recording, recordings_in
from tests.formats import made_files as made

TRIALS = int(os.environ.get("ECG_REVIEWER_TRIALS", 40))
SHORT = made.ECG[:60]
LEFT_TO_A_LIBRARY = ("a.npy", "a.mat")


def saved(save):
    file = io.BytesIO()
    save(file)
    return file.getvalue()


FILES = {
    "a.edf": made.edf_bytes(range(200), 50, onsets=[0, 1, 5, 6]),
    "a.ecg": made.ishne_bytes(np.ones((50, 2))),
    "a.hea": b"a 2 250/5 40 10:00:00 01/02/2003\n"
    + b"a.dat 212x2:1+4 200(3)/mV 12 0 0 0 0 II\n" * 2,
    "m.hea": b"m/3 1 250 30\nb 10\n~ 10\nb 10\n",
    "b.atr": made.annotation_bytes(*[(200, 1), (9, 28), (2, 63), (40, 19), (180, 5)] * 9),
    "ecg.csv": made.ecg_table(values=SHORT).encode(),
    "utf16.csv": made.ecg_table("t;ecg", "10:00:{t:06.3f};{v}", values=SHORT).encode("utf-16"),
    "long.csv": made.ecg_table(
        "time,source,value", "{t},ecg,{v}\n{t},acc,1", values=SHORT
    ).encode(),
    "rr.txt": made.lines(*made.RR_MS).encode(),
    "timed.txt": made.ecg_table("time rr", "{n}.0 1.0", values=SHORT[:12]).encode(),
    "peaks.csv": made.ecg_table(
        "segment,sample,time_s,label", "0,{n},{n}.5,N", values=SHORT[:9]
    ).encode(),
    "apple.csv": made.apple_text().encode()[:400],
    "plux.txt": made.opensignals_text(["ECG"], counts=range(30)).encode(),
    "a.hrm": made.hrm_text().encode(),
    "a.npy": saved(lambda file: np.save(file, np.array(made.RR_MS))),
    "a.mat": saved(lambda file: savemat(file, {"s": {"ecg": SHORT[:9], "fs": 250, "by": "x"}})),
}


def damaged(raw, random):
    raw, at = bytearray(raw), random.integers(len(raw))
    match random.integers(5):
        case 0:
            del raw[at:]
        case 1:
            del raw[at : at + random.integers(1, 40)]
        case 2:
            raw[at:at] = random.choice(
                ["99999999999", "-", "e308", '"', "\n", ",", "nan", "0"]
            ).encode()
        case kind:
            for place in random.integers(len(raw), size=random.integers(1, 6)):
                raw[place] = random.integers(256) if kind == 3 else random.choice(list(b"09.- \n"))
    return bytes(raw)


def check(recording):
    assert 0 <= recording.duration_s <= 31 * 86400
    if recording.beats:
        assert np.all(np.diff(recording.beats.ticks) > 0)
        assert np.all(recording.beats.timeline.stops > recording.beats.timeline.starts)
    else:
        assert 20 <= recording.leads[0].rate_hz <= 20_000
        assert recording.leads[0].signal[:5000].dtype == np.float32


@pytest.mark.parametrize("name", FILES)
def test_damage_gives_a_result_or_a_clear_error(tmp_path, name):
    made.write_record(tmp_path, "b", range(10))
    (tmp_path / "a.dat").write_bytes(bytes(range(250)))
    (path := tmp_path / name).write_bytes(FILES[name])
    check(read_recording(path))
    for seed in range(TRIALS):
        path.write_bytes(damaged(FILES[name], np.random.default_rng(seed)))
        for attempt in (lambda: check(read_recording(path)), lambda: read_beats(path, rate_hz=250)):
            try:
                attempt()
            except ReviewerError as error:
                assert name in LEFT_TO_A_LIBRARY or error.__cause__ is None, seed
    assert tmp_path / "b.hea" in recordings_in(tmp_path) or name == "m.hea"


def test_a_cut_or_garbled_biopac_file_is_refused(tmp_path, shared_data):
    raw = (shared_data / "devices" / "biopac.acq").read_bytes()
    for changed, cause in ((raw[:-500_000], "truncated"), (raw[:3000] + raw[3001:], "damaged")):
        (tmp_path / "a.acq").write_bytes(changed)
        with pytest.raises(ReviewerError, match=cause):
            read_recording(tmp_path / "a.acq")
