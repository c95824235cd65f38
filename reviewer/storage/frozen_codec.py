"""Encode and decode the parts of a review file that never change: its header and detections."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from reviewer.model.detections import Detections, Epochs
from reviewer.model.recording import ReadOptions
from reviewer.model.timeline import Timeline
from reviewer.storage.edit_codec import to_json


@dataclass(frozen=True)
class Header:
    """Identifies a review: the recording's file and signal, and the rater."""

    file_name: str
    signal_hash: str
    channel: str
    samples: int
    rater: str
    generation: int = 0
    """Orders one rater's reviews of one signal. The highest is the current one."""
    read_options: ReadOptions = field(default_factory=ReadOptions)


def encode_header(header: Header) -> bytes:
    options = header.read_options
    stored = {
        "file_name": header.file_name,
        "signal_hash": header.signal_hash,
        "channel": header.channel,
        "samples": header.samples,
        "rater": header.rater,
        "generation": header.generation,
        "read_options": {
            "channel": options.channel,
            "rate_hz": options.rate_hz,
            "unit": options.unit,
            "kind": options.kind,
            **({"dates": options.dates} if options.dates else {}),
            **({"member": options.member} if options.member else {}),
        },
    }
    return to_json(stored).encode()


def decode_header(data: bytes) -> Header:
    stored = json.loads(data)
    options = stored["read_options"]
    return Header(
        stored["file_name"],
        stored["signal_hash"],
        stored["channel"],
        stored["samples"],
        stored["rater"],
        stored["generation"],
        ReadOptions(
            options["channel"],
            options["rate_hz"],
            options["unit"],
            options["kind"],
            options.get("dates"),
            options.get("member"),
        ),
    )


def encode_detections(detections: Detections) -> dict[str, bytes]:
    """Return the rows of the review file's `frozen` table, by name."""
    timeline, epochs = detections.timeline, detections.epochs
    detector = {
        "name": detections.detector,
        "settings": detections.detector_settings,
        "channel": detections.channel,
        "rate_hz": timeline.rate_hz,
    }
    integers = {
        "positions": detections.positions,
        "segment_starts": timeline.starts,
        "segment_stops": timeline.stops,
        "epoch_segments": epochs.segments,
        "epoch_starts": epochs.starts,
        "epoch_stops": epochs.stops,
    }
    return {
        "detector": to_json(detector).encode(),
        "segment_starts_s": timeline.starts_s.astype("<f8").tobytes(),
        **{name: values.astype("<i8").tobytes() for name, values in integers.items()},
    }


def decode_detections(parts: Mapping[str, bytes]) -> Detections:
    def integers(*names: str) -> list[np.ndarray]:
        return [np.frombuffer(parts[name], "<i8") for name in names]

    detector = json.loads(parts["detector"])
    positions, starts, stops = integers("positions", "segment_starts", "segment_stops")
    return Detections(
        positions,
        Timeline(
            detector["rate_hz"], starts, stops, np.frombuffer(parts["segment_starts_s"], "<f8")
        ),
        Epochs(*integers("epoch_segments", "epoch_starts", "epoch_stops")),
        detector["name"],
        detector["channel"],
        detector["settings"],
    )
