"""Tell whether the ECG in a gap between beats is clean and empty. P and T waves may be there."""

from statistics import median

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from algorithms.arrays import Bools, Floats, Ints, Signal, sliding
from algorithms.beats import Beats
from algorithms.quality.lost_signal import has_dead_line
from algorithms.strip import Strip, unit_rows

LONGEST_PAUSE_S = 300.0
"""A line that is quiet for longer is taken for a lead that is off."""
_NEIGHBOURS = 6  # beats on each side, which show what a QRS, a P and a T wave look like here
_READ_S = 1.2
_BLOCK_S = 1200.0
_LONGEST_MISSING_S = 0.06

# In samples at `STRIP_HZ`, from a beat.
_QRS = np.arange(-10, 11)
_P_WAVE = np.arange(-36, -13)
_T_WAVE = np.arange(24, 72)

# As fractions of the neighbours' QRS: what is always too small to be one, and what never is.
_SMALL, _LARGE = 0.25, 0.55
_LOW, _HIGH = 0.45, 0.8
_CLEAN = 0.11
_STEADY_BASELINE = 1.0  # further off, an amplifier may be overloaded and show no beat
_OVER_OWN_WAVES = 1.8
_FADED_LIKENESS = 0.92
_FADED_OVER_FLOOR = 4.0


def are_empty(ecg: Signal, bounds: Ints, beats: Beats, gaps: Ints) -> Bools:
    """Mark the gaps in which no beat can have been missed.

    `gaps` has (start, stop) rows in time order, each with a beat at one end or both. `bounds` has
    such a row for each segment. No gap of over `LONGEST_PAUSE_S` is marked.
    """
    empty = np.zeros(len(gaps), bool)
    lengths_s = (gaps[:, 1] - gaps[:, 0]) / beats.rate_hz
    asked = np.flatnonzero(lengths_s <= LONGEST_PAUSE_S)
    blocks = np.cumsum(lengths_s[asked] + 2 * _NEIGHBOURS) // _BLOCK_S
    for block in np.split(asked, np.flatnonzero(np.diff(blocks)) + 1) if len(asked) else []:
        empty[block] = _are_empty(ecg, bounds, beats, gaps[block])
    return empty


def neighbours_of(beats: Beats, gaps: Ints) -> Ints:
    """Return a row for each gap, of the positions of the beats that it is judged against."""
    following = np.searchsorted(beats.positions, gaps[:, 0], "right")
    near = (following[:, None] + np.arange(-_NEIGHBOURS, _NEIGHBOURS)).clip(0, len(beats) - 1)
    return beats.positions[near]


def _are_empty(ecg: Signal, bounds: Ints, beats: Beats, gaps: Ints) -> list[bool]:
    neighbours = neighbours_of(beats, gaps)
    gaps = np.column_stack([gaps[:, 0], np.minimum(gaps[:, 1], _segment_stops(bounds, gaps) - 1)])
    # A strip holds only what is near its beats, so stand-ins carry it across each gap.
    across = [np.arange(start, stop, int(_READ_S * beats.rate_hz)) for start, stop in gaps.tolist()]
    anchors = np.unique(np.concatenate([neighbours.ravel(), gaps.ravel(), *across]))
    segments = np.searchsorted(bounds[:, 0], anchors, "right") - 1
    strip = Strip.read(ecg, bounds, Beats(anchors, segments, beats.rate_hz), _READ_S)
    ends, around = (strip.at[np.searchsorted(anchors, at)] for at in (gaps, neighbours))
    empty = []
    for (start, stop), (first, last), at in zip(gaps.tolist(), ends.tolist(), around, strict=True):
        at = np.unique(at)
        height = _of_small_beats(np.ptp(strip.wave[at[:, None] + _QRS], axis=1))
        empty.append(
            _shows_no_beat(strip, first, last, at, height)
            and _is_alive(np.asarray(ecg[start:stop]), height, beats.rate_hz)
        )
    return empty


def _segment_stops(bounds: Ints, gaps: Ints) -> Ints:
    return bounds[np.searchsorted(bounds[:, 0], gaps[:, 0], "right") - 1, 1]


def _shows_no_beat(strip: Strip, start: int, stop: int, neighbours: Ints, height: float) -> bool:
    late = slice(start + _T_WAVE[-1], stop + _P_WAVE[-1] - 10)
    if late.stop - late.start < len(_QRS):
        return False
    size = _of_small_beats(strip.envelope[neighbours[:, None] + _QRS].max(axis=1))
    p_waves, t_waves = (neighbours[:, None] + wave for wave in (_P_WAVE, _T_WAVE[:26]))
    p_size = _limit(strip.envelope[p_waves].max(axis=1), size, _SMALL, _LARGE)
    if not strip.envelope[late].max() < p_size:
        return False
    own_size = max(size, float(strip.envelope[start + _QRS].max()))
    own_height = max(height, float(np.ptp(strip.wave[start + _QRS])))
    swings = np.ptp(sliding(strip.wave[late], len(_QRS))[::3], axis=1)
    baseline = np.median(strip.smooth[p_waves])
    p_height = _limit(np.ptp(strip.wave[p_waves], axis=1), height, _LOW, _HIGH)
    t_size = _limit(strip.envelope[t_waves].max(axis=1), own_size, _SMALL, _LARGE)
    t_height = _limit(np.ptp(strip.wave[t_waves], axis=1), own_height, 2 * _LOW, 3 * _HIGH)
    return bool(
        swings.max() < p_height
        and np.median(strip.envelope[late]) < _CLEAN * size
        and np.ptp(np.append(strip.smooth[late], baseline)) < _STEADY_BASELINE * height
        and strip.envelope[start + _T_WAVE].max() < max(t_size, p_size)
        and np.ptp(strip.wave[start + _T_WAVE]) < t_height
        and not _has_faded_beat(strip, late, neighbours)
    )


def _of_small_beats(amplitudes: Floats) -> float:
    """Return the lower quartile: among large ectopic beats, it is the small ones that get lost."""
    return float(np.sort(amplitudes)[len(amplitudes) // 4])


def _limit(own_waves: Floats, qrs: float, least: float, most: float) -> float:
    """Return the amplitude above which a wave is more than the neighbours' P or T wave."""
    return min(max(_OVER_OWN_WAVES * median(own_waves.tolist()), least * qrs), most * qrs)


def _has_faded_beat(strip: Strip, late: slice, neighbours: Ints) -> bool:
    """Look for a wave of any size that is shaped like the neighbours' QRS and not like their P."""
    waves = unit_rows(sliding(strip.wave[late], len(_QRS)))
    envelope = strip.envelope[late][_QRS[-1] : _QRS[0]]
    alike = np.sort(waves @ unit_rows(strip.wave[neighbours[:, None] + _QRS]).T)
    like_qrs = alike[:, 2 * len(neighbours) // 3]  # one wide ectopic beat may look like any P wave
    found = (like_qrs > _FADED_LIKENESS) & (envelope > _FADED_OVER_FLOOR * np.median(envelope))
    if not found.any():
        return False
    before = strip.wave[neighbours[:, None] + np.arange(_P_WAVE[0] + _QRS[0], _P_WAVE[-1] + 6)]
    p_waves = unit_rows(sliding_window_view(before, len(_QRS), axis=1)).reshape(-1, len(_QRS))
    return bool((like_qrs[found] > (waves[found] @ p_waves.T).max(axis=1)).any())


def _is_alive(samples: Floats, height: float, rate_hz: float) -> bool:
    """Tell that the gap is not empty for lack of a signal, or under hum that the strip removed."""
    known = np.isfinite(samples)
    if np.count_nonzero(~known) > _LONGEST_MISSING_S * rate_hz:
        return False
    samples = samples[known].astype(np.float64)
    lag = max(round(rate_hz / 110), 1)  # half a cycle of the mains
    hum = np.median(np.abs(samples[lag:] - samples[:-lag]))
    return bool(hum < _SMALL * height) and not has_dead_line(samples, height, rate_hz)
