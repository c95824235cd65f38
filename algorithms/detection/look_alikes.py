"""Features that say whether a candidate's shape recurs nearby, as a beat's does."""

import numpy as np

from algorithms.arrays import Floats, Ints
from algorithms.detection.filters import WORKING_RATE_HZ
from algorithms.detection.neighbours import Contenders

_REACH = 14  # candidates on either side
_OFFSETS = np.concatenate([np.arange(-_REACH, 0), np.arange(1, _REACH + 1)])
_SHARPNESS = 12.0


def look_alike_features(contenders: Contenders, odds: Floats, rows: Ints) -> Floats:
    """Return a row of features for each contender in `rows`, given all their log odds.

    Unlike the running template, they serve a second family of beats, and one not yet believed in.
    """
    places, log_heights, shapes = contenders.places, contenders.log_sizes[0], contenders.shapes
    around = rows[:, None] + _OFFSETS
    present = (around >= 0) & (around < len(places))
    around = around.clip(0, len(places) - 1)
    likeness = (shapes.take(around, axis=0) @ shapes[rows, :, None])[..., 0] * present
    likeness -= 0.15 * np.minimum(np.abs(log_heights[around] - log_heights[rows, None]), 3)
    ranked = np.sort(likeness)[:, [-1, -2, -4, -8]]
    weights = np.exp(_SHARPNESS * (likeness - ranked[:, :1]))
    weights /= weights.sum(axis=1, keepdims=True)
    their_odds = odds[around].clip(-8, 8) / 4
    columns = [*ranked.T, *np.sqrt(np.maximum(1 - ranked.T, 0)), (weights * their_odds).sum(axis=1)]

    # The nearest good match on each side gives the shape's own period.
    nearness = likeness - np.float32(0.01) * np.abs(_OFFSETS)
    best = np.stack([nearness[:, :_REACH].argmax(1), _REACH + nearness[:, _REACH:].argmax(1)])
    each = np.arange(len(rows))
    gaps_s = np.abs(places[around[each, best]] - places[rows]) / WORKING_RATE_HZ
    log_gaps = np.log(gaps_s.clip(0.1, 20))
    columns += [*likeness[each, best], *their_odds[each, best], *log_gaps]
    columns.append(np.minimum(4 * np.abs(log_gaps[0] - log_gaps[1]), 2))
    return np.array(columns, np.float32).T
