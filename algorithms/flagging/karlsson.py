"""Karlsson 2012: remove intervals far from the mean of their two neighbours, and repeat.

A segment's first and last interval have one neighbour, and are compared with that.
"""

import numpy as np

from algorithms.arrays import Floats
from algorithms.beats import Beats
from algorithms.flagging.method import Context, Flags, Proposal, Setting, SettingValue
from algorithms.flagging.neighbours import shifted
from algorithms.flagging.repair import RepairMethod, exclusions

_MOST_PASSES = 20


def limit_for_age_percent(age_years: float) -> float:
    """Return the limit for an age: linear from 20% at 1 year to 40% at 15, and to 20% at 75."""
    return float(np.interp(age_years, [1, 15, 75], [20, 40, 20]))


def _filter(rri: Floats, limit_percent: float) -> tuple[Floats, Floats]:
    """Each interval's largest deviation in percent, and its neighbours' mean in its last pass."""
    largest, means = np.full((2, len(rri)), np.nan)
    left = np.arange(len(rri))  # the NaN between segments stays, and keeps them apart
    for _ in range(_MOST_PASSES):
        own = rri[left]
        before, after = shifted(own, -1), shifted(own, 1)
        means[left] = mean = (np.fmin(before, after) + np.fmax(before, after)) / 2
        deviation = np.abs(own - mean) * 100 / np.maximum(mean, 1)
        largest[left] = np.fmax(largest[left], deviation)
        removed = deviation > limit_percent
        if not removed.any():
            break
        left = left[~removed]
    return largest, means


def _flag(beats: Beats, context: Context, *, by_age: bool, limit_percent: float) -> Flags:
    source = ""
    if by_age and context.age_years is not None:
        limit_percent = limit_for_age_percent(context.age_years)
        source = f" at age {context.age_years:g}"
    deviation, means = _filter(beats.rri_samples, limit_percent)

    def reason(index: int) -> str:
        return (
            f"interval {beats.rri_ms[index]:.0f} ms differs from its neighbours' mean, "
            f"{means[index] * 1000 / beats.rate_hz:.0f} ms, "
            f"by {deviation[index]:.1f}% > {round(limit_percent, 1):g}%{source}"
        )

    return Flags(deviation > limit_percent, deviation / limit_percent, reason)


def _propose(beats: Beats, context: Context, **settings: SettingValue) -> list[Proposal]:
    flags = KARLSSON.flag(beats, context, **settings)
    return exclusions(beats, flags.flagged, flags.reason)


KARLSSON = RepairMethod(
    "karlsson",
    "Karlsson",
    _flag,
    (
        Setting("by_age", "Limit by age, where known", True),
        Setting("limit_percent", "Fixed limit", 20.0, 10, 50, "%"),
    ),
    reach_beats=128,  # a run of bigeminy is removed whole, and its two sides become neighbours
    propose=_propose,
    skips_excluded=True,
    short_title="Karlsson filter",
    explanation="An RR interval is far from the mean of its two neighbours.",
)
