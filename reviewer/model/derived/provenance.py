"""The provenance (expert, imported, suggested or bulk) of each ground-truth epoch and peak."""

import numpy as np

from algorithms.arrays import Ints
from reviewer.model.labels import Provenance, effective_peaks
from reviewer.model.truth import Truth


def epoch_provenance(truth: Truth) -> Ints:
    return truth.labels.provenance_of(truth.labels.epoch_stamps)


def peak_provenance(truth: Truth) -> Ints:
    """The provenance of `Truth.peak_artifact`.

    A true detection that is an artifact only through a suggested or bulk-accepted missed beat
    takes that beat's provenance, so that neither passes as an expert's.
    """
    detections, labels = truth.detections, truth.labels
    provenance = labels.provenance_of(effective_peaks(detections, labels)[1])
    missed, after = truth.after_missed_beats
    sources = labels.provenance_of(
        np.array([labels.added[at].stamp for at in missed.tolist()], int)
    )
    counts = (truth.peak_artifact[after] == 1) & (provenance[after] != Provenance.SUGGESTED)
    counts &= ~np.isin(after, after[np.isin(sources, (Provenance.EXPERT, Provenance.IMPORTED))])
    for weak in (Provenance.BULK, Provenance.SUGGESTED):
        provenance[after[counts & (sources == weak)]] = weak
    return provenance
