import numpy as np
import pytest

from reviewer.model.derived.epoch_rule import count_faults
from reviewer.model.detections import Epochs
from reviewer.model.labels import EpochLabel, PeakLabel

EPOCHS = Epochs(np.zeros(3, int), np.array([0, 100, 200]), np.array([100, 200, 300]))
VALID, ARTIFACT, UNSURE = EpochLabel.VALID, EpochLabel.ARTIFACT, EpochLabel.UNSURE


def implied(label=PeakLabel.NORMAL, added=False, spans=()):
    starts, stops = np.array(spans, int).reshape(-1, 2).T
    faults = count_faults(
        EPOCHS, np.array([100]), np.array([label]), np.array([added]), (starts, stops)
    )
    return faults.implied_labels.tolist()


@pytest.mark.parametrize(
    ("label", "added", "expected"),
    [
        (PeakLabel.VENTRICULAR, False, VALID),
        (PeakLabel.SPURIOUS, False, ARTIFACT),
        (PeakLabel.UNSURE, False, UNSURE),
        (PeakLabel.NORMAL, True, ARTIFACT),
        (PeakLabel.UNSURE, True, UNSURE),
    ],
)
def test_a_peak_decides_its_own_epoch_alone(label, added, expected):
    assert implied(label, added) == [VALID, expected, VALID]


def test_an_unreadable_span_spoils_each_epoch_that_it_reaches_and_outranks_doubt():
    assert implied(PeakLabel.UNSURE, spans=[(90, 200)]) == [ARTIFACT, ARTIFACT, VALID]
    assert implied(spans=[(200, 201)]) == [VALID, VALID, ARTIFACT]
