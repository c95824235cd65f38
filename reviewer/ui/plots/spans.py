"""Spans, drawn with their names. Labelled unreadable ones are hatched by `scenes.label_bands`."""

from collections import defaultdict
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from algorithms.arrays import Floats
from reviewer.model.spans import Presence, SpanKind, kind_in_words
from reviewer.review.review import Review
from reviewer.ui.plots.scenes import epochs_in
from widgets.common.theme import Theme, tint
from widgets.plots.layer import Bands, Caption, Drawing, Rules

if TYPE_CHECKING:
    from reviewer.view.found import Shown

_MOST_NAMED = 8  # of one kind, in one view
_MOST_LINES = 4
_BAR = 0.03  # of a row's height


class _Group(NamedTuple):
    """The spans that have one kind, name and presence, in time order."""

    kind: SpanKind
    name: str
    presence: Presence
    starts_s: Floats
    stops_s: Floats
    automatic: bool = False


class SpanDrawer:
    """Sorts the spans once an edit, so that scrolling only searches them."""

    def __init__(self) -> None:
        self._source: object = None
        self._groups: list[_Group] = []

    def forget(self) -> None:
        self._source, self._groups = None, []

    def drawing(
        self, review: Review, found: "Shown | None", span_s: tuple[float, float], theme: Theme
    ) -> Drawing:
        """A label is shaded, and a denial is a thin strip. An automatic span is dotted."""
        if review.corrections is not self._source:  # it is replaced whenever a span changes
            self._source, self._groups = review.corrections, _groups_of(review)
        drawing, line = Drawing(), 0
        for group in (*self._groups, *_automatic_groups(found)):
            kind, name, presence, starts_s, stops_s, automatic = group
            seen = slice(np.searchsorted(stops_s, span_s[0]), np.searchsorted(starts_s, span_s[1]))
            if seen.start >= seen.stop:
                continue
            starts_s, stops_s, colour = starts_s[seen], stops_s[seen], _colour(group, review, theme)
            denied, few = presence == Presence.DENIED, len(starts_s) <= _MOST_NAMED
            fill, bottom = tint(colour, 0.55 if automatic else 0.14), 0.05 if denied else 1.0
            drawing.bands.append(Bands(starts_s, stops_s, fill, bottom=bottom, dotted=automatic))
            if few:
                edges_s = np.append(starts_s, stops_s)
                drawing.rules.append(Rules(edges_s, tint(colour), dashed=denied or automatic))
            words = kind_in_words(kind, name, presence) + "?" * automatic
            backing = tint(theme.background, 0.8)
            drawing.captions += [
                Caption(at_s, 0.975, words, tint(theme.text), backing, line=line % _MOST_LINES)
                for at_s in starts_s[: None if few else 1].tolist()
            ]
            line += 1
        return drawing


def epoch_categories(review: Review, span_s: tuple[float, float], theme: Theme) -> Drawing:
    """Return a named bar along each epoch in view, for each category that it was given."""
    drawing, spans_s = Drawing(), review.detections.epoch_spans_s
    if not review.labels.categories:
        return drawing
    seen = epochs_in(spans_s, span_s)
    given = sorted(
        key
        for key, label in review.labels.categories.items()
        if seen.start <= key[0] < seen.stop and label.value == Presence.PRESENT
    )
    line = 0
    for category in review.protocol.categories:
        if epochs := [epoch for epoch, name in given if name == category.name]:
            starts_s, stops_s = spans_s[epochs].T
            bottom, backing = 1 - _BAR * (line % _MOST_LINES), tint(category.colour, 0.35)
            drawing.bands.append(
                Bands(starts_s, stops_s, tint(category.colour), bottom - _BAR, bottom)
            )
            drawing.captions += [
                Caption(
                    at_s, 0.3, category.name, tint(theme.text), backing, line=-(line % _MOST_LINES)
                )
                for at_s in starts_s[: None if len(epochs) <= _MOST_NAMED else 1].tolist()
            ]
            line += 1
    return drawing


def overview_spans(review: Review, found: "Shown | None", theme: Theme) -> list[Bands]:
    """Return the spans that are there, labelled or automatic, over the whole recording."""
    times_s, corrections = review.detections.timeline.times_s, review.corrections
    unreadable_s = times_s(corrections.unreadable_starts), times_s(corrections.unreadable_stops - 1)
    groups = [
        _Group(SpanKind.UNREADABLE, "", Presence.PRESENT, *unreadable_s),
        *_groups_of(review),
        *_automatic_groups(found),
    ]
    return [
        Bands(
            group.starts_s,
            group.stops_s,
            tint(_colour(group, review, theme)),
            dotted=group.automatic,
        )
        for group in sorted(groups, key=lambda group: not group.kind.is_named)
        if group.presence == Presence.PRESENT
    ]


def _automatic_groups(found: "Shown | None") -> list[_Group]:
    return [
        _Group(kind, "", Presence.PRESENT, rows_s[:, 0], rows_s[:, 1], automatic=True)
        for kind, rows_s in (found.automatic_spans_s.items() if found else ())
        if len(rows_s)
    ]


def _groups_of(review: Review) -> list[_Group]:
    ranges = defaultdict(list)
    for key, (stop, _) in review.labels.spans.items():
        ranges[key.kind, key.name, key.presence].append((key.start, stop - 1))
    times_s = review.detections.timeline.times_s
    return [_Group(*key, *times_s(sorted(ranges[key])).T) for key in sorted(ranges)]


def _colour(group: _Group, review: Review, theme: Theme) -> str:
    if group.kind == SpanKind.CATEGORY and (category := review.protocol.category(group.name)):
        return category.colour
    return {
        SpanKind.UNREADABLE: theme.green if group.presence == Presence.DENIED else theme.muted,
        SpanKind.ATRIAL_FIBRILLATION: theme.purple,
        SpanKind.PAUSE: theme.orange,
    }.get(group.kind, theme.sky)
