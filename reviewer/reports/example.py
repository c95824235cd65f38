"""A few seconds of ECG around a labelled error, for a report's Figure 1."""

from dataclasses import dataclass

from algorithms.arrays import Floats
from reviewer.model.truth import Truth


@dataclass(frozen=True, eq=False)
class Example:
    """An ECG strip. `start` and `stop` are sample positions, and `ecg` is in `unit`."""

    truth: Truth
    start: int
    ecg: Floats
    unit: str

    @property
    def stop(self) -> int:
        return self.start + len(self.ecg)
