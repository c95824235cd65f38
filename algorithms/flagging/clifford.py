"""Clifford's rule: an interval differs from the one before by more than 20%."""

import numpy as np

from algorithms.arrays import Floats
from algorithms.beats import Beats
from algorithms.flagging.method import Context, Flags, Method, Setting
from algorithms.flagging.neighbours import shifted

_MOST_REJECTED = 8
"""After this many rejections in a row the rate has really changed, so the reference resets."""

LIMIT = Setting("limit_percent", "Largest change", 20.0, 1, 100, "%")


def _last_accepted(rri: Floats, limit_percent: float) -> Floats:
    references, reference, rejected = [], np.nan, 0
    for interval in rri.tolist():
        references.append(reference)
        rejected = (
            rejected + 1 if abs(interval - reference) * 100 > limit_percent * reference else 0
        )
        if rejected in (0, _MOST_REJECTED):
            reference, rejected = interval, 0
    return np.array(references, np.float64)


def _flag(beats: Beats, context: Context, *, limit_percent: float, compare_with: str) -> Flags:
    rri = beats.rri_samples
    if compare_with == "previous":
        reference, name = shifted(rri, -1), "previous"
    else:
        reference, name = _last_accepted(rri, limit_percent), "last accepted"
    change_percent = np.abs(rri - reference) * 100 / np.maximum(reference, 1)

    def reason(index: int) -> str:
        return (
            f"interval {beats.rri_ms[index]:.0f} ms differs from the {name}, "
            f"{reference[index] * 1000 / beats.rate_hz:.0f} ms, "
            f"by {change_percent[index]:.1f}% > {limit_percent:g}%"
        )

    return Flags(change_percent > limit_percent, change_percent / limit_percent, reason)


CLIFFORD = Method(
    "clifford",
    "Clifford",
    _flag,
    (LIMIT, Setting("compare_with", "Compare with", "previous", choices=("previous", "accepted"))),
    reach_beats=3 * _MOST_REJECTED,
)
