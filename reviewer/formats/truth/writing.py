"""Write one `Truth` as a group of the ground-truth file."""

import re
from collections.abc import Mapping, Sequence
from enum import IntEnum
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from algorithms.arrays import Ints
from algorithms.flagging.method import SettingValue
from reviewer.formats.truth.schema import CLASS_OF, VERDICT_OF, Artifact, BeatClass, Verdict
from reviewer.model.labels import (
    AlarmLabel,
    EpochLabel,
    Labels,
    PeakLabel,
    Provenance,
    Stamped,
    effective_peaks,
)
from reviewer.model.provenance import epoch_provenance, peak_provenance
from reviewer.model.timeline import Timeline
from reviewer.model.truth import MethodResult, Truth

_CHUNK_ROWS = 65_536
_MAX_COMPACT_BYTES = 4096
_UNSTORABLE = re.compile("[\0\ud800-\udfff]")


def write_group(group: Any, truth: Truth) -> None:
    detections = truth.detections
    timeline = detections.timeline
    for name in ("file_name", "subject", "signal_hash", "rater"):
        group.attrs[name] = storable(getattr(truth, name))
    group.attrs["rate_hz"] = float(timeline.rate_hz)
    group.attrs["channel"] = storable(detections.channel)
    group.attrs["detector"] = storable(detections.detector)
    group.attrs["synthetic"] = np.int8(truth.synthetic)
    _settings(group, "detector_settings", detections.detector_settings)
    group.create_group("segments")
    _column(group, "segments/offset", timeline.starts, np.int64)
    _column(group, "segments/samples", timeline.stops - timeline.starts, np.int64)
    _column(group, "segments/start_s", timeline.starts_s, np.float64)
    _epochs(group.create_group("epochs"), truth)
    _peaks(group.create_group("peaks"), truth)
    _corrections(group, timeline, truth.labels)
    _notes(group.create_group("notes"), timeline, truth.labels)
    _stamps(group.create_group("stamps"), truth.labels)
    _alarm(group.create_group("alarm"), truth)
    methods = group.create_group("methods", track_order=True)
    for name, result in truth.methods.items():
        _method(methods.create_group(name), timeline, result)


def storable(text: str) -> str:
    """Replace what HDF5 text cannot hold (NUL, undecodable file name bytes) with U+FFFD."""
    return _UNSTORABLE.sub("\N{REPLACEMENT CHARACTER}", text)


def _epochs(group: Any, truth: Truth) -> None:
    epochs = truth.detections.epochs
    offsets = truth.detections.timeline.starts[epochs.segments]
    _column(group, "segment", epochs.segments, np.int32)
    _column(group, "start_sample", epochs.starts - offsets, np.int64)
    _column(group, "stop_sample", epochs.stops - offsets, np.int64)
    _codes(group, "label", truth.labels.epochs, EpochLabel)
    _column(group, "stamp", truth.labels.epoch_stamps, np.int32)
    _codes(group, "provenance", epoch_provenance(truth), Provenance)
    _codes(group, "artifact", truth.epoch_artifact, Artifact)


def _peaks(group: Any, truth: Truth) -> None:
    detections, labels = truth.detections, truth.labels
    effective, stamps = effective_peaks(detections, labels)
    _position_columns(group, detections.timeline, detections.positions)
    _column(group, "time_s", detections.times_s, np.float64)
    _column(group, "epoch", detections.epoch_of_peak, np.int32)
    _codes(group, "own_label", labels.peaks, PeakLabel)
    _column(group, "own_stamp", labels.peak_stamps, np.int32)
    _codes(group, "label", VERDICT_OF[effective], Verdict)
    _codes(group, "beat_class", CLASS_OF[labels.peaks], BeatClass)
    _stamp_columns(group, labels, stamps)
    _codes(group, "artifact", truth.peak_artifact, Artifact)
    _codes(group, "artifact_provenance", peak_provenance(truth), Provenance)


def _corrections(parent: Any, timeline: Timeline, labels: Labels) -> None:
    group = parent.create_group("added")
    positions, values, stamps = _sorted_columns(labels.added)
    _position_columns(group, timeline, positions)
    _column(group, "time_s", timeline.times_s(positions), np.float64)
    _codes(group, "own_label", values, PeakLabel)
    _codes(group, "label", VERDICT_OF[values], Verdict)
    _codes(group, "beat_class", CLASS_OF[values], BeatClass)
    _stamp_columns(group, labels, stamps)

    group = parent.create_group("moved")
    positions, targets, stamps = _sorted_columns(labels.moved)
    _position_columns(group, timeline, positions)
    _position_columns(group, timeline, targets, "to_")
    _stamp_columns(group, labels, stamps)

    group = parent.create_group("unreadable")
    starts, stops, stamps = _sorted_columns(labels.unreadable)
    _position_columns(group, timeline, starts, "start_")
    last_segments = timeline.segment_of(stops - 1)
    _column(group, "stop_segment", last_segments, np.int32)
    _column(group, "stop_sample", stops - timeline.starts[last_segments], np.int64)
    _stamp_columns(group, labels, stamps)


def _notes(group: Any, timeline: Timeline, labels: Labels) -> None:
    epochs = sorted(at for kind, at in labels.notes if kind == "epoch")
    peaks = sorted(at for kind, at in labels.notes if kind == "peak")
    _column(group.create_group("epochs"), "epoch", epochs, np.int32)
    _texts(group, "epochs/text", [labels.notes["epoch", at] for at in epochs])
    _position_columns(group.create_group("peaks"), timeline, np.array(peaks, np.int64))
    _texts(group, "peaks/text", [labels.notes["peak", at] for at in peaks])


def _stamps(group: Any, labels: Labels) -> None:
    _codes(group, "provenance", [stamp.provenance for stamp in labels.stamps], Provenance)
    _texts(group, "rater", [stamp.rater for stamp in labels.stamps])
    _texts(group, "time", [stamp.time for stamp in labels.stamps])
    _column(group, "blind", [stamp.blind for stamp in labels.stamps], np.int8)


def _alarm(group: Any, truth: Truth) -> None:
    _codes(group, "label", [truth.labels.alarm.value], AlarmLabel)
    _stamp_columns(group, truth.labels, np.array([truth.labels.alarm.stamp]))
    if truth.alarm is not None:
        decision = group.create_group("decision")
        decision.attrs["kind"] = storable(truth.alarm.kind)
        decision.attrs["at_s"] = float(truth.alarm.at_s)
        decision.attrs["keep"] = np.int8(truth.alarm.keep)
        decision.attrs["reason"] = storable(truth.alarm.reason)


def _method(group: Any, timeline: Timeline, result: MethodResult) -> None:
    group.attrs["score_unit"] = result.score_unit
    _settings(group, "settings", result.settings)
    _column(group, "peak_flag", result.peak_flags, np.int8)
    _column(group, "peak_score", result.peak_scores, result.peak_scores.dtype)
    _column(group, "epoch_flag", result.epoch_flags, np.int8)
    _column(group, "epoch_score", result.epoch_scores, result.epoch_scores.dtype)
    if result.repair_removes is not None:
        _position_columns(group.create_group("repair_removes"), timeline, result.repair_removes)
    if result.repair_adds is not None:
        _position_columns(group.create_group("repair_adds"), timeline, result.repair_adds)


def _settings(parent: Any, name: str, settings: Mapping[str, SettingValue]) -> None:
    group = parent.create_group(name, track_order=True)
    for key, value in settings.items():
        if isinstance(value, str):
            group[key] = storable(value)
        elif isinstance(value, bool | np.bool_):
            _column(group, key, value, np.int8)
        else:
            _column(group, key, value, np.int64 if isinstance(value, int) else np.float64)


def _sorted_columns(items: Mapping[int, Stamped]) -> tuple[Ints, Ints, Ints]:
    rows = np.array([(at, *items[at]) for at in sorted(items)], np.int64).reshape(-1, 3)
    return rows[:, 0], rows[:, 1], rows[:, 2]


def _position_columns(group: Any, timeline: Timeline, positions: Ints, prefix: str = "") -> None:
    _column(group, f"{prefix}segment", timeline.segment_of(positions), np.int32)
    _column(group, f"{prefix}sample", timeline.sample_of(positions), np.int64)


def _stamp_columns(group: Any, labels: Labels, stamps: Ints) -> None:
    _column(group, "stamp", stamps, np.int32)
    _codes(group, "provenance", labels.provenance_of(stamps), Provenance)


def _codes(group: Any, name: str, values: ArrayLike, table: type[IntEnum]) -> None:
    import h5py

    attributes = h5py.Dataset(_column(group, name, values, np.int8)).attrs
    attributes["codes"] = np.array(list(table), np.int8)
    attributes["meanings"] = " ".join(code.name.lower() for code in table)


def _texts(group: Any, name: str, texts: Sequence[str]) -> None:
    import h5py

    values = np.array([storable(text) for text in texts], object)
    group.create_dataset(name, data=values, dtype=h5py.string_dtype())


def _column(group: Any, name: str, values: ArrayLike, dtype: DTypeLike) -> Any:
    """Write a dataset with h5py's low-level API, for speed on thousands of small datasets."""
    from h5py import h5d, h5s, h5t

    column = np.asarray(values, dtype, order="C")
    chunk_rows = min(column.size, _CHUNK_ROWS) if column.nbytes > _MAX_COMPACT_BYTES else 0
    layout = _layout(chunk_rows, column.dtype.kind == "i" and column.itemsize > 1)
    kind, shape = h5t.py_create(column.dtype), h5s.create_simple(column.shape)
    dataset = h5d.create(group.id, name.encode(), kind, shape, layout)
    if column.size:
        dataset.write(h5s.ALL, h5s.ALL, column, kind)
    return dataset


@lru_cache(maxsize=16)
def _layout(chunk_rows: int, shuffle: bool) -> Any:
    """Return a compact or chunked layout. Both have checksums, so damage raises an error."""
    from h5py import h5d, h5p

    layout = h5p.create(h5p.DATASET_CREATE)
    layout.set_obj_track_times(False)
    if not chunk_rows:
        layout.set_layout(h5d.COMPACT)
        return layout
    layout.set_chunk((chunk_rows,))
    if shuffle:
        layout.set_shuffle()
    layout.set_deflate(1)
    layout.set_fletcher32()
    return layout
