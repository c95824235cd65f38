"""Rules for a lead that carries no ECG: missing samples, a dead line, a rail, or mains hum.

Each returns stretches of samples. An asystole meets none of them: its line stays where the
baseline was, and keeps moving a little.
"""

import numpy as np

from algorithms.arrays import Bools, Floats, Ints, runs_of
from algorithms.detection.filters import windows
from algorithms.quality.cells import CELL_S, Cells, samples_per_cell
from algorithms.quality.stretches import as_stretches, lengths, united

_SHORTEST_MISSING_S = 0.2
_SHORTEST_RAIL_S = 0.4
_SHORTEST_FLAT_S = 1.0
_LONGEST_STILL_PAUSE_S = 10.0
_APPROACH_S = 0.04
_NO_STEP = 0.004  # of a beat's height, like the five below
_COARSEST_STEP = 0.03
_SHIFTED = 0.25
_OFF_BASELINE = 1.0
_FAR_OFF_BASELINE = 2.5
_DROWNING_HUM = 1.5
_QUIET = 0.15  # of a beat's size in the QRS band
_SHORTEST_QUIET_S = 1.5
_BEATLESS_CELLS = 6
_WHITE_SLOW_SHARE = 2.0


def missing_stretches(known: Bools, rate_hz: float) -> Ints:
    gaps = runs_of(~known)
    return gaps[(lengths(gaps) >= _SHORTEST_MISSING_S * rate_hz) | (lengths(gaps) == len(known))]


def stuck_stretches(samples: Floats, cells: Cells, rate_hz: float) -> tuple[Ints, Ints]:
    """Return where the value does not change: near the baseline, and away from it, on a rail."""
    step = samples_per_cell(rate_hz)
    flat, railed = [], []
    for start, stop in _constant_runs(samples, round(_SHORTEST_RAIL_S * rate_hz)).tolist():
        cell, value = start // step, samples[start]
        height = cells.beat_height[cell]
        if cells.last_reference and abs(value - cells.beat_level[cell]) > _OFF_BASELINE * height:
            railed.append((start, stop))
        elif stop - start == len(samples) or _is_dead(samples, start, stop, height, rate_hz):
            flat.append((start, stop))
    return as_stretches(flat), as_stretches(railed)


def has_dead_line(samples: Floats, beat_height: float, rate_hz: float) -> bool:
    runs = _constant_runs(samples, round(_SHORTEST_FLAT_S * rate_hz)).tolist()
    return any(_is_dead(samples, start, stop, beat_height, rate_hz) for start, stop in runs)


def _is_dead(samples: Floats, start: int, stop: int, height: float, rate_hz: float) -> bool:
    """Judge a run of one value. A coarse converter gives one in a pause too, but with no step."""
    length_s, approach = (stop - start) / rate_hz, round(_APPROACH_S * rate_hz)
    around = samples[max(start - approach, 0) : stop + approach]
    away = np.abs(around - float(samples[start]))
    one_level = away[away > 0].min(initial=_COARSEST_STEP * height)
    stepped = away.max() > max(_NO_STEP * height, 1.5 * one_level)
    return bool(length_s > _LONGEST_STILL_PAUSE_S or (length_s >= _SHORTEST_FLAT_S and stepped))


def _constant_runs(samples: Floats, shortest: int) -> Ints:
    # Such a run holds four of these probes, so most signals need no pass over every sample.
    probes = samples[:: max(shortest // 4, 1)]
    same = probes[1:] == probes[:-1]
    if not (same[2:] & same[1:-1] & same[:-2]).any():
        return as_stretches([])
    runs = runs_of(samples[1:] == samples[:-1]) + np.array([0, 1])
    return runs[lengths(runs) >= shortest]


def quiet_stretches(samples: Floats, cells: Cells, rate_hz: float) -> tuple[Ints, Ints]:
    """Return where there is only an amplifier's hiss: near the baseline, and after an overload."""
    step = samples_per_cell(rate_hz)
    dead, railed = [], []
    for first, last in _long_runs(cells.size < _QUIET, _SHORTEST_QUIET_S).tolist():
        here, stretch = slice(first, last), (first * step, last * step)
        away = np.abs(cells.level[here] - cells.beat_level[here]) / cells.beat_height[here]
        if away.min() > _FAR_OFF_BASELINE or _glides_back(cells, first, last):
            railed.append(stretch)
        elif (last - first) * CELL_S > _LONGEST_STILL_PAUSE_S or away.min() > _SHIFTED:
            edge = min((last - first) // 3, 2)
            middle = samples[(first + edge) * step : (last - edge) * step]
            if _is_white(middle, step // 2, float(np.median(cells.hum[here]))):
                dead.append(stretch)
    return as_stretches(dead), as_stretches(railed)


def _glides_back(cells: Cells, first: int, last: int) -> bool:
    """Tell whether a quiet run starts with an amplifier's slow return from an overload."""
    first = max(first - 1, 0)
    away = (cells.level[first:last] - cells.beat_level[first]) / cells.beat_height[first]
    top = int(np.abs(away[:3]).argmax())
    glide = away[top : top + 4] * np.sign(away[top])
    falling = len(glide) == 4 and (np.diff(glide) < 0).all() and -0.2 < glide[-1] / glide[0] < 0.7
    return bool(cells.last_reference and falling and glide[0] > _OFF_BASELINE)


def _is_white(samples: Floats, block: int, hum: float) -> bool:
    """Tell whether the means of blocks vary no more than the samples' own scatter explains."""
    blocks = samples.reshape(-1, block).astype(np.float64)
    scatter = blocks.var(axis=1).mean() - hum**2 / 2
    return bool(scatter >= max(hum**2, blocks.mean(axis=1).var() * block / _WHITE_SLOW_SHARE))


def hum_stretches(cells: Cells, rate_hz: float) -> Ints:
    """Return where hum dwarfs the beats, or has taken their place."""
    drowned = cells.hum > _DROWNING_HUM * np.maximum(cells.beat_height, cells.swing / 2)
    beatless = ~windows(cells.clear.astype(np.float32), _BEATLESS_CELLS).any(axis=1)
    drowned |= beatless & (cells.hum > 0.75 * np.maximum(cells.beat_height, cells.swing / 3))
    risen = cells.hum > np.maximum(4 * cells.beat_hum, 0.04 * cells.beat_height)
    risen |= cells.last_reference is None
    replaced = risen & (cells.size < 2 * _QUIET) & (cells.hum > cells.swing / 2)
    # Between the beats of a humming lead there are such cells too, but never many in a row.
    runs = np.vstack([_long_runs(drowned, 1.0), _long_runs(replaced, 2.0)])
    return united(runs) * samples_per_cell(rate_hz)


def is_clipped(samples: Floats) -> bool:
    """Tell whether much of a noisy stretch lies at its highest or lowest value."""
    return bool(np.mean((samples == samples.min()) | (samples == samples.max())) > 0.1)


def _long_runs(mask: Bools, shortest_s: float) -> Ints:
    runs = runs_of(mask)
    return runs[lengths(runs) * CELL_S >= shortest_s]
