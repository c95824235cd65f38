"""What the labels say of each beat of the corrected series, and who said it."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from algorithms.arrays import Bools, Ints
from algorithms.classes.result import Q
from reviewer.model.labels import Labels, PeakLabel, effective_peaks, is_true, stated_classes
from reviewer.model.stamps import DISPUTED, How, Provenance, Stamp
from reviewer.review.snapshot import Snapshot

NO_CLASS = -1


class Source(IntEnum):
    """Who a class or an event comes from. An algorithm's suggested label is automatic too."""

    AUTOMATIC = 0
    IMPORTED = 1
    EXPERT = 2

    @classmethod
    def of(cls, stamp: Stamp) -> "Source":
        if stamp.by_rater or stamp == DISPUTED:
            return cls.EXPERT
        return cls.IMPORTED if stamp.provenance == Provenance.IMPORTED else cls.AUTOMATIC


@dataclass(frozen=True, eq=False)
class StatedBeats:
    """Each array has a value per beat of the corrected series."""

    keys: Ints
    indices: Ints
    """The index among the detections, or -1 for an added beat."""
    codes: Ints
    """The class that was given, as an index into `LETTERS`, or `NO_CLASS`. Q where `unsure`."""
    sources: Ints
    unsure: Bools
    """Labelled unsure, or disputed among the raters."""
    true: Bools
    seen: Bools
    """A rater called this very beat true: not with its family, its epoch or the rest."""
    imported: Bools
    """An import calls it true."""

    @classmethod
    def of(cls, snapshot: Snapshot) -> "StatedBeats":
        labels, peaks = snapshot.labels, snapshot.peaks
        standing = slice(None) if peaks.standing.all() else peaks.standing
        keys = peaks.keys[standing] if labels.moved else peaks.beats.positions
        indices, given = peaks.indices[standing], peaks.labels[standing]
        added = indices < 0
        stamps, own = np.zeros(len(keys), np.int32), added.copy()
        stamps[~added] = effective_peaks(snapshot.detections, labels)[1][indices[~added]]
        stamps[added] = [labels.added[key].stamp for key in keys[added].tolist()]
        own[~added] = labels.peaks[indices[~added]] != PeakLabel.UNREVIEWED
        classes, class_stamps = stated_classes(labels, keys, given, stamps)
        # Unlike version 1's bulk "normal", an answer for a long run of beats does state a class.
        said = labels.class_stamps_of(keys, stamps)
        of_a_run = (given == PeakLabel.NORMAL) & labels.stamps_where(_is_direct, said)
        classes[of_a_run], class_stamps[of_a_run] = PeakLabel.NORMAL, said[of_a_run]
        disputed = [at for at, n in labels.class_stamps.items() if labels.stamps[n] == DISPUTED]
        is_disputed, is_unsure = np.isin(keys, disputed), given == PeakLabel.UNSURE
        sources = _sources(labels, np.where(is_unsure, stamps, class_stamps))
        sources[is_disputed] = Source.EXPERT
        true, unsure = is_true(given), is_unsure | is_disputed
        return cls(
            keys,
            indices,
            np.where(unsure, Q, classes - 1).astype(np.int8),
            sources,
            unsure,
            true,
            true & own & labels.stamps_where(lambda stamp: stamp.outranks_family, stamps),
            true & (labels.provenance_of(stamps) == Provenance.IMPORTED),
        )


def _is_direct(stamp: Stamp) -> bool:
    return stamp.how == How.DIRECT


def _sources(labels: Labels, stamps: Ints) -> Ints:
    return np.array([Source.of(stamp) for stamp in labels.stamps], np.int8)[stamps]
