"""An edit as the review file's log holds it. The names here are part of the file format."""

import json
from typing import Any

import numpy as np

from reviewer.model import edits
from reviewer.model.edits import Edit
from reviewer.model.labels import Provenance, Stamp

_CHANGES: dict[str, Any] = {
    "label_peaks": edits.LabelPeaks,
    "label_epochs": edits.LabelEpochs,
    "add_beats": edits.AddBeats,
    "move_peak": edits.MovePeak,
    "mark_span": edits.MarkSpan,
    "set_note": edits.SetNote,
    "label_alarm": edits.LabelAlarm,
}
_NAMES = {kind: name for name, kind in _CHANGES.items()}


def to_json(value: object) -> str:
    return json.dumps(value, separators=(",", ":"), default=lambda v: np.asarray(v).tolist())


def encode_edit(edit: Edit) -> str:
    changes = [[_NAMES[type(change)], vars(change)] for change in edit.changes]
    return to_json({**vars(edit), "changes": changes, "stamp": vars(edit.stamp)})


def decode_edit(text: str) -> Edit:
    stored = json.loads(text)
    stamp = stored["stamp"]
    return Edit(
        stored["title"],
        tuple(_CHANGES[name](**fields) for name, fields in stored["changes"]),
        Stamp(Provenance(stamp["provenance"]), stamp["rater"], stamp["time"], stamp["blind"]),
        stored["epoch"],
        tuple(stored["selection"]),
    )
