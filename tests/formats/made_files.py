"""Small files of each format, written from known values."""

import binascii
import json
import struct

import numpy as np

from tests.recordings import spikes

ECG = np.round(spikes([0.4, 1.2, 2.0, 2.8, 3.6], 4, rate_hz=250), 3)
RR_MS = [812, 790, 1005, 850, 901, 1020, 877, 799, 830, 866, 910, 845]


def write(path, text, encoding="utf-8"):
    path.write_bytes(text.encode(encoding))
    return path


def ecg_table(header="time_s,ecg_mv", row="{t:.3f},{v}", rate_hz=250, values=ECG):
    rows = [
        row.format(n=n, t=n / rate_hz, ms=1000 * n / rate_hz, v=v) for n, v in enumerate(values)
    ]
    return "\n".join([header, *rows] if header else rows) + "\n"


def lines(*values):
    return "".join(f"{value}\n" for value in values)


def edf_bytes(digital, width, record_s="1", onsets=None, claimed=None, label="ECG", patient="X"):
    """One signal, of 0.001 mV a step. With `onsets` it is EDF+D."""
    records = np.asarray(digital, "<i2").reshape(-1, width)
    signals = [(label, "", "mV", -32.768, 32.767, -32768, 32767, "", width, "")]
    if onsets is not None:
        signals.append(("EDF Annotations", "", "", -1, 1, -32768, 32767, "", 10, ""))
    fields = [
        *(("0", 8), (patient, 80), ("Startdate 02-MAR-2021 X X X", 80), ("02.03.2110.20.30", 16)),
        *((256 * (len(signals) + 1), 8), ("" if onsets is None else "EDF+D", 44)),
        *((claimed or len(records), 8), (record_s, 8), (len(signals), 4)),
    ]
    for n, size in enumerate((16, 80, 8, 8, 8, 8, 8, 80, 8, 32)):
        fields += [(signal[n], size) for signal in signals]
    raw = "".join(str(value).ljust(size) for value, size in fields).encode()
    for n, record in enumerate(records):
        raw += record.tobytes()
        raw += b"" if onsets is None else f"+{onsets[n]}\x14\x14".encode().ljust(20, b"\0")
    return raw


def ishne_bytes(digital, claimed=None):
    """Leads II and V5 at 200 Hz, 2.5 µV a step, of someone born on 3 May 1950."""
    head = bytearray(522)
    head[:8], head[28:32] = b"ISHNE1.0", b"Jane"
    struct.pack_into("<4I", head, 10, 0, claimed or len(digital), 522, 522)
    struct.pack_into("<15h", head, 132, 3, 5, 1950, 2, 5, 2020, 0, 0, 0, 9, 30, 0, 2, 6, 15)
    struct.pack_into("<2h", head, 206, 2500, 2500)
    struct.pack_into("<h", head, 272, 200)
    struct.pack_into("<H", head, 8, binascii.crc_hqx(head[10:], 0xFFFF))
    return bytes(head) + np.asarray(digital, "<i2").tobytes()


def apple_text(words=("Sample Rate", "513.625 hertz", "Lead,Lead I", "Unit"), point="."):
    head = (
        'Name,Jane Roe\nBorn,"3 May 1950"\nRecorded,2021-12-17 12:58:58 +0800\nSymptoms,\n'
        'Version,1.90\nDevice,"Watch5,1"\n{},{}\n\n\n{}\n{},µV\n\n'
    )
    return head.format(*words) + lines(*(f"{1000 * v + 0.25:.2f}".replace(".", point) for v in ECG))


def opensignals_text(*sensors_by_device, counts=range(200)):
    """Analogue column `k` of the file holds `100 * k` plus the row's count."""
    header = {
        f"00:{position}": {
            "position": position,
            "sampling rate": 100,
            "sensor": sensors,
            "column": ["nSeq", "DI", *(f"CH{n + 1}" for n in range(len(sensors)))],
        }
        for position, sensors in reversed(list(enumerate(sensors_by_device)))
    }
    rows = []
    for count in counts:
        levels = iter(range(count, 10**6, 100))
        cells = [c for s in sensors_by_device for c in (count % 16, 0, *(next(levels) for _ in s))]
        rows.append("".join(f"{cell}\t" for cell in cells))
    return lines(
        "# OpenSignals Text File Format", f"# {json.dumps(header)}", "# EndOfHeader", *rows
    )


def hrm_text(interval=238, extra=""):
    head = f"[Params]\nDate=20141215\nStartTime=19:59:34.0\nLength=00:00:10.5\nInterval={interval}"
    return lines(head, "[IntTimes]", "0\t0\t0", "", "[HRData]", *(f"{v}{extra}" for v in RR_MS))


def write_record(folder, name, digital, names=("II",), rate="250", layout="16", gain="200/mV"):
    digital = np.asarray(digital, "<i2")
    (folder / f"{name}.dat").write_bytes(digital.tobytes())
    signals = [f"{name}.dat {layout} {gain} 16 0 0 0 0 {label}" for label in names]
    return write(
        folder / f"{name}.hea", lines(f"{name} {len(names)} {rate} {len(digital)}", *signals)
    )


def annotation_bytes(*steps_and_codes):
    return (
        b"".join(struct.pack("<H", code << 10 | step) for step, code in steps_and_codes) + b"\0\0"
    )


def write_matlab_73(path, **variables):
    """As MATLAB lays it out: arrays transposed, and a list as a cell array of references."""
    import h5py

    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            if not isinstance(value, list):
                file[name] = np.atleast_2d(value).T
                continue
            references = file.create_dataset(name, (len(value), 1), h5py.ref_dtype)
            for n, cell in enumerate(value):
                data = np.atleast_2d(cell).T if len(cell) else np.zeros(2, "u8")
                stored = file.create_dataset(f"#refs#/{name}{n}", data=data)
                stored.attrs.update({} if len(cell) else {"MATLAB_empty": 1})
                references[n, 0] = stored.ref
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\x02IM")
    return path
