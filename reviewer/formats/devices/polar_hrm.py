"""Polar HRM files that hold beat-to-beat intervals."""

from dataclasses import replace
from datetime import datetime
from itertools import takewhile
from pathlib import Path

from reviewer.errors import ReviewerError
from reviewer.formats.tables.delimited import read_rows
from reviewer.formats.tables.layout import Layout
from reviewer.formats.tables.meaning import recording_of
from reviewer.formats.tables.values.cells import clock_s
from reviewer.formats.text import decoded, open_text
from reviewer.model.recording import ReadOptions, Recording

_BEAT_BY_BEAT = "238"


def is_polar_hrm(path: Path, head: bytes) -> bool:
    return decoded(head).lstrip().lower().startswith("[params]")


def read_polar_hrm(path: Path, options: ReadOptions) -> Recording:
    with open_text(path) as file:
        lines = [line.strip().lower() for line in file]
    if "[hrdata]" not in lines[:-1]:
        raise ReviewerError(path, "is cut short: it has no data under [HRData]")
    start = lines.index("[hrdata]") + 1
    pairs = (line.partition("=") for line in reversed(lines[:start]))
    settings = {name.strip(): value.strip() for name, _, value in pairs}
    if (interval := settings.get("interval", "?")) != _BEAT_BY_BEAT:
        raise ReviewerError(
            path,
            f"holds averaged heart rates (Interval={interval}), not beat-to-beat intervals "
            f"(Interval={_BEAT_BY_BEAT})",
        )
    rows = takewhile(lambda line: not line.startswith("["), lines[start:])
    firsts = ("".join(row.split()[:1]) for row in rows)  # speed, cadence and altitude may follow
    table = read_rows(path, firsts, Layout(" ", ("number",), start, ("RR (ms)",)))
    recording = recording_of(replace(table, start_time=_start_time(settings)), ReadOptions())
    length_s = clock_s(settings.get("length", ""))
    if recording.duration_s < 0.95 * length_s - 10:
        short = f"its intervals cover {recording.duration_s:.0f} s of the {length_s:.0f} s stated"
        return replace(recording, warnings=(*recording.warnings, short))
    return recording


def _start_time(settings: dict[str, str]) -> datetime | None:
    try:
        return datetime.strptime(
            f"{settings['date']} {settings['starttime']}", "%Y%m%d %H:%M:%S.%f"
        )
    except (KeyError, ValueError):
        return None
