"""Keep the flags and findings of a long recording, under a key made of all that they rest on."""

import hashlib
import sys
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

import algorithms
from algorithms.arrays import Progress, no_progress
from reviewer.model.detections import Detections
from reviewer.model.recording import Channel, Recording
from reviewer.model.signal_scan import quick_digest
from reviewer.review.corrected_series import Peaks
from reviewer.storage.cache import files
from reviewer.version import VERSION

FEWEST_BEATS = 10_000
"""With fewer, computing is about as quick as reading."""

_Result = TypeVar("_Result")
_lead_digests: WeakKeyDictionary[Channel, str] = WeakKeyDictionary()


class KeptResults:
    """The cache, for one set of detections in a signal whose hash is known."""

    def __init__(self, recording: Recording, detections: Detections, own_hash: str) -> None:
        self._recording, self._detections, self._own_hash = recording, detections, own_hash

    @classmethod
    def of(
        cls, recording: Recording, detections: Detections, own_hash: str
    ) -> "KeptResults | None":
        return cls(recording, detections, own_hash) if len(detections) >= FEWEST_BEATS else None

    def get(
        self,
        what: object,
        compute: Callable[[], _Result],
        types: Iterable[type],
        progress: Progress,
        *,
        every_lead: bool,
    ) -> _Result:
        """Return a kept result, or compute and keep it.

        The `repr` of `what` names the result and its settings. `types` are the classes within it.
        """
        key, types = (
            self._key(what, self._other_leads(progress) if every_lead else []),
            tuple(types),
        )
        if (result := files.load(key, types)) is None:
            files.save(key, computed := compute())
            result = files.load(key, types) or computed  # mapped, it takes less memory
        return result  # type: ignore[no-any-return]

    def latest(
        self, what: str, inputs: Iterable[np.ndarray], compute: Callable[[], np.ndarray]
    ) -> np.ndarray:
        """Return a copy of the array that was last kept as `what`, if it came from these inputs.

        Otherwise compute it, and keep it in that one's place, so that edits do not fill the cache.
        """
        key, made_from = self._key(what, []), self._key(what, [], *inputs)
        if (last := files.load(key, ())) and last[0] == made_from:
            return np.array(last[1])
        del last  # Windows replaces no file that is mapped
        files.save(key, (made_from, result := compute()))
        return result

    def put_for_series(self, series: Peaks, result: object) -> None:
        """Keep arrays that hold for this corrected series alone, if it has been edited."""
        if not series.is_unedited:
            files.save(self._series_key(series), result)

    def for_series(self, series: Peaks) -> Any:
        """Return what `put_for_series` kept for the same beats, or None."""
        return files.load(self._series_key(series), ())

    def _series_key(self, series: Peaks) -> str:
        leads = self._other_leads(no_progress) if self._detections.borrowed else []
        return self._key("series", leads, series.keys, series.positions, series.standing)

    def _other_leads(self, progress: Progress) -> list[tuple[str, str]]:
        leads = [lead for lead in self._recording.leads if lead.name != self._detections.channel]
        for lead in leads:
            if lead not in _lead_digests:
                _lead_digests[lead] = quick_digest(lead, lambda _: progress(0.0))
        return [(lead.name, _lead_digests[lead]) for lead in leads]

    def _key(self, what: object, leads: list[tuple[str, str]], *arrays: np.ndarray) -> str:
        detections, timeline = self._detections, self._detections.timeline
        settings = detections.channel, sorted(detections.detector_settings.items())
        digest = hashlib.sha256(
            repr((_code_version(), self._own_hash, settings, what, leads)).encode()
        )
        edges = (
            timeline.bounds,
            timeline.starts_s,
            detections.epochs.starts,
            detections.epochs.stops,
        )
        for array in (detections.positions, *edges, *arrays):
            digest.update(repr(array.shape).encode())
            digest.update(np.ascontiguousarray(array).data)
        return digest.hexdigest()[:40]


@cache
def _code_version() -> str:
    """The release, and the state of the code's files, since a clone changes between releases."""
    folders = Path(algorithms.__file__).parent, Path(__file__).parent
    paths = [path for each in folders for kind in ("*.py", "*.json") for path in each.rglob(kind)]
    states = [
        (p.name, p.stat().st_size, p.stat().st_mtime_ns) for p in [*paths, Path(sys.executable)]
    ]
    return repr((VERSION, sorted(states)))
