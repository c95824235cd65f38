"""Decide whether a table holds an ECG, RR intervals or beat times."""

import re
from dataclasses import replace

import numpy as np

from algorithms.arrays import Floats
from reviewer.errors import ReviewerError
from reviewer.formats.channels import index_named, is_something_else, listed, words
from reviewer.formats.choice import Missing
from reviewer.formats.tables.across import (
    one_interval_a_row,
    one_sample_a_row,
    without_toggled_signs,
)
from reviewer.formats.tables.beats.classes import class_column
from reviewer.formats.tables.beats.listing import (
    beats_of_intervals,
    beats_of_times,
    interval_unit_s,
)
from reviewer.formats.tables.beats.series_shape import are_intervals, is_held, is_waveform
from reviewer.formats.tables.columns import Column, Content, Table, lines_named
from reviewer.formats.tables.dates import with_dates
from reviewer.formats.tables.ecg import (
    in_time_order,
    is_counter,
    is_rising,
    signal_recording,
    time_column,
)
from reviewer.formats.tables.questions import read_or_ask
from reviewer.formats.tables.stacked import one_column_a_source
from reviewer.formats.tables.unnamed import (
    SNIFFED_VALUES,
    unidentified_columns,
    with_lone_signal_unnamed,
)
from reviewer.model.recording import BeatList, ReadOptions, Recording

_HEART_RATE = re.compile(r"\b(hr|bpm|heart ?rate)\b")
_SUBJECT = re.compile(r"(subject|participant|patient|record|recording|session)( id| name)?")
_OF_THE_HEART = re.compile(r"\b(r r|rri?|nni?|ibi|ppi|(heart|inter)? ?beats?|heart|hrv)\b")
_OTHER_TIMING = re.compile(
    r"\b(breath\w*|resp\w*|stride|step|gait|blink|tap\w*|reaction|rt|latency|qtc?|pr|ptt|pep|lvet)\b"
)
_AVERAGED = re.compile(r"\b(mean|avg|average|median)\b")


def recording_of(table: Table, options: ReadOptions) -> Recording:
    """Read a table as an ECG, intervals or beat times, and test that reading against the data.

    Raises NeedsChoice, with the readings that would work, if the table is unclear or fails it.
    """
    return read_or_ask(_read, table, options)


def _read(table: Table, options: ReadOptions) -> Recording:
    table = in_time_order(with_dates(table, options))
    if options.kind in (None, "rr") and not options.channel:
        table = without_toggled_signs(one_interval_a_row(table))
    if options.kind in (None, "ecg") and options.channel not in table.names:
        table = one_sample_a_row(table)
    _warn_of_several_subjects(table)
    table, source = one_column_a_source(table, options)
    table = table if source else with_lone_signal_unnamed(table)
    column = _named_column(table, source or options.channel)
    kind = options.kind or _content(table, column, options)
    if kind == "ecg":
        return signal_recording(table, column, options)
    chosen = column or _column_of(table, kind)
    if kind == "rr":
        _check_behaves_as_intervals(table, chosen, options)
    read = beats_of_intervals if kind == "rr" else beats_of_times
    beats = read(table, chosen, options)
    return Recording(
        table.path,
        beats=beats,
        start_time=table.start_time or next((c.start_time for c in table.having("time")), None),
        warnings=tuple(table.warnings),
        options=replace(options, channel=column.name if column else None),
        reading=tuple(table.reading),
    )


def names_a_subject(column: Column) -> bool:
    return bool(_SUBJECT.fullmatch(words(column.name)))


def _warn_of_several_subjects(table: Table) -> None:
    for column in table.columns:
        if names_a_subject(column) and len(changes := np.flatnonzero(np.diff(column.known))):
            what = f"{column.name} changes, but the rows are read as one recording: split the file"
            table.warn(table.lines[np.isfinite(column.values)][changes + 1], what)


def _check_behaves_as_intervals(table: Table, column: Column, options: ReadOptions) -> None:
    values = column.known[:SNIFFED_VALUES]
    time = time_column(table, column)
    said = words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", column.heading or column.name))
    if (
        len(values) > 20
        and np.all(np.diff(values) > 0)
        and values[-1] > 3 * values[len(values) // 10]
    ):
        doubt = f"{column.name} only ever rises, as beat times do"
    elif is_held(values) and (time is None or is_counter(time)):
        doubt = f"each value of {column.name} is repeated, so the rows may not be one a beat"
    elif _OTHER_TIMING.search(said) and not _OF_THE_HEART.search(said):
        doubt = f"by its heading, {column.name} is not the time from beat to beat"
    elif _AVERAGED.search(said):
        doubt = f"by its heading, {column.name} holds averages, and not single intervals"
    else:
        return
    if options.kind != "rr":
        raise table.ask(doubt, "kind")
    table.warnings.append(doubt)


def beats_of(table: Table, options: ReadOptions, signal_hz: float | None) -> BeatList:
    """Read a table known to hold beats: as times or samples if possible, else as intervals.

    `signal_hz` is the rate of the recording that the beats belong to, if there is one. A damaged
    row raises ReviewerError, since a beat left out would count against a detector.
    """
    table = in_time_order(table)
    faults = [line for c in table.having("beats", "time", "counter") for line in c.faults]
    if damaged := sorted({*table.damaged_lines, *faults}):
        raise ReviewerError(table.path, f"{lines_named(damaged)}: not a beat; correct or remove it")
    column = _named_column(table, options.channel)
    numbers = table.having("beats", "time", "counter", "unknown")
    timed = any(_may_be_beats(c) for c in ([column] if column else numbers))
    if options.kind == "beats" or (not options.kind and timed and not table.having("ecg")[1:]):
        return beats_of_times(table, column or _column_of(table, "beats"), options, signal_hz)
    if (beats := recording_of(table, options).beats) is None:
        raise ReviewerError(table.path, "holds a signal, not a list of beats")
    return beats


def _may_be_beats(column: Column) -> bool:
    steps = np.diff(column.known)
    if len(steps) and np.all(steps == 1) and not column.unit_s:
        return False  # the beats' numbers
    if column.role == "beats" or not len(steps):
        return True
    return bool(np.mean(steps > 0) > 0.7 and np.median(steps) > _shortest_interval(column))


def _shortest_interval(column: Column) -> float:
    return (
        0.05 / column.unit_s if column.unit_s and column.unit_s < 1 else 0.1 / (column.unit_s or 1)
    )


def _is_clockwork(column: Column) -> bool:
    """Whether the steps are too even to be a heart's, even one that is paced."""
    steps = np.diff(column.known)
    return len(steps) > 10 and bool(np.mean(np.isclose(steps, np.median(steps), 1e-3, 0)) > 0.95)


def _named_column(table: Table, name: str | None) -> Column | None:
    if not name:
        return None
    titled = [
        c for c in table.columns if name not in table.names and words(c.heading) == words(name)
    ]
    column = (
        titled[0]
        if titled and words(name)
        else table.columns[index_named(table.path, table.names, name)]
    )
    if column.role == "text":
        raise ReviewerError(table.path, f"its column {column.name!r} holds text, not numbers")
    return column


def _content(table: Table, column: Column | None, options: ReadOptions) -> Content:
    roles = [column.role] if column else [c.role for c in table.columns]
    if "ecg" in roles:
        return "ecg"
    if not column and {"segment", "sample", "time_s"} <= set(table.names):
        return "beats"  # a peaks table exported by this program
    if "rr" in roles:
        return "rr"
    if "beats" in roles and any(is_rising(c) and _may_be_beats(c) for c in table.having("beats")):
        return "beats"
    candidates = [column] if column else unidentified_columns(table)
    if (
        not column
        and class_column(table) is not None
        and all(np.ptp(c.known) == 0 or (is_rising(c) and _may_be_beats(c)) for c in candidates)
    ):
        return "beats"
    if candidates:
        return _content_by_values(table, candidates, options)
    if any(_HEART_RATE.search(words(name)) for name in table.names):
        raise ReviewerError(table.path, "holds heart rates, not an ECG or beat-to-beat intervals")
    empty = [c.name for c in table.columns if not len(c.known)]
    if empty and len(table.columns) == 2 and not table.having("beats"):
        raise ReviewerError(table.path, f"its column {empty[0]!r} holds no numbers")
    timed = [c for c in table.having("time", "counter", "beats") if _may_be_beats(c)]
    if timed and not any(is_something_else(name) for name in table.names):
        if all(map(_is_clockwork, timed)):
            raise table.ask(f"{timed[0].name} rises too evenly to be the times of beats", "kind")
        return "beats"
    if table.having("other") or any(not is_rising(c) for c in table.having("counter")):
        return "ecg"  # reading it as one asks for the channel
    raise ReviewerError(
        table.path, f"has no column of ECG, intervals or beats ({listed(table.names)})"
    )


def _content_by_values(table: Table, candidates: list[Column], options: ReadOptions) -> Content:
    column, time = candidates[0], time_column(table, candidates[0])
    values = column.known[:SNIFFED_VALUES]
    if time and len(time.known) > 2 and not _may_be_beats(time) and not is_counter(time):
        return "ecg"
    climbs = is_rising(column) and (values[-1] > 2 * values[0] or not are_intervals(values))
    if climbs and len(candidates) == 1 and _may_be_beats(column):
        return "beats"
    if climbs or len(candidates) > 1 or not are_intervals(values):
        unclear = values.min(initial=1) > 0 and not is_waveform(values)
        if unclear and not (options.rate_hz or table.rate_hz or time):
            missing: list[Missing] = ["kind", "channel"] if candidates[1:] else ["kind"]
            raise table.ask("it is unclear what it holds (an ECG also needs --rate)", *missing)
        return "ecg"
    if time and (pace := _times_match_intervals(time, values)) is not None:
        return "rr" if pace else "ecg"
    if options.rate_hz and not options.unit:
        if not is_waveform(values):
            table.warnings.append("read as an ECG, though it may be intervals (--kind rr)")
        return "ecg"
    if is_waveform(values) and table.rate_hz:
        return "ecg"
    if (is_waveform(values) or table.rate_hz) and not (options.unit or column.unit_s):
        raise table.ask("it may be intervals, or an ECG (which also needs --rate)", "kind")
    return "rr"


def _times_match_intervals(time: Column, values: Floats) -> bool | None:
    """Whether time passes by about one value a row. None if the times cannot tell."""
    if is_counter(time) and not time.unit_s:
        return None
    interval_s = np.median(values) * (interval_unit_s(values) or 1)
    steps = np.diff(time.known)
    step = np.mean(np.minimum(steps, np.quantile(steps, 0.95))) if len(steps) else 0
    units = [time.unit_s] if time.unit_s else [1.0, 1e-3]
    return any(0.6 < step * unit_s / interval_s < 1.6 for unit_s in units)


def _column_of(table: Table, kind: Content) -> Column:
    if kind == "rr":
        found = table.having("rr") or unidentified_columns(table)
        if not found and any(c.role == "rr" for c in table.columns):
            raise ReviewerError(table.path, "its column of intervals is empty")
        found = found or table.having("ecg", "time", "other")
    else:
        ranked = (table.having(role) for role in ("beats", "time", "counter", "unknown"))
        usable = (
            [c for c in columns if _may_be_beats(c) and (is_rising(c) or len(c.known) < 50)]
            for columns in ranked
        )
        found = next((c for c in usable if c), table.having("beats", "time", "unknown"))
        found = found[:1] if found and found[0].role != "unknown" else found
    if len(found) != 1:
        what = "intervals" if kind == "rr" else "beats"
        raise table.ask(f"which of {listed(table.names)} holds the {what}", "channel", kind=kind)
    return found[0]
