"""WAV files, such as a Hexoskin's ECG_I.wav. They name no channel, so the file's name serves."""

import re
from pathlib import Path

from reviewer.formats import limits
from reviewer.formats.channels import kind_of
from reviewer.formats.lazy import as_samples
from reviewer.model.recording import Channel, ReadOptions, Recording

_CUT = re.compile(r"^data : \d+ \(should be", re.MULTILINE)  # in libsndfile's log
_FULL_SCALE = {"PCM_U8": 2**7, "PCM_S8": 2**7, "PCM_16": 2**15, "PCM_24": 2**23, "PCM_32": 2**31}


def is_wav(path: Path, head: bytes) -> bool:
    return head[:4] in (b"RIFF", b"RIFX", b"RF64") and head[8:12] == b"WAVE"


def read_wav(path: Path, options: ReadOptions) -> Recording:
    """Read the samples as converter counts, since the format has no unit."""
    import soundfile

    with path.open("rb") as raw, soundfile.SoundFile(raw) as file:
        limits.check_channels(path, file.channels)
        limits.check_loaded_size(path, 4 * file.frames * file.channels)
        values = file.read(dtype="float32", always_2d=True) * _FULL_SCALE.get(file.subtype, 1)
        rate_hz, is_cut = float(file.samplerate), bool(_CUT.search(file.extra_info))
    name = "ECG" if kind_of(path.stem) == "ecg" else "channel"
    names = [f"{name} {n + 1}" for n in range(values.shape[1])]
    names = [name] if names == ["ECG 1"] else names
    channels = tuple(
        Channel(own, rate_hz, "", as_samples(samples), kind_of(own))
        for own, samples in zip(names, values.T, strict=True)
    )
    warning = "its header does not match its length, so it may be cut short"
    return Recording(path, channels, warnings=(warning,) * is_cut)
