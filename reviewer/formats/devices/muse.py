"""GE MUSE resting ECGs in XML. Of the patient's details, only the age is read."""

import base64
import binascii
import math
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from reviewer.errors import ReviewerError
from reviewer.formats import limits
from reviewer.formats.lazy import as_samples
from reviewer.formats.tables.values.cells import number
from reviewer.formats.text import decoded, open_text
from reviewer.model.recording import Channel, ReadOptions, Recording

_UNITS = {"MICROVOLTS": "µV", "MILLIVOLTS": "mV"}


def is_muse(path: Path, head: bytes) -> bool:
    return "<RestingECG>" in decoded(head)


def read_muse(path: Path, options: ReadOptions) -> Recording:
    """Read the rhythm strip's stored leads. III, aVR, aVL and aVF are only sums of those."""
    root = _parse(path)
    strips = [w for w in root.iter("Waveform") if _text(w, "WaveformType").lower() == "rhythm"]
    if not strips:
        raise ReviewerError(path, "is a MUSE report with no rhythm strip: export it with waveforms")
    exponent = number(_text(strips[0], "SampleExponent") or "0")
    rate_hz = number(_text(strips[0], "SampleBase")) * 10 ** (
        exponent if abs(exponent) < 9 else math.nan
    )
    leads = strips[0].findall("LeadData")
    limits.check_channels(path, len(leads))
    warnings: list[str] = []
    channels = tuple(_channel(path, lead, rate_hz, warnings) for lead in leads)
    in_years = _text(root, "PatientDemographics/AgeUnits").upper() == "YEARS"
    age = number(_text(root, "PatientDemographics/PatientAge"))
    return Recording(
        path,
        channels,
        start_time=_start_time(root),
        age_years=age if in_years and 0 < age <= 125 else None,
        warnings=tuple(warnings),
    )


def _parse(path: Path) -> ElementTree.Element:
    with open_text(path) as file:
        text = file.read()
    if "<!ENTITY" in text:
        raise ReviewerError(path, "defines XML entities, which a MUSE export never does")
    try:
        return ElementTree.fromstring(text.lstrip())
    except ElementTree.ParseError as error:
        raise ReviewerError(
            path, f"its XML is cut or damaged at line {error.position[0]}"
        ) from None


def _text(element: ElementTree.Element, name: str) -> str:
    return (element.findtext(name) or "").strip()


def _channel(path: Path, lead: ElementTree.Element, rate_hz: float, warnings: list[str]) -> Channel:
    name, step = _text(lead, "LeadID"), number(_text(lead, "LeadAmplitudeUnitsPerBit"))
    try:
        raw = base64.b64decode(_text(lead, "WaveFormData"))
        digital = np.frombuffer(raw, "<i2")
    except ValueError:
        raise ReviewerError(path, f"the samples of lead {name} are damaged") from None
    if _text(lead, "LeadSampleSize") not in ("", "2") or not math.isfinite(step):
        raise ReviewerError(path, f"lead {name} is not stored as calibrated 16-bit samples")
    if _text(lead, "LeadDataCRC32") not in ("", "0", str(binascii.crc32(raw))):
        warnings.append(f"the checksum of lead {name} is wrong")
    unit = _UNITS.get(_text(lead, "LeadAmplitudeUnits").upper(), "")
    return Channel(name, rate_hz, unit, as_samples(digital * step), "ecg", False)


def _start_time(root: ElementTree.Element) -> datetime | None:
    day, clock = (_text(root, f"TestDemographics/Acquisition{part}") for part in ("Date", "Time"))
    with suppress(ValueError):
        return datetime.strptime(f"{day} {clock}", "%m-%d-%Y %H:%M:%S")
    return None
