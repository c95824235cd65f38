"""A long recording is worked on in blocks, which must not show in its results."""

import numpy as np
import pytest

from algorithms import Beats, arrays
from algorithms.classes import adapt
from algorithms.hrv import influence
from algorithms.quality.stretches import overlapping
from reviewer import AddBeats, LabelPeaks, PeakLabel
from reviewer.review.findings.spans import intervals_meeting
from reviewer.view.display.summary import summarise
from reviewer.view.found import Found
from tests.algorithms.hearts import rhythm
from tests.holters import list_review


def results():
    random = np.random.default_rng(0)
    pieces = ["N" * 60, "N" * 9, "NV" * 4, "S", "V", "VV", "S" * 12 + "N" * 12]
    times_s = rhythm("".join(random.choice(pieces, 300)))
    with list_review(np.delete(times_s, random.integers(len(times_s), size=20))) as review:
        positions = review.detections.positions
        kinds = PeakLabel.NORMAL, PeakLabel.SUPRAVENTRICULAR, PeakLabel.SPURIOUS
        changes = [LabelPeaks(np.unique(random.choice(positions, 9)), kind) for kind in kinds]
        review.apply("Labels", [*changes, AddBeats(positions[[700, 2100]] + 300)])
        found = Found.of(review.snapshot(), arrays.no_progress)
        questions, leeway = found.questions.first(30), found.questions.leeway
        exact = (
            found.combined.exclusions.tolist(),
            found.holter.events,
            {q.start for q in questions},
        )
        close = [*found.combined.classes.chances.ravel(), *leeway.rmssd, *leeway.sdnn]
        return exact, summarise(review.snapshot(), {}).density.tolist(), close


def test_findings_and_doubts_do_not_depend_on_the_size_of_the_blocks(monkeypatch):
    *exact, close = results()
    for module in (arrays, influence):
        monkeypatch.setattr(module, "BLOCK_BEATS", 311)
    monkeypatch.setattr(adapt, "_PART_BEATS", 97)
    *exact_in_blocks, close_in_blocks = results()
    assert len(exact[0][0]) > 4000
    assert exact_in_blocks == exact
    assert close_in_blocks == pytest.approx(close, rel=1e-4, abs=1e-5)


@pytest.mark.parametrize("with_end", [False, True])
def test_intervals_meet_a_stretch_as_each_compared_alone_does(with_end):
    for seed in range(200):
        random = np.random.default_rng(seed)
        positions = np.unique(random.integers(60, size=12))
        beats = Beats(positions, positions // 25, 1.0)
        stretches = random.integers(60, size=(3, 1)) + random.integers(6, size=(3, 1)) * [0, 1]
        before = np.where(np.isnan(beats.rri_ms), positions, np.roll(positions, 1))
        expected = overlapping(np.column_stack([before, positions + with_end]), stretches)
        assert intervals_meeting(beats, stretches, with_end=with_end).tolist() == expected.tolist()
