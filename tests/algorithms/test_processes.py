"""Helper processes save time, and change nothing else."""

import os
import time
from functools import partial

import numpy as np
import pytest

from algorithms import DETECTORS, METHODS, Beats, Context, processes, strip
from algorithms.classes import evidence
from algorithms.classes.classify import classify_beats
from algorithms.detection import chunks
from algorithms.processes import helpers_allowed, in_parallel, start_helpers
from algorithms.quality import unreadable
from algorithms.quality.screen import doubtful_gaps
from reviewer import open_recording
from tests.recordings import spikes, write_edf

HERE = os.getpid()


@pytest.fixture
def helper(monkeypatch):
    """A helper that is ready. Its `answers` say which parts it did."""
    monkeypatch.setattr(processes, "_cores", lambda: 2)
    answers, ask = [], processes._Helper.ask

    def counted(self, work, part):
        answers.append(bool(answer := ask(self, work, part)))
        return answer

    monkeypatch.setattr(processes._Helper, "ask", counted)
    with helpers_allowed(3):
        start_helpers()
        (helper,) = processes._helpers
        assert helper.free.acquire(timeout=60)
        helper.free.release()
        helper.answers = answers
        yield helper
    assert helper.process.returncode is not None


def results(work, parts, workers=None):
    with in_parallel(work, parts, workers) as done:
        return list(done)


def where(parent, part):
    print("this must not be taken for the answer")
    time.sleep(0.01)
    return part, os.getpid() == parent


def dying(parent, part):
    return part if os.getpid() == parent else os._exit(1)


def test_parts_are_shared_and_come_in_order(helper):
    parts, here = zip(*results(partial(where, HERE), range(20)), strict=True)
    assert parts == tuple(range(20))
    assert set(here) == {True, False}


def test_one_worker_a_closure_or_a_signal_in_memory_stays_here(helper):
    assert results(abs, range(9), workers=1) == results(lambda n: n, range(9)) == list(range(9))
    assert results(partial(np.take, np.arange(10**6)), range(9)) == list(range(9))
    assert not helper.answers


def test_an_error_is_raised_here_as_itself(helper):
    with pytest.raises(ValueError, match="'x'"):
        results(int, ["x"] * 9)
    assert False in helper.answers


def test_the_parts_of_a_helper_that_dies_are_done_here_and_the_next_job_gets_another(helper):
    assert results(partial(dying, HERE), range(20)) == list(range(20))
    assert helper.answers == [False]
    helper.process.wait()
    assert results(abs, range(20)) == list(range(20))
    assert len(processes._helpers) == 1 and processes._helpers != [helper]


def test_a_helper_ends_by_itself_when_it_is_idle(helper):
    assert helper.process.wait(60) == 0


def test_with_no_python_to_start_the_work_is_done_here(monkeypatch, tmp_path):
    monkeypatch.setattr(processes, "_cores", lambda: 2)
    monkeypatch.setattr("sys.executable", str(tmp_path / "gone"))
    with helpers_allowed(1):
        assert results(abs, range(20)) == list(range(20))


@pytest.mark.parametrize(
    "job",
    [
        lambda ecg, beats, bounds: chunks.detect_in_chunks(DETECTORS["robust"], ecg, 250, bounds),
        lambda ecg, beats, bounds: doubtful_gaps(ecg, beats, bounds, bounds),
        lambda ecg, beats, bounds: unreadable.find_unreadable(ecg, 250).spans,
        lambda ecg, beats, bounds: METHODS["shape"].run(beats, Context(ecg)).score,
        lambda ecg, beats, bounds: classify_beats(beats, [ecg]).chances,
    ],
)
def test_a_helper_gives_the_same_results_from_a_file(request, monkeypatch, tmp_path, job):
    monkeypatch.setattr(chunks, "_CHUNK_S", 100)
    monkeypatch.setattr(strip, "_BLOCK_S", 100)
    monkeypatch.setattr(unreadable, "_CHUNK_CELLS", 200)
    monkeypatch.setattr(evidence, "_RUN_BEATS", 100)
    times_s = np.arange(0.4, 900, 0.8)
    samples = spikes(times_s, 900, 250)
    samples[50_000:150_000] = np.random.default_rng(0).normal(0, 0.005, 100_000)
    ecg = open_recording(write_edf(tmp_path / "a.edf", 250, ECG=samples)).channels[0].signal
    given = ecg, Beats.from_samples(np.rint(250 * times_s), 250), np.array([[0, len(ecg)]])
    alone = job(*given)
    helper = request.getfixturevalue("helper")
    assert len(alone) and np.allclose(job(*given), alone, rtol=0, atol=1e-5)
    assert helper.answers and all(helper.answers)


def test_an_idle_helper_can_be_ended_and_the_work_goes_on(helper):
    processes.end_idle_helpers()
    assert helper.process.returncode is not None and not processes._helpers
    assert results(abs, range(20)) == list(range(20))
