"""`ecg-reviewer info`."""

import argparse
import json
from pathlib import Path
from typing import Any

from reviewer.cli.common.arguments import add_read_options, read_options
from reviewer.model.recording import Recording
from reviewer.model.signal_scan import find_segments
from reviewer.workflows.recordings import open_recording


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("path", type=Path, metavar="PATH")
    parser.add_argument("--json", action="store_true")
    add_read_options(parser)


def run(arguments: argparse.Namespace) -> int:
    facts = _facts(open_recording(arguments.path, read_options(arguments)))
    print(json.dumps(facts, indent=2) if arguments.json else _as_text(facts))
    return 0


def _facts(recording: Recording) -> dict[str, Any]:
    beats = recording.beats
    timeline = beats.timeline if beats else find_segments(recording, recording.leads[0])
    return {
        "kind": "rr" if beats else "ecg",
        "duration_s": recording.duration_s,
        "segments": len(timeline),
        "ecg_channel": None if beats else recording.leads[0].name,
        "channels": [
            {"name": c.name, "rate_hz": c.rate_hz, "samples": len(c.signal), "unit": c.unit}
            for c in recording.channels
        ],
        "beats": len(beats.ticks) if beats else None,
        "age_years": recording.age_years,
        "synthetic": recording.synthetic,
        "reading": recording.how_read,
        "markers": len(recording.read_markers()),
        "warnings": list(recording.warnings),
    }


def _as_text(facts: dict[str, Any]) -> str:
    what = (
        f"{facts['beats']:,} beats, no ECG" if facts["beats"] else f"ECG on {facts['ecg_channel']}"
    )
    lines = [f"{what}; {facts['duration_s']:,.3f} s in {facts['segments']} segment(s)"]
    lines += ["synthetic"] * facts["synthetic"]
    lines += [
        f"  {c['name']}: {c['rate_hz']:g} Hz, {c['samples']:,} samples {c['unit']}".rstrip()
        for c in facts["channels"]
    ]
    lines += [f"{facts['markers']:,} marker(s)"] * bool(facts["markers"])
    lines.append(f"read as {facts['reading']}")
    return "\n".join(lines + [f"warning: {warning}" for warning in facts["warnings"]])
