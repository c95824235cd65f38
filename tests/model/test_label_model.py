"""Verdict and class apart, families, spans of every kind, and what stamps say of blinding."""

import numpy as np
import pytest

from reviewer.model.derived.labels_to_edits import labels_to_edits
from reviewer.model.derived.stamp_order import same_labels
from reviewer.model.edits import (
    AddBeats,
    Edit,
    Entry,
    LabelCategory,
    LabelEpochs,
    LabelPeaks,
    LabelSpan,
    MarkSpan,
    MovePeak,
    RecordSample,
)
from reviewer.model.labels import BeatClass, EpochLabel, PeakLabel, stated_classes
from reviewer.model.samples import RandomSample
from reviewer.model.spans import Presence, SpanKind, kind_in_words
from reviewer.model.stamps import How, Provenance, Stamp
from reviewer.review.history import History
from reviewer.storage.edit_codec import decode_edit, encode_edit
from tests.recordings import review_of_beats

N, V, T, S = PeakLabel.NORMAL, PeakLabel.VENTRICULAR, PeakLabel.TRUE, PeakLabel.SPURIOUS
AF = SpanKind.ATRIAL_FIBRILLATION


@pytest.fixture
def review():
    return review_of_beats(range(0, 8000, 1000))


def imported(review, *changes):
    review.give([Edit("Import", changes, Stamp(Provenance.IMPORTED, "atr"))])


def rebuilt(review):
    edits = labels_to_edits(review.detections, review.labels, "Again", "ann")
    stored = [Entry("base", decode_edit(encode_edit(edit))) for edit in edits]
    return History(review.detections, stored).labels


def test_true_gives_no_class_and_never_clears_one(review):
    imported(review, LabelPeaks([1000], V), AddBeats([1500], V))
    review.apply("True", [LabelPeaks([0, 1000, 1500], T)])
    labels = review.labels
    assert (labels.peaks[:2].tolist(), labels.added[1500].value) == ([T, V], V)
    assert labels.provenance_of(labels.peak_stamps[:2]).tolist() == [Provenance.EXPERT] * 2
    classes_by = {at: labels.stamps[stamp].rater for at, stamp in labels.class_stamps.items()}
    assert classes_by == {1000: "atr", 1500: "atr"}
    assert same_labels(rebuilt(review), labels)
    review.apply("Normal", [LabelPeaks([1000, 1500], N)])
    assert (labels.peaks[1], labels.class_stamps) == (N, {})


def test_a_beat_accepted_in_bulk_as_normal_has_no_class(review):
    review.apply("Bulk", [LabelPeaks([0], N)], Provenance.BULK)
    review.apply("Seen", [LabelPeaks([1000], N)])
    labels = review.labels
    classes, _ = stated_classes(
        labels, review.detections.positions, labels.peaks, labels.peak_stamps
    )
    assert classes[:2].tolist() == [BeatClass.NONE, BeatClass.NORMAL]


def test_a_family_leaves_what_was_said_of_single_beats_and_fills_in_the_rest(review):
    family = [0, 1000, 2000, 3000]
    review.apply("Singly", [LabelPeaks([0], S), LabelPeaks([1000], N), LabelPeaks([2000], T)])
    review.apply("Family", [LabelPeaks(family, V)], how=How.FAMILY)
    assert review.labels.peaks[:4].tolist() == [S, N, V, V]
    assert same_labels(rebuilt(review), review.labels)
    review.apply("Family", [LabelPeaks(family, S)], how=How.FAMILY)
    assert review.labels.peaks[:4].tolist() == [S, N, V, S]
    review.undo(), review.undo()
    assert (review.labels.peaks[:4].tolist(), review.labels.class_stamps) == ([S, N, T, 0], {})


def test_a_denial_cuts_its_own_kind_and_no_other(review):
    review.apply(
        "Spans",
        [LabelSpan(0, 900, AF), MarkSpan(100, 800), LabelSpan(0, 900, SpanKind.WINDOW, "rest")],
    )
    review.apply("Not AF", [LabelSpan(300, 500, AF, presence=Presence.DENIED)])
    review.apply("Readable", [LabelSpan(700, 999, SpanKind.UNREADABLE, presence=Presence.DENIED)])
    assert [(kind_in_words(*s[:3]), s.start, s.stop) for s in review.labels.all_spans()] == [
        ("unreadable", 100, 700),
        ("readable", 700, 999),
        ("atrial fibrillation", 0, 300),
        ("not atrial fibrillation", 300, 500),
        ("atrial fibrillation", 500, 900),
        ("rest", 0, 900),
    ]
    assert same_labels(rebuilt(review), review.labels)


def test_a_window_needs_a_name_and_nothing_is_changed_without_one(review):
    with pytest.raises(ValueError, match="needs a name"):
        review.apply("Window", [MarkSpan(1, 5), LabelSpan(0, 9, SpanKind.WINDOW)])
    assert review.labels.all_spans() == []


def test_categories_stand_beside_an_epochs_label(review):
    review.apply("Motion", [LabelEpochs([0], EpochLabel.ARTIFACT), LabelCategory([0], "motion")])
    review.apply("Cleared", [LabelEpochs([0], EpochLabel.UNREVIEWED)])
    assert review.labels.categories[0, "motion"].value == Presence.PRESENT
    assert same_labels(rebuilt(review), review.labels)


def test_a_sample_knows_its_population_and_recording_it_leaves_redo_alone(review):
    mask = np.array([1, 1, 0, 0, 1, 0, 1, 1], bool)
    sample = RandomSample.of("peak", mask, np.array([6, 0]))
    assert sample.population_mask(8).tolist() == mask.tolist()
    review.apply("True", [LabelPeaks([0], T)])
    review.undo()
    review.play(Entry("base", Edit("Draw", (RecordSample("audit", sample),), Stamp())))
    assert (rebuilt(review).samples, review.redo().title) == ({"audit": sample}, "True")


@pytest.mark.parametrize("mark", [AddBeats([1504], T), MovePeak(1000, 1504)])
def test_a_beat_that_blinding_hid_is_not_doubled(review, mark):
    imported(review, AddBeats([1500], V))
    review.set_blind(True)
    review.apply("Mark", [mark])
    review.set_blind(False)
    assert review.corrections.between(900, 1900).positions[-1:].tolist() == [1504]
    assert 1500 not in review.labels.added


def test_labels_made_after_blinding_again_are_not_stamped_blind(review):
    review.set_blind(True)
    first = review.stamp()
    review.set_blind(False)
    review.set_blind(True)
    assert [(s.blind, s.reblinded) for s in (first, review.stamp())] == [
        (True, False),
        (False, True),
    ]


def test_a_blinded_rater_cannot_undo_an_edit_that_they_cannot_see(review):
    review.apply("Import", [LabelPeaks([0], V)], Provenance.IMPORTED)
    review.set_blind(True)
    assert review.undo() is None
