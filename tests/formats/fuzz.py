"""Read seeded, damaged copies of small files, under a cap on time and memory.

    python -m tests.formats.fuzz [TRIALS [FILE...]]

Each must give a sound result or a ReviewerError, in the reader's own words where we wrote the
parser. It is a program of its own so that a crash or an endless loop ends only this process.
"""

import faulthandler
import gzip
import sys
import tempfile
from pathlib import Path

import numpy as np
from scipy.io import savemat

from reviewer.errors import ReviewerError
from reviewer.formats.readers.registry import read_beats, read_recording, recordings_in
from reviewer.formats.truth.file import read_truth, write_truth
from tests.formats import made_device_files as devices
from tests.formats import made_files as made
from tests.formats.made_device_files import saved
from tests.recordings import review_of_beats

QUICK_TRIALS = 25
CAP_S = 30
CAP_BYTES = 3 * 2**30
SHORT = made.ECG[:60]
LEFT_TO_A_LIBRARY = (".npy", ".mat", ".h5", ".fit", ".xdf", ".dcm", ".wav", ".zip")
BESIDE = {
    **devices.brainvision_files(),
    "a.dat": bytes(range(250)),
    "s_physio.tsv": made.lines(*SHORT).encode(),
}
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
    "c.edf": made.edf_bytes(range(200), 50, onsets=[0, 1, 5, 6]).replace(b"EDF+D", b"EDF+C"),
    "dated.csv": made.ecg_table("time,rr", "04/03/2024 10:00:{n:02},1000", values=SHORT).encode(),
    "apart.csv": made.ecg_table(
        "date;t;rr;", "14.3.24;10:00:{n:02};1.000;N", values=SHORT
    ).encode(),
    "held.csv": made.lines("time_s,rr", *(f"{n / 4},{1000 + n // 4}" for n in range(60))).encode(),
    "packed.csv": made.lines(
        "time,ecg", *(f'{8 * n},"[{n * (30 - n)}, {n * (30 - n)}]"' for n in range(30))
    ).encode(),
    "chart.txt": devices.labchart_text(30).encode(),
    "zoo.txt": devices.physiozoo_text("peak", "index", [0, 25, 52, 80]).encode(),
    "muse.xml": devices.muse_text(devices.COUNTS[:30]).encode(),
    "move.json": devices.movesense_json(devices.COUNTS[:60]).encode(),
    "a.vhdr": BESIDE["a.vhdr"],
    "a.vmrk": BESIDE["a.vmrk"],
    "s_physio.json": b'{"SamplingFrequency": 250, "Columns": ["ecg"], "ecg": {"Units": "mV"}}',
    "a.fit": devices.fit_bytes(np.arange(800, 9000, 800)),
    "a.xdf": devices.xdf_bytes(("ECG", 250, np.arange(30) / 250, SHORT[:30]), ("M", 0, [1], ["a"])),
    "a.dcm": devices.dicom_bytes(devices.COUNTS[:30]),
    "ecg.wav": devices.wav_bytes(devices.COUNTS[:30]),
    "a.zip": devices.zip_bytes({"rr.txt": made.lines(*made.RR_MS)}),
    "rr.txt.gz": gzip.compress(made.lines(*made.RR_MS).encode(), mtime=0),
}


def damaged(raw, random):
    raw, at = bytearray(raw), random.integers(len(raw))
    match random.integers(6):
        case 0:
            del raw[at:]
        case 1:
            del raw[at : at + random.integers(1, 40)]
        case 2:
            raw[at:at] = random.choice(
                ["99999999999", "-", "e308", '"', "\n", ",", "nan", "0"]
            ).encode()
        case 5:
            raw[at:at] = random.choice(list(" 0,.#[\t-a(")).encode() * 100_000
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
    recording.read_markers()


def faults_in(path, seed):
    attempts = (lambda: check(read_recording(path)), lambda: read_beats(path, rate_hz=250))
    for attempt in (lambda: read_truth(path),) if path.suffix == ".h5" else attempts:
        try:
            attempt()
        except ReviewerError as error:
            if seed is None and attempt is attempts[0]:
                yield f"the sound file is refused: {error}"
            elif error.__cause__ is not None and path.suffix not in LEFT_TO_A_LIBRARY:
                yield f"seed {seed}: {error}"


def fuzz(folder, name, trials):
    made.write_record(folder, "b", range(10))
    for other, raw in BESIDE.items():
        (folder / other).write_bytes(raw)
    path = folder / name
    if name == "truth.h5":
        write_truth(path, [review_of_beats([0, 800, 1600]).snapshot().truth()])
    sound = FILES.get(name) or path.read_bytes()
    for seed in (None, *range(trials)):
        print(f"\r{name} {seed} ", end="", file=sys.stderr)  # names the trial if it is the last
        faulthandler.dump_traceback_later(CAP_S, exit=True)
        path.write_bytes(sound if seed is None else damaged(sound, np.random.default_rng(seed)))
        yield from faults_in(path, seed)
    recordings_in(folder)
    faulthandler.cancel_dump_traceback_later()


def main(trials=QUICK_TRIALS, *names):
    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (CAP_BYTES, CAP_BYTES))
    faults = 0
    for name in names or (*FILES, "truth.h5"):
        with tempfile.TemporaryDirectory() as folder:
            for fault in fuzz(Path(folder), name, int(trials)):
                faults += 1
                print(fault, flush=True)
    return min(faults, 1)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
