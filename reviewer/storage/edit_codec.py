"""Edits and stamps to and from the JSON of a review file's log.

Every key is written out here, so that renaming a field in the code cannot change users' files.
"""

import json
from collections.abc import Mapping
from typing import Any, assert_never

import numpy as np
from numpy.typing import ArrayLike

from reviewer.model import edits
from reviewer.model.edits import Change, Edit
from reviewer.model.labels import AlarmLabel, EpochLabel, PeakLabel, Provenance, Stamp


def to_json(value: object) -> str:
    """Compact JSON, in which NumPy's numbers and arrays are written as Python's."""
    return json.dumps(value, separators=(",", ":"), default=lambda v: np.asarray(v).tolist())


def encode_edit(edit: Edit) -> str:
    return to_json(
        {
            "title": edit.title,
            "changes": [_encode_change(change) for change in edit.changes],
            "stamp": _encode_stamp(edit.stamp),
            "epoch": edit.epoch,
            "selection": edit.selection,
        }
    )


def decode_edit(text: str) -> Edit:
    """Parse a logged edit. Raises ValueError, KeyError or TypeError if the text is not one."""
    stored = json.loads(text)
    return Edit(
        stored["title"],
        tuple(_decode_change(name, fields) for name, fields in stored["changes"]),
        _decode_stamp(stored["stamp"]),
        stored["epoch"],
        tuple(stored["selection"]),
    )


def _encode_stamp(stamp: Stamp) -> dict[str, Any]:
    return {
        "provenance": stamp.provenance,
        "rater": stamp.rater,
        "time": stamp.time,
        "blind": stamp.blind,
    }


def _decode_stamp(stored: Mapping[str, Any]) -> Stamp:
    return Stamp(Provenance(stored["provenance"]), stored["rater"], stored["time"], stored["blind"])


def _encode_change(change: Change) -> tuple[str, dict[str, ArrayLike]]:
    match change:
        case edits.LabelPeaks():
            return "label_peaks", {"positions": change.positions, "label": change.label}
        case edits.LabelEpochs():
            return "label_epochs", {"epochs": change.epochs, "label": change.label}
        case edits.AddBeats():
            return "add_beats", {"positions": change.positions, "label": change.label}
        case edits.MovePeak():
            return "move_peak", {"position": change.position, "to": change.to}
        case edits.MarkSpan():
            span = {"start": change.start, "stop": change.stop}
            return "mark_span", {**span, "unreadable": change.unreadable}
        case edits.SetNote():
            return "set_note", {"target": change.target, "key": change.key, "text": change.text}
        case edits.LabelAlarm():
            return "label_alarm", {"label": change.label}
    assert_never(change)


def _decode_change(name: str, fields: Mapping[str, Any]) -> Change:
    match name:
        case "label_peaks":
            return edits.LabelPeaks(fields["positions"], PeakLabel(fields["label"]))
        case "label_epochs":
            return edits.LabelEpochs(fields["epochs"], EpochLabel(fields["label"]))
        case "add_beats":
            return edits.AddBeats(fields["positions"], PeakLabel(fields["label"]))
        case "move_peak":
            return edits.MovePeak(fields["position"], fields["to"])
        case "mark_span":
            return edits.MarkSpan(fields["start"], fields["stop"], fields["unreadable"])
        case "set_note":
            return edits.SetNote(fields["target"], fields["key"], fields["text"])
        case "label_alarm":
            return edits.LabelAlarm(AlarmLabel(fields["label"]))
    raise ValueError(f"it holds a change of the unknown kind {name!r}")
