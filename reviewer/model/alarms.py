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
    """An ICU alarm: its type (one of `KINDS`) and its time from the start of the recording."""

    kind: str
    at_s: float


def kind_named(text: str) -> str | None:
    """Return the alarm type that `text` spells, ignoring case and punctuation, or None."""
    letters = re.sub("[^a-z]", "", text.lower())
    return next((k for k, spelling in _SPELLINGS.items() if re.fullmatch(spelling, letters)), None)


def stated_kind(recording: Recording) -> str | None:
    """Return the first alarm type named in the recording's header comments, or None."""
    return next(filter(None, map(kind_named, recording.comments)), None)


def alarm_of(
    recording: Recording, *, kind: str | None = None, at_s: float | None = None
) -> Alarm | None:
    """Return the recording's alarm, or None unless both its type and its time are known.

    `kind` defaults to the type in the header. `at_s` defaults to 300 s, as in the PhysioNet 2015
    Challenge, but only if the recording ends then or within `RETROSPECT_S` after.
    """
    kind = kind or stated_kind(recording)
    if at_s is None and kind and 0 <= recording.duration_s - CHALLENGE_ALARM_S <= RETROSPECT_S:
        at_s = CHALLENGE_ALARM_S
    return Alarm(kind, at_s) if kind and at_s is not None else None


def imported_alarm_label(recording: Recording) -> AlarmLabel:
    """Return the label given by a "True alarm" or "False alarm" header comment, if any."""
    comments = {" ".join(comment.lower().strip("# ").split()) for comment in recording.comments}
    if "true alarm" in comments:
        return AlarmLabel.TRUE
    return AlarmLabel.FALSE if "false alarm" in comments else AlarmLabel.UNREVIEWED
