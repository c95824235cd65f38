"""What the rater has had on screen, so that nothing is accepted unseen."""

from dataclasses import replace

from algorithms.flagging.method import Proposal
from reviewer.model.stamps import Route
from reviewer.model.stretches import Stretches
from reviewer.review.guided.repairs import proposal_span_s
from reviewer.review.review import Review
from reviewer.view.viewer import Viewer
from reviewer.view.walks.framer import WIDEST_S

_Span = tuple[float, float]
_SLIVER = 0.004  # of an epoch: a quarter of a second in a minute, too little to hide a beat


class EpochSight:
    """Remembers what was shown, in and near the current epoch, large enough to judge beats."""

    def __init__(self, viewer: Viewer) -> None:
        self._viewer = viewer
        self._seen_s: list[_Span] = []
        self._bounds = viewer.bounds
        viewer.moved.connect(self.note)

    def note(self) -> None:
        """Count the present view as seen."""
        viewport, bounds = self._viewer.viewport, self._viewer.bounds
        if self._bounds is not bounds:
            self._bounds, self._seen_s = bounds, []
        first_s = bounds.epoch_span_s(max(viewport.epoch - 1, 0))[0]
        last_s = bounds.epoch_span_s(viewport.epoch)[1] + bounds.epoch_width_s(viewport.epoch)
        self._seen_s = [span for span in self._seen_s if span[1] > first_s and span[0] < last_s]
        if viewport.width_s <= _widest_legible_s(self._viewer):
            self._seen_s = list(Stretches.of([*self._seen_s, viewport.span_s]))

    def first_unseen_s(self) -> float | None:
        """Where the first part of the epoch that has not been on screen begins, if there is one."""
        self.note()
        reached_s, last_s = self._viewer.bounds.epoch_span_s(self._viewer.viewport.epoch)
        sliver_s = _SLIVER * (last_s - reached_s)
        for start_s, stop_s in self._seen_s:
            if start_s <= reached_s + sliver_s:
                reached_s = max(reached_s, stop_s)
        return reached_s if reached_s < last_s - sliver_s else None

    def show_the_rest(self) -> bool:
        """Bring the epoch's unseen part on screen. False if all of it has been seen."""
        if (unseen_s := self.first_unseen_s()) is None:
            return False
        viewer, epoch = self._viewer, self._viewer.viewport.epoch
        first_s, last_s = viewer.bounds.epoch_span_s(epoch)
        width_s = max(viewer.bounds.epoch_width_s(epoch), last_s - first_s)
        if viewer.at_true_scale:  # the scale is kept, so it may take several pages
            width_s = viewer.viewport.width_s
            first_s = max(min(unseen_s, last_s - width_s), first_s)
        viewer.move(replace(viewer.viewport, start_s=first_s, width_s=width_s))
        return True


def _widest_legible_s(viewer: Viewer) -> float:
    return max(WIDEST_S, 1.5 * viewer.bounds.epoch_width_s(viewer.viewport.epoch))


def shows_proposal(viewer: Viewer, review: Review, proposal: Proposal) -> bool:
    """Whether every beat that the proposal touches is on screen, and large enough to judge."""
    viewport, span_s = viewer.viewport, proposal_span_s(review, proposal)
    widest_s = max(_widest_legible_s(viewer), 2 * (span_s[1] - span_s[0]))
    return viewport.width_s <= widest_s and all(map(viewport.shows, span_s))


def show_proposal(viewer: Viewer, review: Review, proposal: Proposal, route: Route | None) -> None:
    """Scroll until the whole proposal is on screen, and zoom only if it must."""
    if shows_proposal(viewer, review, proposal):
        return
    viewport, (first_s, last_s) = viewer.viewport, proposal_span_s(review, proposal)
    usual_s = viewer.bounds.epoch_width_s(viewport.epoch)
    own_s = viewport.width_s if viewport.width_s <= _widest_legible_s(viewer) else usual_s
    width_s = max(own_s, 1.25 * (last_s - first_s))
    at_s = review.detections.timeline.time_s(proposal.at)
    there = viewer.bounds.at_time(viewport, at_s, viewport.selection)
    framed = viewer.bounds.centred(
        there, (first_s + last_s) / 2, width_s, 1.25 * (last_s - first_s)
    )
    viewer.move(replace(framed, epoch=there.epoch), route)
