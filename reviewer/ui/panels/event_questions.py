"""An event as a question, with what each answer does in words."""

from reviewer.model.stamps import How, Provenance, Route, Why
from reviewer.review.findings.events import Event, EventKind
from reviewer.ui.panels.asker import Answer, Question
from reviewer.view.framer import is_long

BY_EVENTS = Route(Why.QUEUE, "findings")

_A_PAUSE = "labels it a pause", "says that it is no pause (M adds a missed beat)"
_VENTRICULAR = "labels these beats ventricular", "says that this is not one, and gives no class"
_A_RATE = "labels these beats true", "says that this rate is false"
_EFFECTS = {
    EventKind.UNREADABLE: ("labels the whole stretch unreadable", "labels it readable"),
    EventKind.AF: ("labels the whole episode AF", "says that it is not AF"),
    EventKind.FLUTTER: ("labels it ventricular flutter", "says that it is not"),
    EventKind.PAUSE: _A_PAUSE,
    EventKind.GAP: _A_PAUSE,
    EventKind.V_RUN: _VENTRICULAR,
    EventKind.COUPLET: _VENTRICULAR,
    EventKind.BIGEMINY: ("labels every other beat ventricular", _VENTRICULAR[1]),
    EventKind.S_RUN: ("labels these beats supraventricular", _VENTRICULAR[1]),
    EventKind.FASTEST: _A_RATE,
    EventKind.SLOWEST: _A_RATE,
}


def question_about(event: Event, route: Route = BY_EVENTS) -> Question[Event]:
    """Beats too many to show are confirmed in bulk, since most of them were not looked at."""
    stretch_s, (yes, no) = (event.start_s, event.stop_s), _EFFECTS[event.kind]
    unseen = bool(event.keys) and is_long(stretch_s)
    confirmed = Answer(
        yes + ", in bulk" * unseen,
        f"{event.kind.title} confirmed",
        event.confirmation(),
        How.PROPOSAL,
        Provenance.BULK if unseen else Provenance.EXPERT,
    )
    denied = Answer(no, f"{event.kind.title} denied", event.denial(), How.DIRECT)
    return Question(event, f"{event.words}.", stretch_s, event.keys, confirmed, denied, route)
