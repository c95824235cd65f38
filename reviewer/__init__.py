"""ECG Reviewer. The names in `__all__` are its Python interface; all else is internal."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from reviewer.errors import ReviewerError
    from reviewer.formats.outside.plugins import load_plugins
    from reviewer.formats.protocol.file import read_protocol, write_protocol
    from reviewer.formats.truth.file import read_truth, write_truth
    from reviewer.model.analysis import DetectOptions
    from reviewer.model.detections import Detections
    from reviewer.model.edits import (
        AddBeats,
        LabelAlarm,
        LabelCategory,
        LabelEpochs,
        LabelPeaks,
        LabelSpan,
        MarkSpan,
        MovePeak,
        SetNote,
    )
    from reviewer.model.labels import AlarmLabel, EpochLabel, Labels, PeakLabel, Provenance, Stamp
    from reviewer.model.protocol import Category, Protocol
    from reviewer.model.recording import BeatList, Channel, ReadOptions, Recording
    from reviewer.model.spans import Presence, SpanKind
    from reviewer.model.stamps import How, Route, Why
    from reviewer.model.truth import Truth
    from reviewer.review.review import Review
    from reviewer.review.snapshot import Snapshot
    from reviewer.workflows.frames.labels import agreement_frame, truth_frame
    from reviewer.workflows.frames.results import holter_frame, hrv_frame
    from reviewer.workflows.frames.scores import comparison_frame, detector_frame, score_frame
    from reviewer.workflows.frames.sources import load_truth
    from reviewer.workflows.opening import open_review
    from reviewer.workflows.recordings import open_recording

__all__ = [
    "AddBeats",
    "AlarmLabel",
    "BeatList",
    "Category",
    "Channel",
    "DetectOptions",
    "Detections",
    "EpochLabel",
    "How",
    "LabelAlarm",
    "LabelCategory",
    "LabelEpochs",
    "LabelPeaks",
    "LabelSpan",
    "Labels",
    "MarkSpan",
    "MovePeak",
    "PeakLabel",
    "Presence",
    "Protocol",
    "Provenance",
    "ReadOptions",
    "Recording",
    "Review",
    "ReviewerError",
    "Route",
    "SetNote",
    "Snapshot",
    "SpanKind",
    "Stamp",
    "Truth",
    "Why",
    "agreement_frame",
    "comparison_frame",
    "detector_frame",
    "holter_frame",
    "hrv_frame",
    "load_plugins",
    "load_truth",
    "open_recording",
    "open_review",
    "read_protocol",
    "read_truth",
    "score_frame",
    "truth_frame",
    "write_protocol",
    "write_truth",
]

_MODULES = {
    "AddBeats": "model.edits",
    "AlarmLabel": "model.labels",
    "BeatList": "model.recording",
    "Channel": "model.recording",
    "DetectOptions": "model.analysis",
    "Detections": "model.detections",
    "EpochLabel": "model.labels",
    "LabelAlarm": "model.edits",
    "LabelEpochs": "model.edits",
    "LabelPeaks": "model.edits",
    "Labels": "model.labels",
    "MarkSpan": "model.edits",
    "MovePeak": "model.edits",
    "PeakLabel": "model.labels",
    "Provenance": "model.labels",
    "LabelSpan": "model.edits",
    "LabelCategory": "model.edits",
    "How": "model.stamps",
    "Why": "model.stamps",
    "Route": "model.stamps",
    "SpanKind": "model.spans",
    "Presence": "model.spans",
    "ReadOptions": "model.recording",
    "Recording": "model.recording",
    "Review": "review.review",
    "ReviewerError": "errors",
    "SetNote": "model.edits",
    "Snapshot": "review.snapshot",
    "Stamp": "model.labels",
    "Truth": "model.truth",
    "open_recording": "workflows.recordings",
    "open_review": "workflows.opening",
    "read_truth": "formats.truth.file",
    "write_truth": "formats.truth.file",
    "Category": "model.protocol",
    "Protocol": "model.protocol",
    "read_protocol": "formats.protocol.file",
    "write_protocol": "formats.protocol.file",
    "load_plugins": "formats.outside.plugins",
    "load_truth": "workflows.frames.sources",
    "truth_frame": "workflows.frames.labels",
    "agreement_frame": "workflows.frames.labels",
    "score_frame": "workflows.frames.scores",
    "comparison_frame": "workflows.frames.scores",
    "detector_frame": "workflows.frames.scores",
    "hrv_frame": "workflows.frames.results",
    "holter_frame": "workflows.frames.results",
}


def __getattr__(name: str) -> Any:
    # Imported on use: `run.py` reads this package before anything is installed.
    if name not in _MODULES:
        raise AttributeError(f"module 'reviewer' has no attribute {name!r}")
    return getattr(importlib.import_module(f"reviewer.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    """List the lazy names too, so that a notebook completes them."""
    return sorted({*globals(), *__all__})
