"""The theme and the clock that the views draw with."""

from reviewer.view.settings import Settings
from reviewer.view.viewer import Viewer
from widgets.common.clock import Clock
from widgets.common.theme import Theme, load_theme


def theme_of(settings: Settings) -> Theme:
    return load_theme(settings.preferences.dark)


def clock_of(viewer: Viewer) -> Clock:
    """A view that is confined to one epoch counts from its start, which hides where it lies."""
    if viewer.bounds.confined:
        return Clock(-viewer.bounds.epoch_span_s(viewer.viewport.epoch)[0])
    return Clock.of(viewer.start_time, viewer.bounds.duration_s)
