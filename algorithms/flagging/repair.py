"""Repaired beat series, and the methods that produce them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from algorithms.arrays import Bools, Floats, Ints, runs_of
from algorithms.beats import Beats
from algorithms.flagging.method import Method, Proposal


class Action(IntEnum):
    """What became of the interval that ends at a beat."""

    KEPT = 0
    MERGED = 1
    SPLIT = 2
    REPLACED = 3
    REMOVED = 4


@dataclass(frozen=True, eq=False)
class Repaired:
    """A beat series after repair. Every array has one value per beat."""

    beats: Beats
    nn_ms: Floats
    """The interval used for HRV: NaN if removed. If replaced, it need not match the beat times."""
    actions: Ints
    """The `Action` taken on each interval."""

    @classmethod
    def untouched(cls, beats: Beats) -> "Repaired":
        """Wrap beats with every interval kept."""
        return cls(beats, beats.rri_ms, np.zeros(len(beats), np.uint8))

    @classmethod
    def mended(cls, beats: Beats, remove: Sequence[int], add: Sequence[int]) -> "Repaired":
        """Remove and add beats by sample position. None may be the first or last of its segment."""
        gone, new = np.array(remove, np.int64), np.sort(np.array(add, np.int64))
        kept = beats[~np.isin(beats.positions, gone)]
        at = np.searchsorted(kept.positions, new)
        positions = np.insert(kept.positions, at, new)
        after = Beats(positions, np.insert(kept.segments, at, kept.segments[at]), beats.rate_hz)
        actions = np.zeros(len(after), np.uint8)
        actions[np.searchsorted(positions, gone)] = Action.MERGED
        added = at + np.arange(len(at))
        actions[added] = actions[added + 1] = Action.SPLIT
        return cls(after, after.rri_ms, actions)

    def replacing(self, which: Bools, nn_ms: Floats | float) -> "Repaired":
        """Return a copy with the intervals in `which` set to `nn_ms`. NaN removes an interval."""
        which = which & ~np.isnan(self.nn_ms)
        action = np.where(np.isnan(nn_ms), Action.REMOVED, Action.REPLACED)
        actions = np.where(which, action, self.actions).astype(np.uint8)
        return Repaired(self.beats, np.where(which, nn_ms, self.nn_ms), actions)

    def without(self, which: Bools) -> "Repaired":
        """Return a copy with the intervals in `which` removed."""
        return self.replacing(which, np.nan)


@dataclass(frozen=True)
class RepairMethod(Method):
    """A method that cleans a series in its own way. The others remove the intervals they flag."""

    repair: Callable[..., Repaired] | None = None
    """`repair(beats, context, **settings)`, as the method's paper has it."""
    skips_excluded: bool = False
    """If true, intervals excluded by labels are dropped and the rest joined before flagging."""


def exclusions(beats: Beats, intervals: Bools, reason: Callable[[int], str]) -> list[Proposal]:
    """Propose excluding each run of marked intervals from HRV, without moving any beat.

    The proposal marks the beats inside the run as ectopic. A run of one interval has none, so the
    beat that ends it is marked, which excludes the next interval too.
    """
    proposals = []
    for start, stop in runs_of(intervals).tolist():
        marked = tuple(beats.positions[start : max(stop - 1, start + 1)].tolist())
        more = f" (the first of {stop - start} intervals)" if stop - start > 1 else ""
        proposals.append(Proposal(marked[0], reason(start) + more, ectopic=marked))
    return proposals
