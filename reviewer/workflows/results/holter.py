"""A recording's beats and events, as the `holter` command writes them."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from algorithms.arrays import Progress, no_progress
from algorithms.classes.result import LETTERS
from reviewer.formats.exports.safe_csv import write_csv
from reviewer.model.wording import counted
from reviewer.review.findings.automatic import findings_of
from reviewer.review.findings.combined import Combined, Exclusion, combine
from reviewer.review.findings.events import Event, EventKind, events_of
from reviewer.review.findings.stated import NO_CLASS, Source
from reviewer.review.findings.totals import Totals, cautions, counted_beats
from reviewer.review.snapshot import Snapshot


def table_paths(folder: Path, stem: str) -> tuple[Path, Path]:
    """Return where the tables of beats and of events go."""
    return folder / f"{stem}.beats.csv", folder / f"{stem}.events.csv"


@dataclass(frozen=True, eq=False)
class Holter:
    """All that labels and findings say of one recording."""

    combined: Combined
    events: list[Event]
    totals: Totals
    warnings: list[str]

    @classmethod
    def of(
        cls, snapshot: Snapshot, progress: Progress = no_progress, *, pause_s: float | None = None
    ) -> "Holter":
        """Slow, unless the review's findings are already computed."""
        combined = combine(snapshot, findings_of(snapshot, progress), progress, pause_s=pause_s)
        return cls(combined, events_of(combined), Totals.of(combined), cautions(combined))

    def write_tables(self, folder: Path, stem: str, lead_codes: dict[str, str]) -> None:
        """Write both tables. A lead that is in `lead_codes` goes by its code."""
        beats_csv, events_csv = table_paths(folder, stem)
        beats = self.beat_table()
        write_csv(beats_csv, beats | {"lead": [lead_codes.get(n, n) for n in beats["lead"]]})
        write_csv(events_csv, self.event_table())

    def beat_table(self) -> dict[str, Any]:
        """Return a row per beat. Where nothing could be judged, only labelled beats have one."""
        combined, detections = self.combined, self.combined.snapshot.detections
        classes, stated = combined.classes, combined.stated
        leads = np.full(len(combined), detections.channel, object)
        for each in detections.borrowed:
            leads[slice(*np.searchsorted(combined.keys, [each.start, each.stop]))] = each.channel
        automatic = classes.judged & (stated.codes == NO_CLASS)
        causes = [
            "" if cause <= Exclusion.NO_INTERVAL else cause.name.lower() for cause in Exclusion
        ]
        columns = {
            "time_s": combined.times_s,
            "class": np.array(list(LETTERS), object)[classes.codes],
            "source": np.array([each.name.lower() for each in Source], object)[combined.sources],
            "nn": combined.nn,
            "confidence": np.where(automatic, classes.confidence.astype(float).round(3), np.nan),
            "rri_ms": combined.beats.rri_ms,
            "left_out": np.array(causes, object)[combined.exclusions],
            "lead": leads,
            "counted": counted_beats(combined),
        }
        listed = (stated.codes != NO_CLASS) | (not combined.reason)
        return {name: column[listed] for name, column in columns.items()}

    def event_table(self) -> dict[str, Any]:
        events = self.events
        return {
            "kind": [event.kind.value for event in events],
            "start_s": np.array([event.start_s for event in events]),
            "stop_s": np.array([event.stop_s for event in events]),
            "source": [event.source.name.lower() for event in events],
            "beats": [len(event.keys) or None for event in events],
            "rate_bpm": np.array([event.rate_bpm or np.nan for event in events]).round(1),
            "note": [event.note for event in events],
        }

    @property
    def summary(self) -> str:
        """One line, such as "2,273 beats (2,239 N, 33 S, 1 V); 0 pauses; AF 0.0%; ..."."""
        totals = self.totals
        classes = ", ".join(f"{n:,} {letter}" for letter, n in totals.beats.items() if n)
        parts = [f"{sum(totals.beats.values()):,} beats" + (f" ({classes})" if classes else "")]
        if self.combined.reason:
            parts[0] += " with a class"
        else:
            pauses = sum(event.kind == EventKind.PAUSE for event in self.events)
            parts.append(counted(pauses, "pause"))
        if totals.af_burden is not None:
            parts.append(f"AF {totals.af_burden:.1%}")
        if totals.recorded_s and (self.combined.findings.has_ecg or totals.unreadable_s):
            parts.append(f"unreadable {totals.unreadable_s / totals.recorded_s:.1%}")
        return "; ".join(parts)
