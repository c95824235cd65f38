"""DICOM waveforms, through pydicom. Only the waveform, its time and the patient's age are read."""

import re
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from reviewer.errors import ReviewerError
from reviewer.formats import limits
from reviewer.formats.channels import kind_of
from reviewer.formats.lazy import as_samples
from reviewer.formats.library_notes import library_notes
from reviewer.model.recording import Channel, ReadOptions, Recording

_TAGS = ["WaveformSequence", "AcquisitionDateTime", "PatientAge", "Modality"]
_SHORTEST_RHYTHM_S = 2.0
_UNITS = {"uV": "µV", "mm[Hg]": "mmHg"}


def is_dicom(path: Path, head: bytes) -> bool:
    return head[128:132] == b"DICM"


def holds_waveforms(path: Path) -> bool:
    with library_notes("pydicom"):
        return bool(_dataset(path).get("WaveformSequence"))


def _dataset(path: Path) -> Any:
    from pydicom import dcmread

    limits.check_loaded_size(path, path.stat().st_size)
    return dcmread(path, specific_tags=_TAGS)


def read_dicom(path: Path, options: ReadOptions) -> Recording:
    # pydicom's warnings are about the spelling of values, and may quote the patient's details.
    with library_notes("pydicom"):
        dataset = _dataset(path)
        groups = dataset.get("WaveformSequence")
        if not groups:
            raise ReviewerError(path, "is a DICOM image or report with no waveform in it")
        durations_s = [g.NumberOfWaveformSamples / float(g.SamplingFrequency) for g in groups]
        longest = int(np.argmax(durations_s))
        together = [
            n
            for n, group in enumerate(groups)
            if abs(durations_s[n] - durations_s[longest]) < 0.01
            and _offset(group) == _offset(groups[longest])
        ]
        channels = tuple(channel for n in together for channel in _channels(path, dataset, n))
        age = re.fullmatch(r"(\d{3})Y", str(dataset.get("PatientAge", "")))
        start_time = _start_time(str(dataset.get("AcquisitionDateTime", "")))
    # Shorter groups are median beats.
    others = sum(length_s > _SHORTEST_RHYTHM_S for length_s in durations_s) - len(together)
    warning = f"{others} other strip(s) in it are not read"
    return Recording(
        path,
        channels,
        start_time=start_time,
        age_years=float(age[1]) or None if age else None,
        warnings=(warning,) * (others > 0),
    )


def _offset(group: Any) -> float:
    return float(group.get("MultiplexGroupTimeOffset") or 0)


def _channels(path: Path, dataset: Any, index: int) -> list[Channel]:
    from pydicom.waveforms import multiplex_array

    group = dataset.WaveformSequence[index]
    limits.check_channels(path, group.NumberOfWaveformChannels)
    if group.WaveformSampleInterpretation in ("MB", "AB"):
        raise ReviewerError(path, "is a DICOM sound recording, not an ECG")
    digital, channels = multiplex_array(dataset, index, as_raw=True), []
    padding = group.get("WaveformPaddingValue")
    for own, about in zip(digital.T, group.ChannelDefinitionSequence, strict=True):
        step = float(about.get("ChannelSensitivity") or 1)
        step *= float(about.get("ChannelSensitivityCorrectionFactor") or 1)
        values = own * step + float(about.get("ChannelBaseline") or 0)
        if padding:
            values[own == np.frombuffer(padding, own.dtype, 1)[0]] = np.nan
        name = _code(about, "ChannelSourceSequence", "CodeMeaning") or about.get("ChannelLabel")
        unit = _code(about, "ChannelSensitivityUnitsSequence", "CodeValue")
        kind = kind_of(name := str(name or ""), str(dataset.get("Modality", "")))
        rate_hz = float(group.SamplingFrequency)
        channels.append(Channel(name, rate_hz, _UNITS.get(unit, unit), as_samples(values), kind))
    return channels


def _code(about: Any, sequence: str, part: str) -> str:
    return str(about[sequence][0].get(part, "")) if about.get(sequence) else ""


def _start_time(text: str) -> datetime | None:
    with suppress(ValueError):
        return datetime.strptime(text[:14], "%Y%m%d%H%M%S")
    return None
