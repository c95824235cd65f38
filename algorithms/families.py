"""Beats grouped by shape."""

from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats, Ints, Progress, Signal, no_progress
from algorithms.beats import Beats
from algorithms.prototypes import recurring_groups
from algorithms.strip import Strip, blocks_of, unit_rows, windows

_OFFSETS = np.arange(-16, 25, 2)  # 130 ms before the QRS's centre to 200 ms after
_READ_S = 1.0
_SAMPLED_BEATS = 2000
_FAMILIES_A_ROUND = 20
_ALIKE = 0.9
_BELONGS = 0.85
_LARGEST_SIZE_RATIO = 2.5


@dataclass(frozen=True, eq=False)
class Family:
    """A group of beats of similar shape and size."""

    members: Ints
    """Beat indices, the least typical first."""
    likeness: Floats
    """Each member's correlation with the family's mean; for leftover beats, the nearest mean."""
    is_rest: bool = False
    """True for the group of leftover beats that match no family."""


def find_families(
    ecg: Signal, bounds: Ints | None, beats: Beats, progress: Progress = no_progress
) -> list[Family]:
    """Cluster beats by shape, and return the families from the largest to the smallest.

    Every beat is in exactly one family; the leftover beats come last. `bounds` has a row of start
    and stop sample for each segment, or is None for one continuous signal.
    """
    shapes = np.empty((len(beats), len(_OFFSETS)), np.float32)
    sizes = np.empty(len(beats), np.float32)
    for start, stop in blocks_of(beats, _READ_S):
        progress(start / len(beats))
        strip = Strip.read(ecg, bounds, beats[start:stop], _READ_S)
        waves = windows(strip.wave, strip.centred(strip.at), _OFFSETS)
        shapes[start:stop], sizes[start:stop] = unit_rows(waves), np.log(waves.std(axis=1) + 1e-30)
    owners, likeness = np.full(len(beats), -1), np.zeros(len(beats), np.float32)
    # A second round, on what the first left over, finds shapes too rare for the first sample.
    for turn in range(2):
        left = np.flatnonzero(owners < 0)
        sample = left[
            np.unique(np.linspace(0, len(left) - 1, min(len(left), _SAMPLED_BEATS)).astype(int))
        ]
        alike = _likeness(shapes[sample], sizes[sample], shapes[sample], sizes[sample]) > _ALIKE
        groups = [sample[group] for group in recurring_groups(alike, _FAMILIES_A_ROUND, 3)]
        if not groups:
            break
        means = unit_rows(np.array([shapes[group].mean(axis=0) for group in groups]))
        mean_sizes = np.array([np.median(sizes[group]) for group in groups])
        for block in np.array_split(left, len(left) // 50_000 + 1):
            matches = _likeness(shapes[block], sizes[block], means, mean_sizes)
            likeness[block] = np.maximum(matches.max(axis=1), likeness[block])
            nearest = matches.argmax(axis=1) + turn * _FAMILIES_A_ROUND
            owners[block] = np.where(matches.max(axis=1) >= _BELONGS, nearest, -1)
    families = []
    for owner in np.unique(owners).tolist():
        members = np.flatnonzero(owners == owner)
        members = members[np.argsort(likeness[members], kind="stable")]
        families.append(Family(members, likeness[members], owner < 0))
    return sorted(families, key=lambda family: (family.is_rest, -len(family.members)))


def _likeness(shapes: Floats, sizes: Floats, others: Floats, other_sizes: Floats) -> Floats:
    """Correlations, but 0 between beats of very different size."""
    return shapes @ others.T * (np.abs(sizes[:, None] - other_sizes) < np.log(_LARGEST_SIZE_RATIO))
