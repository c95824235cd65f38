"""LabChart's MATLAB export, in which one vector holds every channel of every block."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from reviewer.errors import ReviewerError
from reviewer.formats.channels import kind_of
from reviewer.formats.devices.blocks import runs_of_blocks
from reviewer.formats.lazy import as_samples
from reviewer.formats.tables.values.cells import DAY_S
from reviewer.model.recording import Channel, Recording


def is_labchart(variables: Mapping[str, np.ndarray]) -> bool:
    return {"data", "datastart", "dataend", "samplerate", "titles"} <= variables.keys()


def recording_of(path: Path, variables: Mapping[str, np.ndarray]) -> Recording:
    """Read the channels that every block has at one rate. The indices count from 1."""
    data, channels, durations_s = variables["data"].ravel(), [], []
    about = (variables[name] for name in ("titles", "datastart", "dataend", "samplerate"))
    for title, firsts, lasts, rates_hz in zip(*about, strict=True):
        if np.all(firsts > 0) and rates_hz[0] > 0 and not np.ptp(rates_hz):
            blocks = [data[int(a) - 1 : int(b)] for a, b in zip(firsts, lasts, strict=True)]
            name, rate_hz = str(title).strip(), float(rates_hz[0])
            samples = as_samples(np.concatenate(blocks))
            channels.append(Channel(name, rate_hz, "", samples, kind_of(name)))
            durations_s = [len(block) / rate_hz for block in blocks]
    if not channels:
        raise ReviewerError(path, "its LabChart blocks differ: export them one at a time")
    days = variables.get("blocktimes", np.empty(0)).ravel().tolist()
    starts_s = [*(day * DAY_S for day in days), *[None] * len(durations_s)]
    warnings: list[str] = []
    runs = runs_of_blocks(durations_s, starts_s, warnings)
    return Recording(path, tuple(channels), runs=runs, warnings=tuple(warnings))
