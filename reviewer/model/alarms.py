"""A recording's ICU alarm: its type and time, and the label that its header gives."""

import re
from dataclasses import dataclass

from algorithms.alarms.decide import RETROSPECT_S
from reviewer.model.labels import AlarmLabel
from reviewer.model.recording import Recording

CHALLENGE_ALARM_S = 300.0
_SPELLINGS = {
    "asystole": "asystole|asy",
    "bradycardia": "(extreme)?brady(cardia)?",
    "tachycardia": "(extreme)?tachy(cardia)?",
    "ventricular_tachycardia": "vt(ach)?|ventriculartachy(cardia)?",
    "ventricular_flutter_fib": "vf(ib)?|ventricular(flutter)?(or)?(fib(rillation)?)?",
}
KINDS = tuple(_SPELLINGS)


@dataclass(frozen=True)
class Alarm:
    kind: str
    at_s: float


def kind_named(text: str) -> str | None:
    letters = re.sub("[^a-z]", "", text.lower())
    return next((k for k, spelling in _SPELLINGS.items() if re.fullmatch(spelling, letters)), None)


def stated_kind(recording: Recording) -> str | None:
    return next(filter(None, map(kind_named, recording.comments)), None)


def alarm_of(
    recording: Recording, *, kind: str | None = None, at_s: float | None = None
) -> Alarm | None:
    """None unless both type and time are known. No time is guessed for a record cut shorter."""
    kind = kind or stated_kind(recording)
    if at_s is None and kind and 0 <= recording.duration_s - CHALLENGE_ALARM_S <= RETROSPECT_S:
        at_s = CHALLENGE_ALARM_S
    return Alarm(kind, at_s) if kind and at_s is not None else None


def imported_alarm_label(recording: Recording) -> AlarmLabel:
    said = {" ".join(comment.lower().strip("# ").split()) for comment in recording.comments}
    if "true alarm" in said:
        return AlarmLabel.TRUE
    return AlarmLabel.FALSE if "false alarm" in said else AlarmLabel.UNREVIEWED
