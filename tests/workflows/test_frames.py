import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import reviewer
from reviewer import EpochLabel, LabelEpochs, ReviewerError
from tests.made_truths import noisy_subject, truth_with_everything
from tests.manual import ROOT, examples

TRUTHS = [noisy_subject(f"s{seed}", seed) for seed in range(3)]


def test_the_worked_example_runs_and_its_figures_are_the_commands(
    command, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    command("demo", "--out", "demo")
    names = {}
    for example in examples("docs/python.md", "python"):
        exec(example, names)
    assert "mine" in capsys.readouterr().out
    names["mine"].to_csv("mine.csv")
    reviewer.write_truth("truth.h5", names["truth"])
    words = "--flags", "mine=mine.csv", "--compare", "mine,adarri", "--json"
    printed = json.loads(command("evaluate", "truth.h5", *words)[1])
    difference = names["difference"].set_index(["level", "figure"]).difference
    for figure in ("se", "sp", "auc"):
        assert difference["peak", figure] == printed["comparison"]["peak"]["difference"][figure]
    wrong, flagged = names["peaks"].artifact == 1, names["mine"].flag
    scores = names["scores"].set_index(["level", "method"])
    assert scores.tp["peak", "mine"] == (wrong & flagged).sum() > 0
    hrv = json.loads(command("hrv", "demo/synthetic-demo.hea", "--clean", "auto", "--json")[1])
    assert names["hrv"].rmssd_ms.tolist() == [hrv["rmssd_ms"]]
    command("holter", "demo", "--out", "out")
    written = pd.read_csv("out/synthetic-demo.beats.csv")
    assert names["beats"]["class"].tolist() == written["class"].tolist()
    events = pd.read_csv("out/synthetic-demo.events.csv")
    assert reviewer.holter_frame("demo").kind.tolist() == events.kind.tolist()
    assert names["detectors"].f1.min() > 0.9


def test_truth_that_is_not_known_is_missing_and_not_zero():
    truth = truth_with_everything()
    detections, peaks, epochs, spans = (
        reviewer.truth_frame(truth, table) for table in ("detections", "peaks", "epochs", "spans")
    )
    assert detections.artifact.fillna(-1).tolist() == truth.peak_artifact.tolist()
    assert epochs.artifact.tolist() == [0, pd.NA, 1, pd.NA]
    assert (len(peaks), peaks.artifact.sum()) == (len(detections) + 2, detections.artifact.sum())
    assert set(spans.subject) == {"everything"}
    assert reviewer.truth_frame(TRUTHS, "spans").empty


def test_a_frame_is_checked_as_a_file_is():
    peaks = reviewer.truth_frame(TRUTHS)
    mine = peaks.assign(flag=peaks.adarri, score=peaks.adrri_ms).set_index("subject")
    same = reviewer.comparison_frame(TRUTHS, "mine", flags={"mine": mine})
    assert np.all(same[["difference", "low", "high"]] == 0)
    with pytest.raises(ReviewerError, match="milliseconds"):
        reviewer.score_frame(TRUTHS, flags={"mine": mine.assign(time_s=1000 * mine.time_s)})
    with pytest.raises(ReviewerError, match="already a method named adarri"):
        reviewer.score_frame(TRUTHS, flags={"adarri": mine})
    with pytest.warns(UserWarning, match="not scored on 1 of the recordings"):
        by_subject = reviewer.score_frame(TRUTHS, flags={"mine": mine.drop("s1")}, by="subject")
    assert set(by_subject.query("method == 'mine'").subject) == {"s0", "s2"}


def test_a_detectors_frame_of_the_true_beats_is_perfect():
    beats = reviewer.truth_frame(TRUTHS, "peaks").query("verdict == 'true'")
    found = reviewer.detector_frame(TRUTHS, peaks={"mine": beats}).set_index("detector")
    assert (found.f1["mine"], found.fp["as reviewed"]) == (1, 36)


def test_a_folder_of_reviews_gives_the_consensus_each_rater_and_their_agreement(patient):
    for rater, second in (("ann", EpochLabel.VALID), ("bob", EpochLabel.ARTIFACT)):
        with reviewer.open_review(reviewer.open_recording(patient), rater) as review:
            review.apply("", [LabelEpochs([0], EpochLabel.VALID), LabelEpochs([1], second)])
    before = {path: path.read_bytes() for path in patient.parent.iterdir()}
    with pytest.warns(UserWarning, match="1 disagreement open"):
        truth = reviewer.load_truth(patient.parent)
    assert reviewer.truth_frame(truth, "epochs").artifact[:2].tolist() == [0, pd.NA]
    assert reviewer.truth_frame(truth, "epochs", rater="bob").artifact[:2].tolist() == [0, 1]
    (row,) = reviewer.agreement_frame(truth).query("level == 'epoch'").itertuples()
    assert (row.first, row.second, row.compared, row.disagreements) == ("ann", "bob", 2, 1)
    with pytest.raises(ReviewerError, match="no labels by cy"):
        reviewer.score_frame(truth, rater="cy")
    assert {path: path.read_bytes() for path in patient.parent.iterdir()} == before


def test_pandas_waits_until_a_frame_is_asked_for():
    code = "import sys; from reviewer import *; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).split()
    assert not {"pandas", "PySide6", "importlib.metadata"} & set(modules)
