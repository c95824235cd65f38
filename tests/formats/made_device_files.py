"""Small files as devices and laboratory programs save them, written from known values."""

import base64
import binascii
import io
import json
import struct
import wave
import zipfile

import numpy as np

from tests.formats.made_files import ECG, lines

COUNTS = np.rint(1000 * ECG).astype("<i2")
WAVE = np.round(np.sin(np.arange(len(ECG)) / 40), 3)
"""As smooth as a pulse wave or a breath."""


def saved(save):
    file = io.BytesIO()
    save(file)
    return file.getvalue()


def zip_bytes(members):
    def save(file):
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in members.items():
                archive.writestr(name, content)

    return saved(save)


def wav_bytes(counts=COUNTS, rate_hz=250):
    def save(file):
        with wave.open(file, "wb") as sound:
            sound.setparams((1, 2, rate_hz, 0, "NONE", ""))
            sound.writeframes(np.asarray(counts, "<i2").tobytes())

    return saved(save)


def brainvision_files(name="ECG", orientation="MULTIPLEXED"):
    """Fp1 and an ECG at 0.5 µV a step, paused for 8 s after 2 s, with a stimulus at sample 751."""
    header = lines(
        *("Brain Vision Data Exchange Header File Version 1.0", "[Common Infos]"),
        *("DataFile=old name.eeg", "MarkerFile=old name.vmrk", "DataFormat=BINARY"),
        *(f"DataOrientation={orientation}", "NumberOfChannels=2", "SamplingInterval=4000"),
        *("[Binary Infos]", "BinaryFormat=INT_16", "[Channel Infos]", "Ch1=Fp1,,,"),
        f"Ch2={name},,0.5,µV",
    )
    markers = lines(
        *("Brain Vision Data Exchange Marker File, Version 1.0", "[Marker Infos]"),
        "Mk1=New Segment,,1,1,0,20240304100000000000",
        "Mk2=New Segment,,501,1,0,20240304100010000000",
        r"Mk3=Stimulus,left\1 fast,751,1,0",
    )
    samples = np.array([1000 * WAVE, COUNTS], "<i2")
    samples = samples.T if orientation == "MULTIPLEXED" else samples
    return {
        "a.vhdr": header.encode("cp1252"),
        "a.vmrk": markers.encode(),
        "a.eeg": samples.tobytes(),
    }


def labchart_text(count=1000):
    """Two blocks of pulse and ECG that start a minute apart, each with a comment after 0.1 s."""
    text = ""
    for block in range(2):
        text += lines(
            *("Interval=\t0.004 s", f"ExcelDateTime=\t{45000.5 + block / 1440:.12e}\t15/03/2023"),
            *("TimeFormat=\tStartOfBlock", "ChannelTitle=\tPulse\tECG", "UnitName=\tV\tmV"),
            *(
                f"{n / 250:g}\t{WAVE[n]}\t{ECG[n]}" + "\t#* stand up " * (n == 25)
                for n in range(count)
            ),
        )
    return text


def physiozoo_text(kind, unit, values):
    head = ("---", "Mammal:  mouse", "Fs:  250", "Integration_level: electrocardiogram", "")
    channel = ("Channels:", f"  - type: {kind}", "    name: data", f"    unit: {unit}")
    return lines(*head, *channel, "    enable: yes", "---", "", *values)


def muse_text(counts=COUNTS):
    def waveform(kind, raw):
        return (
            f"<Waveform><WaveformType>{kind}</WaveformType><SampleBase>250</SampleBase><LeadData>"
            "<LeadAmplitudeUnitsPerBit>4.88</LeadAmplitudeUnitsPerBit><LeadID>II</LeadID>"
            "<LeadAmplitudeUnits>MICROVOLTS</LeadAmplitudeUnits>"
            f"<LeadDataCRC32>{binascii.crc32(raw)}</LeadDataCRC32>"
            f"<WaveFormData>{base64.b64encode(raw).decode()}</WaveFormData></LeadData></Waveform>"
        )

    return (
        '<?xml version="1.0" encoding="ISO-8859-1"?>\n<RestingECG><PatientDemographics>'
        "<PatientAge>50</PatientAge><AgeUnits>YEARS</AgeUnits>"
        "<PatientFirstName>Jane</PatientFirstName></PatientDemographics>"
        f"{waveform('Median', counts[:9].tobytes())}{waveform('Rhythm', counts.tobytes())}"
        "</RestingECG>"
    )


def dicom_bytes(counts=COUNTS):
    from pydicom import Dataset

    def item(**fields):
        dataset = Dataset()
        dataset.update(fields)
        return dataset

    def group(values):
        lead = item(
            ChannelSourceSequence=[item(CodeMeaning="Lead II")],
            ChannelSensitivity="2.5",
            ChannelSensitivityUnitsSequence=[item(CodeValue="uV")],
            ChannelBaseline="10",
        )
        return item(
            NumberOfWaveformChannels=1,
            NumberOfWaveformSamples=len(values),
            SamplingFrequency="250",
            ChannelDefinitionSequence=[lead],
            WaveformBitsAllocated=16,
            WaveformSampleInterpretation="SS",
            WaveformData=values.tobytes(),
        )

    dataset = item(
        SOPClassUID="1.2.840.10008.5.1.4.1.1.9.1.1",
        SOPInstanceUID="1.2.3",
        PatientName="Roe^Jane",
        PatientAge="042Y",
        WaveformSequence=[group(counts[:10]), group(counts)],
    )
    return saved(lambda file: dataset.save_as(file, implicit_vr=True, enforce_file_format=True))


def fit_bytes(ends_ms, lost=()):
    """A record each second, and each beat's interval once it has ended, unless it is `lost`."""
    from fitdecode.utils import compute_crc

    body = struct.pack("<BxxHB3B", 0x40, 20, 1, 253, 4, 0x86)
    body += struct.pack("<BxxHB3B", 0x41, 78, 1, 0, 4, 0x84)
    messages = [
        (1000 * s, struct.pack("<BI", 0, 10**9 + s)) for s in range(ends_ms[-1] // 1000 + 2)
    ]
    for n, (end, interval) in enumerate(zip(ends_ms, np.diff(ends_ms, prepend=0), strict=True)):
        messages += [(end, struct.pack("<B2H", 1, interval, 0xFFFF))] * (n not in lost)
    body += b"".join(message for _, message in sorted(messages))
    raw = struct.pack("<BBHI4s", 12, 16, 2000, len(body), b".FIT") + body
    return raw + struct.pack("<H", compute_crc(raw))


def xdf_bytes(*streams):
    """Each stream is its type, its nominal rate, its time stamps and its one channel's values."""

    def chunk(tag, content):
        return struct.pack("<BIH", 4, len(content) + 2, tag) + content

    raw = b"XDF:" + chunk(1, b"<info><version>1.0</version></info>")
    for number, (kind, rate_hz, stamps, values) in enumerate(streams, 1):
        is_text = isinstance(values[0], str)
        info = (
            f"<info><name>Jane's strap</name><type>{kind}</type><channel_count>1</channel_count>"
            f"<channel_format>{'string' if is_text else 'float32'}</channel_format>"
            f"<nominal_srate>{rate_hz}</nominal_srate><desc/></info>"
        )
        samples = struct.pack("<IBI", number, 4, len(values))
        for stamp, value in zip(stamps, values, strict=True):
            samples += struct.pack("<Bd", 8, stamp)
            samples += (
                bytes([1, len(value)]) + value.encode() if is_text else struct.pack("<f", value)
            )
        raw += chunk(2, struct.pack("<I", number) + info.encode()) + chunk(3, samples)
    return raw


def movesense_json(counts=COUNTS):
    packets = (
        {"ecg": {"Timestamp": 5000 + 4 * n, "Samples": counts[n : n + 10].tolist()}}
        for n in range(0, len(counts), 10)
    )
    return json.dumps({"data": list(packets)})
