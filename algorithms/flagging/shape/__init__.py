"""`shape`: the suspicion that a detection is wrong, from the waveform and the rhythm."""

from algorithms.flagging.shape.row import SHAPE

__all__ = ["SHAPE"]
