"""Arrays in, arrays out. The names in `__all__` are the Python interface; all else is internal."""

from algorithms.beats import Beats
from algorithms.detection.table import DETECTORS
from algorithms.flagging.method import Context
from algorithms.flagging.table import METHODS
from algorithms.matching import match_beats

__all__ = ["DETECTORS", "METHODS", "Beats", "Context", "match_beats"]
