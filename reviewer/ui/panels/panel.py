"""The base class of the panels' presenters."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, QTimer, SignalInstance
from PySide6.QtWidgets import QWidget

from reviewer.ui.timers import delayed
from reviewer.view.event import Event


class Panel(QObject):
    """Made when first shown. While its widget is hidden it does nothing, and catches up after."""

    def __init__(self, widget: QWidget) -> None:
        super().__init__(widget)
        self.widget = widget
        self._owed: dict[QTimer, None] = {}
        widget.installEventFilter(self)

    def watch(
        self, slot: Callable[[], object], *signals: SignalInstance | Event[()], delay_ms: int = 0
    ) -> None:
        """Call `slot` once on showing, and after the signals have rested for `delay_ms`."""

        def call() -> None:
            if self.widget.isVisible():
                slot()
            else:
                self._owed[timer] = None

        timer = delayed(self, call, delay_ms)
        self._owed[timer] = None
        for signal in signals:
            signal.connect(lambda *_: timer.start())  # an argument would be taken for the delay

    def shown(self) -> None:
        """The panel came into sight: a place to put its drawings back."""

    def hidden(self) -> None:
        """The panel went out of sight: a place to take its drawings off the plots."""

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Show:
            owed, self._owed = self._owed, {}
            for timer in owed:
                QTimer.singleShot(0, timer, timer.timeout.emit)
            QTimer.singleShot(0, self, self.shown)
        elif event.type() == QEvent.Type.Hide and not event.spontaneous():
            self.hidden()
        return False
