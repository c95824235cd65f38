"""Kept results are the computed ones, and are used only where all that they rest on is the same."""

import gc
import os

import numpy as np
import pytest

from algorithms.arrays import no_progress
from algorithms.classes.adapt import Adaptation
from reviewer import AddBeats, DetectOptions, LabelPeaks, PeakLabel, open_recording, open_review
from reviewer.review import kept_results
from reviewer.review.findings import automatic, spans
from reviewer.review.flags import method_runs
from reviewer.review.flags.live_flags import LiveFlags
from reviewer.storage.cache import files
from reviewer.storage.folders import cache_folder
from reviewer.view.found import Found
from tests.recordings import faulty, flag_everything, spikes, steady, write_edf


@pytest.fixture
def computed(monkeypatch):
    """The list of what has been computed, in a product that keeps the results of short reviews."""
    calls, results, findings = [], method_runs._results, automatic.compute_findings
    monkeypatch.setattr(kept_results, "FEWEST_BEATS", 0)
    monkeypatch.setattr(
        method_runs, "_results", lambda *given: calls.append(given[0].name) or results(*given)
    )
    monkeypatch.setattr(
        automatic, "compute_findings", lambda *given: calls.append("findings") or findings(*given)
    )
    return calls


@pytest.fixture
def path(tmp_path):
    return write_edf(tmp_path / "a.edf", I=faulty(), II=steady())


def results(path, change=lambda review: None, **options):
    with open_review(open_recording(path), "ann", DetectOptions(channel="I"), **options) as review:
        change(review)
        snapshot = review.snapshot()
        runs = [snapshot.run(name) for name in ("adarri", "shape")]
        found = automatic.findings_of(snapshot)
    arrays = [each for run in runs for each in (run.marks, run.result.peak_scores)]
    arrays += [found.classes.chances, found.classes.outlines, found.af.spans]
    return [each.tobytes() for each in arrays], found.gap_kinds, found.af.burden


def test_a_second_opening_computes_nothing_and_shows_the_same(path, computed):
    expected = results(path, write=False)
    assert not cache_folder().exists()
    assert results(path) == results(path) == expected
    assert computed == ["adarri", "shape", "findings"] * 2


def test_a_changed_setting_or_second_lead_is_computed_again(path, computed):
    results(path)
    computed.clear()
    results(path, lambda review: review.set_settings("adarri", {"peak_threshold_ms": 1}))
    assert computed == ["adarri"]
    write_edf(path, I=faulty(), II=-steady())
    results(path)
    assert computed == ["adarri", "findings"]


@pytest.mark.parametrize("damage", [lambda b: b[:-9], lambda b: b[:-9] + b"x" * 9, lambda b: b""])
def test_a_damaged_cache_only_costs_time(path, computed, damage):
    expected = results(path)
    gc.collect()  # Windows deletes no file while arrays are mapped from it
    for file in list(cache_folder().iterdir()):
        whole = file.read_bytes()
        file.unlink()
        file.write_bytes(damage(whole))
    assert results(path) == expected
    assert len(computed) == 6


def test_a_cache_that_cannot_be_written_only_costs_time(path, computed):
    cache_folder().write_text("a file, where the folder should be")
    assert results(path) == results(path, write=False)


def test_flags_that_followed_edits_are_kept_for_those_beats_alone(path, computed, monkeypatch):
    def marks(*spurious_s):
        with open_review(open_recording(path), "ann", DetectOptions(channel="I")) as review:
            flag_everything(review)
            for time_s in spurious_s:
                key = review.detections.positions[
                    np.abs(review.detections.times_s - time_s).argmin()
                ]
                review.apply("Spurious", [LabelPeaks([key], PeakLabel.SPURIOUS)])
            return {name: live.detected.tolist() for name, live in review.flags.items()}

    unedited, edited = marks(), marks(20, 50.5)
    with monkeypatch.context() as patch:
        patch.delattr(LiveFlags, "compute")
        assert marks() == edited != unedited
    with open_review(open_recording(path), "ann") as review:
        review.undo()
        review.undo()
    assert marks() == unedited


def test_the_cache_drops_what_was_used_longest_ago(monkeypatch):
    monkeypatch.setattr(files, "LIMIT_BYTES", 20_000)
    for age, key in enumerate("ab"):
        files.save(key, np.zeros(1000))
        os.utime(cache_folder() / f"{key}.result", (age, age))
    files.load("a", ())
    files.save("c", np.zeros(1000))
    assert [files.load(key, ()) is not None for key in "abc"] == [True, False, True]


def test_what_labels_teach_is_kept_for_those_labels_alone_and_in_one_file(
    path, computed, monkeypatch
):
    taught, classes = [], Adaptation.classes
    monkeypatch.setattr(Adaptation, "classes", lambda *given: taught.append(1) or classes(*given))

    def chances(label=None, **options):
        with open_review(
            open_recording(path), "ann", DetectOptions(channel="I"), **options
        ) as review:
            if label:
                review.apply("Class", [LabelPeaks(review.detections.positions[9:12], label)])
            return Found.of(review.snapshot(), no_progress).combined.classes.chances.tolist()

    first = chances(PeakLabel.VENTRICULAR)
    count = len(list(cache_folder().iterdir()))
    assert chances() == first and len(taught) == 1
    assert chances(PeakLabel.SUPRAVENTRICULAR) == chances(write=False) != first
    assert len(list(cache_folder().iterdir())) == count


def test_a_kept_verdict_on_a_gap_holds_only_beside_the_same_beats(tmp_path, computed, monkeypatch):
    """Beside tall beats the gap is clean. Its noise could hide one like the low ones."""
    monkeypatch.setattr(spans, "_MOST_GAPS_READ_AFRESH", 0)
    tall_s, low_s = np.delete(np.arange(0.5, 60), [30, 31, 32]), [25, 26, 27, 35, 36, 37]
    ecg = spikes([*tall_s, *low_s], 60, heights=[1.0] * len(tall_s) + [0.08] * len(low_s))
    path = write_edf(tmp_path / "a.edf", I=np.random.default_rng(0).normal(ecg, 0.005))

    def is_empty(added_s=(), **options):
        with open_review(open_recording(path), "ann", **options) as review:
            at = review.detections.timeline.positions_at
            if added_s:
                review.apply("Add", [AddBeats(at(added_s))])
            none_known = automatic.Findings.none(review.detections, "")
            gaps = at([29.5, 33.5])[None]
            return spans.are_clean_and_empty(review.snapshot(), none_known, gaps).tolist()

    assert is_empty() == [True]
    assert is_empty(low_s) == is_empty(write=False) == [False]
