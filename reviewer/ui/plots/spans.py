"""Labelled spans, drawn with their names. Unreadable ones are hatched, by `scenes.label_bands`."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from algorithms.arrays import Floats
from reviewer.model.spans import Presence, SpanKind, kind_in_words
from reviewer.review.review import Review
from widgets.common.theme import Theme, tint
from widgets.plots.layer import Bands, Caption, Drawing, Rules

_MOST_NAMED = 8  # of one kind, in one view
_MOST_LINES = 4


class _Group(NamedTuple):
    """The spans that have one kind, name and presence, in time order."""

    kind: SpanKind
    name: str
    presence: Presence
    starts_s: Floats
    stops_s: Floats


class SpanDrawer:
    """Sorts the spans once an edit, so that scrolling only searches them."""

    def __init__(self) -> None:
        self._source: object = None
        self._groups: list[_Group] = []

    def forget(self) -> None:
        self._source, self._groups = None, []

    def drawing(self, review: Review, span_s: tuple[float, float], theme: Theme) -> Drawing:
        """A span is shaded between two lines; a denial has a thin strip between dashed lines."""
        if review.corrections is not self._source:  # it is replaced whenever a span changes
            self._source, self._groups = review.corrections, _groups_of(review)
        drawing, line = Drawing(), 0
        for kind, name, presence, starts_s, stops_s in self._groups:
            seen = slice(np.searchsorted(stops_s, span_s[0]), np.searchsorted(starts_s, span_s[1]))
            if seen.start >= seen.stop:
                continue
            starts_s, stops_s, colour = starts_s[seen], stops_s[seen], _colour(kind, theme)
            denied, few = presence == Presence.DENIED, len(starts_s) <= _MOST_NAMED
            bottom = 0.05 if denied else 1.0
            drawing.bands.append(Bands(starts_s, stops_s, tint(colour, 0.14), bottom=bottom))
            if few:
                edges_s = np.append(starts_s, stops_s)
                drawing.rules.append(Rules(edges_s, tint(colour), dashed=denied))
            words, backing = kind_in_words(kind, name, presence), tint(theme.background, 0.8)
            drawing.captions += [
                Caption(at_s, 0.975, words, tint(theme.text), backing, line=line % _MOST_LINES)
                for at_s in starts_s[: None if few else 1].tolist()
            ]
            line += 1
        return drawing


def _groups_of(review: Review) -> list[_Group]:
    ranges = defaultdict(list)
    for key, (stop, _) in review.labels.spans.items():
        ranges[key.kind, key.name, key.presence].append((key.start, stop - 1))
    times_s = review.detections.timeline.times_s
    return [_Group(*key, *times_s(sorted(ranges[key])).T) for key in sorted(ranges)]


def _colour(kind: SpanKind, theme: Theme) -> str:
    return {
        SpanKind.UNREADABLE: theme.green,
        SpanKind.ATRIAL_FIBRILLATION: theme.purple,
        SpanKind.PAUSE: theme.orange,
    }.get(kind, theme.sky)
