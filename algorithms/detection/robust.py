"""The project's own detector."""

import numpy as np

from algorithms.arrays import Floats, Ints
from algorithms.detection.detector import Detector
from algorithms.detection.hilbert import HILBERT
from algorithms.detection.snap import snap_to_qrs


def _find(ecg: Floats, rate_hz: float) -> Ints:
    return np.array([snap_to_qrs(ecg, rate_hz, b) for b in HILBERT.find(ecg, rate_hz)], np.int64)


ROBUST = Detector("robust", "Robust", {"version": 1}, _find)
