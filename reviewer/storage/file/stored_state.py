"""A review file's `state` table: its values, when each was set, and how copies are merged."""

import json
import zlib
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from time import time_ns
from typing import Any

from reviewer.storage.edit_codec import to_json
from reviewer.storage.state import is_valid

ABOUT = "written"
"""The row that describes the others."""
CHANGES_RESULTS = {
    "settings": "method settings",
    "age_years": "age",
    "alarm": "alarm type and time",
}
_UNITED = ("unblinded", "overruled")


@dataclass(frozen=True)
class StoredState:
    values: Mapping[str, Any] = field(default_factory=dict)
    times_ns: Mapping[str, int] = field(default_factory=dict)
    lost: frozenset[str] = frozenset()
    """The names of the values that were stored and cannot be read."""
    local: Mapping[str, Any] = field(default_factory=dict)
    """What this computer notes about a file in its data folder. It is never merged."""

    def with_values(self, values: Mapping[str, Any]) -> "StoredState":
        """Return a copy in which these values, if they are new, were set now."""
        now_ns = max([time_ns(), *(time + 1 for time in self.times_ns.values())])
        values = json.loads(to_json(values))
        changed = (
            name for name, value in values.items() if (name, value) not in self.values.items()
        )
        times_ns = {**self.times_ns, **dict.fromkeys(changed, now_ns)}
        values = {**self.values, **values}
        return replace(self, values=values, times_ns=times_ns, lost=self.lost - values.keys())

    def only(self, names: Iterable[str]) -> "StoredState":
        kept = {name: self.values[name] for name in names if name in self.values}
        return StoredState(kept, {name: self.times_ns.get(name, 0) for name in kept})

    def about(self, revision: str) -> str:
        """The text of the row `ABOUT`."""
        sums = {name: _crc(self.values[name]) for name in CHANGES_RESULTS if name in self.values}
        about = {"revision": revision, "times_ns": self.times_ns, "crc": sums, "local": self.local}
        return to_json(about)


UNREADABLE = StoredState(lost=frozenset([*CHANGES_RESULTS, "unblinded"]))
"""A table of which nothing can be read, not even which values it had."""


def decode_state(rows: Iterable[tuple[object, object]], *, checked: bool) -> StoredState:
    """Decode the table's rows, as bytes, and leave out what is damaged.

    Checksums are compared only if `checked`: the first release does not keep them up.
    """
    values, names = {}, set()
    for name, text in rows:
        if isinstance(name, bytes):
            names.add(key := name.decode(errors="replace"))
            with suppress(ValueError):
                if isinstance(text, bytes) and is_valid(key, value := json.loads(text)):
                    values[key] = value
    about = values.pop(ABOUT, {})
    try:
        times_ns = {name: int(time) for name, time in about["times_ns"].items()}
        sums, local = dict(about["crc"]), dict(about["local"])
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError):
        times_ns, sums, local = {}, {}, {}
    for name, crc in sums.items() if checked else ():
        if name in values and _crc(values[name]) != crc:
            del values[name]
    lost = frozenset((names | times_ns.keys()) - values.keys() - {ABOUT})
    return StoredState(values, {n: t for n, t in times_ns.items() if n in values}, lost, local)


def merged_state(states: Iterable[StoredState]) -> StoredState:
    """The latest value of each name, but all who were unblinded and all that was overruled.

    Of values with no time, as in format version 1, the later in `states` is taken.
    """
    values: dict[str, Any] = {}
    times_ns: dict[str, int] = {}
    lost: set[str] = set()
    for state in states:
        lost |= state.lost
        for name, value in state.values.items():
            time = state.times_ns.get(name, 0)
            if name in _UNITED and values.get(name):
                values[name] = sorted({*values[name], *(value or ())})
            elif time >= times_ns.get(name, 0) or name in _UNITED:
                values[name] = value
            times_ns[name] = max(time, times_ns.get(name, 0))
    return StoredState(values, times_ns, frozenset(lost - values.keys()))


def _crc(value: object) -> int:
    return zlib.crc32(to_json(value).encode())
