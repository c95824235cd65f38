"""Which detections count as artifacts, and on whose word."""

import pytest

from reviewer.model.derived.provenance import peak_provenance
from reviewer.model.labels import PeakLabel, Provenance, Stamped
from tests.made_truths import BULK, EXPERT, detections_of, steady, truth_of


def with_missed_beat(peaks, label=PeakLabel.NORMAL, stamp=EXPERT):
    """A beat is added between the first two detections."""
    truth = truth_of(detections_of(steady(len(peaks))), peaks)
    truth.labels.added[1500] = Stamped(label, stamp)
    return truth


def test_a_valid_epoch_vouches_only_for_peaks_with_no_label_of_their_own():
    truth = truth_of(detections_of(steady(3)), ".?x", "v")
    assert truth.peak_artifact.tolist() == [0, -1, 1]


@pytest.mark.parametrize(
    ("peaks", "expected"),
    [("NNNN", [0, 1, 0, 0]), ("NxNN", [0, 1, 1, 0]), ("N.NN", [0, -1, 0, 0])],
)
def test_a_missed_beat_counts_against_the_next_detection_that_is_not_spurious(peaks, expected):
    assert with_missed_beat(peaks).peak_artifact.tolist() == expected


def test_an_unsure_missed_beat_makes_no_artifact():
    assert with_missed_beat("NNN", PeakLabel.UNSURE).peak_artifact.tolist() == [0, 0, 0]


def test_an_artifact_through_a_bulk_accepted_beat_does_not_pass_as_the_experts():
    provenance = peak_provenance(with_missed_beat("NNN", stamp=BULK))
    assert provenance.tolist() == [Provenance.EXPERT, Provenance.BULK, Provenance.EXPERT]
