"""Writing to labels in a way that can be taken back."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from algorithms.arrays import Ints
from reviewer.model.detections import Detections
from reviewer.model.labels import Labels


@dataclass(eq=False)
class Patch:
    """Writes one edit's changes to the labels, and keeps the old values for undo."""

    detections: Detections
    labels: Labels
    stamp: int
    """The index in `labels.stamps` that the new labels are given."""
    disturbed: list[int] = field(default_factory=list)
    """Positions where a beat was added, removed or moved, which changes the RR intervals."""
    changed_entries: bool = False
    """Whether `set_entry` was called."""
    _restores: list[Callable[[], object]] = field(default_factory=list)

    def set_array(self, array: Ints, indices: Ints, values: Ints | int) -> None:
        self._restores.append(partial(array.put, indices, array[indices]))
        array[indices] = values

    def set_items(self, values: Ints, stamps: Ints, indices: Ints, value: int) -> None:
        """Set `values[indices]` and their stamps. Clearing a label also clears its stamp."""
        self.set_array(values, indices, value)
        self.set_array(stamps, indices, self.stamp if value else 0)

    def set_entry(self, entries: dict[Any, Any], key: object, value: object) -> None:
        """Set `entries[key]`, or remove it if `value` is None."""
        self._restores.append(partial(_put, entries, key, entries.get(key)))
        self.changed_entries = True
        _put(entries, key, value)

    def drop_entry(self, entries: dict[Any, Any], key: object) -> None:
        if key in entries:
            self.set_entry(entries, key, None)

    def revert(self) -> None:
        """Restore everything that this patch overwrote."""
        for restore in reversed(self._restores):
            restore()


def _put(entries: dict[Any, Any], key: object, value: object) -> None:
    if value is None:
        entries.pop(key, None)
    else:
        entries[key] = value
