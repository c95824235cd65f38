"""HRV and Holter findings as DataFrames."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, Literal

from algorithms.flagging.registry import METHODS
from algorithms.hrv.options import HrvOptions
from reviewer.formats.outside.plugins import load_plugins
from reviewer.model.analysis import DetectOptions
from reviewer.review.findings.totals import RESEARCH_ONLY
from reviewer.review.snapshot import Snapshot
from reviewer.workflows.frames.sources import (
    RecordingSource,
    as_list,
    check_choice,
    frame_of,
    frame_of_rows,
    opened,
)
from reviewer.workflows.rater_reviews import read_snapshot
from reviewer.workflows.results.holter import Holter
from reviewer.workflows.results.hrv import AUTO
from reviewer.workflows.results.hrv_result import flat
from reviewer.workflows.results.hrv_study import HrvRequest, RecordingHrv

if TYPE_CHECKING:
    from pandas import DataFrame


def hrv_frame(
    source: RecordingSource,
    *,
    clean: str | None = None,
    rater: str | None = None,
    reference: str | None = None,
    options: DetectOptions | None = None,
    **recipe: Any,
) -> "DataFrame":
    """Return a row of HRV for each recording, with the columns of `hrv --summary`.

    `source` is a recording, a folder or a list, and a review is used if there is one. `clean` is
    "auto" or a method's name, as `hrv --clean` takes. The other keywords are `recipe`, `detrend`,
    `spectrum`, `band_edges_hz` and `allow_short`. An index that the series is too short for is
    NaN, and the columns `undefined` and `warnings` say why.

    Example::

        hrv_frame("study", clean="auto", recipe="short-term")[["recording", "rmssd_ms"]]
    """
    load_plugins()
    check_choice("clean", clean, (None, AUTO, *METHODS))
    request = HrvRequest(clean, HrvOptions(**recipe))
    rows = [
        flat(RecordingHrv.of(snapshot, request, notices).record(subject))
        for subject, snapshot, notices in _snapshots(source, rater, reference, options)
    ]
    return frame_of_rows(
        rows, (f"{r['recording']}: {r['warnings']}" for r in rows if r["warnings"])
    )


def holter_frame(
    source: RecordingSource,
    table: Literal["events", "beats"] = "events",
    *,
    rater: str | None = None,
    reference: str | None = None,
    options: DetectOptions | None = None,
) -> "DataFrame":
    """Return the events or the classed beats that `holter` writes, with a column `recording`.

    `source` is a recording, a folder or a list, and labels outrank findings if there is a review.
    The column `source` says which each row is. `attrs["notes"]` says what could not be judged: a
    recording may have no event only because it could not be read.

    Example::

        events = holter_frame("day.edf")
        events[events.kind == "pause"]
    """
    check_choice("table", table, ("events", "beats"))
    parts, notes = [], [RESEARCH_ONLY]
    for subject, snapshot, notices in _snapshots(source, rater, reference, options):
        holter = Holter.of(snapshot)
        columns = holter.event_table() if table == "events" else holter.beat_table()
        parts.append({"recording": subject, **columns})
        notes += [f"{subject}: {text}" for text in (*notices, *holter.warnings)]
    return frame_of(parts, notes)


def _snapshots(
    source: RecordingSource, rater: str | None, reference: str | None, options: DetectOptions | None
) -> Iterator[tuple[str, Snapshot, list[str]]]:
    options = options or DetectOptions()
    for subject, recording in opened(as_list(source)):
        yield subject, *read_snapshot(recording, rater, options, reference)
