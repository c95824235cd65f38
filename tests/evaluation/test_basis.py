import json
import math
from dataclasses import replace

import pytest

from reviewer.evaluation.basis.recordings import FITTED_ON_FILE
from reviewer.evaluation.items import EvaluationOptions
from reviewer.evaluation.scoring import evaluate
from reviewer.model.labels import PeakLabel, Provenance, Stamped
from reviewer.model.samples import RandomSample
from reviewer.model.signal_scan import signal_hash
from reviewer.model.stamps import How, Stamp, Why
from reviewer.model.truth import ConsensusStatus
from reviewer.workflows.exporting import ExportOptions, truths_of
from reviewer.workflows.recordings import open_recording
from tests.evaluation.figures import counts, figures, flagged, stamp
from tests.made_truths import BULK, EXPERT, SUGGESTED, detections_of, steady, truth_of
from training.data import DATA
from training.list_fitted import fitted_paths

QUEUE = {"how": How.DIRECT, "why": Why.QUEUE, "chosen_by": "shape"}


def queued(peaks, flags, first=2, **more):
    """The first peaks were reached by the queue, and the other labelled ones in order."""
    truth = flagged(peaks, flags, **more)
    truth.labels.peak_stamps[truth.labels.peaks > 0] = stamp(truth, why=Why.IN_ORDER)
    truth.labels.peak_stamps[:first] = stamp(truth, **QUEUE)
    return truth


def audited(peaks, flags, drawn, **more):
    truth = queued(peaks, flags, **more)
    truth.labels.samples["audit"] = RandomSample("peak", ((2, len(peaks)),), drawn)
    return truth


def with_methods(truth, *names):
    return replace(truth, methods=dict.fromkeys(names, truth.methods["adarri"]))


def circular(data, level="peak"):
    return [name for name, own in data[level].items() if own["circular"]]


def test_labels_that_the_queue_led_to_are_selected_until_the_rest_is_looked_at():
    data = figures(queued("xN...", "!!___"))
    assert data["selected"] == {
        "peak": {"chosen_by": {"shape": 2}, "recordings": 1, "not_looked_at": 3, "not_recorded": 0}
    }
    assert data["peak"]["adarri"]["selected"]
    assert "(shape: 2), and 3 peaks are" in data["notes"][0]
    assert figures(queued("xNNNN", "!!___"))["selected"] == {}
    assert figures(queued("xN...", "!!___", first=0))["notes"] == []


def test_accepting_the_rest_in_bulk_leaves_peaks_and_epochs_selected():
    truth = queued("xNNNN", "!!___", epochs="a")
    truth.labels.epoch_stamps[:] = BULK
    assert figures(truth)["selected"] == {}, "every peak was looked at"
    truth.labels.peak_stamps[2:] = BULK
    selected = figures(truth)["selected"]
    assert [selected[level]["chosen_by"]["shape"] for level in ("epoch", "peak")] == [1, 2]


def test_how_older_labels_of_a_partly_labelled_recording_were_chosen_is_unknown():
    data = figures(flagged("xN.", "!__"))
    assert (data["selected"], data["labels"]["peak"]["selection"]["not_recorded"]) == ({}, 2)
    assert "were chosen is unknown" in data["notes"][0]
    assert figures(flagged("xNN", "!__"))["notes"] == []


def test_an_audit_weights_the_figures_to_the_whole_recording():
    data = figures(audited("xNxN..N...", "!!!!!!____", (6, 2, 3)))
    weighted = data["peak"]["adarri"]["weighted"]
    assert [weighted[name] for name in ("se", "sp", "ppv")] == [1, 4 / 7, 0.5]
    assert weighted["ci95"]["se"]["low"] < 0.6
    assert [data["weighted"]["peak"][key] for key in ("census", "sampled", "population")] == [
        2,
        3,
        8,
    ]
    assert data["epoch"]["adarri"]["weighted"] is None


@pytest.mark.parametrize(
    ("label", "by", "sampled"), [(0, 0, 1), (7, BULK, 1), (7, SUGGESTED, 1), (6, EXPERT, 3)]
)
def test_only_the_judged_start_of_a_sample_counts(label, by, sampled):
    truth = audited("xNN.x...", "!!______", (2, 3, 4))
    truth.labels.peaks[3], truth.labels.peak_stamps[3] = label, by
    data = figures(truth)
    assert data["weighted"]["peak"]["sampled"] == sampled
    assert data["weighted"]["peak"]["undecided"] == (label == PeakLabel.UNSURE)
    assert (data["peak"]["adarri"]["weighted"]["se"] == 1) == (sampled == 1)


def test_a_sample_stands_for_nothing_once_all_is_labelled_or_before_any_is():
    assert figures(audited("xNNN", "!!__", (2,)))["weighted"] == {}
    assert figures(audited("xN.N", "!!__", (2, 3)))["weighted"] == {}


def test_recordings_with_neither_audit_nor_complete_review_are_not_covered():
    data = figures(
        audited("xNN.", "!!__", (2,)),
        queued("xN..", "_!__", subject="partial"),
        flagged("xxN", "_!_", subject="complete"),
    )
    assert data["weighted"]["peak"]["subjects_not_covered"] == ["partial"]
    assert data["peak"]["adarri"]["weighted"]["se"] == 2 / 3


def test_a_recording_labelled_but_for_its_first_beat_counts_as_a_census():
    nearly = truth_of(detections_of(steady(50), steady(50)), "." + "N" * 99, subject="nearly")
    design = figures(audited("xNN.", "!!__", (2,)), nearly)["weighted"]["peak"]
    assert [design[key] for key in ("recordings", "census", "not_covered")] == [2, 101, 1]


def test_a_later_audit_takes_over_the_rest_of_an_earlier_one():
    truth = audited("xNNx....", "!!______", (2,))
    truth.labels.samples["second"] = RandomSample("peak", ((3, 8),), (3,))
    design = figures(truth)["weighted"]["peak"]
    assert [design[key] for key in ("census", "sampled", "population")] == [3, 1, 5]


def test_disjoint_samples_of_epochs_each_have_their_own_weight():
    detections = detections_of(*[[1000]] * 13)
    truth = truth_of(detections, epochs="av" + "va" + "." * 9, scores=[100] * 2 + [0] * 11)
    truth.labels.samples["flagged"] = RandomSample("epoch", ((0, 2),), (1, 0))
    truth.labels.samples["others"] = RandomSample("epoch", ((2, 12),), (2, 3))
    data = figures(truth)
    assert data["epoch"]["adarri"]["weighted"]["se"] == 1 / 6
    assert data["weighted"]["epoch"]["not_covered"] == 1


@pytest.mark.parametrize(
    ("proposer", "affected"),
    [
        ("shape", ["shape"]),
        ("adarri", ["adarri", "berntson", "adarri_clifford"]),
        ("twenty_percent", ["clifford", "adarri_clifford"]),
        ("", ["adarri", "berntson", "clifford", "adarri_clifford", "shape"]),
    ],
)
def test_accepted_proposals_are_circular_for_the_methods_with_that_rule(proposer, affected):
    truth = with_methods(
        flagged("xxN", "!__"), "adarri", "berntson", "clifford", "adarri_clifford", "shape"
    )
    truth.labels.peak_stamps[0] = stamp(truth, how=How.PROPOSAL, proposed_by=proposer)
    data = figures(truth)
    assert (data["circular"], circular(data), circular(data, "epoch")) == (True, affected, [])
    data = figures(truth, without_proposed=True)
    assert (data["circular"], counts(data)) == (False, [0, 0, 1, 1])
    assert data["labels"]["peak"]["left_out"]["proposed"] == 1


def test_a_proposed_missed_beat_makes_the_next_peak_and_an_implied_epoch_circular():
    def truth(how, *, also_by_hand=False):
        made = with_methods(flagged("NNN", "_!_", epochs="a"), "adarri", "shape")
        made.labels.epoch_stamps[0] = stamp(made, how=how)
        proposal = stamp(made, how=How.PROPOSAL, proposed_by="shape")
        made.labels.added[1500] = Stamped(PeakLabel.TRUE, proposal)
        if also_by_hand:
            made.labels.added[1700] = Stamped(PeakLabel.TRUE, EXPERT)
        return made

    data = figures(truth(How.REST_OF_EPOCH))
    assert circular(data) == circular(data, "epoch") == ["shape"]
    assert circular(figures(truth(How.DIRECT)), "epoch") == []
    assert not figures(truth(How.REST_OF_EPOCH, also_by_hand=True))["circular"]


def test_peaks_inherit_an_accepted_proposal_from_their_epoch():
    truth = flagged("...", "___", epochs="v")
    truth.labels.epoch_stamps[0] = stamp(truth, how=How.PROPOSAL, proposed_by="adarri")
    assert figures(truth)["labels"]["peak"]["proposed_by"] == {"adarri": 3}


def test_weighted_estimates_are_withheld_without_the_proposals_that_they_rest_on():
    truth = audited("xNN.", "!!__", (2,))
    truth.labels.peak_stamps[0] = stamp(truth, how=How.PROPOSAL, proposed_by="shape")
    data = figures(truth, without_proposed=True)
    assert (data["weighted"]["peak"]["withheld"], data["peak"]["adarri"]["weighted"]) == (
        True,
        None,
    )


def test_a_method_or_detector_on_its_own_training_record_is_pointed_out():
    second_lead = json.loads(FITTED_ON_FILE.read_text("utf-8"))["robust"]["mitdb/101"][1]
    truth = with_methods(flagged("xN", "!_"), "adarri", "shape")
    truth = replace(
        truth, signal_hash=second_lead, detections=replace(truth.detections, detector="robust")
    )
    data = figures(truth, with_methods(flagged("xN", "!_", subject="new"), "adarri", "shape"))
    assert [own["fitted_on"] for own in data["peak"].values()] == [[], ["s"]]
    assert [own["detector_fitted_on_it"] for own in data["recordings"]] == [True, False]
    assert "robust was fitted on 1 of the 2" in data["notes"][0]
    assert "shape was fitted on 1 of the 2" in data["notes"][1]


@pytest.mark.skipif(not DATA.is_dir(), reason="needs the real recordings")
def test_the_shipped_hashes_are_those_of_the_records_that_were_fitted_on():
    shipped = json.loads(FITTED_ON_FILE.read_text("utf-8"))
    for name, paths in fitted_paths().items():
        records = [f"{path.parent.name}/{path.stem}" for path in paths]
        assert list(shipped[name]) == records, "run python -m training.list_fitted"
        assert shipped[name][records[0]][0] == signal_hash(open_recording(paths[0]).channels[0])


@pytest.mark.parametrize("relabelled", [False, True])
def test_a_study_file_has_no_real_ppv(patient, relabelled):
    (truth,), _ = truths_of(open_recording(patient), "p", ExportOptions())
    if relabelled:
        truth.labels.stamps[1:] = [Stamp(Provenance.EXPERT, "ann")] * (len(truth.labels.stamps) - 1)
    data = figures(truth)
    own = data["epoch"]["adarri"]
    assert (own["ppv_real"], own["ppv_labelled"], own["prevalence"]) == (None, 1, 0.5)
    assert data["labels"]["epoch"]["prevalence_by_design"]
    assert figures(flagged("xNN", "!!_"))["peak"]["adarri"]["ppv_real"] == 0.5


def test_the_open_disagreements_of_a_consensus_are_totalled():
    truths = [
        flagged(
            "xN",
            "!_",
            subject=name,
            rater="consensus",
            consensus=ConsensusStatus(("A", name), 2, 1),
        )
        for name in "BC"
    ]
    data = figures(*truths)
    assert data["consensus"] == {
        "raters": ["A", "B", "C"],
        "open_disagreements": 4,
        "to_recheck": 2,
    }
    assert "Open disagreements, left out: 4" in data["notes"][0]


def test_an_audit_whose_first_place_was_skipped_is_pointed_out():
    (note,) = figures(audited("xN.N", "!!__", (2, 3)))["notes"]
    assert "An audit was drawn, but" in note
    assert "An audit was drawn" not in figures(queued("xN.N", "!!__"))["notes"][0]


def test_a_figure_that_rests_on_one_subject_has_no_interval():
    truths = [
        replace(with_methods(flagged(peaks, flags), "adarri", "shape"), signal_hash=peaks)
        for peaks, flags in (("xxNN", "!_!_"), ("NNNN", "____"))
    ]
    result = evaluate(truths, EvaluationOptions(compare=("adarri", "shape"))).levels["peak"]
    intervals = result.methods["adarri"].intervals
    assert {name: ends for name, ends in intervals.items() if not math.isnan(ends[0])} == {
        "sp": (0.5, 1.0)
    }
    assert [math.isnan(d.low) for d in result.comparison.difference.values()] == [True, False, True]
