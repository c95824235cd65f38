"""A quick look at the ECG between beats, to spare `find_unreadable` what is plainly clean."""

from functools import partial

import numpy as np

from algorithms.arrays import Bools, Floats, Ints, Progress, Signal, no_progress, sliding
from algorithms.beats import Beats
from algorithms.detection.filters import windows
from algorithms.processes import in_parallel
from algorithms.quality.stretches import beat_gaps, inside, lengths
from algorithms.strip import STRIP_HZ, Strip, blocks_of

_LONGEST_S = 1.8  # a longer gap has room for a line that only hisses
_READ_S = 1.0
_NEIGHBOURS = 7
_OWN_QRS = 18  # samples at `STRIP_HZ` on either side of a beat, like the one below
_TIP = 6
_NOISE = 0.1  # of the nearby beats' size in the QRS band, like the two below
_HUM = 0.1
_STRAIGHT = 1e-4
_LONGEST_STRAIGHT_S = 0.15


def doubtful_gaps(
    signal: Signal, beats: Beats, bounds: Ints, within: Ints, progress: Progress = no_progress
) -> Ints:
    """Return the gaps between beats that are long, noisy or humming, or hold a dead line.

    Only the ECG in the (start, stop) rows of `within` is read. The limits are set low: most of
    these gaps are readable, but nearly every unreadable stretch has one.
    """
    asked = np.flatnonzero(inside(beats.positions, within))
    runs = [asked[first : stop + 1] for first, stop in blocks_of(beats[asked], _READ_S)]
    found = [beat_gaps(beats, bounds, _LONGEST_S * beats.rate_hz)]
    with in_parallel(
        partial(_are_doubtful, signal, bounds), (beats[run] for run in runs)
    ) as results:
        for done, (run, doubtful) in enumerate(zip(runs, results, strict=True), 1):
            adjacent = (np.diff(run) == 1) & (np.diff(beats.segments[run]) == 0)
            found.append(beats.positions[run[:-1][adjacent & doubtful, None] + np.arange(2)])
            progress(done / len(runs))
    return np.vstack(found)


def _are_doubtful(signal: Signal, bounds: Ints, beats: Beats) -> Bools:
    """Judge the gap after each beat but the last."""
    strip = Strip.read(signal, bounds, beats, _READ_S)
    at, band, rough = strip.at, np.abs(strip.qrs), np.abs(strip.samples - strip.smooth)
    tips = sliding(band, 2 * _TIP + 1)[at - _TIP].max(axis=1)
    size = np.sort(windows(tips, _NEIGHBOURS))[1:, _NEIGHBOURS]
    margins = np.minimum(np.diff(at) // 3, _OWN_QRS)
    spans = np.column_stack([at[:-1] + margins, at[1:] - margins])

    def sums(values: Floats | Bools) -> Floats:
        return np.add.reduceat(values, spans.ravel(), dtype=np.float32)[::2]

    # Missing samples were bridged by a straight line, and a flat line is one too.
    straight = sums(rough <= _STRAIGHT * np.median(tips)) > _LONGEST_STRAIGHT_S * STRIP_HZ
    area = size * lengths(spans)
    return straight | (sums(band) >= _NOISE * area) | (sums(rough) >= _HUM * area)
