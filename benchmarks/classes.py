"""Score the beat classes and AF on patients left out of the fit: `python -m benchmarks.classes`.

Every network is fitted anew for each of five folds of patients. It takes a few minutes.
"""

from dataclasses import dataclass
from itertools import chain

import numpy as np

from algorithms.classes.adapt import adapt
from algorithms.classes.nn import nn_intervals
from algorithms.classes.result import BeatClasses, N, Q, S, V
from algorithms.rhythm.af import AfEpisodes, find_af
from training.class_cases import FOLDS, NO_BEAT, UNKNOWN, Case, folds_of
from training.fit_classes import KINDS, af_examples, fit_af, fit_classes, measure_all

PACED = ("102", "107")
VIEWS = [
    ("ecg", "two leads", ("both",)),
    ("ecg", "first lead", ("first",)),
    ("ecg", "second lead", ("second",)),
    ("ecg", "one mixed lead, noise", ("mixed",)),
    ("ecg", "two leads, more noise", ("noisy",)),
    ("rhythm", "rhythm alone", ("both", "whole")),
]


@dataclass(frozen=True, eq=False)
class Result:
    case: Case
    kind: str
    classes: BeatClasses
    af: AfEpisodes

    @property
    def shown(self):
        return self.classes.without_s(self.af.inside)


def held_out_networks(measured, folds):
    """Return the class networks of each fold, fitted without its patients."""
    others = [[measured[nth] for nth in np.flatnonzero(folds != fold)] for fold in range(FOLDS)]
    return [fit_classes(some, "ecg") | fit_classes(some, "rhythm") for some in others]


def held_out_classes(measured, folds, networks):
    return [
        (each.case, kind, each.classes(networks[fold], kind), fold)
        for each, fold in zip(measured, folds, strict=True)
        for kind in KINDS
        if getattr(each, kind)
    ]


def held_out_af_networks(classed):
    examples = [(af_examples(case, classes), fold) for case, _, classes, fold in classed]
    return [
        fit_af(chain(*(rows for rows, own in examples if own != fold))) for fold in range(FOLDS)
    ]


def results_of(classed, af_networks):
    return [
        Result(case, kind, classes, find_af(case.beats, classes, af_networks[fold]))
        for case, kind, classes, fold in classed
        if case.variant not in ("turned", "excerpt", "made-up AF")
    ]


def chosen(results, source, kind, variants=("both", "whole")):
    return [
        each
        for each in results
        if (each.case.source, each.kind) == (source, kind) and each.case.variant in variants
    ]


def counts(case, codes, code, scored=True):
    """Count true, false and missed beats of a class. False and missed detections count too."""
    truth = np.where((case.truth == S) & (case.af == 1), N, case.truth)
    scored = scored & (truth != Q) & (truth != UNKNOWN)
    ours, theirs = (codes == code) & scored, (truth == code) & scored
    return np.array(
        [(ours & theirs).sum(), (ours & ~theirs).sum(), (theirs & ~ours).sum() + case.missed[code]]
    )


def scores(counted):
    true, false, missed = np.sum(counted, axis=0)
    f1 = 200 * true / (2 * true + false + missed)
    return (
        f"{f1:.1f} ({100 * true / (true + missed):.0f} / {100 * true / max(true + false, 1):.0f})"
    )


def hrv_errors(case, counted):
    """Return the relative errors of RMSSD and SDNN, against the reference's N-N intervals."""
    normal = case.truth == N
    values = []
    for mask in (counted, normal & np.roll(normal, 1) & ~case.after_miss):
        nn_ms = np.where(mask, case.beats.rri_ms, np.nan)
        jumps = np.diff(nn_ms)
        if np.isfinite(jumps).sum() < 2:
            return np.full(2, np.inf)
        values.append([np.sqrt(np.nanmean(jumps**2)), np.nanstd(nn_ms)])
    return np.divide(*values) - 1


def in_sinus_rhythm(results):
    return [each for each in results if not each.case.af.any() and each.case.record not in PACED]


def hrv_share(results):
    errors = [
        hrv_errors(each.case, nn_intervals(each.case.beats, each.shown) & ~each.af.inside)
        for each in in_sinus_rhythm(results)
    ]
    return f"{(np.abs(errors).max(axis=1) <= 0.1).sum()} of {len(errors)}"


def print_classes(results):
    print("| Data | Given | V: F1 (SE / PPV) | S: F1 (SE / PPV) | N called Q | HRV within 10% |")
    for source in ("mitdb", "svdb", "holter-beats"):
        for kind, title, variants in VIEWS:
            if some := chosen(results, source, kind, variants):
                v, s = (scores([counts(r.case, r.shown.codes, c) for r in some]) for c in (V, S))
                normal = np.concatenate([r.classes.codes[r.case.truth == N] for r in some])
                print(f"| {source} | {title} | {v} | {s} | {np.mean(normal == Q):.1%} |", end=" ")
                # The day-long references call intervals N-N across minutes of lost signal.
                print("" if source == "holter-beats" else hrv_share(some), "|")


def print_q_and_confidence(results):
    some = [r for source in ("mitdb", "svdb") for r in chosen(results, source, "ecg")]
    for title, rows, code in [
        ("Paced", [r for r in some if r.case.record in PACED], Q),
        ("Fusion", [r for r in some if r.case.record not in PACED], Q),
        ("False", [r for r in results if r.kind == "ecg"], NO_BEAT),
    ]:
        codes = np.concatenate([r.classes.codes[r.case.truth == code] for r in rows])
        print(title, len(codes), "as N, S, V, Q:", np.bincount(codes, minlength=4) / len(codes))
    truth = np.concatenate([r.case.truth for r in some])
    right = np.concatenate([r.shown.codes for r in some]) == truth
    confidence = np.concatenate([r.shown.confidence for r in some])
    for low, high in [(0, 0.7), (0.7, 0.9), (0.9, 0.99), (0.99, 1.1)]:
        rows = (confidence >= low) & (confidence < high) & np.isin(truth, [N, S, V])
        print(f"Confidence from {low}: {rows.sum()} beats, {right[rows].mean():.1%} right")


def print_corrections(results, steps=(3, 10)):
    """Correct wrong beats drawn at random, and score the beats that were not corrected."""
    for source in ("mitdb", "svdb"):
        for kind, title, variants in (VIEWS[0], VIEWS[1], VIEWS[-1]):
            counted = {}
            for each in chosen(results, source, kind, variants):
                case, shown, at = each.case, each.shown, []
                random, left = np.random.default_rng(0), np.ones(len(case.truth), bool)
                for step in range(max(steps) + 1):
                    for code in (V, S) if step in (0, *steps) else ():
                        after = np.where(left, shown.codes, each.shown.codes)
                        counted.setdefault((step, code), []).append(counts(case, after, code))
                    wrong = np.flatnonzero(
                        (shown.codes != case.truth) & np.isin(case.truth, [N, S, V])
                    )
                    if len(wrong := wrong[left[wrong]]):
                        at.append(random.choice(wrong))
                        left[at] = False
                        shown = adapt(each.classes, at, case.truth[at]).without_s(each.af.inside)
            cells = [f"{'NSV'[c]}{n} {scores(rows)}" for (n, c), rows in counted.items()]
            print(f"| {source} | {title} |", " | ".join(cells), "|")


def print_af(results):
    for kind in ("ecg", "rhythm"):
        for source in ("afdb-beats", "cpsc2021", "mitdb"):
            if some := chosen(results, source, kind):
                truth = np.concatenate([each.case.af for each in some])
                ours = np.concatenate([each.af.inside for each in some])
                se, sp = ours[truth == 1].mean(), 1 - ours[truth == 0].mean()
                flutter = 1 - ours[truth != 1].mean()
                print(
                    f"AF, {source}, {kind}: SE {se:.1%}, SP {sp:.1%} ({flutter:.1%} with flutter)"
                )
        for source in ("mitdb", "svdb", "holter-beats"):
            for variant in ("both", "first", "whole"):
                some = [r for r in chosen(results, source, kind, [variant]) if not r.case.af.any()]
                if burdens := {each.case.record: each.af.burden or 0 for each in some}:
                    over = {
                        name: round(share, 2) for name, share in burdens.items() if share > 0.02
                    }
                    mean = np.mean(list(burdens.values()))
                    print(f"False AF, {source}, {kind}, {variant}: {mean:.2%}; over 2%: {over}")
        if strips := chosen(results, "cinc2017", kind):
            shares = {
                label: np.mean([(r.af.burden or 0) > 0.5 for r in strips if r.case.note == label])
                for label in "ANO~"
            }
            print(f"Strips called AF, {kind}:", *(f"{k} {v:.1%}" for k, v in shares.items()))


def main():
    measured = measure_all()
    folds = folds_of([each.case for each in measured])
    classed = held_out_classes(measured, folds, held_out_networks(measured, folds))
    results = results_of(classed, held_out_af_networks(classed))
    for table in (print_classes, print_q_and_confidence, print_corrections, print_af):
        table(results)


if __name__ == "__main__":
    main()
