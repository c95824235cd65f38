"""The automatic classes of a series of beats."""

from dataclasses import dataclass, replace
from functools import cached_property, reduce

import numpy as np

from algorithms.arrays import Bools, Floats, Ints, blockwise
from algorithms.beats import Beats

LONGEST_GAP_S = 10.0
"""No rhythm is taken to go on across more than this without a judged beat."""

LETTERS = "NSVQ"
N, S, V, Q = range(4)
"""Normal; supraventricular; ventricular; and paced, fusion, unclassifiable or no beat at all."""


@dataclass(frozen=True, eq=False)
class BeatClasses:
    """A class for each beat. Every array has a row per beat, and indexing selects beats."""

    chances: Floats
    """The probabilities of N, S, V and Q. All are 0 for a beat that could not be judged."""
    outlines: Floats
    """The beat's shape in a few numbers a lead. It has no columns where there is no ECG.

    It is stored in half precision, since a week's is large: compute with `outlines_of`.
    """
    timing: Floats
    """How early the beat and the next come, as log ratios to the local rhythm."""
    atrial: Floats
    """The evidence of P waves, for `find_af`. It has no columns where there is no ECG."""
    reason: str = ""
    """Why no beat could be judged. It is empty if any was."""
    rows: Ints | None = None
    """Set by `picked`, which shares `outlines` and `atrial`: each beat's row in those, or -1."""

    def __len__(self) -> int:
        return len(self.chances)

    def __getitem__(self, which: slice | np.ndarray) -> "BeatClasses":
        atrial = self.atrial[which] if self.rows is None else _at(self.atrial, self.rows[which])
        outlines = self.outlines_of(which)
        return BeatClasses(self.chances[which], outlines, self.timing[which], atrial, self.reason)

    def picked(self, indices: Ints) -> "BeatClasses":
        """Return the classes of these beats, with -1 for one that is not judged.

        The shapes of a week's beats are too large to copy, so read them with `outlines_of`.
        """
        rows = indices if self.rows is None else np.where(indices < 0, -1, self.rows[indices])
        chances, timing = _at(self.chances, indices), _at(self.timing, indices)
        return replace(self, chances=chances, timing=timing, rows=rows)

    def put(self, rows: Ints, other: "BeatClasses", first_column: int = 0) -> None:
        """Overwrite these rows. The other's outlines, of fewer leads, may go to later columns."""
        self.outlines[rows, first_column : first_column + other.outlines.shape[1]] = other.outlines
        for name in ("chances", "timing", "atrial"):
            getattr(self, name)[rows] = getattr(other, name)

    def outlines_of(self, which: slice | np.ndarray) -> Floats:
        rows = self.outlines[which] if self.rows is None else _at(self.outlines, self.rows[which])
        return rows.astype(np.float32)

    @cached_property
    def judged(self) -> Bools:
        """False for beats that are unreadable, on a flat line, or too few to compare."""
        return blockwise(_largest, 0, self.chances) > 0

    @cached_property
    def codes(self) -> Ints:
        """The likeliest class, as an index into `LETTERS`. It is Q where not `judged`."""
        codes = blockwise(lambda chances: chances.argmax(axis=1).astype(np.int8), 0, self.chances)
        codes[~self.judged] = Q
        return codes

    @cached_property
    def confidence(self) -> Floats:
        """The probability of the class in `codes`, or 0 where not `judged`."""
        return blockwise(_largest, 0, self.chances)

    def with_chances(self, chances: Floats) -> "BeatClasses":
        return replace(self, chances=chances)

    def without_s(self, in_af: Bools) -> "BeatClasses":
        """Return the classes with S counted as N where `in_af`: no beat is early in AF."""
        chances = self.chances.copy()
        count_s_as_n(chances, in_af)
        return self.with_chances(chances)


def count_s_as_n(chances: Floats, which: Bools) -> None:
    np.add(chances[:, N], chances[:, S], out=chances[:, N], where=which)
    chances[which, S] = 0


def _largest(chances: Floats) -> Floats:
    return reduce(np.maximum, chances.T)  # several times quicker than `max` along short rows


def _at(table: Floats, rows: Ints) -> Floats:
    """Return these rows of a table, and zeros for a row of -1."""
    if not len(table):
        return np.zeros((len(rows), table.shape[1]), table.dtype)
    taken = table[rows]
    taken[rows < 0] = 0
    return taken


def judged_rri_ms(beats: Beats, classes: BeatClasses) -> Floats:
    """Return the intervals, with NaN beside beats that were not judged and across long gaps."""
    usable = classes.judged & np.roll(classes.judged, 1) & (beats.rri_ms <= 1000 * LONGEST_GAP_S)
    return np.where(usable, beats.rri_ms, np.nan)
