import numpy as np
import pytest

from reviewer.model.edits import LabelPeaks
from reviewer.model.labels import How, PeakLabel, Provenance
from reviewer.review.guided.audit import Audit
from tests.recordings import review_of_beats


@pytest.fixture
def review():
    return review_of_beats(range(500, 200_000, 1000))


def test_each_draw_leaves_its_design_in_the_log_where_undo_does_not_reach(review):
    review.apply("", [LabelPeaks([500, 1500], PeakLabel.TRUE)])
    audits = [Audit.start(review, 20, seed=1) for _ in range(2)]
    review.undo()
    assert review.undo() is None
    assert review.state.audit == audits[1]
    first, second = review.labels.samples.values()
    assert first.population == second.population == ((2, 200),)
    assert review.detections.positions[list(first.drawn)].tolist() == audits[0].keys


def test_only_the_judged_start_of_the_drawn_order_counts(review):
    audit = Audit.start(review, 20, seed=1)
    review.apply("", [LabelPeaks(np.delete(audit.keys, 3), PeakLabel.TRUE)])
    assert audit.result(review)[:2] == (3, 0)
    review.apply("", [LabelPeaks([audit.next_key(review)], PeakLabel.UNSURE)])
    assert audit.result(review)[:2] == (20, 1)


@pytest.mark.parametrize(
    ("provenance", "how"),
    [
        (Provenance.BULK, How.REST_OF_RECORDING),
        (Provenance.EXPERT, How.FAMILY),
        (Provenance.IMPORTED, How.DIRECT),
    ],
)
def test_an_item_that_nobody_looked_at_is_not_judged(review, provenance, how):
    audit = Audit.start(review, 20, seed=1)
    review.apply("", [LabelPeaks(audit.keys, PeakLabel.TRUE)], provenance, how=how)
    assert audit.result(review) == (0, 0, 200)
    assert audit.next_key(review) == audit.keys[0]


def test_an_audit_that_the_first_release_stored_goes_on(review):
    review.remember(audit={"seed": 7, "population": 200, "keys": [9500, 500, 3500]})
    review.apply("", [LabelPeaks([9500], PeakLabel.NORMAL)], how=How.NOT_RECORDED)
    audit = Audit(*review.state.audit)
    assert (audit.result(review)[:2], audit.next_key(review)) == ((1, 0), 500)
