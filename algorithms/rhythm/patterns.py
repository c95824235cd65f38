"""Runs, couplets and bigeminy among classed beats, and the extremes of the heart rate.

Each result has (first, stop) rows of beat indices. `joined` says for each beat whether it follows
the one before with nothing unknown between them.
"""

import numpy as np

from algorithms.arrays import Bools, Floats, Ints, runs_of
from algorithms.classes.series import running_quantile
from algorithms.quality.stretches import as_stretches, lengths

FEWEST_IN_A_RUN = 3
RATE_INTERVALS = 8
_FEWEST_CYCLES = 3
_SUDDEN, _STILL_FAST = 0.75, 0.85  # of the interval before a run
_LONGEST_RUN = 20_000


def streaks(marked: Bools, joined: Bools) -> Ints:
    """Return the streaks of two or more marked beats.

    >>> streaks(np.array([1, 0, 1, 1, 1, 0], bool), np.ones(6, bool)).tolist()
    [[2, 5]]
    """
    return runs_of(marked[1:] & marked[:-1] & joined[1:]) + np.array([0, 1])


def bigeminy(ectopic: Bools, normal: Bools, joined: Bools) -> Ints:
    """Return where three or more ectopic beats alternate with single normal ones.

    >>> ectopic = np.array([0, 1, 0, 1, 0, 1, 0, 0, 1], bool)
    >>> bigeminy(ectopic, ~ectopic, np.ones(9, bool)).tolist()
    [[1, 6]]
    """
    cycles = ectopic[:-2] & normal[1:-1] & ectopic[2:] & joined[1:-1] & joined[2:]
    found = []
    for parity in (0, 1):
        runs = runs_of(cycles[parity::2])
        found.append(2 * runs[lengths(runs) + 1 >= _FEWEST_CYCLES] + np.array([0, 1]) + parity)
    rows = np.vstack(found)
    return rows[np.argsort(rows[:, 0])]


def sudden_runs(rri_ms: Floats) -> Ints:
    """Return the stretches of a faster rate that sets in within two beats, whatever their class.

    >>> sudden_runs(np.array([800.0] * 10 + [450] * 6 + [800] * 10)).tolist()
    [[10, 16]]
    """
    known = np.flatnonzero(np.isfinite(rri_ms))
    if len(known) <= RATE_INTERVALS:
        return as_stretches([])
    level, runs, stop = running_quantile(rri_ms[known], 3), [], 0
    for before in np.flatnonzero(level[2:] < _SUDDEN * level[:-2]).tolist():
        if before >= stop:
            fast = level[before:][:_LONGEST_RUN] < _STILL_FAST * level[before]
            first, stop = (before + runs_of(fast)[0]).tolist()
            runs.append((known[first], known[stop - 1] + 1))
    rows = as_stretches(runs)
    return rows[lengths(rows) >= FEWEST_IN_A_RUN]


def rate_extremes(rri_ms: Floats) -> Ints:
    """Return the fastest and the slowest `RATE_INTERVALS` intervals on end, or no rows.

    NaN marks an interval that must not be used.
    """
    if len(rri_ms) <= RATE_INTERVALS:
        return as_stretches([])
    sums = np.convolve(rri_ms[1:], np.ones(RATE_INTERVALS), "valid")
    if np.isnan(sums).all():
        return as_stretches([])
    firsts = np.array([np.nanargmin(sums), np.nanargmax(sums)])
    return np.column_stack([firsts, firsts + RATE_INTERVALS + 1])
