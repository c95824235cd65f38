"""Labels made on a wrong reading of a file are carried over to the right one, and to no other."""

from dataclasses import replace

import numpy as np
import pytest

from reviewer.model.analysis import DetectOptions
from reviewer.model.edits import (
    AddBeats,
    LabelCategory,
    LabelEpochs,
    LabelPeaks,
    RecordSample,
    SetNote,
)
from reviewer.model.labels import EpochLabel, PeakLabel
from reviewer.model.recording import BeatList, ReadOptions, Run
from reviewer.model.samples import RandomSample
from reviewer.model.spans import Presence
from reviewer.workflows.exporting import ExportOptions, truths_of
from reviewer.workflows.open_targets import resolve
from reviewer.workflows.opening import open_review
from reviewer.workflows.recordings import open_recording
from tests.formats.made_device_files import zip_bytes
from tests.formats.made_files import ecg_table, lines, write
from tests.recordings import spikes

RR_MS = np.random.default_rng(0).permutation(np.arange(700, 1100, 10))
ENDS_S = np.cumsum(RR_MS) / 1000
BEATS_S = np.arange(0.5, 20, 0.83)
COUNTS = np.rint(2000 + 900 * spikes(BEATS_S, 20, 250))


def timed(rows):
    return lines("time_s,rr_ms", *(f"{ENDS_S[n]:.3f},{RR_MS[n]}" for n in rows))


def as_listed(recording, intervals_ms):
    ticks = np.rint(1000 * np.cumsum([0, *intervals_ms])).astype(np.int64)
    return replace(recording, beats=BeatList(ticks, 1e6))


def with_samples(recording, samples, runs=()):
    lead = replace(recording.leads[0], name="V", signal=np.float32(samples))
    return replace(recording, channels=(lead,), runs=runs)


def label(misread, spurious):
    with open_review(misread, "ana") as review:
        at = review.detections.positions
        review.apply(
            "Label",
            [
                LabelPeaks([at[spurious]], PeakLabel.SPURIOUS),
                SetNote("peak", int(at[spurious]), "T wave"),
                AddBeats([(at[1] + at[2]) // 2], PeakLabel.VENTRICULAR),
                LabelEpochs([review.detections.epoch_of_peak[spurious]], EpochLabel.ARTIFACT),
            ],
        )
        return review.store.path


def assert_carried(recording, earlier, spurious, epoch=EpochLabel.ARTIFACT):
    before = earlier.read_bytes()
    for rater, write_it, notices in ((None, False, 1), ("ana", True, 1), ("ana", True, 0)):
        with open_review(recording, rater, write=write_it) as review:
            labels, at = review.labels, review.detections.positions
            assert np.flatnonzero(labels.peaks).tolist() == [spurious]
            assert labels.stamps[labels.peak_stamps[spurious]].rater == "ana"
            assert labels.notes == {("peak", at[spurious]): "T wave"}
            assert len(labels.added) == 1
            assert labels.epochs[review.detections.epoch_of_peak[spurious]] == epoch
            assert ["carried over" in notice for notice in review.notices] == [True] * notices
    assert earlier.read_bytes() == before


RESENT = [*range(20), *range(14, 40)]
HELD = np.searchsorted(ENDS_S, np.arange(0, ENDS_S[-1], 0.25), "right")
INTERVALS = {
    "newest first": (timed(range(39, -1, -1)), RR_MS[::-1], 30, 10),
    "sent twice": (timed(RESENT), RR_MS[RESENT], 30, 24),
    "held": (
        lines("time_s,rr_ms", *(f"{n / 4},{RR_MS[k]}" for n, k in enumerate(HELD))),
        RR_MS[HELD],
        np.searchsorted(HELD, 9),
        9,
    ),
    "thousands": (
        lines("RR (ms)", *(f'"{v:,}"' for v in RR_MS)),
        np.where(RR_MS < 1000, RR_MS, RR_MS / 1000),
        30,
        30,
    ),
}


@pytest.mark.parametrize("name", INTERVALS)
def test_labels_follow_their_beats_in_a_list_of_intervals(tmp_path, name):
    text, misread_ms, was, now = INTERVALS[name]
    recording = open_recording(write(tmp_path / "rr.csv", text))
    # An epoch may have been called an artifact for the sake of beats that never were.
    epoch = EpochLabel.ARTIFACT if len(misread_ms) == len(RR_MS) else EpochLabel.UNREVIEWED
    assert_carried(recording, label(as_listed(recording, misread_ms), was), now, epoch)


def test_labels_follow_samples_that_were_a_thousand_times_too_small(tmp_path):
    text = ecg_table("time_s,ECG", '{t:.3f},"{v:,.0f}"', values=COUNTS)
    recording = open_recording(write(tmp_path / "ecg.csv", text))
    assert_carried(recording, label(with_samples(recording, COUNTS / 1000), 15), 15)


def test_labels_follow_their_beats_past_a_row_that_was_skipped(tmp_path):
    recording = open_recording(write(tmp_path / "ecg.csv", ecg_table(values=COUNTS)))
    runs = (Run(0, 4.2), Run(4.204, 15.796))
    with open_review(with_samples(recording, np.delete(COUNTS, 1050), runs), "ana") as review:
        time_s = review.detections.times_s[15]
        review.apply("Label", [LabelPeaks([review.detections.positions[15]], PeakLabel.SPURIOUS)])
    with open_review(recording, "ana") as review:
        assert review.detections.times_s[review.labels.peaks > 0] == pytest.approx([time_s])
        assert len(review.detections.timeline) == 1


def test_a_review_that_ran_on_across_a_gap_gains_the_gap(tmp_path):
    rows = (f"{n / 250 + 40 * (n >= 2500):.3f},{v}" for n, v in enumerate(COUNTS))
    recording = open_recording(write(tmp_path / "ecg.csv", lines("time_s,ecg", *rows)))
    with open_review(replace(recording, runs=()), "ana") as review:
        review.apply("Label", [LabelPeaks([review.detections.positions[15]], PeakLabel.SPURIOUS)])
    for notices in (1, 0):
        with open_review(recording, "ana") as review:
            labelled_s = review.detections.times_s[review.labels.peaks > 0]
            assert labelled_s == pytest.approx([BEATS_S[15] + 40], abs=0.01)
            assert len(review.notices) == notices


@pytest.mark.parametrize("kind", ["ecg", "rr"])
def test_another_signal_of_the_same_name_gets_no_labels(tmp_path, kind):
    def text(change):
        if kind == "rr":
            return lines("rr", *RR_MS[:-1], RR_MS[-1] + change)
        return ecg_table(values=np.append(COUNTS[:-1], COUNTS[-1] + change))

    label(open_recording(path := write(tmp_path / "a.csv", text(0))), 15)
    with open_review(open_recording(write(path, text(1))), "ana") as review:
        assert not review.labels.peaks.any()
        assert "are not used" in review.notices[0]


def test_opening_the_review_file_carries_its_labels_over(tmp_path):
    recording = open_recording(write(tmp_path / "rr.csv", timed(RESENT)))
    earlier = label(as_listed(recording, RR_MS[RESENT]), 30)
    target = resolve([earlier], ReadOptions(), "ben")
    assert (target.rater, target.review_file) == ("ana", None)
    assert_carried(target.recording, earlier, 24, EpochLabel.UNREVIEWED)


def test_the_review_of_a_recording_in_a_zip_opens_by_its_own_file(tmp_path):
    members = {"a.csv": timed(range(40)), "b.csv": timed(range(30))}
    (path := tmp_path / "study.zip").write_bytes(zip_bytes(members))
    study = resolve([path], ReadOptions(), "ana").study
    review_file = label(open_recording(study[1]), 5)
    assert resolve([review_file], ReadOptions(), "ana").recording.path == study[1]


@pytest.mark.parametrize("reopened", [[], ["ana"]])
@pytest.mark.parametrize("kind", ["intervals", "samples"])
def test_raters_who_have_not_reopened_their_review_are_exported(tmp_path, kind, reopened):
    if kind == "intervals":
        recording = open_recording(write(tmp_path / "rr.csv", timed(range(39, -1, -1))))
        misread, now = as_listed(recording, RR_MS[::-1]), 25
    else:
        text = ecg_table("time_s,ECG", '{t:.3f},"{v:,.0f}"', values=COUNTS)
        recording = open_recording(write(tmp_path / "ecg.csv", text))
        misread, now = with_samples(recording, COUNTS / 1000), 15
    for rater in ("ana", "ben"):
        with open_review(misread, rater) as review:
            spurious = LabelPeaks([review.detections.positions[15]], PeakLabel.SPURIOUS)
            review.apply("Label", [spurious])
    for rater in reopened:
        open_review(recording, rater).close()
    before = sorted(tmp_path.iterdir())
    for options, raters in (
        (ExportOptions(all_raters=True), ["ana", "ben", "consensus"]),
        (ExportOptions(), ["consensus"]),
    ):
        truths, warnings = truths_of(recording, "a", options)
        assert [truth.rater for truth in truths] == raters
        assert all(np.flatnonzero(truth.labels.peaks).tolist() == [now] for truth in truths)
        assert not any("not used" in warning for warning in warnings)
    assert sorted(tmp_path.iterdir()) == before


@pytest.mark.parametrize("channel", ["ECG Roe", "ECG Doe"])
def test_a_review_outlives_the_surname_in_its_heading(tmp_path, channel):
    text = ecg_table("time_s,ECG Roe,ECG Doe", "{t:.3f},{v},{v}5", values=COUNTS)
    path = write(tmp_path / "ecg.csv", text)
    recording = open_recording(path, ReadOptions(channel))
    named = map(lambda c, name: replace(c, name=name), recording.channels, ["ECG Roe", "ECG Doe"])
    label(replace(recording, channels=tuple(named), options=ReadOptions(channel)), 15)
    with open_review(open_recording(path), "ana") as review:
        assert np.flatnonzero(review.labels.peaks).tolist() == [15]
        assert review.detections.channel == recording.leads[0].name


@pytest.mark.parametrize(
    ("gap_at_s", "kept", "lost"),
    [
        (10, {0: Presence.PRESENT, 1: Presence.DENIED}, "1 random sample"),
        (4, {2: Presence.DENIED}, "1 answer on a category and 1 random sample"),
    ],
)
def test_answers_on_categories_follow_a_new_gap_or_are_said_to_stay(tmp_path, gap_at_s, kept, lost):
    rows = (f"{n / 250 + 40 * (n >= 250 * gap_at_s):.3f},{v}" for n, v in enumerate(COUNTS))
    recording = open_recording(write(tmp_path / "ecg.csv", lines("time_s,ecg", *rows)))
    with open_review(replace(recording, runs=()), "ana", DetectOptions(epoch_seconds=10)) as review:
        answers = LabelCategory([0], "Motion"), LabelCategory([1], "Motion", Presence.DENIED)
        sample = RecordSample("audit", RandomSample("epoch", ((0, 2),), (1,)))
        review.apply("Label", [*answers, sample])
    with open_review(recording, "ana") as review:
        assert {epoch: said.value for (epoch, _), said in review.labels.categories.items()} == kept
        assert f"Not carried over: {lost}." in " ".join(review.notices)
