"""Where one source denies a run or a couplet, and another gives its beats that class.

Confirming such an event labels its beats, and denying it labels a span, so the two answers are on
different ballots.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from algorithms.arrays import Bools
from reviewer.model.spans import Presence, Span, SpanKind
from reviewer.raters.ballot import Ballot
from reviewer.raters.sources import Role
from reviewer.review.findings.deniable import DENIABLE

_CLASS_OF = {name: code + 1 for name, code in DENIABLE.values()}  # as a `BeatClass`


def with_denials(classes: Ballot) -> Ballot:
    """A rater's denial disputes another's class, and the adjudicator's overrules it."""
    sources, values = classes.sources, classes.values.copy()
    vetoed = np.zeros(len(classes.keys), bool)
    for row in (-1, *range(len(sources.rows) - 1)):
        for span in _denials(classes, row):
            items = np.flatnonzero(_inside(classes, span) & (values[row] == 0))
            by_raters = classes.roles[:, items] == Role.RATER
            against = by_raters & (values[:, items] == _CLASS_OF[span.name])
            role = sources.role_of(row, span.stamp)
            if role == Role.RULING:
                values[:, items] *= ~against
            elif role == Role.RATER:
                vetoed[items] |= against.any(axis=0) & (classes.deciding_role[items] == Role.RATER)
    return replace(classes, values=values, vetoed=vetoed)


def is_overruled(classes: Ballot, row: int, span: Span) -> bool:
    """Whether this is a rater's denial of a run whose every beat has been ruled of that class."""
    if not _is_denial(span) or classes.sources.role_of(row, span.stamp) != Role.RATER:
        return False
    inside = _inside(classes, span)
    ruled = classes.deciding_role[inside] == Role.RULING
    return bool(
        inside.any() and np.all(ruled & (classes.outcome[0][inside] == _CLASS_OF[span.name]))
    )


def denial_at(classes: Ballot, row: int, item: int) -> Span | None:
    """Return the span by which the source in `row` denies a run at this beat."""
    key = classes.keys[item]
    return next((span for span in _denials(classes, row) if span.start <= key < span.stop), None)


def _denials(classes: Ballot, row: int) -> Iterator[Span]:
    return filter(_is_denial, classes.sources.rows[row].all_spans())


def _is_denial(span: Span) -> bool:
    is_of_a_run = span.kind == SpanKind.CATEGORY and span.name in _CLASS_OF
    return is_of_a_run and span.presence == Presence.DENIED


def _inside(classes: Ballot, span: Span) -> Bools:
    return (classes.keys >= span.start) & (classes.keys < span.stop)
