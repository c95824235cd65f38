"""Asking which time to go to."""

from PySide6.QtWidgets import QInputDialog, QWidget

from reviewer.ui.appearance import clock_of
from reviewer.view.messages import Messages
from reviewer.view.viewer import Viewer


def ask_time(window: QWidget, viewer: Viewer, messages: Messages) -> None:
    clock = clock_of(viewer)
    typed, given = QInputDialog.getText(
        window,
        "Go to time",
        "A time as the axis shows it, or seconds from the start:",
        text=clock.text(viewer.viewport.start_s),
    )
    if not given:
        return
    try:
        time_s = clock.parse(typed)
    except ValueError as error:
        messages.warning.emit(f"{error}.")
    else:
        viewer.go_to_time(time_s - clock.shift_s * viewer.bounds.confined)
