"""Beats grouped by shape, to be labelled a family at a time."""

from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats, Ints, Progress, Signal
from algorithms.families import Family, find_families
from reviewer.model.labels import effective_peaks
from reviewer.review.review import Review
from reviewer.ui.appearance import theme_of
from reviewer.ui.panels.panel import Panel
from reviewer.ui.services import Services
from reviewer.ui.workers.jobs import Jobs
from reviewer.view.document import Document
from reviewer.view.routes import OWN_CHOICE
from reviewer.view.settings import Settings
from reviewer.view.viewer import Viewer
from widgets.panels.family_view import FamilyView
from widgets.plots.strip_grid import Tile
from widgets.plots.symbols import Symbol

_STRIP_S = (-0.25, 0.4)
_STRIP_POINTS = 120
_MOST_SUPERIMPOSED = 20


@dataclass(frozen=True, eq=False)
class _Shown:
    family: Family
    sample: Floats
    """Some members' strips, in units of `scale`."""
    scale: float


class FamiliesPanel(Panel):
    def __init__(self, document: Document, viewer: Viewer, settings: Settings, jobs: Jobs) -> None:
        view = self.view = FamilyView(theme_of(settings))
        super().__init__(view)
        self._document, self._viewer, self._settings = document, viewer, settings
        self._jobs = jobs
        self._found: list[_Shown] = []
        self._chosen = 0
        view.families.clicked.connect(self._choose_family)
        view.members.clicked.connect(self._choose_member)
        view.family_pager.turned.connect(self._draw)
        view.member_pager.turned.connect(self._draw)
        document.opened.connect(lambda: self._take([]))
        document.opened.connect(view.family_pager.title.clear)
        self.watch(self._cluster, document.opened)
        self.watch(self._follow_selection, viewer.selected, delay_ms=40)
        self.watch(
            self._draw, document.edited, document.found_changed, settings.changed, delay_ms=40
        )

    def _cluster(self) -> None:
        review, title = self._document.review, self.view.family_pager.title
        if review is None or (ecg := review.context.ecg) is None or len(review.detections) < 3:
            title.setText("Families need an ECG with at least 3 detected beats.")
            return
        title.setText("Grouping the beats by shape…")
        detections = review.detections

        def work(progress: Progress) -> list[_Shown]:
            found = []
            for family in find_families(
                ecg, detections.timeline.bounds, detections.beats, progress
            ):
                some = family.members[:: -(-len(family.members) // _MOST_SUPERIMPOSED)]
                strips = _strips(ecg, review, some)
                scale = 1.2 * float(np.median(np.abs(strips).max(axis=1))) or 1.0
                found.append(_Shown(family, strips / scale, scale))
            return found

        self._jobs.run("families", work, self._take, title="Grouping beats")

    def _take(self, found: list[_Shown]) -> None:
        self._found, self._chosen = found, 0
        self.view.family_pager.page = self.view.member_pager.page = 0
        self._draw()

    def _choose_family(self, tile: int, joining: bool) -> None:
        view = self.view
        self._chosen, view.member_pager.page = (
            view.family_pager.page * view.families.capacity + tile,
            0,
        )
        keys = self._keys(self._found[self._chosen].family.members)
        chosen = np.union1d(keys, self._viewer.viewport.selection) if joining else keys
        self._viewer.move(self._viewer.viewport_at(chosen, int(keys[0])), OWN_CHOICE, family=True)
        self._draw()

    def _choose_member(self, tile: int, joining: bool) -> None:
        nth = self.view.member_pager.page * self.view.members.capacity + tile
        key = self._keys(self._found[self._chosen].family.members[nth : nth + 1])
        keys = np.setxor1d(key, self._viewer.viewport.selection) if joining else key
        self._viewer.select(keys, cursor=int(key[0]), route=OWN_CHOICE)

    def _follow_selection(self) -> None:
        """A beat that is picked in a plot is shown among its family."""
        review, view, selection = self._document.review, self.view, self._viewer.viewport.selection
        if review is not None and len(selection) == 1:
            index = review.detections.index_of(selection[0])
            for number, shown in enumerate(self._found):
                for nth in np.flatnonzero(shown.family.members == index).tolist():
                    self._chosen = number
                    view.family_pager.page = number // view.families.capacity
                    view.member_pager.page = nth // view.members.capacity
        self._draw()

    def _keys(self, indices: Ints) -> Ints:
        review = self._document.review
        return review.detections.positions[indices] if review else indices

    def _draw(self) -> None:
        view, review, found = self.view, self._document.review, self._found
        view.families.theme = view.members.theme = theme_of(self._settings)
        page = view.family_pager.shown(len(found), view.families.capacity)
        view.families.show_tiles([self._family_tile(number) for number in page])
        members = found[self._chosen].family.members if found else np.empty(0, int)
        page = view.member_pager.shown(len(members), view.members.capacity)
        if review is None or (ecg := review.context.ecg) is None or not found:
            view.members.show_tiles([])
            view.member_pager.title.clear()
            return
        reason = self._document.found.reason if self._document.found else ""
        view.family_pager.title.setText(reason or f"{len(found)} families, each with its count")
        view.member_pager.title.setText(
            f"{page.start + 1:,}–{page.stop:,} of {len(members):,}, oddest first"
        )
        shown, indices = found[self._chosen], members[page.start : page.stop]
        strips = _strips(ecg, review, indices) / shown.scale
        selected = np.isin(self._keys(indices), self._viewer.viewport.selection).tolist()
        labels = (
            effective_peaks(review.detections, review.labels, slice(n, n + 1))[0][0]
            for n in indices
        )
        view.members.show_tiles(
            [
                Tile(strip[None], f"{shown.family.likeness[nth]:.2f}", picked, Symbol(label))
                for nth, strip, picked, label in zip(page, strips, selected, labels, strict=True)
            ]
        )

    def _family_tile(self, number: int) -> Tile:
        shown = self._found[number]
        caption = f"{'rest ' * shown.family.is_rest}{len(shown.family.members):,}"
        return Tile(shown.sample, caption, number == self._chosen)


def _strips(ecg: Signal, review: Review, indices: Ints) -> Floats:
    """A row a detection, about its own baseline."""
    timeline, strips = review.detections.timeline, np.zeros((len(indices), _STRIP_POINTS))
    offsets = np.linspace(*_STRIP_S, _STRIP_POINTS) * timeline.rate_hz
    for strip, at in zip(strips, review.detections.positions[indices].tolist(), strict=True):
        segment = timeline.segment_of(at)
        first = max(at + int(offsets[0]), int(timeline.starts[segment]))
        samples = ecg[first : min(at + int(offsets[-1]) + 1, int(timeline.stops[segment]))]
        strip[:] = np.interp(
            at + offsets, first + np.arange(len(samples)), samples - np.median(samples)
        )
    return strips


def build(s: Services) -> FamiliesPanel:
    return FamiliesPanel(s.document, s.viewer, s.settings, s.jobs)
