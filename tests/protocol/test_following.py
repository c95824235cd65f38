"""Reviews, the consensus and the commands under a protocol or an epoch length."""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from reviewer.errors import ReviewerError
from reviewer.formats.protocol.file import write_protocol
from reviewer.formats.truth.file import read_truth
from reviewer.model.analysis import DetectOptions
from reviewer.model.derived.stamp_order import same_labels
from reviewer.model.edits import (
    AddBeats,
    LabelCategory,
    LabelEpochs,
    LabelPeaks,
    LabelSpan,
    MovePeak,
)
from reviewer.model.labels import EpochLabel, PeakLabel
from reviewer.model.protocol import Category, Protocol
from reviewer.model.spans import Presence, SpanKind
from reviewer.raters.agreement import agreement
from reviewer.raters.choice import one_per_recording
from reviewer.raters.disputes import disputes_of
from reviewer.workflows.opening import open_review, open_review_file
from reviewer.workflows.rater_reviews import rater_truths
from reviewer.workflows.recordings import open_recording
from reviewer.workflows.redetecting import detect_again
from tests.manual import examples
from tests.recordings import spikes, steady, write_edf

NONE, VALID, ARTIFACT, UNSURE = EpochLabel
MOTION = Category("Motion", "4")


@pytest.fixture
def recording(tmp_path):
    """Three minutes. Lead V5 has a false spike at 80 s."""
    other = spikes([*np.arange(0.5, 180, 1.0), 80.0], 180)
    return open_recording(write_edf(tmp_path / "a.edf", II=steady(180), V5=other))


def set_protocol(recording, **entries):
    write_protocol(recording.path.with_name("protocol.toml"), Protocol(**entries))


def label(recording, rater, *changes, seconds=None):
    with open_review(recording, rater, DetectOptions(epoch_seconds=seconds)) as review:
        if changes:
            review.apply("Label", changes)
    return review


def epochs(*labels):
    return [LabelEpochs([n], each) for n, each in enumerate(labels)]


def test_a_new_review_follows_the_protocol_beside_it(recording):
    set_protocol(recording, epoch_seconds=45, detector="hilbert", lead="v5", species="dog")
    found = label(recording, "ann").detections
    assert found.epoch_spans_s.tolist() == [[0, 45], [45, 90], [90, 135], [135, 180]]
    assert (found.detector, found.channel, found.species.name) == ("hilbert", "V5", "dog")
    assert len(list(recording.path.parent.glob("*.ecgreview"))) == 1


def test_another_length_says_what_stays_behind_and_changing_back_brings_it_back(recording):
    first = label(recording, "ann", *epochs(VALID, ARTIFACT), LabelCategory([1], "Motion"))
    halved = label(recording, "ann", LabelEpochs([4, 5], VALID), seconds=30)
    assert halved.labels.epochs.tolist() == [VALID, VALID, NONE, NONE, VALID, VALID]
    (notice,) = halved.notices
    assert "the label artifact of 1 epoch (at 60 s); the answer on “Motion” of 1" in notice
    assert label(recording, "ann").detections.epoch_seconds == 30
    assert label(recording, "bob").detections.epoch_seconds == 30
    back = label(recording, "ann", seconds=60)
    assert back.labels.epochs.tolist() == [VALID, ARTIFACT, VALID]
    assert list(back.labels.categories) == list(first.labels.categories)
    assert "Not carried" not in back.notices[0]
    assert not label(recording, "ann", seconds=60).notices


@pytest.mark.parametrize(
    "change", [{"lead": "V5"}, {"detector": "hilbert"}, {"species": "dog", "epoch_seconds": 20}]
)
def test_changing_the_protocol_and_back_loses_nothing(recording, change):
    usual = {"lead": "II", "detector": "pan_tompkins", "species": "human", "epoch_seconds": 60}
    set_protocol(recording, **usual)
    peaks = label(recording, "ann").detections.positions
    marks = LabelPeaks([peaks[130]], PeakLabel.SPURIOUS), MovePeak(peaks[3], peaks[3] + 2)
    before = label(recording, "ann", *epochs(VALID, VALID, ARTIFACT), *marks)
    set_protocol(recording, **usual | change)
    changed = label(recording, "ann")
    assert changed.labels.epochs[0] == VALID
    assert changed.store.path != before.store.path
    assert ("valid of 1 epoch (at 60 s)" in changed.notices[0]) or "lead" not in change
    set_protocol(recording, **usual)
    assert same_labels(label(recording, "ann").labels, before.labels)


def test_the_last_review_alone_suffices_if_the_earlier_files_are_gone(recording, home):
    first = label(recording, "ann", *epochs(VALID))
    label(recording, "ann", LabelEpochs([2], ARTIFACT), seconds=30)
    first.store.path.unlink()
    shutil.rmtree(home)
    assert label(recording, "ann", seconds=60).labels.epochs.tolist() == [VALID, ARTIFACT, NONE]


def test_late_work_on_the_old_epochs_is_merged_by_what_it_implies(recording):
    first = label(recording, "ann", *epochs(VALID))
    label(recording, "ann", seconds=30)
    with open_review_file(recording, first.store.path) as old:
        old.apply("Label", epochs(ARTIFACT, VALID))
    merged = label(recording, "ann")
    assert merged.labels.epochs.tolist() == [NONE, NONE, VALID, VALID, NONE, NONE]
    assert any("epoch 1 artifact" in notice for notice in merged.notices)
    assert label(recording, "ann", seconds=60).labels.epochs.tolist() == [ARTIFACT, VALID, NONE]


def test_a_review_that_is_open_elsewhere_is_left_as_it_is(recording):
    with open_review(recording, "ann") as first:
        second = label(recording, "ann", seconds=30)
        assert second.read_only
        assert second.store.path == first.store.path


def test_a_lead_that_the_recording_lacks_never_locks_labels_away(recording):
    set_protocol(recording, lead="aVF")
    with pytest.raises(ReviewerError, match="the lead of the study's protocol, only II, V5"):
        label(recording, "ann")
    set_protocol(recording)
    label(recording, "ann", *epochs(VALID))
    set_protocol(recording, lead="aVF")
    review = label(recording, "ann")
    assert review.labels.epochs[0] == VALID
    assert "not those of the protocol" in review.notices[0]


def test_detecting_again_keeps_the_length_and_cannot_leave_the_protocol(recording):
    label(recording, "ann", *epochs(VALID), seconds=30)
    with detect_again(recording, "ann", DetectOptions("hilbert")) as review:
        assert review.labels.epochs.tolist() == [VALID, *[NONE] * 5]
    set_protocol(recording, detector="hilbert")
    with pytest.raises(ReviewerError, match="protocol has hilbert"):
        detect_again(recording, "ann", DetectOptions("robust"))


def test_a_renamed_category_keeps_its_labels_and_a_removed_one_is_reported(recording):
    set_protocol(recording, categories=(MOTION,))
    span = LabelSpan(0, 99, SpanKind.CATEGORY, "Motion")
    label(recording, "ann", LabelCategory([0, 1], "Motion"), span)
    set_protocol(recording, categories=(Category("Movement", formerly=("Motion",)),))
    renamed = label(recording, "ann", LabelCategory([1], "Movement", Presence.NOT_SAID))
    assert list(renamed.labels.categories) == [(0, "Movement")]
    assert ([key.name for key in renamed.labels.spans], renamed.notices) == (["Movement"], [])
    set_protocol(recording)
    removed = label(recording, "ann")
    assert "“Motion” (3)" in removed.notices[0]


def test_blinding_holds_for_a_rater_but_not_for_the_adjudicator(recording):
    set_protocol(recording, blind=True)
    with open_review(recording, "ann") as review:
        with pytest.raises(ReviewerError, match=r"protocol\.toml: asks for blinded"):
            review.set_blind(False)
        review.apply("Label", epochs(VALID))
        assert review.labels.stamps[-1].blind
    assert not label(recording, "consensus").blind
    set_protocol(recording, blind=True, epoch_seconds=30)
    assert label(recording, "ann", LabelEpochs([3], VALID)).labels.stamps[-1].blind


def test_raters_with_different_lengths_are_neither_merged_nor_compared(recording):
    label(recording, "ann", *epochs(VALID, VALID), seconds=60)
    label(recording, "bob", *epochs(VALID, ARTIFACT), seconds=30)
    with pytest.raises(ReviewerError, match=r"ann \(60 s\) and bob \(30 s\)"):
        label(recording, "consensus")
    truths = rater_truths(recording)
    found = agreement([[truth] for truth in truths])
    assert found.epoch.overall.compared == 0
    assert any("different lengths (30 s, 60 s)" in note for note in found.notes)
    (chosen,), notes = one_per_recording(truths)
    assert not chosen.is_consensus
    assert "different epoch lengths" in notes[0]
    together = label(recording, "consensus", seconds=30)
    assert together.labels.epochs.tolist() == [VALID, UNSURE, VALID, VALID, NONE, NONE]


def test_a_change_of_length_settles_no_dispute_and_loses_no_ruling(recording):
    label(recording, "ann", *epochs(VALID, VALID, VALID))
    label(recording, "bob", *epochs(ARTIFACT, ARTIFACT, ARTIFACT))
    before = label(recording, "consensus", *epochs(VALID, ARTIFACT))
    set_protocol(recording, epoch_seconds=30)
    halved = label(recording, "consensus")
    assert halved.labels.epochs.tolist() == [VALID, VALID, *[UNSURE] * 4]
    assert halved.consensus.status.open_disagreements == 4
    answers = disputes_of(halved.consensus)[-1].answers
    assert [each.words for each in answers] == ["valid", "overlaps a former artifact epoch"]
    assert not agreement([[truth] for truth in rater_truths(recording)]).categories
    set_protocol(recording, epoch_seconds=60)
    back = label(recording, "consensus")
    assert same_labels(back.labels, before.labels)
    assert back.consensus.status == before.consensus.status


def test_an_item_waits_for_as_many_raters_as_the_protocol_asks(recording, command, tmp_path):
    set_protocol(recording, raters_per_item=2)
    peaks = label(recording, "ann").detections.positions
    errors = LabelPeaks([peaks[130]], PeakLabel.SPURIOUS), AddBeats([peaks[140] + 99])
    label(recording, "ann", *epochs(VALID, VALID, ARTIFACT), *errors)
    label(recording, "bob", *epochs(VALID))
    waiting = label(recording, "consensus")
    assert waiting.labels.epochs.tolist() == [VALID, NONE, NONE]
    assert not (waiting.labels.peaks.any() or waiting.labels.added)
    assert waiting.consensus.status.awaiting_raters == 4

    out = tmp_path / "all.h5"
    status, _, errors_text = command("export", recording.path, "--all-raters", "--out", out)
    assert status == 0
    assert "4 items are left out until 2 raters" in errors_text
    *raters, stored = read_truth(out)
    assert stored.consensus == waiting.consensus.status
    assert one_per_recording(raters)[0][0].consensus == stored.consensus
    assert "asks for 2 raters" in one_per_recording(raters[:1])[1][0]

    label(recording, "bob", LabelEpochs([2], ARTIFACT), *errors)
    done = label(recording, "consensus", LabelEpochs([1], VALID))
    assert done.labels.epochs.tolist() == [VALID, VALID, ARTIFACT]
    assert (len(done.labels.added), done.consensus.status.awaiting_raters) == (1, 0)


def test_exports_carry_the_protocol_and_its_categories(recording, command, tmp_path):
    protocol = Protocol(
        "ICU", 30, lead="II", instructions="Ask Dr Who", categories=(MOTION, Category("Mains"))
    )
    given = tmp_path / "given.toml"
    write_protocol(given, protocol)
    answers = LabelCategory([0], "Motion"), LabelCategory([1], "Motion", Presence.DENIED)
    label(recording, "ann", *answers, seconds=30)
    out, options = tmp_path / "out" / "t.h5", ("--protocol", given, "--tables", tmp_path / "out")
    assert command("export", recording.path, "--out", out, *options)[0] == 0
    (truth,) = read_truth(out)
    assert (truth.protocol, truth.detections.epoch_seconds) == (protocol, 30)
    table = pd.read_csv(out.with_name("a.epochs.csv")).filter(like="category: ").fillna(-1)
    assert table["category: Motion"].tolist() == [1, 0, -1, -1, -1, -1]
    assert set(table["category: Mains"]) == {-1}
    command("export", recording.path, "--out", out, *options, "--pseudonyms", tmp_path / "key.csv")
    (coded,) = read_truth(out)
    assert coded.protocol == replace(
        protocol, name="", instructions="", lead=coded.detections.channel
    )


def test_a_command_cuts_anew_without_changing_a_review(recording, command, tmp_path):
    label(recording, "ann", *epochs(VALID, ARTIFACT))
    stored = {path: path.read_bytes() for path in tmp_path.glob("*.ecgreview")}
    out = tmp_path / "t.h5"
    _, _, errors = command("export", recording.path, "--out", out, "--epoch-seconds", 90)
    assert read_truth(out)[0].labels.epochs.tolist() == [NONE, NONE]
    assert "Not carried over" in errors
    assert {path: path.read_bytes() for path in tmp_path.glob("*.ecgreview")} == stored


def test_an_option_overrides_the_protocol_and_says_so(recording, command, tmp_path):
    set_protocol(recording, epoch_seconds=30)
    out = tmp_path / "out"
    assert command("analyze", *tmp_path.iterdir(), "--out", out, "--methods", "adarri")[0] == 0
    assert len(pd.read_csv(out / "a.epochs.csv")) == 6
    _, _, errors = command("analyze", tmp_path, "--out", out, "--epoch-seconds", 10)
    assert len(pd.read_csv(out / "a.epochs.csv")) == 18
    assert "epoch length 10 s, where the study's protocol has 30 s" in errors


@pytest.mark.parametrize("words", ["analyze --out o", "export --out t.h5", "hrv", "holter --out o"])
def test_no_command_passes_over_a_broken_protocol(recording, command, monkeypatch, words):
    monkeypatch.chdir(recording.path.parent)
    recording.path.with_name("protocol.toml").write_text("\nepochs = 30")
    status, _, errors = command(*words.split(), "a.edf")
    assert status == 2
    assert "protocol.toml: line 2: there is no entry" in errors


def test_a_study_file_keeps_its_cells_and_says_so(patient):
    review = label(open_recording(patient), "ann", seconds=30)
    assert review.labels.epochs.tolist() == [VALID, VALID, ARTIFACT, ARTIFACT]
    assert "one epoch a cell" in review.notices[0]


def test_a_beat_series_takes_the_length_and_has_no_use_for_a_lead(tmp_path):
    (tmp_path / "rr.csv").write_text("rr_ms\n" + "800\n" * 149)
    series = open_recording(tmp_path / "rr.csv")
    label(series, "ann", *epochs(VALID))
    set_protocol(series, epoch_seconds=30, lead="II", detector="hilbert")
    assert label(series, "ann").labels.epochs.tolist() == [VALID, VALID, NONE, NONE]


@pytest.mark.parametrize(
    ("folder", "name", "raters"),
    [
        ("v1", "synthetic-demo.npy", ["fixture"]),
        ("v1-consensus", "beats.txt", ["first", "second", "consensus"]),
        ("v2", "synthetic-demo.npy", ["first", "second", "consensus"]),
    ],
)
def test_reviews_of_every_version_come_back_whole_from_another_length(
    tmp_path, folder, name, raters
):
    fixtures = Path(__file__).parents[1] / "fixtures"
    shutil.copytree(fixtures / folder, tmp_path, dirs_exist_ok=True)
    if folder == "v2":
        shutil.copy(fixtures / "v1" / name, tmp_path)
    stored = open_recording(tmp_path / name)
    before = [label(stored, rater).labels for rater in raters]
    for rater in raters:
        assert label(stored, rater, seconds=25).detections.epoch_seconds == 25
    for rater, labels in zip(raters, before, strict=True):
        assert same_labels(label(stored, rater, seconds=60).labels, labels), rater


def test_the_manuals_protocol_and_python_example_work(tmp_path, monkeypatch, capsys):
    toml, code = (examples("docs/protocol.md", kind)[0] for kind in ("toml", "python"))
    monkeypatch.chdir(tmp_path)
    Path("study").mkdir()
    Path("study/protocol.toml").write_text(toml)
    write_edf(Path("study/a.edf"), II=steady())
    names = {}
    exec(code, names)
    assert capsys.readouterr().out == "30.0 ['Motion', 'Good', 'Poor']\n"
    assert len({each.colour for each in names["protocol"].categories}) == 3
