"""Finding the shapes that recur among a sample of beats."""

import numpy as np

from algorithms.arrays import Bools, Ints


def recurring_groups(alike: Bools, most: int, fewest_members: int) -> list[Ints]:
    """Disjoint groups, largest first, from a symmetric table of which beats are alike.

    Each is the beat with the most look-alikes left, and those look-alikes.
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
