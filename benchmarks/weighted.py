"""How often the weighted estimates' 95% intervals hold the figure that the full truth gives.

MIT-BIH's reference labels are the full truth. A simulated expert answers from them, first for the
detections that `shape` suspects most, then for a random audit of the rest. One answer covers a
detection and the interval that ends at it.
"""

import sys
from dataclasses import replace

import numpy as np

from algorithms.statistics.rates import Counts, Rates
from benchmarks.study import load
from reviewer.evaluation.basis.sampling import weighted_estimates
from reviewer.evaluation.basis.sources import Sources
from reviewer.model.labels import Labels, Provenance, Stamp, Stamped
from reviewer.model.samples import RandomSample
from reviewer.model.truth import LEFT_OUT

METHODS = ("adarri", "shape")
REVIEWS = 400
PLANS = ((24, 10, 50), (24, 60, 50), (24, 60, 300), (1, 10, 300))
"""Records pooled, and in each the items from the queue and in the audit."""


def reviewed(truth, queued, audited, random):
    detections, full = truth.detections, truth.labels
    seen = np.zeros(len(detections), bool)
    seen[np.argsort(-np.nan_to_num(truth.methods["shape"].peak_scores))[:queued]] = True
    rest = ~seen & (truth.peak_artifact != LEFT_OUT)  # the reference has no answer for a few
    drawn = random.choice(np.flatnonzero(rest), audited, replace=False)
    labels = Labels.blank(detections)
    labels.samples["audit"] = RandomSample.of("peak", rest, drawn)
    seen[drawn] = True
    labels.stamps.append(Stamp(Provenance.EXPERT, "simulated"))
    labels.peaks[seen], labels.peak_stamps[seen] = full.peaks[seen], 1
    labels.unreadable = {start: Stamped(stop, 1) for start, (stop, _) in full.unreadable.items()}
    missed = np.array(list(full.added), np.int64)
    found = missed[np.append(seen, False)[np.searchsorted(detections.positions, missed)]]
    labels.added = {at: Stamped(full.added[at].value, 1) for at in found.tolist()}
    return replace(truth, labels=labels)


def figures(truths, method):
    """SE, SP, PPV and prevalence in the labelled peaks."""
    artifact = np.concatenate([truth.peak_artifact for truth in truths])
    flags = np.concatenate([truth.methods[method].peak_flags for truth in truths])
    counts = Counts.of(artifact[artifact != LEFT_OUT] == 1, flags[artifact != LEFT_OUT])
    rates = Rates.of(counts)
    return rates.se, rates.sp, rates.ppv_labelled, counts.prevalence


def simulate(mitdb, records, queued, audited):
    """Return full, unweighted, weighted, low and high, each by review, method and figure."""
    random, rows = np.random.default_rng(0), []
    for seed in range(REVIEWS):
        chosen = [mitdb[(seed + nth) % len(mitdb)] for nth in range(records)]
        partial = [reviewed(truth, queued, audited, random) for truth in chosen]
        sources = [Sources(truth, "peak") for truth in partial]
        found = weighted_estimates(sources, METHODS, seed, without_proposed=False).methods
        rows.append(
            [[figures(chosen, m), figures(partial, m), *np.array(found[m]).T] for m in METHODS]
        )
    return np.moveaxis(np.array(rows), 2, 0)


def main():
    mitdb, lowest = load("mitdb", reference="atr"), 1.0
    for plan in PLANS:
        print("\n{} records, each with {} from the queue and an audit of {}".format(*plan))
        print(f"{'medians, in %':<20}    full  labels weighted    low    high  covered")
        results = simulate(mitdb, *plan)
        for row, method in enumerate(METHODS):
            for column, name in enumerate(("SE", "SP", "PPV", "prevalence")):
                own = results[:, :, row, column]
                full, _, _, low, high = own = own[:, ~np.isnan(own[[0, 3]]).any(axis=0)]
                covered = np.mean((low <= full + 1e-12) & (full - 1e-12 <= high))
                medians = "".join(f"{100 * value:8.2f}" for value in np.nanmedian(own, axis=1))
                print(f"{method + ' ' + name:<20}{medians}{100 * covered:9.1f} of {len(full)}")
                lowest = min(lowest, covered)
    if lowest < 0.95 - 2 * np.sqrt(0.95 * 0.05 / REVIEWS):
        sys.exit(f"an interval held the full truth's figure in only {lowest:.1%} of the reviews")


if __name__ == "__main__":
    main()
