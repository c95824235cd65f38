"""Events, and doubts about the result, as questions whose answers have keys."""

from dataclasses import replace

import numpy as np

from algorithms.classes.result import N, S, V
from reviewer.model.edits import LabelPeaks, LabelSpan
from reviewer.model.labels import PeakLabel
from reviewer.model.stamps import How, Provenance, Route, Why
from reviewer.review.findings import answers, questions
from reviewer.review.findings.answers import Reply, seems_no_beat
from reviewer.review.findings.combined import Combined
from reviewer.review.findings.doubts import Topic
from reviewer.review.findings.events import Event, EventKind
from reviewer.review.findings.questions import METHOD
from reviewer.review.findings.stated import Source
from reviewer.ui.panels.holter.asker import Answer, Question
from reviewer.view.walks.framer import is_long

BY_FINDINGS = Route(Why.QUEUE, METHOD)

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


def question_about(event: Event) -> Question[Event]:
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
    denial = event.denial()
    if event.classed and unseen:  # taking a class back calls the beat true, as if it were seen
        no = "says that this is not one, but its labelled beats keep their class"
        denial = replace(event, classed=()).denial()
    elif event.classed:
        no = "says that this is not one, and takes back the class given to its beats"
    denied = Answer(no, f"{event.kind.title} denied", denial, How.DIRECT)
    return Question(event, f"{event.words}.", stretch_s, event.keys, confirmed, denied, BY_FINDINGS)


def question_from(
    doubt: questions.Question, combined: Combined, events: list[Event]
) -> Question[Event | None]:
    """Y always confirms what counts now, and K overrules it with the likeliest alternative."""
    if not doubt.keys:
        spans = (each for each in events if not each.keys and each.source == Source.AUTOMATIC)
        said = doubt.answers[0].changes
        event = next(each for each in spans if each.confirmation() == said)
        return replace(question_about(event), words=doubt.reason)
    first, last = np.searchsorted(combined.keys, [doubt.keys[0], doubt.keys[-1]]).tolist()
    segments = combined.beats.segments
    around = np.clip([first - 1, last + 1], 0, len(combined) - 1)
    around = np.where(segments[around] == segments[[first, last]], around, [first, last])
    start_s, stop_s = combined.times_at_s(around).tolist()
    offered = {
        (each.reply, each.how): _answer(each, doubt, combined, unseen=is_long((start_s, stop_s)))
        for each in doubt.answers
    }
    ectopic = _likeliest_ectopic(combined, slice(first, last + 1))
    if first == last and ectopic == Reply.OTHER and seems_no_beat(combined, first):
        ectopic = Reply.SPURIOUS
    yes, no = {
        Topic.JUMP: (Reply.NORMAL, ectopic),
        Topic.INTERVAL: (Reply.UNREADABLE, Reply.NORMAL),
    }.get(doubt.topic, (ectopic, Reply.NORMAL))
    with_neighbours = offered.get((Reply.ALL_NORMAL, How.DIRECT)) if yes == Reply.NORMAL else None
    confirming = with_neighbours or offered[yes, How.DIRECT]
    if doubt.topic == Topic.LEFT_OUT:
        confirming = _each_its_own_class(confirming, combined, range(first, last + 1))
    others = [(reply, How.DIRECT) for reply in (Reply.UNREADABLE, Reply.IN_AF) if reply != yes]
    return Question(
        None,
        doubt.reason,
        (start_s, stop_s),
        doubt.keys,
        replace(confirming, how=How.PROPOSAL),
        offered[no, How.DIRECT],
        BY_FINDINGS,
        offered.get((yes, How.FAMILY)),
        offered.get((no, How.FAMILY)),
        [offered[each] for each in others if each in offered],
    )


def _answer(
    answer: answers.Answer, doubt: questions.Question, combined: Combined, *, unseen: bool
) -> Answer:
    words = f"says: {answer.title[0].lower()}{answer.title[1:]}"
    if isinstance(span := answer.changes[0], LabelSpan):
        times_s = combined.snapshot.detections.timeline.times_s([span.start, span.stop - 1])
        stretch_s = float(times_s[0]), float(times_s[1])
        return Answer(words, answer.title, answer.changes, answer.how, stretch_s=stretch_s)
    if answer.how == How.FAMILY:
        sources = combined.sources[np.searchsorted(combined.keys, doubt.family)]
        words += ", in place of what was imported" * bool((sources == Source.IMPORTED).any())
    provenance = Provenance.BULK if unseen else Provenance.EXPERT
    return Answer(
        words + ", in bulk" * unseen, answer.title, answer.changes, answer.how, provenance
    )


def _each_its_own_class(answer: Answer, combined: Combined, indices: range) -> Answer:
    """Confirming beats of several classes must not give them all the commonest."""
    keys: dict[Reply, list[int]] = {}
    for index in indices:
        reply = _likeliest_ectopic(combined, slice(index, index + 1))
        keys.setdefault(reply, []).append(int(combined.keys[index]))
    if len(keys) == 1:
        return answer
    counts = " and ".join(f"{len(own):,} {reply.value}" for reply, own in keys.items())
    return replace(
        answer,
        words=f"says: these beats are {counts}"
        + ", in bulk" * (answer.provenance == Provenance.BULK),
        title=f"These beats are {counts}",
        changes=[LabelPeaks(own, PeakLabel[reply.name]) for reply, own in keys.items()],
    )


def _likeliest_ectopic(combined: Combined, which: slice) -> Reply:
    """Where a label has made the beats certainly normal, go by what was found without it."""
    chances = combined.classes.chances[which].sum(axis=0)
    if not chances[N + 1 :].any():
        indices = combined.stated.indices[which]
        chances = combined.findings.classes.chances[indices[indices >= 0]].sum(axis=0)
    code = N + 1 + int(chances[N + 1 :].argmax())
    return {S: Reply.SUPRAVENTRICULAR, V: Reply.VENTRICULAR}.get(code, Reply.OTHER)
