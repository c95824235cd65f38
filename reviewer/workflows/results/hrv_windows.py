"""Named windows for HRV: from the labels, from the recording's markers, or from a CSV file."""

from collections.abc import Iterable, Sequence

import numpy as np

from algorithms.arrays import Floats
from algorithms.quality.stretches import united
from reviewer.errors import ReviewerError
from reviewer.formats.outside.window_table import DAY_S, WindowRow
from reviewer.model.edits import LabelSpan
from reviewer.model.recording import Recording
from reviewer.model.spans import Presence, Span, SpanKind
from reviewer.model.timeline import Timeline
from reviewer.review.snapshot import Snapshot

Windows = dict[str, Floats]
"""For each name, rows of start and stop in seconds, in order and apart. They are pooled."""

LABELS, MARKERS = "labels", "markers"
WindowSource = str | Sequence[WindowRow]
"""`LABELS`, `MARKERS`, or the rows of a file."""

_OVERHANG_S = 2.0


def windows_of(snapshot: Snapshot, source: WindowSource) -> tuple[Windows, list[str]]:
    """Return a recording's windows from one source, and warnings."""
    if source == LABELS:
        windows = labelled_windows(snapshot)
        return windows, [] if windows else ["No window is named in its review."]
    timeline = snapshot.detections.timeline
    spans, warnings = window_labels(snapshot.recording, timeline, source)
    return _by_name(spans, timeline), warnings


def labelled_windows(snapshot: Snapshot) -> Windows:
    """Return the windows that the review holds."""
    wanted = SpanKind.WINDOW, Presence.PRESENT
    spans = [span for span in snapshot.labels.all_spans() if (span.kind, span.presence) == wanted]
    return _by_name(spans, snapshot.detections.timeline)


def window_labels(
    recording: Recording, timeline: Timeline, source: WindowSource
) -> tuple[list[LabelSpan], list[str]]:
    """Return the labels that would store the markers or a file's rows as windows, and warnings."""
    rows, warnings = _of_markers(recording) if source == MARKERS else _of_file(recording, source)
    spans = []
    for row in rows:
        start, stop = timeline.positions_at([row.start_s, row.stop_s]).tolist()
        if stop > start:
            spans.append(LabelSpan(start, stop, SpanKind.WINDOW, row.name))
        if not row.daily and (stop <= start or row.stop_s > recording.duration_s + _OVERHANG_S):
            fate = "is cut short by the end" if stop > start else "is left out: it lies outside"
            warnings.append(
                f"The window {row.name} ({row.start_s:,.0f} to {row.stop_s:,.0f} s) {fate} of the "
                f"recording, which lasts {recording.duration_s:,.0f} s."
            )
    unmet = {row.name for row in rows if row.daily} - {span.name for span in spans}
    return spans, warnings + [f"Nothing was recorded in the window {n}." for n in sorted(unmet)]


def _by_name(spans: Iterable[Span | LabelSpan], timeline: Timeline) -> Windows:
    rows: dict[str, list[tuple[int, int]]] = {}
    for span in sorted(spans, key=lambda span: (span.start, span.name)):
        rows.setdefault(span.name, []).append((span.start, span.stop))
    return {name: timeline.times_s(united(np.array(each))) for name, each in rows.items()}


def _of_markers(recording: Recording) -> tuple[list[WindowRow], list[str]]:
    """Take the markers that have a duration. If none has, each lasts until the next."""
    markers = [marker for marker in recording.read_markers() if marker.text.strip()]
    if not markers:
        return [], ["It has no markers or annotations to take windows from."]
    if lasting := [marker for marker in markers if marker.duration_s > 0]:
        rows = [WindowRow(m.text.strip(), m.time_s, m.time_s + m.duration_s) for m in lasting]
        instants = len(markers) - len(lasting)
        return rows, [f"Markers with no duration are not windows: {instants:,}."] * bool(instants)
    times_s = np.array([*(marker.time_s for marker in markers), recording.duration_s + _OVERHANG_S])
    rows = [
        WindowRow(m.text.strip(), m.time_s, float(times_s[times_s > m.time_s].min()))
        for m in markers
        if m.time_s < recording.duration_s
    ]
    return rows, ["No marker has a duration, so each window lasts until the next marker."]


def _of_file(recording: Recording, rows: WindowSource) -> tuple[list[WindowRow], list[str]]:
    if isinstance(rows, str):
        raise ValueError(f"{rows} is no source of windows")
    path, start, own = recording.path, recording.start_time, []
    for row in rows:
        if row.recording not in ("", path.stem, path.name, f"{path.parent.name}/{path.name}"):
            continue
        if not row.daily:
            own.append(row)
        elif start is None:
            cause = f"has no time of day, which the window {row.name} needs: use start_s, stop_s"
            raise ReviewerError(path, cause)
        else:
            midnight = start.replace(hour=0, minute=0, second=0, microsecond=0)
            days = np.arange(-1, recording.duration_s // DAY_S + 2)
            own += [
                row._replace(start_s=row.start_s + shift_s, stop_s=row.stop_s + shift_s)
                for shift_s in (days * DAY_S - (start - midnight).total_seconds()).tolist()
            ]
    return own, [] if own else ["The file of windows has no row for it."]
