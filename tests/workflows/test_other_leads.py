import numpy as np
import pytest

import reviewer
from algorithms.synthetic import synthetic_ecg
from reviewer.review.findings.totals import cautions
from reviewer.review.gestures import snapped
from reviewer.workflows import other_leads
from tests.algorithms.hearts import rhythm
from tests.holters import RATE_HZ, combined, ecg_review, letters
from tests.recordings import write_edf
from tests.workflows.two_leads import CHEST, SYMBOLS, TIMES_S, lead


@pytest.mark.parametrize(("lost", "other_hz"), [("flat", 250), ("noise", 500), ("missing", 128)])
def test_a_lost_stretch_is_detected_classed_and_judged_on_the_other_lead(lost, other_hz):
    review = ecg_review(lead(lost=lost), lead(CHEST, other_hz), rates_hz=[RATE_HZ, other_hz])
    detections, result = review.detections, combined(review)
    assert detections.times_s == pytest.approx(TIMES_S, abs=0.02)
    (lent,) = detections.borrowed
    assert (detections.channel, lent.channel) == ("A", "B")
    assert 30 < lent.start / RATE_HZ < 60 < lent.stop / RATE_HZ < 90
    assert (letters(result), len(result.unreadable), result.nn.sum()) == (SYMBOLS, 0, 198)
    assert "the beats come from B" in cautions(result)[0]
    assert detections.detector_settings.keys() - detections.plain_settings.keys() == {"other_leads"}
    assert not review.snapshot().run("shape").result.peak_flags.any()
    assert snapped(review, detections.positions[60] + 12) == pytest.approx(
        detections.positions[60], abs=2
    )


def test_the_patched_lead_reads_the_same_in_any_slices():
    ecg = ecg_review(lead(lost="flat"), lead(CHEST)).context.ecg
    pieces = [ecg[start : start + 777] for start in range(0, len(ecg), 777)]
    assert np.concatenate(pieces) == pytest.approx(ecg[:])
    assert np.array_equal(ecg[: 35 * RATE_HZ], lead()[: 35 * RATE_HZ])


def test_the_review_and_truth_files_remember_the_lead(tmp_path):
    path = write_edf(tmp_path / "two.edf", RATE_HZ, ECG1=lead(lost="flat"), ECG2=lead(CHEST))
    recording = reviewer.open_recording(path)
    with reviewer.open_review(recording, "ann", reviewer.DetectOptions(channel="ECG1")) as review:
        (stretch,) = review.detections.borrowed
    with reviewer.open_review(recording, "ann") as review:
        reviewer.write_truth(tmp_path / "truth.h5", [review.snapshot().truth(methods=())])
    (truth,) = reviewer.read_truth(tmp_path / "truth.h5")
    assert (stretch.channel, truth.detections.borrowed) == ("ECG2", (stretch,))


def test_a_steady_clean_recording_is_not_examined(monkeypatch):
    monkeypatch.delattr(other_leads, "find_unreadable")
    ecg = synthetic_ecg(rhythm("N" * 100), RATE_HZ, noise_mv=0.01)
    assert ecg_review(ecg, ecg).detections.borrowed == ()


def test_other_detectors_keep_to_their_lead():
    review = ecg_review(lead(lost="flat"), lead(CHEST), detector="pan_tompkins")
    assert (review.detections.borrowed, len(combined(review).unreadable)) == ((), 1)
