"""Keep the flags and findings of a long recording, under a key made of all that they rest on."""

import hashlib
import sys
from collections.abc import Callable, Iterable
from functools import cache, cached_property
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

import algorithms
from algorithms.arrays import Progress, no_progress
from reviewer.model.detections import Detections
from reviewer.model.recording import Channel, Recording
from reviewer.model.signal_scan import quick_digest
from reviewer.review.corrected_series import Peaks
from reviewer.review.once import Once
from reviewer.storage.cache import files
from reviewer.version import VERSION

FEWEST_BEATS = 10_000
"""With fewer, computing is about as quick as reading."""

_Result = TypeVar("_Result")
_lead_digests = Once[Channel, str]()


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
        inputs: Iterable[np.ndarray] = (),
    ) -> _Result:
        """Return a kept result, whose arrays are read-only, or compute and keep it.

        The `repr` of `what` names the result and its settings. `types` are the classes within it.
        Only the latest of a name is kept, so `inputs` that change with each edit fill no disk.
        """
        key, types = self._key(what), tuple(types)
        made_from = _digest(self.other_leads(progress) if every_lead else [], inputs)
        if (result := _load(key, made_from, types)) is None:
            files.save(key, (made_from, computed := compute()))
            if (result := _load(key, made_from, types)) is None:  # mapped, it takes less memory
                return computed
        return result  # type: ignore[no-any-return]

    def array(
        self, what: str, inputs: Iterable[np.ndarray], compute: Callable[[], np.ndarray]
    ) -> np.ndarray:
        """Do as `get` does, for one array that rests on every lead. The caller may change it."""
        return np.array(self.get(what, compute, (), no_progress, every_lead=True, inputs=inputs))

    def may_hold(self, what: object) -> bool:
        """Tell quickly whether such a result was kept. `get` may yet find it outdated."""
        return files.exists(self._key(what))

    def put_for_series(self, series: Peaks, result: object) -> None:
        """Keep arrays that hold for this corrected series alone, if it has been edited."""
        if not series.is_unedited:
            files.save(self._key("series"), (self._series_digest(series), result))

    def for_series(self, series: Peaks) -> Any:
        """Return what `put_for_series` kept for the same beats, or None."""
        return _load(self._key("series"), self._series_digest(series), ())

    def _series_digest(self, series: Peaks) -> str:
        leads = self.other_leads(no_progress) if self._detections.borrowed else []
        return _digest(leads, [series.keys, series.positions, series.standing])

    def other_leads(self, progress: Progress) -> list[tuple[str, str]]:
        """Return the other leads' names and digests. Each is read once, which is slow."""
        leads = [lead for lead in self._recording.leads if lead.name != self._detections.channel]
        return [(lead.name, _lead_digest(lead, progress)) for lead in leads]

    def _key(self, what: object) -> str:
        return _digest((what, self._basis), [])

    @cached_property
    def _basis(self) -> str:
        detections, timeline = self._detections, self._detections.timeline
        settings = detections.channel, sorted(detections.detector_settings.items())
        edges = (
            timeline.bounds,
            timeline.starts_s,
            detections.epochs.starts,
            detections.epochs.stops,
        )
        return _digest((_code_version(), self._own_hash, settings), [detections.positions, *edges])


def _load(key: str, made_from: str, types: Iterable[type]) -> Any:
    kept = files.load(key, types)
    return kept[1] if kept and kept[0] == made_from else None


def _digest(facts: object, arrays: Iterable[np.ndarray]) -> str:
    digest = hashlib.sha256(repr(facts).encode())
    for array in arrays:
        digest.update(repr(array.shape).encode())
        digest.update(np.ascontiguousarray(array).data)
    return digest.hexdigest()[:40]


def _lead_digest(lead: Channel, progress: Progress) -> str:
    return _lead_digests.get(lead, lambda: quick_digest(lead, lambda _: progress(0.0)), progress)


@cache
def _code_version() -> str:
    """The release, and the state of the code's files, since a clone changes between releases."""
    folders = Path(algorithms.__file__).parent, Path(__file__).parent
    paths = [path for each in folders for kind in ("*.py", "*.json") for path in each.rglob(kind)]
    states = [
        (p.name, p.stat().st_size, p.stat().st_mtime_ns) for p in [*paths, Path(sys.executable)]
    ]
    return repr((VERSION, sorted(states)))
