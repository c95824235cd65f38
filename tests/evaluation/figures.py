"""Small made truths, and their evaluation as it stands in the JSON."""

import json
from dataclasses import replace

import numpy as np

from reviewer.evaluation.items import EvaluationOptions
from reviewer.evaluation.plain_data import evaluation_data
from reviewer.evaluation.scoring import evaluate
from reviewer.model.samples import RandomSample
from reviewer.model.stamps import How, Provenance, Stamp, Why
from tests.made_truths import detections_of, noisy_subject, result_of, steady, truth_of


def figures(*truths, **options):
    data = evaluation_data(evaluate(truths, EvaluationOptions(**options)))
    return json.loads(json.dumps(data, allow_nan=False))


def counts(data, level="peak"):
    return [data[level]["adarri"][name] for name in ("tp", "fp", "tn", "fn")]


def flagged(peaks, flags, **more):
    """One epoch, whose peaks have these labels and are flagged where `flags` has a mark."""
    scores = [100 * (mark == "!") for mark in flags]
    return truth_of(detections_of(steady(len(peaks))), peaks, scores=scores, **more)


def stamp(truth, provenance=Provenance.EXPERT, **fields):
    """Add a stamp to the truth's labels, and return its index."""
    truth.labels.stamps.append(Stamp(provenance, truth.rater, **fields))
    return len(truth.labels.stamps) - 1


def guided_subject(subject, seed):
    """Reviewed by accepting `shape`'s proposals, then audited. No epoch is labelled valid."""
    truth = noisy_subject(subject, seed)
    labels, found = truth.labels, truth.peak_artifact == 1
    drawn = np.random.default_rng(seed).choice(np.flatnonzero(~found), 50, replace=False)
    labels.samples["audit"] = RandomSample.of("peak", ~found, drawn)
    labels.peak_stamps[:] = found * stamp(
        truth, how=How.PROPOSAL, proposed_by="shape", why=Why.QUEUE, chosen_by="shape"
    )
    labels.peak_stamps[drawn] = stamp(truth, how=How.DIRECT, why=Why.RANDOM_SAMPLE)
    labels.peaks[labels.peak_stamps == 0] = 0
    labels.epochs[::2] = labels.epoch_stamps[::2] = 0
    truth.methods["shape"] = result_of(truth.detections, threshold=200)
    return replace(truth)
