"""Which figures rest on enough subjects to have an interval over subjects."""

import math
from collections.abc import Sequence

from algorithms.arrays import Floats
from algorithms.statistics import subjects
from algorithms.statistics.curves import Scores


def interval_over_subjects(
    figure: str, resampled: Floats, scores: Sequence[Scores]
) -> tuple[float, ...]:
    """Return the 95% interval, or NaNs unless two subjects have each class that the figure uses.

    Resampling one subject's artifacts always gives the same SE, which would look like certainty.
    """
    with_artifacts = sum(len(own.artifact) > 0 for own in scores)
    with_valid = sum(len(own.valid) > 0 for own in scores)
    count = {"se": with_artifacts, "sp": with_valid}.get(figure, min(with_artifacts, with_valid))
    return subjects.interval(resampled) if count > 1 else (math.nan, math.nan)
