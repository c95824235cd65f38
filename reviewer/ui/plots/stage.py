"""What all the time plots draw from: the peaks of a span, its backdrop and its proposals."""

from reviewer.ui.appearance import clock_of, theme_of
from reviewer.ui.plots import scenes
from reviewer.ui.plots.overview import OverviewPresenter
from reviewer.ui.plots.scenes import PeakScene, WideScene
from reviewer.ui.plots.spans import SpanDrawer
from reviewer.view.display.overlays import Overlays
from reviewer.view.document import Document
from reviewer.view.settings import Settings
from reviewer.view.viewer import Viewer
from widgets.common.theme import Theme, tint
from widgets.plots.layer import Bands, Drawing, Rules
from widgets.plots.time_plot import Backdrop

Span = tuple[float, float]
Scene = PeakScene | WideScene | None
"""None until the recording has a review."""


class Stage:
    def __init__(
        self,
        document: Document,
        viewer: Viewer,
        overlays: Overlays,
        settings: Settings,
        overview: OverviewPresenter,
    ) -> None:
        self.document, self.viewer = document, viewer
        self.overlays, self.settings = overlays, settings
        self._overview = overview
        self._spans = SpanDrawer()
        document.opened.connect(self._spans.forget)

    @property
    def theme(self) -> Theme:
        return theme_of(self.settings)

    @property
    def confined(self) -> bool:
        """Whether an epoch's neighbours and its length must stay hidden."""
        return self.viewer.bounds.confined

    @property
    def time_scale(self) -> float:
        """How many times faster than a human's the heart is."""
        review = self.document.review
        return review.detections.species.time_scale if review else 1.0

    def allowed(self, span_s: Span) -> Span:
        """The part of a span that may be shown."""
        if not self.confined:
            return span_s
        low_s, high_s = self.viewer.bounds.limits_s(self.viewer.viewport)
        return max(span_s[0], low_s), min(span_s[1], high_s)

    def scene(self, span_s: Span, pixels: int) -> Scene:
        if (review := self.document.review) is None:
            return None
        selection, summary = self.viewer.viewport.selection, self._overview.summary
        scene = scenes.scene_of(review, self.allowed(span_s), selection, pixels, summary)
        return scenes.confined(scene) if self.confined else scene

    def backdrop(self, span_s: Span, *, veiled: bool = True) -> Backdrop:
        viewport, theme, drawing = self.viewer.viewport, self.theme, Drawing()
        if (review := self.document.review) is not None:
            labels = scenes.label_bands(review, span_s, viewport.epoch, theme)
            drawing.bands += [each for each in labels.bands if veiled or each.hatched]
            drawing.rules += [] if self.confined else labels.rules
            found = self.document.findings_to_draw(span_s)
            drawing.add(self._spans.drawing(review, found, self.allowed(span_s), theme))
        if (offer := self.overlays.offer) and (asked_s := offer.stretch_s):
            drawing.bands.append(Bands(asked_s[:1], asked_s[1:], tint(theme.blue), 0.97))
            drawing.rules.append(Rules(asked_s, tint(theme.blue, 0.6), dashed=True))
        if stretch_s := self.viewer.stretch_s:
            drawing.bands.append(Bands(stretch_s[:1], stretch_s[1:], tint(theme.blue, 0.15)))
            drawing.rules.append(Rules(stretch_s, tint(theme.blue)))
        cursor_s = None if stretch_s else viewport.cursor_s
        return Backdrop(
            span_s, clock_of(self.viewer), cursor_s, drawing.bands, drawing.rules, drawing.captions
        )

    def proposals(self, span_s: Span) -> Drawing:
        review, offer = self.document.review, self.overlays.offer
        if review is None or offer is None:
            return Drawing()
        around_s = self.allowed((span_s[0] - 3, span_s[1] + 3))
        near = offer.between(*review.detections.timeline.positions_at(around_s).tolist())
        return scenes.proposal_drawing(review, near, self.theme)
