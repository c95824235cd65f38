"""The HRV panel's raw, cleaned and edited columns, recomputed only when their inputs change."""

from dataclasses import dataclass

from algorithms.arrays import Progress, no_progress
from algorithms.hrv.series import NNSeries
from algorithms.hrv.spectrum import Spectrogram, spectrogram
from reviewer.review.findings.combined import Combined
from reviewer.review.review import Review
from reviewer.review.snapshot import Snapshot
from reviewer.workflows.results.hrv import AUTO, Hrv, combined_of, nn_series, series_warnings


@dataclass(frozen=True)
class Recipe:
    """How a series is made. Within one review, equal recipes give equal series."""

    method: str | None
    edited: bool
    inputs: tuple[object, ...]

    @classmethod
    def of(cls, review: Review, method: str | None, *, edited: bool) -> "Recipe":
        has_settings = method is not None and method != AUTO
        cleaning = (review.settings(str(method)), review.context.age_years) if has_settings else ()
        return cls(method, edited, (*cleaning, review.blind, len(review.history.entries) * edited))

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
    combined: Combined
    """The findings, with the labels if the recipe has them."""
    warnings: list[str]
    """What the series still holds, or what was left out of it, and then `Hrv.warnings`."""


def column_of(
    snapshot: Snapshot,
    recipe: Recipe,
    span_s: tuple[float, float],
    earlier: Column | None = None,
    progress: Progress = no_progress,
) -> Column:
    """Compute a column, reusing whatever is still valid in the `earlier` one."""
    if earlier is None or earlier.recipe != recipe:
        combined = combined_of(snapshot, edited=recipe.edited, progress=progress)
        whole = combined.series if recipe.method == AUTO else recipe.series(snapshot, progress)
    elif earlier.span_s == span_s:
        return earlier
    else:
        whole, combined = earlier.whole, earlier.combined
    hrv = Hrv.of(whole.between(*span_s), allow_short=True)
    warnings = series_warnings(whole, recipe.method, combined, span_s) + hrv.warnings
    return Column(recipe, whole, span_s, hrv, spectrogram(whole, *span_s), combined, warnings)
