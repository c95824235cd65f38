"""The registry of panels. Each is imported when it is first shown, which keeps the launch quick."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from reviewer.ui.panels.panel import Panel
from reviewer.ui.services import Services

if TYPE_CHECKING:
    from reviewer.ui.panels.alarm import AlarmPanel
    from reviewer.ui.panels.epochs import EpochsPanel
    from reviewer.ui.panels.evaluation import EvaluationPanel
    from reviewer.ui.panels.families import FamiliesPanel
    from reviewer.ui.panels.holter.events import EventsPanel
    from reviewer.ui.panels.hrv import HrvPanel
    from reviewer.ui.panels.methods import MethodsPanel
    from reviewer.ui.panels.queue import QueuePanel
    from reviewer.ui.panels.raters import RatersPanel
    from reviewer.ui.panels.repairs import RepairsPanel
    from reviewer.ui.panels.segments import SegmentsPanel
    from reviewer.ui.panels.suggestions import SuggestionsPanel

Presenter = TypeVar("Presenter", bound=Panel, covariant=True)


@dataclass(frozen=True)
class PanelSpec(Generic[Presenter]):
    name: str
    """Users' preferences hold it: never change it."""
    title: str
    build: Callable[[Services], Presenter]
    size_px: int = 340
    """Its width, or its height where it lies `below` the plots."""
    below: bool = False
    blind_too: bool = False
    """Whether it may be seen in blinded mode."""


def _epochs(s: Services) -> "EpochsPanel":
    from reviewer.ui.panels.epochs import EpochsPanel

    return EpochsPanel(s.document, s.viewer, s.navigator, s.opener, s.settings, s.jobs)


def _segments(s: Services) -> "SegmentsPanel":
    from reviewer.ui.panels.segments import SegmentsPanel

    return SegmentsPanel(s.document, s.viewer, s.settings, s.messages)


def _queue(s: Services) -> "QueuePanel":
    from reviewer.ui.panels.queue import QueuePanel

    return QueuePanel(
        s.document, s.viewer, s.editor, s.overlays, s.flagger, s.finder, s.jobs, s.messages
    )


def _events(s: Services) -> "EventsPanel":
    from reviewer.ui.panels.holter.events import EventsPanel

    return EventsPanel(
        s.document, s.viewer, s.editor, s.overlays, s.finder, s.settings, s.jobs, s.messages
    )


def _families(s: Services) -> "FamiliesPanel":
    from reviewer.ui.panels.families import FamiliesPanel

    return FamiliesPanel(s.document, s.viewer, s.settings, s.jobs)


def _repairs(s: Services) -> "RepairsPanel":
    from reviewer.ui.panels.repairs import RepairsPanel

    return RepairsPanel(s.document, s.viewer, s.editor, s.overlays, s.jobs, s.messages)


def _alarm(s: Services) -> "AlarmPanel":
    from reviewer.ui.panels.alarm import AlarmPanel

    return AlarmPanel(s.document, s.viewer, s.editor, s.overlays, s.jobs, s.messages)


def _methods(s: Services) -> "MethodsPanel":
    from reviewer.ui.panels.methods import MethodsPanel

    return MethodsPanel(s.document, s.flagger, s.settings)


def _suggestions(s: Services) -> "SuggestionsPanel":
    from reviewer.ui.panels.suggestions import SuggestionsPanel

    return SuggestionsPanel(
        s.document, s.viewer, s.navigator, s.editor, s.overlays, s.jobs, s.messages
    )


def _raters(s: Services) -> "RatersPanel":
    from reviewer.ui.panels.raters import RatersPanel

    return RatersPanel(s.document, s.viewer, s.editor, s.opener, s.settings, s.jobs, s.messages)


def _evaluation(s: Services) -> "EvaluationPanel":
    from reviewer.ui.panels.evaluation import EvaluationPanel
    from reviewer.ui.panels.evaluation_walk import ErrorWalk

    make_walk = partial(ErrorWalk, s.document, s.viewer, s.opener, s.jobs, s.messages)
    return EvaluationPanel(s.document, s.settings, s.jobs, s.messages, make_walk)


def _hrv(s: Services) -> "HrvPanel":
    from reviewer.ui.panels.hrv import HrvPanel

    return HrvPanel(s.document, s.viewer, s.navigator, s.flagger, s.settings, s.jobs, s.messages)


EPOCHS = PanelSpec("epochs", "Epochs", _epochs, 270, blind_too=True)
SEGMENTS = PanelSpec("segments", "Segments", _segments, 330)
QUEUE = PanelSpec("queue", "Queue", _queue)
EVENTS = PanelSpec("events", "Events", _events, 400)
FAMILIES = PanelSpec("families", "Families", _families, 420)
REPAIRS = PanelSpec("repairs", "Repairs", _repairs)
ALARM = PanelSpec("alarm", "Alarm", _alarm, blind_too=True)
METHODS = PanelSpec("methods", "Methods", _methods)
SUGGESTIONS = PanelSpec("suggestions", "Suggestions", _suggestions, 300)
RATERS = PanelSpec("raters", "Raters", _raters, 380)
EVALUATION = PanelSpec("evaluation", "Evaluation", _evaluation, 520)
HRV = PanelSpec("hrv", "HRV", _hrv, 290, below=True)

_ALL: tuple[PanelSpec[Any], ...] = (
    EPOCHS,
    SEGMENTS,
    QUEUE,
    EVENTS,
    FAMILIES,
    REPAIRS,
    ALARM,
    METHODS,
    SUGGESTIONS,
    RATERS,
    EVALUATION,
    HRV,
)
PANELS = {spec.name: spec for spec in _ALL}
