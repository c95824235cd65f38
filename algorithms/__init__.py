"""R-peak detection, artifact flagging, HRV and statistics on NumPy arrays.

The names in `__all__` are the public interface; everything else is internal.
"""

from algorithms.beats import Beats
from algorithms.detection.detector import Detector
from algorithms.detection.registry import DETECTORS
from algorithms.flagging.method import Context, Flags, Method, Proposal, Setting
from algorithms.flagging.registry import METHODS
from algorithms.matching import match_beats

__all__ = [
    "DETECTORS",
    "METHODS",
    "Beats",
    "Context",
    "Detector",
    "Flags",
    "Method",
    "Proposal",
    "Setting",
    "match_beats",
]
