import threading

import numpy as np
import pytest

from algorithms import METHODS, Beats, Context, threads
from algorithms.classes.classify import classify_beats
from algorithms.quality import unreadable
from algorithms.rhythm import af
from algorithms.threads import in_threads


def test_results_come_in_order_though_a_later_part_finishes_first():
    second_done = threading.Event()

    def work(part):
        if part == 0:
            assert second_done.wait(30)
        second_done.set()
        return part * 10

    with in_threads(work, range(9)) as results:
        assert list(results) == list(range(0, 90, 10))


@pytest.mark.parametrize("workers", [1, 2])
def test_an_error_stops_the_work_and_leaves_no_thread(workers):
    begun, before = [], threading.active_count()

    def work(part):
        begun.append(part)
        return 1 / (part - 3)

    with pytest.raises(ZeroDivisionError), in_threads(work, range(1000), workers) as results:
        list(results)
    assert len(begun) < 12
    assert threading.active_count() == before


def spikes(seconds, rate_hz=125):
    time_s = np.arange(seconds * rate_hz) / rate_hz
    hiss = np.random.default_rng(0).normal(0, 0.005, len(time_s))
    return np.exp(-(((time_s % 0.8 - 0.4) / 0.02) ** 2)) + hiss


@pytest.mark.parametrize("workers", [1, 2, 5])
def test_a_lead_that_is_off_for_many_chunks_is_judged_by_the_beats_before(monkeypatch, workers):
    monkeypatch.setattr(threads, "WORKERS", workers)
    monkeypatch.setattr(unreadable, "_CHUNK_CELLS", 200)
    ecg = spikes(1500)
    ecg[30_000:170_000] = np.random.default_rng(1).normal(0, 0.005, 140_000)
    found = unreadable.find_unreadable(ecg, 125)
    assert found.causes.tolist() == [unreadable.Cause.FLAT]
    assert np.abs(found.spans - [30_000, 170_000]).max() < 125


def test_shape_does_not_depend_on_the_number_of_threads(monkeypatch):
    ecg = spikes(4000)
    beats = Beats.from_samples(np.delete(np.arange(50, len(ecg), 100), [700, 3100, 4900]), 125)
    scores = []
    for workers in (1, 3):
        monkeypatch.setattr(threads, "WORKERS", workers)
        scores.append(METHODS["shape"].run(beats, Context(ecg)).score)
    assert np.array_equal(*scores)
    assert np.flatnonzero(scores[0] > 0.5).tolist() == [700, 3099, 4898]


def test_classes_and_af_do_not_depend_on_the_number_of_threads(monkeypatch):
    monkeypatch.setattr(af, "_CHUNK_BEATS", 500)
    ecg = spikes(2000)
    beats, found = Beats.from_samples(np.arange(50, len(ecg), 100), 125), []
    for workers in (1, 3):
        monkeypatch.setattr(threads, "WORKERS", workers)
        classes = classify_beats(beats, [ecg])
        found.append(np.column_stack([classes.chances, af.find_af(beats, classes).chances]))
    assert np.array_equal(*found)


@pytest.mark.parametrize(
    "job",
    [
        lambda ecg, beats, progress: unreadable.find_unreadable(ecg, 125, progress=progress),
        lambda ecg, beats, progress: classify_beats(beats, [ecg], progress=progress),
        lambda ecg, beats, progress: METHODS["shape"].run(beats, Context(ecg, progress=progress)),
    ],
)
def test_cancelling_leaves_no_thread(job):
    def cancel(done):
        if done:
            raise InterruptedError

    ecg, before = spikes(2600), threading.active_count()
    with pytest.raises(InterruptedError):
        job(ecg, Beats.from_samples(np.arange(50, len(ecg), 100), 125), cancel)
    assert threading.active_count() == before
