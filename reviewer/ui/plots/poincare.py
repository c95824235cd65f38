"""The Poincaré plot's presenter."""

from collections.abc import Callable
from functools import partial

import numpy as np

from algorithms.arrays import Floats
from reviewer.review.corrected_series import Peaks
from reviewer.ui.plots.scenes import PeakScene, WideScene, scene_of
from reviewer.ui.workers.jobs import Jobs
from reviewer.view.display.summary import POINCARE_CELL_MS, Summary, density_of, inside_outline
from reviewer.view.document import Document
from reviewer.view.routes import OWN_CHOICE
from reviewer.view.settings import Settings
from reviewer.view.viewer import Viewer
from widgets.plots.plot import Points
from widgets.plots.poincare_plot import PoincarePlot

_MOST_POINTS = 1200


class PoincarePresenter:
    def __init__(
        self, document: Document, viewer: Viewer, settings: Settings, jobs: Jobs, plot: PoincarePlot
    ) -> None:
        self._document, self._viewer, self._settings = document, viewer, settings
        self._jobs = jobs
        self._plot = plot
        self._span_s = (0.0, 0.0)
        plot.lassoed.connect(self._lasso)
        plot.pointed.connect(self._point)

    def draw(
        self,
        view: PeakScene | WideScene | None,
        span_s: tuple[float, float],
        summary: Summary | None,
    ) -> None:
        review = self._document.review
        whole = self._settings.preferences.poincare_whole and not self._viewer.bounds.confined
        title = f"Poincaré: {'all' if whole else 'view'}"
        self._span_s = (0.0, self._viewer.bounds.duration_s + 1) if whole else span_s
        if review is None or view is None:
            self._plot.show_points(Points(), title)
            return
        scene = (
            scene_of(review, self._span_s, self._viewer.viewport.selection, 1, summary)
            if whole
            else view
        )
        if isinstance(scene, PeakScene) and len(scene.peaks) <= _MOST_POINTS:
            self._plot.show_points(scene.poincare(), title)
            return
        if summary is not None:
            density = summary.density if whole else summary.density_between(span_s)
        elif isinstance(scene, PeakScene):
            density = density_of(scene.peaks.previous_rri_ms, scene.peaks.rri_ms)
        else:
            density = None
        self._plot.show_points(self._selected(summary), title, density, POINCARE_CELL_MS)

    def _selected(self, summary: Summary | None) -> Points:
        """A few selected peaks exactly; many, by the cells that they fall in."""
        review, keys = self._document.review, self._viewer.viewport.selection
        if review is None or not len(keys):
            return Points()
        if len(keys) <= 8:
            around = [review.corrections.between(key, key + 1, 2) for key in keys.tolist()]
            x = np.concatenate([near.previous_rri_ms[near.find(keys)] for near in around])
            y = np.concatenate([near.rri_ms[near.find(keys)] for near in around])
        elif summary is not None:
            x, y = summary.poincare_points(review.detections.timeline.times_s(keys))
        else:
            return Points()
        return Points(np.zeros(len(x), int), x, y, np.zeros(len(x), int), np.ones(len(x), bool))

    def _lasso(self, outline: Floats) -> None:
        def inside(peaks: Peaks, x: Floats, y: Floats) -> np.ndarray:
            return peaks.keys[inside_outline(x, y, outline)]

        self._choose(inside)

    def _point(self, at_x: float, at_y: float) -> None:
        def nearest(peaks: Peaks, x: Floats, y: Floats) -> np.ndarray:
            away_ms = np.nan_to_num(np.hypot(x - at_x, y - at_y), nan=np.inf)
            best = np.argsort(away_ms)[:1] if len(away_ms) < 2 else [away_ms.argmin()]
            return peaks.keys[best][away_ms[best] < 4 * POINCARE_CELL_MS]

        self._choose(nearest)

    def _choose(self, choose: Callable[[Peaks, Floats, Floats], np.ndarray]) -> None:
        if (review := self._document.review) is None:
            return
        start, stop = review.detections.timeline.positions_at(self._span_s).tolist()
        peaks, edge_ms = review.corrections.between(start, stop, 2), self._plot.edge_ms

        def work(progress: object) -> np.ndarray:
            x, y = np.minimum(peaks.previous_rri_ms, edge_ms), np.minimum(peaks.rri_ms, edge_ms)
            x[(peaks.keys < start) | (peaks.keys >= stop)] = np.nan
            return choose(peaks, x, y)

        self._jobs.run("lasso", work, partial(self._viewer.select, route=OWN_CHOICE))
