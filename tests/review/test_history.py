"""Undo, blinding and snapshots: what an open review shows, and when."""

import pytest

from reviewer.errors import ReviewerError
from reviewer.model.edits import AddBeats, Edit, LabelEpochs
from reviewer.model.labels import EpochLabel, Provenance, Stamp
from reviewer.workflows.opening import open_review
from reviewer.workflows.recordings import open_recording
from tests.recordings import review_of_beats

UNREVIEWED, VALID, ARTIFACT, UNSURE = (
    EpochLabel.UNREVIEWED,
    EpochLabel.VALID,
    EpochLabel.ARTIFACT,
    EpochLabel.UNSURE,
)


@pytest.fixture
def review():
    """Three epochs of a beat a second, by ann."""
    return review_of_beats(range(0, 180_000, 1000))


def test_a_new_edit_leaves_nothing_to_redo(review):
    review.apply("slip", [LabelEpochs([0], ARTIFACT)])
    review.undo()
    review.apply("meant", [LabelEpochs([0], VALID)])
    assert review.redo() is None
    assert review.labels.epochs[0] == VALID


def test_a_blinded_review_hides_another_raters_labels_until_it_is_unblinded(review):
    review.give([Edit("given", (LabelEpochs([0], ARTIFACT),), Stamp(Provenance.EXPERT, "bob"))])
    review.signed_by("cat").apply("cat's", [LabelEpochs([1], UNSURE), AddBeats([1500])])
    review.signed_by("ann").apply("ann's", [LabelEpochs([2], VALID)])
    review.set_blind(True)
    assert review.labels.epochs.tolist() == [UNREVIEWED, UNREVIEWED, VALID]
    assert 1500 not in review.corrections.whole().keys
    review.set_blind(False)
    assert review.labels.epochs.tolist() == [ARTIFACT, UNSURE, VALID]


def test_a_snapshot_does_not_see_later_edits(review):
    snapshot = review.snapshot()
    review.apply("later", [LabelEpochs([0], ARTIFACT), AddBeats([1500])])
    labels = snapshot.truth(methods=()).labels
    assert (labels.epochs[0], labels.added) == (UNREVIEWED, {})


def test_flags_computed_for_another_age_are_not_exported():
    # The interval of 1,250 ms is within a child's limit and beyond an old person's.
    review = review_of_beats([*range(0, 10_001, 1000), *range(11_250, 20_000, 1000)])
    flagged = []
    for age_years in (10, 80):
        review.set_age(age_years)
        snapshot = review.snapshot()
        flagged.append(snapshot.truth(["karlsson"]).methods["karlsson"].peak_flags.any())
        review.adopt(snapshot.live_flags("karlsson"), snapshot)
    assert flagged == [False, True]


def test_an_undo_that_cannot_be_stored_is_not_shown(patient):
    with open_review(open_recording(patient), "ann") as review:
        review.apply("unsure", [LabelEpochs([0], UNSURE)])
    with open_review(open_recording(patient), "ann", write=False) as review:
        with pytest.raises(ReviewerError, match="read-only"):
            review.undo()
        assert (review.labels.epochs[0], review.history.next_undo.title) == (UNSURE, "unsure")


def test_labels_given_to_a_review_are_stored_under_their_own_stamp(patient):
    stamp = Stamp(Provenance.IMPORTED, "another study")
    with open_review(open_recording(patient), "ann") as review:
        review.give([Edit("given", (LabelEpochs([0], UNSURE),), stamp)])
    with open_review(open_recording(patient), "ann") as review:
        labels = review.labels
        assert (labels.epochs[0], labels.stamps[labels.epoch_stamps[0]]) == (UNSURE, stamp)
