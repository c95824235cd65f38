"""The score of the PhysioNet/CinC Challenge 2015. A true alarm that is kept is a true positive."""

import math

from algorithms.statistics.rates import Counts

_COST_OF_SUPPRESSING_A_TRUE_ALARM = 5


def challenge_score(counts: Counts) -> float:
    """Return (TP + TN) / (TP + TN + FP + 5 FN), or NaN if there are no alarms."""
    right = counts.tp + counts.tn
    total = right + counts.fp + _COST_OF_SUPPRESSING_A_TRUE_ALARM * counts.fn
    return right / total if total else math.nan
