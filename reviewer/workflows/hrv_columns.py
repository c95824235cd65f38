"""The HRV panel's raw, cleaned and edited columns, recomputed only when their inputs change."""

from dataclasses import dataclass

from algorithms.arrays import Progress, no_progress
from algorithms.hrv.series import NNSeries
from algorithms.hrv.spectrum import Spectrogram, spectrogram
from reviewer.review.review import Review
from reviewer.review.snapshot import Snapshot
from reviewer.workflows.hrv import Hrv, nn_series


@dataclass(frozen=True)
class Recipe:
    """How a series is made. Within one review, equal recipes give equal series."""

    method: str | None
    edited: bool
    inputs: tuple[object, ...]

    @classmethod
    def of(cls, review: Review, method: str | None, *, edited: bool) -> "Recipe":
        cleaning = (review.settings(method), review.context.age_years) if method else ()
        return cls(method, edited, (*cleaning, len(review.history.entries) * edited))

    def series(self, snapshot: Snapshot, progress: Progress = no_progress) -> NNSeries:
        return nn_series(snapshot, self.method, edited=self.edited, progress=progress)


@dataclass(frozen=True, eq=False)
class Column:
    """The HRV and spectrogram of one series within `span_s`, and the `whole` series."""

    recipe: Recipe
    whole: NNSeries
    span_s: tuple[float, float]
    hrv: Hrv
    spectrogram: Spectrogram


def column_of(
    snapshot: Snapshot,
    recipe: Recipe,
    span_s: tuple[float, float],
    earlier: Column | None = None,
    progress: Progress = no_progress,
) -> Column:
    """Compute a column, reusing whatever is still valid in the `earlier` one."""
    if earlier is None or earlier.recipe != recipe:
        whole = recipe.series(snapshot, progress)
    elif earlier.span_s == span_s:
        return earlier
    else:
        whole = earlier.whole
    hrv = Hrv.of(whole.between(*span_s), allow_short=True)
    return Column(recipe, whole, span_s, hrv, spectrogram(whole, *span_s))
