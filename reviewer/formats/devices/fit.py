"""Garmin FIT activities with beat-to-beat intervals, through fitdecode."""

from dataclasses import dataclass, field
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from algorithms.arrays import Floats
from reviewer.errors import ReviewerError
from reviewer.formats import limits
from reviewer.formats.library_notes import library_notes
from reviewer.formats.tables.sample_times import lasting_rises
from reviewer.model.recording import BeatList, Marker, ReadOptions, Recording

_RATE_HZ = 1000.0
_SHORTEST_DROPOUT_S = 2.5  # the clock counts whole seconds, and intervals arrive up to one late
_CATCH_UP_STAMPS = 12
_LONGEST_PAUSE_MS = 10_000


@dataclass
class _Activity:
    intervals_ms: list[int] = field(default_factory=list)
    stamps: dict[int, datetime] = field(default_factory=dict)
    """The first time stamp that follows each count of intervals."""
    events: list[tuple[datetime, str]] = field(default_factory=list)
    is_damaged: bool = False


def is_fit(path: Path, head: bytes) -> bool:
    return head[8:12] == b".FIT" and head[0] in (12, 14)


def read_fit(path: Path, options: ReadOptions) -> Recording:
    """Read the intervals, with gaps wherever they fall behind the activity's clock."""
    limits.check_loaded_size(path, path.stat().st_size)
    with library_notes("fitdecode"):
        activity = _activity(path)
    if not activity.intervals_ms:
        if activity.is_damaged:
            raise ReviewerError(path, "is a FIT file that is cut or damaged before its first beat")
        raise ReviewerError(
            path,
            'is a FIT file with no beat-to-beat intervals: turn on "Log HRV" on the device, '
            "and wear a chest strap",
        )
    intervals_ms = np.array(activity.intervals_ms)
    start = next(iter(activity.stamps.values()), None)
    lost_ms = np.rint(1000 * _lost_s(activity, intervals_ms)).astype(np.int64)
    after = np.flatnonzero(lost_ms[1:]) + 1
    steps_ms = np.insert(intervals_ms, after, lost_ms[after])
    is_gap = np.insert(intervals_ms > _LONGEST_PAUSE_MS, after, True)
    ticks = lost_ms[0] + np.append(0, np.cumsum(steps_ms))
    warnings = ["the file is cut or damaged, and is read as far as it goes"] * activity.is_damaged
    if is_gap.any():
        lost_s = steps_ms[is_gap].sum() / 1000
        warnings.append(f"{is_gap.sum()} dropout(s), {lost_s:.0f} s in all, are kept as gaps")
    markers = [Marker((at - start).total_seconds(), text) for at, text in activity.events if start]
    return Recording(
        path,
        beats=BeatList(ticks, _RATE_HZ, breaks=tuple((np.flatnonzero(is_gap) + 1).tolist())),
        start_time=start and start.replace(tzinfo=None),
        warnings=tuple(warnings),
        reading=("intervals from its HRV messages", "clock times in UTC"),
        read_markers=partial(sorted, markers, key=_time_of),
    )


def _time_of(marker: Marker) -> float:
    return marker.time_s


def _activity(path: Path) -> _Activity:
    import fitdecode

    activity = _Activity()
    try:
        with fitdecode.FitReader(path, check_crc=fitdecode.CrcCheck.RAISE) as reader:
            for frame in reader:
                if isinstance(frame, fitdecode.FitDataMessage):
                    _add_message(activity, frame)
    except fitdecode.FitError:
        activity.is_damaged = True
    return activity


def _add_message(activity: _Activity, message: Any) -> None:
    if message.name == "hrv":
        times_s = message.get_value("time", fallback=None)
        each = times_s if isinstance(times_s, tuple) else (times_s,)
        activity.intervals_ms += [round(1000 * time_s) for time_s in each if time_s]
    elif message.name in ("record", "event", "lap"):
        if not isinstance(stamp := message.get_value("timestamp", fallback=None), datetime):
            return
        if message.name == "record":
            activity.stamps.setdefault(len(activity.intervals_ms), stamp)
        elif message.name == "lap":
            activity.events.append((stamp, "lap"))
        elif message.get_value("event", fallback=None) == "timer":
            action = str(message.get_value("event_type", fallback=""))
            activity.events.append((stamp, "timer " + action.partition("_")[0]))


def _lost_s(activity: _Activity, intervals_ms: np.ndarray) -> Floats:
    """Return the time lost before each interval. Before the first, it counts from the start."""
    lost_s = np.zeros(len(intervals_ms))
    counts = np.array(list(activity.stamps), int)
    if len(counts) < 2:
        return lost_s
    clocks_s = np.array([stamp.timestamp() for stamp in activity.stamps.values()])
    lag_s = clocks_s - clocks_s[0] - np.append(0, np.cumsum(intervals_ms))[counts] / 1000
    # What was lost between two stamps is put before the intervals that came between them.
    rises_s = lasting_rises(lag_s, _CATCH_UP_STAMPS, _SHORTEST_DROPOUT_S)
    lost_s[counts[:-1]] = rises_s[1:]
    return lost_s
