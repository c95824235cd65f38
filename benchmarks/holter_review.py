"""How near `--clean auto` comes to the cardiologists' HRV, and how fast the queue closes the rest.

`python -m benchmarks.holter_review` scores the mitdb and svdb records with no AF or pacing, each
classed by networks fitted without its patient. The truth is the
RMSSD and SDNN of the same detections, over the intervals between two of the reference's N beats
with no other detection or missed beat between them, and no pause.

A simulated expert answers from the reference, knows only the beats that a question shows, and has
what the window offers: one decision is Y, K, a button, or one label key. So no answer is given for
a family, whose members are not shown. Up to eight beats of mixed classes cost a decision each. More
get one class if 95% have it, and else are skipped, which costs a decision too.
"""

import numpy as np

from algorithms.classes.result import N, Q, S, V
from algorithms.detection.lead_choice import best_lead
from algorithms.hrv.influence import rmssd_and_sdnn
from algorithms.quality.unreadable import find_unreadable
from benchmarks import classes
from reviewer.model.detections import Detections, Epochs
from reviewer.model.edits import LabelPeaks
from reviewer.model.labels import PeakLabel
from reviewer.review.findings.answers import Reply
from reviewer.review.findings.automatic import Findings
from reviewer.review.findings.combined import combine
from reviewer.review.findings.doubts import Topic
from reviewer.review.findings.questions import Questions
from reviewer.review.review import Review
from reviewer.ui.panels.holter.questions import question_from
from reviewer.workflows.recordings import open_recording
from training.class_cases import NO_BEAT, folds_of
from training.data import DATA

DECISIONS = 30
PURE = 0.95
MOST_ONE_BY_ONE = 8
LABEL_KEYS = {
    N: PeakLabel.NORMAL,
    S: PeakLabel.SUPRAVENTRICULAR,
    V: PeakLabel.VENTRICULAR,
    Q: PeakLabel.OTHER,
    NO_BEAT: PeakLabel.SPURIOUS,
}


def true_indices(case):
    # A detection with no reference beat may be a real one, so no interval is joined across it.
    rri_ms, normal = case.beats.rri_ms, case.truth == N
    counted = normal & np.roll(normal, 1) & ~case.after_miss & (rri_ms <= 2000)
    return rmssd_and_sdnn(np.where(counted, rri_ms, np.nan))


def decisions(case, combined, question):
    """Return the changes of each decision that answers a question. There are none for a skip."""
    positions, truth = case.beats.positions, np.where(case.truth < 0, Q, case.truth)
    if not question.keys:
        within = slice(*np.searchsorted(positions, [question.start + 1, question.stop + 1]))
        faults = case.after_miss[within] | (truth[within] == NO_BEAT)
        real = {Topic.PAUSE: not faults.any(), Topic.UNREADABLE: faults.any(), Topic.AF: False}
        confirm, deny = question.answers
        return [(confirm if real[question.topic] else deny).changes]
    at, offer = np.searchsorted(positions, question.keys), question_from(question, combined, [])
    mended = question.topic == Topic.INTERVAL and at[-1] - at[0] > 1  # the truth has no such NN
    if mended or (len(at) <= 2 and case.after_miss[at[0] : at[-1] + 2].any()):
        (button,) = (each for each in question.answers if each.reply == Reply.UNREADABLE)
        return [button.changes]
    by_key = [[LabelPeaks(question.keys, label)] for label in LABEL_KEYS.values()]
    for changes in (offer.yes.changes, offer.no.changes, *by_key):
        right = [
            LABEL_KEYS[code] == change.label
            for change in changes
            if isinstance(change, LabelPeaks)
            for code in truth[np.searchsorted(positions, change.positions)]
        ]
        if right and np.mean(right) >= PURE:
            return [changes]
    if len(at) > MOST_ONE_BY_ONE:
        return []
    return [[LabelPeaks([positions[each]], LABEL_KEYS[truth[each]])] for each in at]


def start(result):
    """Return a review of the case's detections, and its findings with the held-out classes."""
    case = result.case
    recording = open_recording(DATA / case.source / f"{case.record}.hea")
    leads = recording.leads
    lead = leads[best_lead([each.signal for each in leads], [each.rate_hz for each in leads])]
    timeline = recording.timeline(lead)
    detections = Detections(case.beats.positions, timeline, Epochs.tiling(timeline), "", lead.name)
    findings = Findings(result.classes, find_unreadable(lead.signal, lead.rate_hz), result.af, True)
    return Review(recording, detections, "", "simulated"), findings


def simulate(result):
    """Return the errors of RMSSD and SDNN after each decision, and the leeway's two edges."""
    case, (review, findings), rows = result.case, start(result), []
    skipped, pending = set(), []
    for _ in range(DECISIONS + 1):
        combined = combine(review.snapshot(), findings)
        questions = Questions(combined)
        leeway = questions.leeway
        rows.append(np.transpose([leeway.rmssd, leeway.sdnn]) if leeway else np.zeros((3, 2)))
        for question in [] if pending else questions.first(skipped=skipped):
            if not (pending := decisions(case, combined, question)):
                skipped.add(question.start)
        if pending:
            review.apply("", pending.pop(0))
    return np.array(rows) / true_indices(case) - 1


def print_table(outcomes):
    print(len(outcomes), "records")
    errors, lows, highs = np.moveaxis(np.array(outcomes), 2, 0)
    worst, held = np.abs(errors).max(axis=2), ((lows <= 1e-9) & (highs >= -1e-9)).all(axis=2)
    widths = (np.maximum(highs - errors, errors - lows) / (1 + errors)).max(axis=2)
    print("| Decisions | Within 10% | Within 5% | Truth in leeway | Median leeway |")
    for step in range(0, DECISIONS + 1, 10):
        counts = (each[:, step].sum() for each in (worst <= 0.1, worst <= 0.05, held))
        print(f"| {step} |", " | ".join(map(str, counts)), f"| {np.median(widths[:, step]):.0%} |")


def main():
    measured = classes.measure_all()
    folds = folds_of([each.case for each in measured])
    classed = classes.held_out_classes(measured, folds, classes.held_out_networks(measured, folds))
    results = classes.results_of(classed, classes.held_out_af_networks(classed))
    both = [each for name in ("mitdb", "svdb") for each in classes.chosen(results, name, "ecg")]
    print_table([simulate(each) for each in classes.in_sinus_rhythm(both)])


if __name__ == "__main__":
    main()
