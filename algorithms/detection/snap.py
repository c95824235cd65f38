"""Snap a click near a beat to the tip of its QRS complex."""

import numpy as np
from numpy.typing import ArrayLike

from algorithms.arrays import Floats, interpolate_missing

_REACH_S = 0.1
_FLANK_S = 0.04
_BASELINE_S = 0.25


def snap_to_qrs(ecg: ArrayLike, rate_hz: float, near: int) -> int:
    """Return the sample of the sharpest tip, upright or inverted, within 100 ms of sample `near`.

    Where there is no tip (a flat line, a gap), that is `near` itself, kept inside the signal.
    """
    samples = np.asarray(ecg)
    near = int(min(max(near, 0), max(len(samples) - 1, 0)))
    reach, flank = int(_REACH_S * rate_hz), max(round(_FLANK_S * rate_hz), 1)
    context = max(round(_BASELINE_S * rate_hz), reach + flank)
    start = max(near - context, 0)
    strip: Floats = samples[start : near + context + 1].astype(float)
    known = np.flatnonzero(np.isfinite(strip))
    places = known[np.abs(known + start - near) <= reach]
    if not len(places):
        return near
    strip = interpolate_missing(strip)
    flanks = (strip.take(places - flank, mode="clip") + strip.take(places + flank, mode="clip")) / 2
    # Standing out from the flanks prefers a QRS to a taller T wave or a drifting baseline.
    # The height settles between the R and the S of one complex.
    sharpness, height = strip[places] - flanks, strip[places] - np.median(strip)
    strength = np.abs(sharpness) + 0.25 * np.sign(sharpness) * height
    best = int(strength.argmax())
    if abs(sharpness[best]) <= 1e-9 * np.abs(strip).max():
        return near
    around = places[np.abs(places - places[best]) <= max(flank // 2, 1)]
    return start + int(around[(np.sign(sharpness[best]) * strip[around]).argmax()])
