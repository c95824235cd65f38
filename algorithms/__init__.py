"""Arrays in, arrays out. The names in `__all__` are the Python interface; all else is internal."""

from algorithms.beats import Beats
from algorithms.detection.registry import DETECTORS
from algorithms.flagging.method import Context
from algorithms.flagging.registry import METHODS
from algorithms.matching import match_beats

__all__ = ["DETECTORS", "METHODS", "Beats", "Context", "match_beats"]
