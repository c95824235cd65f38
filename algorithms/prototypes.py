"""Finding the shapes that recur among a sample of beats."""

import numpy as np

from algorithms.arrays import Bools, Ints


def recurring_groups(alike: Bools, most: int, fewest_members: int) -> list[Ints]:
    """Return up to `most` disjoint groups of similar beats, as indices, the largest first.

    `alike` is a symmetric matrix that says which beats resemble each other. Each group is the
    ungrouped beat with the most ungrouped matches, together with those matches.
    """
    free = np.ones(len(alike), bool)
    counts = np.count_nonzero(alike, axis=1)
    groups: list[Ints] = []
    while len(groups) < most and free.any():
        centre = int(np.where(free, counts, -1).argmax())
        members = np.flatnonzero(alike[centre] & free)
        if len(members) < fewest_members:
            break
        groups.append(members)
        free[members] = False
        counts -= np.count_nonzero(alike[members], axis=0)
    return groups
