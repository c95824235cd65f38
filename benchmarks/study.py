"""The ADARRI paper's tables on the data we have, for docs/validation.md."""

import sys
from dataclasses import replace

import numpy as np

from algorithms import METHODS, Context
from algorithms.matching import match_beats
from reviewer.evaluation import tables
from reviewer.evaluation.items import TOLERANCE_PEAKS, EvaluationOptions
from reviewer.evaluation.repair_tables import repair_tables
from reviewer.evaluation.scoring import evaluate
from reviewer.model.analysis import DetectOptions
from reviewer.model.labels import Labels, PeakLabel
from reviewer.review.flags.method_runs import run_method
from reviewer.review.guided.suggestions import suggest_peaks, with_suggestions
from reviewer.workflows.exporting import ExportOptions, truths_of
from reviewer.workflows.recordings import open_recording, recordings_at
from training.data import DATA

FIRST_60 = EvaluationOptions(first_epochs=60)


def load(folder, **options):
    # A rater with no review, so that nobody's labels on this machine change the figures.
    options = ExportOptions("benchmark", detect=DetectOptions("pan_tompkins"), **options)
    return [
        truths_of(open_recording(path), path.stem, options)[0][0]
        for path in recordings_at(DATA / folder)
    ]


def show(title, scores, *makers):
    print(f"\n== {title} ==\n{tables.labels_summary(scores)}")
    for make in (tables.overall_table, *makers):
        print(f"\n{make(scores).as_text()}")


def with_study_rule(truth):
    """Add `clifford` run with the rule of the study's code."""
    run = run_method(METHODS["clifford"], truth.detections, Context(), {"compare_with": "study"})
    return replace(truth, methods=truth.methods | {"clifford (study)": run.result})


def show_peaks(title, truths, options):
    strict = evaluate(truths, options)
    show(title, strict.levels["peak"], tables.thresholds_table, tables.intervals_table)
    tolerant = evaluate(truths, replace(options, tolerance_peaks=TOLERANCE_PEAKS))
    show(f"{title}, within two peaks", tolerant.levels["peak"])
    return strict


def as_the_paper(truth):
    """Label every peak that the three steps flag as spurious, real beats too, as the paper does."""
    labels = with_suggestions(truth.detections, truth.labels)
    flagged = truth.detections.index_of(suggest_peaks(truth.detections, truth.labels).flagged)
    labels.peaks[flagged], labels.added = PeakLabel.SPURIOUS, {}
    return replace(truth, labels=labels)


def show_suggestions_against_reference(truths):
    """Print how suggestions made from the epoch labels alone compare with the reference beats."""
    counts = np.zeros((3, 3), int)
    for truth in truths:
        detections, times_s = truth.detections, truth.detections.timeline.times_s
        found = suggest_peaks(
            detections, replace(Labels.blank(detections), epochs=truth.labels.epochs)
        )
        spurious = detections.positions[truth.labels.peaks == PeakLabel.SPURIOUS]
        missed = sorted(truth.labels.added)
        counts += [
            (len(found.flagged), np.isin(found.flagged, spurious).sum(), len(spurious)),
            (len(found.spurious), np.isin(found.spurious, spurious).sum(), len(spurious)),
            (
                len(found.added),
                len(match_beats(times_s(found.added), times_s(missed))[0]),
                len(missed),
            ),
        ]
    print("\n== mitdb: suggestions against the cardiologists' labels ==")
    names = ("every flagged peak as spurious", "suggested spurious", "suggested missed")
    for name, (suggested, right, real) in zip(names, counts, strict=True):
        print(f"{name}: {suggested} suggested, {right} right, of {real} real")


def main():
    study = list(map(with_study_rule, load("icu-study")))
    evaluation = evaluate(study, replace(FIRST_60, compare=("adarri", "clifford")))
    epochs = evaluation.levels["epoch"]
    extras = tables.thresholds_table, tables.subjects_table, tables.intervals_table
    show("icu-study, the clinician's epoch labels", epochs, *extras, tables.comparison_table)
    print(f"\n{tables.heart_rate_table(evaluation).as_text()}")
    suggested = [replace(t, labels=with_suggestions(t.detections, t.labels)) for t in study]
    show_peaks("icu-study, suggested labels", suggested, FIRST_60)
    papers = evaluate(map(as_the_paper, study), FIRST_60).levels["peak"]
    show("icu-study, every flagged peak an artifact", papers)

    mitdb = list(map(with_study_rule, load("mitdb", reference="atr")))
    strict = show_peaks("mitdb, the cardiologists' labels", mitdb, EvaluationOptions())
    for table in repair_tables(strict):
        print(f"\n{table.as_text()}")
    show_suggestions_against_reference(mitdb)

    adarri = epochs.methods["adarri"]
    near = abs(adarri.rates.se - 0.968) <= 0.02 and abs(adarri.rates.sp - 0.798) <= 0.02
    if not (near and adarri.auc >= 0.915):
        sys.exit("adarri is not within 2 points of SE 96.8% and SP 79.8% with AUC 0.915 or more")


if __name__ == "__main__":
    main()
