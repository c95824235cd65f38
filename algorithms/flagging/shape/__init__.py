"""The `shape` method: it estimates from waveform and rhythm how likely a detection is wrong."""

from algorithms.flagging.shape.method import SHAPE

__all__ = ["SHAPE"]
