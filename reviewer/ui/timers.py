"""Putting work off until the user rests."""

from collections.abc import Callable

from PySide6.QtCore import QObject, QTimer


def delayed(parent: QObject, slot: Callable[[], object], delay_ms: int = 0) -> QTimer:
    """A timer that calls `slot` once, however often it is started in the meantime."""
    timer = QTimer(parent, singleShot=True, interval=delay_ms)
    timer.timeout.connect(slot)
    return timer
