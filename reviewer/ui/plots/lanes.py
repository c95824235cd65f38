"""The lanes' presenter: a few methods have a lane each, and the rest share one."""

import numpy as np
from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QToolTip

from algorithms.arrays import Floats
from algorithms.flagging.method import FLAGGED
from algorithms.flagging.registry import BUILT_IN
from reviewer.model.stamps import Route, Why
from reviewer.ui.plots.scenes import WideScene
from reviewer.ui.plots.stage import Scene, Span, Stage
from reviewer.view.display.descriptions import flag_reason
from widgets.common.text import plain_tip
from widgets.plots.lanes import OTHERS, LaneData, Lanes
from widgets.plots.time_plot import MARGIN_PX

_ALWAYS = ("adarri", "lipponen", "shape")  # one each that goes by jumps, by patterns and by the ECG


class LanesPresenter:
    def __init__(self, stage: Stage, lanes: Lanes) -> None:
        self._stage, self._settings, self._lanes = stage, stage.settings, lanes
        self._others: list[str] = []
        lanes.hovered.connect(self._explain)
        lanes.name_clicked.connect(self._choose)

    def draw(self, span_s: Span, scene: Scene) -> None:
        settings = self._settings
        shown, followed = settings.shown_methods, settings.followed_method
        others = [n for n in shown if n in BUILT_IN and n not in _ALWAYS and n != followed]
        self._others = others if len(others) > 1 else []
        opened = settings.preferences.all_lanes
        folded = np.array([name in self._others and not opened for name in shown], bool)
        times_s, keys, marks = (scene or WideScene(None, span_s, 1)).lanes(shown)
        review = self._stage.document.review
        unknown = [name for name in shown if review is None or name not in review.flags]
        if preview := self._stage.document.preview_of(span_s):
            for name in preview.marks.keys() & unknown:
                marks[shown.index(name)] = preview.marks_at(name, keys)
                unknown.remove(name)
        names = [name for name, is_folded in zip(shown, folded, strict=True) if not is_folded]
        titles, rows = [settings.methods[name].short_title for name in names], marks[~folded]
        if self._others:
            names.append(OTHERS)
            titles.append("▴ Fewer lanes" if opened else "▸ Any other method")
            rows = np.vstack([rows, FLAGGED * (marks[folded] == FLAGGED).any(axis=0)])
        if self._others and not opened and set(self._others) <= set(unknown):
            unknown.append(OTHERS)
        data = LaneData(
            tuple(names), span_s, times_s, keys, rows, followed, tuple(titles), tuple(unknown)
        )
        self._lanes.show_lanes(data)

    @property
    def flagged_s(self) -> Floats:
        """The times of the peaks in view that the followed method flags, if it has a lane."""
        data = self._lanes.data
        if data.followed not in data.names:
            return np.empty(0)
        return data.times_s[data.marks[data.names.index(data.followed)] == FLAGGED]

    def reasons(self, key: int, methods: list[str]) -> str:
        """Say why each of these methods marks a peak, a line for each that does."""
        if (review := self._stage.document.review) is None:
            return ""
        return "\n".join(filter(None, (flag_reason(review, name, key) for name in methods)))

    def _choose(self, lane: str) -> None:
        if lane == OTHERS:
            self._settings.toggle_all_lanes()
        else:
            self._settings.follow_method(lane)

    def _explain(self, lane: str, key: int | None, pointer: QPoint) -> None:
        if self._lanes.mapFromGlobal(pointer).x() < MARGIN_PX:
            text = self._about(lane)
        else:
            text = (
                "" if key is None else self.reasons(key, self._others if lane == OTHERS else [lane])
            )
        QToolTip.showText(pointer, plain_tip(text), self._lanes)

    def _about(self, lane: str) -> str:
        if method := self._settings.methods.get(lane):
            hint = f"Click to follow its flags. In scripts: {lane}"
            return f"{method.short_title}: {method.explanation}\n{hint}"
        if self._settings.preferences.all_lanes:
            return f"Click to put {len(self._others)} of the methods back in one lane."
        return f"The flags of {len(self._others)} more methods. Click to give each its own lane."


def lane_route(lane: str) -> Route:
    """Return the route to a peak that was picked by its flag in a lane."""
    return Route(Why.FLAGS, "several" if lane == OTHERS else lane)
