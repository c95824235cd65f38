"""Features that compare a candidate with the beats around it in shape, height and rhythm."""

from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats, Ints
from algorithms.detection.candidates import SHAPE_FEATURES, Candidates
from algorithms.detection.filters import WORKING_RATE_HZ

REFRACTORY_S = 0.16
_REFRACTORY = REFRACTORY_S * WORKING_RATE_HZ
_TEMPLATE_BEATS = 16
_RHYTHM_BEATS = 8
_RHYTHM_OFFSETS = np.arange(-_RHYTHM_BEATS, _RHYTHM_BEATS + 1)
_LONGEST = 12 * WORKING_RATE_HZ
_SHIFT = 2
_PLAUSIBLE = -1.0  # log odds; in noise, the sure beats alone would suggest half the rate


@dataclass(frozen=True, eq=False)
class Contenders:
    """The candidates that may be beats, with the measures by which every round compares them."""

    places: Ints
    log_sizes: Floats
    """Three rows: the height of the envelope, of the wave and of its curvature."""
    slopes: Floats
    """The slope of the wave around each, scaled so that its core is of unit length."""
    shapes: Floats
    """The QRS and the slow waves around it, of unit length."""

    @classmethod
    def among(cls, candidates: Candidates, kept: Ints) -> "Contenders":
        strips, log_heights = candidates.strips[kept], candidates.log_heights[kept]
        slopes = np.diff(strips)
        log_sizes = [log_heights + _log_norms(s) for s in (strips, np.diff(slopes))]
        slopes *= np.exp(-_log_norms(slopes[:, _SHIFT:-_SHIFT]))[:, None]
        shapes = _unit_rows(candidates.features[kept, :SHAPE_FEATURES])
        return cls(candidates.places[kept], np.array([log_heights, *log_sizes]), slopes, shapes)


def strongest(places: Ints | Floats, odds: Floats, least: float = 0.0) -> Ints:
    """Return the indices with odds above `least`, keeping the likeliest in each refractory period.

    `places` are increasing, in working-rate samples.
    """
    chosen = np.flatnonzero(odds > least)
    while (close := np.diff(places[chosen]) < _REFRACTORY).any():
        rising = np.diff(odds[chosen]) > 0
        beaten_by_next = np.append(close & rising, False)
        beaten_by_last = np.insert(close & ~rising, 0, False)
        beaten = beaten_by_next | beaten_by_last
        # Only a winner removes its neighbours, so that a chain of rivals keeps its far end.
        lost = (beaten_by_next & ~np.roll(beaten, -1)) | (beaten_by_last & ~np.roll(beaten, 1))
        chosen = chosen[~lost]
    return chosen


def neighbour_features(contenders: Contenders, odds: Floats, rows: Ints) -> Floats:
    """Return a row of features for each contender in `rows`, given all their log odds."""
    places = contenders.places
    beats = strongest(places, odds, _PLAUSIBLE)
    if not len(beats):
        beats = np.array([odds.argmax()])
    first_after = np.searchsorted(places[beats], places[rows] + _REFRACTORY)
    last_before = np.searchsorted(places[beats], places[rows] - _REFRACTORY, "right") - 1
    nth = np.stack([last_before - 1, last_before, first_after, first_after + 1])
    present = (nth >= 0) & (nth < len(beats))
    others = beats.take(nth, mode="clip")
    here = np.minimum(last_before + 1, len(beats) - 1)
    chances = 1 / (1 + np.exp(-np.clip(odds, -20, 20)))

    columns = [
        *present[1:3],
        *np.clip(odds[others], -8, 8) * present / 4,
        *_rhythm(places, beats, here, np.abs(places[others] - places[rows]), present),
        *_likeness(contenders.slopes, rows, beats, here, others, present, chances),
        *_doubt(places, chances, rows),
        np.clip(odds[rows], -12, 12) / 4,
    ]
    for size in contenders.log_sizes:
        usual, spread = _usual(size[beats], here)
        columns += [*np.clip(size[rows] - size[others], -3, 3) * present, spread]
        columns.append(np.clip(size[rows] - usual, -4, 4))
    return np.array(columns, np.float32).T


def _usual(values: Floats, at: Ints) -> tuple[Floats, Floats]:
    """The median and interquartile range around each index, mirrored at the ends."""
    mirrored = np.concatenate([values, values[::-1]])
    ordered = np.sort(mirrored.take(at[:, None] + _RHYTHM_OFFSETS, mode="wrap"))
    quarter = _RHYTHM_BEATS // 2
    return ordered[:, 2 * quarter], np.minimum(ordered[:, 3 * quarter] - ordered[:, quarter], 2)


def _rhythm(
    places: Ints, beats: Ints, here: Ints, distances: Ints, present: np.ndarray
) -> list[Floats]:
    intervals = np.diff(places[beats]) if len(beats) > 1 else np.array([_LONGEST])
    log_intervals = np.log(np.minimum(intervals, _LONGEST), dtype=np.float32)
    usual, spread = _usual(log_intervals, np.minimum(here, len(intervals) - 1))
    far_before, before, after, far_after = distances.astype(np.float32)
    spans = np.stack([far_before - before, before, after, far_after - after, before + after])
    known = np.vstack([present, present[1] & present[2]])
    spans = np.where(known, np.log(np.clip(spans, _REFRACTORY, _LONGEST)), usual)
    ratios = spans - usual
    on_the_beat = np.abs(np.sin(np.pi * np.exp(ratios[1:3])))
    second = np.float32(np.log(WORKING_RATE_HZ))
    return [
        *ratios,
        *np.minimum(4 * np.abs(ratios), 2),
        *on_the_beat,
        *spans[1:3] - second,
        usual - second,
        np.log(spread + 0.02) / 2 + 1,
    ]


def _likeness(
    slopes: Floats,
    rows: Ints,
    beats: Ints,
    here: Ints,
    others: Ints,
    present: np.ndarray,
    chances: Floats,
) -> list[Floats]:
    """Correlations of slope with the running template and with the four nearest beats."""
    unit = slopes[:, _SHIFT:-_SHIFT]
    shifted = np.lib.stride_tricks.sliding_window_view(slopes, unit.shape[1], axis=1)

    def correlation(strips: Floats, patterns: Floats) -> Floats:
        return np.einsum("isj,ij->si", strips, patterns, order="C").max(0)

    # Most beats are far from any doubt, and need no template.
    is_near = np.zeros(len(beats), bool)
    is_near[(here[:, None] + _RHYTHM_OFFSETS).clip(0, len(beats) - 1)] = True
    near = np.flatnonzero(is_near)
    weighted = unit[beats] * np.square(np.square(chances[beats, None]))
    templates = _unit_rows(_running_sums(weighted, _TEMPLATE_BEATS, near))
    of_beats = np.zeros(len(slopes), np.float32)
    of_beats[beats[near]] = correlation(shifted[beats[near]], templates)
    usual, spread = _usual(of_beats[beats], here)
    own = shifted[rows]
    return [
        correlation(own, templates[np.searchsorted(near, here)]),
        usual,
        spread,
        *of_beats[others[1:3]],
        *np.array([correlation(own, unit[other]) for other in others]) * present,
    ]


def _doubt(places: Ints, chances: Floats, rows: Ints) -> list[Floats]:
    """Sum the beat probabilities just before and after each row, and the uncertainty around it."""
    unsure = np.concatenate([[0], np.cumsum(np.minimum(chances, 1 - chances), dtype=float)])
    total = np.concatenate([[0], np.cumsum(chances, dtype=float)])
    columns = []
    for reach_s, sums in ((0.16, total), (0.3, total), (0.5, total), (2.0, unsure), (10.0, unsure)):
        reach = round(reach_s * WORKING_RATE_HZ)
        first, stop = np.searchsorted(places, [places[rows] - reach, places[rows] + reach])
        columns += [np.sqrt(sums[rows] - sums[first]), np.sqrt(sums[stop] - sums[rows + 1])]
    return columns


def _running_sums(rows: Floats, reach: int, at: Ints) -> Floats:
    sums = np.zeros((len(rows) + 1, rows.shape[1]), np.float32)
    np.cumsum(rows, axis=0, out=sums[1:])
    after, before = (sums.take(at + step, axis=0, mode="clip") for step in (reach + 1, -reach))
    return after - before


def _unit_rows(rows: Floats) -> Floats:
    return rows * np.exp(-_log_norms(rows))[:, None]


def _log_norms(rows: Floats) -> Floats:
    return 0.5 * np.log(np.einsum("ij,ij->i", rows, rows) + np.float32(1e-12))
