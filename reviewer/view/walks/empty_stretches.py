"""What the findings say against a queue item's fix: no beat belongs in a pause or in noise."""

from dataclasses import replace

import numpy as np

from algorithms.flagging.method import Proposal
from algorithms.quality.stretches import inside
from reviewer.review.findings.events import Event, EventKind
from reviewer.review.findings.stated import Source
from reviewer.view.found import Shown


def unreadable_at(found: Shown, key: int, fix: Proposal) -> Event | None:
    """Return the automatic unreadable stretch that holds this peak, or a beat that `fix` adds."""
    spans = found.unreadable
    rows = spans.rows[spans.sources == Source.AUTOMATIC]
    hits = [at for at in (key, *fix.add) if inside(np.array([at]), rows)[0]]
    events = (each for each in found.events if each.kind == EventKind.UNREADABLE)
    return next((e for e in events if e.start <= hits[0] < e.stop), None) if hits else None


def without_impossible_beats(found: Shown, fix: Proposal) -> Proposal:
    """With no ECG a long interval may well hold missed beats, unless a label calls it a pause."""
    sure = (found.pauses.sources != Source.AUTOMATIC) | found.has_ecg
    for rows, reason in (
        (found.pauses.rows[sure], "it ends a pause, in which no beat is missed"),
        (found.unreadable.rows, "the ECG before it is unreadable"),
    ):
        if fix.add and inside(np.array(fix.add), rows).any():
            return replace(fix, add=(), reason=fix.reason if fix.remove else reason)
    return fix
