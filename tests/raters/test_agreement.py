import math
from dataclasses import replace

import pytest

from reviewer.evaluation.agreement_data import agreement_data, agreement_rows
from reviewer.evaluation.agreement_tables import agreement_tables
from reviewer.model.labels import How, PeakLabel, Provenance, Stamp, Stamped
from reviewer.model.spans import Presence, SpanKey, SpanKind
from reviewer.model.truth import ConsensusStatus
from reviewer.raters.agreement import agreement, split_by_rater
from tests.made_truths import BULK, EXPERT, IMPORTED, SUGGESTED, detections_of, steady, truth_of

TEN = detections_of(steady(10), [], [], [])


def rated(*answers):
    return [truth_of(TEN, *given, rater=name) for name, given in zip("ABC", answers, strict=False)]


def compare(truths):
    return agreement([[truth] for truth in truths])


def test_two_raters_get_a_confusion_table_and_cohens_kappa():
    found = compare(rated(("NNNNNxxxxV", "avva"), ("NNNNxxxxNN", "av?v")))
    assert found.peak.tables[0, 1].tolist() == [[5, 1], [1, 3]]
    assert (found.peak.overall.compared, found.peak.overall.disagreements) == (10, 2)
    assert found.peak.overall.kappa == pytest.approx((0.8 - 0.52) / 0.48)
    assert found.epoch.tables[0, 1].tolist() == [[1, 0], [1, 1]]
    assert found.epoch.left_out == 1


def test_three_raters_get_fleiss_kappa():
    found = compare(rated(("NNxx",), ("NNxN",), ("Nxxx",)))
    assert found.kappa_name == "Fleiss's"
    assert (found.peak.overall.compared, found.peak.overall.disagreements) == (4, 2)
    assert found.peak.overall.kappa == pytest.approx(1 / 3)


def test_added_beats_are_counted_apart_and_change_no_label():
    first, second = rated(("NNNNx",), ("NNNNx",))
    for truth, positions in ((first, (1500, 2500)), (second, (1560, 3500, 4500))):
        truth.labels.added.update(dict.fromkeys(positions, Stamped(PeakLabel.NORMAL, EXPERT)))
    found = compare([first, second])
    assert found.added[0, 1] == (1, 1, 2)
    assert found.peak.overall.kappa == 1


def test_suggestions_are_never_compared_and_imported_labels_are_pointed_out():
    first, second = rated(("NxNxNx",), ("NxNxxN",))
    first.labels.peak_stamps[:6] = [EXPERT, EXPERT, IMPORTED, IMPORTED, SUGGESTED, SUGGESTED]
    found = compare([first, second])
    assert (found.peak.with_inherited.compared, found.peak.with_inherited.kappa) == (4, 1)
    assert found.peak.overall.compared == found.peak.expert_only.compared == 2
    assert found.peak.provenance[0] == {"expert": 2, "imported": 2, "bulk": 0}
    assert any("2 of the 4 peaks with two labels rest on imported" in note for note in found.notes)


def test_kappa_is_undefined_when_every_label_is_the_same():
    found = compare(rated(("", "v"), ("NN",)))
    assert found.peak.overall.compared == 2
    assert math.isnan(found.peak.overall.kappa)


def test_recordings_are_paired_by_signal_and_only_the_same_detections_compared():
    ours = [truth_of(TEN, "xx", subject="alone"), truth_of(TEN, "NxN", "av")]
    theirs = [truth_of(detections_of([1000, 2001, 3000], [], [], []), "xxN", "av", rater="B")]
    found = agreement([ours, theirs])
    assert found.recordings == 1
    assert (found.peak.overall.compared, found.peak.overall.disagreements) == (2, 1)
    assert found.epoch.overall.compared == 1
    assert "different detections" in found.notes[0]
    assert "alone" in found.notes[1]


def test_a_rater_who_shares_no_recording_is_not_one_of_the_raters():
    found = compare([truth_of(TEN, "x", subject="alone", rater="Z"), *rated(("Nx",), ("Nx",))])
    assert (found.raters, found.kappa_name) == (("A", "B"), "Cohen's")


def test_truths_are_split_by_rater_without_the_consensus():
    given = [("A", "1"), ("B", "1"), ("consensus", "1"), ("A", "2"), ("A", "1")]
    raters = split_by_rater(truth_of(TEN, rater=rater, subject=subject) for rater, subject in given)
    assert list(map(len, raters)) == [2, 1, 1]
    assert agreement(raters).raters == ("A (1)", "B", "A (3)")


def stamped(truth, stamp):
    for stamps in (truth.labels.peak_stamps, truth.labels.epoch_stamps):
        stamps[stamps > 0] = stamp
    return truth


def counts(tally):
    return tally.compared, tally.disagreements


@pytest.mark.parametrize("inherited", [IMPORTED, BULK])
def test_an_inherited_label_is_neither_agreement_nor_an_answer_against_a_rater(inherited):
    first, second = (stamped(truth, inherited) for truth in rated(("NNNNxx",), ("NxNxxx",)))
    first.labels.peak_stamps[:2] = second.labels.peak_stamps[:4] = EXPERT
    found = compare([first, second])
    assert (counts(found.peak.overall), counts(found.peak.with_inherited)) == ((2, 1), (6, 2))
    assert "Inherited labels add 1 to the peaks that differ." in found.notes
    assert [dict(row[:2] for row in t.rows)["Peaks"] for t in agreement_tables(found)[:2]] == [
        "2",
        "6",
    ]


def test_a_raters_valid_epoch_answers_for_its_peaks_even_over_an_import():
    first, second = rated(("NN", "v"), ("xT.T",))
    first.labels.peak_stamps[:2] = IMPORTED
    assert counts(compare([first, second]).peak.overall) == (3, 1)


def test_accepting_the_same_proposals_counts_and_is_pointed_out():
    truths = rated(("xxNN",), ("xNNN",))
    for truth in truths:
        truth.labels.stamps.append(Stamp(Provenance.EXPERT, how=How.PROPOSAL, proposed_by="shape"))
        truth.labels.peak_stamps[truth.labels.peaks == PeakLabel.SPURIOUS] = 5
    found = compare(truths)
    assert (counts(found.peak.overall), found.peak.same_proposal) == ((4, 1), 1)
    assert any("same method's proposal" in note for note in found.notes)


def test_a_file_of_imported_labels_is_compared_as_a_reference_and_never_as_a_third_rater():
    first, second, reference = rated(("NNxx",), ("NNxx",), ("NxxxNN",))
    stamped(reference, IMPORTED).labels.stamps[IMPORTED] = Stamp(Provenance.IMPORTED, "s.atr")
    found = compare([first, reference])
    assert (found.raters, found.peak.overall.kappa) == (("A", "s.atr"), 0.5)
    assert found.peak.expert_only.compared == 0
    assert "with an imported reference" in agreement_tables(found)[0].title
    found = compare([first, second, reference])
    assert (found.raters, found.peak.overall.kappa) == (("A", "B"), 1)
    assert [one.peak.overall.kappa for one in found.against_references] == [0.5, 0.5]
    assert compare([reference, replace(reference)]).peak.overall.compared == 0


def test_a_consensus_is_compared_only_with_someone_outside_it():
    first, _, outsider = rated(("Nx",), (), ("Nx",))
    old = truth_of(TEN, "Nx", rater="consensus")
    new = replace(old, consensus=ConsensusStatus(("A", "B"), 0, 0))
    pairs = [(first, new), (outsider, old), (new, replace(new)), (outsider, new)]
    assert [agreement(split_by_rater(pair)).recordings for pair in pairs] == [0, 0, 0, 1]


def test_classes_are_compared_only_where_both_gave_one():
    found = compare(rated(("NNVVSTTx",), ("NNVSSNTN",)))
    assert counts(found.beat_class.overall) == (5, 1)
    assert found.beat_class.overall.kappa == pytest.approx((0.8 - 0.32) / 0.68)


def test_an_added_beat_counts_only_where_the_other_looked():
    first, second = rated(("TTTTTTT",), ("TTT..TT",))
    first.labels.added.update(
        dict.fromkeys((1500, 2500, 3500, 5500), Stamped(PeakLabel.TRUE, EXPERT))
    )
    second.labels.added[1510] = Stamped(PeakLabel.TRUE, EXPERT)
    for truth, at in ((first, 6500), (second, 6500), (second, 5500)):
        truth.labels.added[at] = Stamped(PeakLabel.TRUE, IMPORTED)
    found = compare([first, second])
    assert found.added[0, 1] == (1, 1, 0)
    assert found.added_agreement[0, 1].value == pytest.approx(2 / 3)


def marked_truths():
    truths = rated(("NNNNNxxxxV", "av"), ("NNNNxxxxNS", "a"))
    spans = ({10_000: 30_000, 70_000: 80_000}, {20_000: 35_000})
    for truth, own, answers in zip(truths, spans, ((1, 1, 2, 1), (1, 2, 2)), strict=True):
        truth.labels.added[1500] = Stamped(PeakLabel.TRUE, EXPERT)
        for start, stop in own.items():
            key = SpanKey(SpanKind.ATRIAL_FIBRILLATION, "", Presence.PRESENT, start)
            truth.labels.spans[key] = Stamped(stop, EXPERT)
        for epoch, presence in enumerate(answers):
            truth.labels.categories[epoch, "electrode motion artifact"] = Stamped(presence, EXPERT)
    return truths


def test_categories_spans_and_specific_agreement_reach_the_data():
    found = compare(marked_truths())
    data = agreement_data(found)
    motion = data["epoch_categories"]["electrode motion artifact"]
    assert (motion["pairs"][0]["table"], motion["left_out"]) == ([[1, 0], [1, 1]], 1)
    assert found.spans[0, 1]["atrial fibrillation"] == pytest.approx((10, 10, 5))
    assert data["spans"][0]["positive_agreement"] == pytest.approx(20 / 35)
    for peak in (data["peak"], agreement_rows(found)[1]):
        assert (peak["positive_agreement"], peak["negative_agreement"]) == pytest.approx(
            (6 / 8, 10 / 12)
        )
        assert peak["kappa_low"] < peak["kappa"] < peak["kappa_high"]


def test_the_tables_stay_narrow_whatever_the_names():
    truths = [replace(truth, rater=truth.rater * 40) for truth in marked_truths()]
    for table in agreement_tables(compare(truths)):
        assert max(map(len, table.as_text().splitlines()[1:])) <= 58


def test_no_raters_or_one_give_no_figures():
    assert agreement([]).recordings == compare(rated(("Nx",))).recordings == 0


def test_a_denied_span_counts_as_looked_at_outside_the_labelled_epochs():
    truths = marked_truths()
    key = SpanKey(SpanKind.ATRIAL_FIBRILLATION, "", Presence.DENIED, 72_000)
    truths[1].labels.spans[key] = Stamped(90_000, EXPERT)
    assert compare(truths).spans[0, 1]["atrial fibrillation"] == pytest.approx((10, 18, 5))
