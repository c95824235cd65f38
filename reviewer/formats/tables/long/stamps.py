"""Fit a long time column a block at a time, as `find_sampling` fits a whole one."""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from algorithms.arrays import Floats
from reviewer.formats.tables.columns import Column
from reviewer.formats.tables.long.irregular import Irregular
from reviewer.formats.tables.sample_times import Sampling
from reviewer.formats.tables.timing import Clock
from reviewer.formats.tables.values.cells import DAY_S

# In usual steps. Between the two, only the whole column can tell jitter from a gap.
_LONGEST_STEP, _SHORTEST_GAP = 1.3, 1.9
_ROWS_TO_A_GAP = 1000


@dataclass
class _Run:
    """Rows with no gap. Each stamp is kept as its small distance from a line, in float32."""

    first_row: int
    first_stamp: float
    rows: int = 0
    offsets: list[Floats] = field(default_factory=list)
    total: float = 0.0
    moment: float = 0.0
    """The sum of each offset times its row."""

    def add(self, stamps: Floats, period: float) -> None:
        rows = np.arange(self.rows, self.rows + len(stamps), dtype=float)
        offsets = stamps - self.first_stamp
        offsets -= period * rows
        self.rows += len(stamps)
        self.total += float(offsets.sum())
        self.moment += float(np.einsum("i,i", offsets, rows))
        self.offsets.append(offsets.astype(np.float32))

    def spread(self, slope: float) -> float:
        """The range of the offsets about a line of this slope."""
        low, high, row = np.inf, -np.inf, 0
        for part in self.offsets:
            rest = part - slope * np.arange(row, row + len(part), dtype=float)
            low, high, row = min(low, rest.min()), max(high, rest.max()), row + len(part)
        return float(high - low)


class LongStamps:
    """Takes the stamps in order. Raises Irregular unless they are even but for a few clear gaps."""

    def __init__(self, head: Column) -> None:
        self._head, self._origin = head, float(head.values[0])
        self._wraps, self._days = head.is_clock and head.known.max() < DAY_S, 0
        steps = np.diff(head.values - self._origin)
        self._step = float(np.median(steps))
        if not self._step > 0:
            raise Irregular
        self._period = float(steps[(steps >= 0) & (steps < _SHORTEST_GAP * self._step)].mean())
        self._runs, self._last = [_Run(0, 0.0)], -self._step
        self.add(head.values)

    def add(self, values: Floats) -> None:
        stamps = values - self._origin
        if self._wraps:
            self._pass_midnights(values, stamps)
        steps = np.empty_like(stamps)
        steps[0] = stamps[0] - self._last
        np.subtract(stamps[1:], stamps[:-1], out=steps[1:])
        jumps = np.flatnonzero(steps > _LONGEST_STEP * self._step)
        if not (steps.min() > 0 and np.isfinite(stamps[-1])):
            raise Irregular
        if np.any(steps[jumps] < _SHORTEST_GAP * self._step):
            raise Irregular
        if len(jumps) > max(len(steps) / _ROWS_TO_A_GAP, 2):
            raise Irregular
        for nth, (start, stop) in enumerate(pairwise([0, *jumps.tolist(), len(stamps)])):
            if nth:
                before = self._runs[-1]
                self._runs.append(_Run(before.first_row + before.rows, float(stamps[start])))
            if stop > start:
                self._runs[-1].add(stamps[start:stop], self._period)
        self._last = stamps[-1]

    def _pass_midnights(self, values: Floats, stamps: Floats) -> None:
        """Let times of day that have no date run on."""
        if values.max() >= DAY_S:
            raise Irregular
        steps = np.diff(stamps, prepend=self._last - self._days * DAY_S)
        days = self._days + np.cumsum(steps < -DAY_S / 2)
        stamps += DAY_S * days
        self._days = int(days[-1])

    def clock(self, first_line: int) -> Clock:
        runs = [run for run in self._runs if run.rows > 1]
        slope = sum(run.moment - run.total * (run.rows - 1) / 2 for run in runs) / sum(
            run.rows * (run.rows**2 - 1) / 12 for run in runs
        )
        period = self._period + slope
        errors = np.array([run.spread(slope) for run in runs])
        spans = period * np.array([run.rows - 1 for run in runs])
        if np.any(errors > np.maximum(2 * self._step, spans / 200)):
            raise Irregular
        breaks = np.array([run.first_row for run in self._runs[1:]], np.int64)
        sampling = Sampling(period, float((errors / spans)[spans.argmax()]), breaks, True)
        starts = np.array([run.first_stamp for run in self._runs])
        rows = self._runs[-1].first_row + self._runs[-1].rows
        return Clock(self._head, sampling, rows, starts, first_line + breaks, breaks[:0])
