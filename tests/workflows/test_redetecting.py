import numpy as np
import pytest

from reviewer.model.analysis import DetectOptions
from reviewer.model.edits import LabelEpochs, MarkSpan
from reviewer.model.labels import EpochLabel, Provenance
from reviewer.workflows.opening import open_review
from reviewer.workflows.recordings import open_recording
from reviewer.workflows.redetecting import detect_again
from tests.recordings import steady, write_edf

BEATS_S = np.arange(0.5, 120, 1.0)


@pytest.fixture
def recording(tmp_path):
    return open_recording(write_edf(tmp_path / "two.edf", ECG=steady(120)))


def peaks_at(recording, times_s):
    path = recording.path.with_name("peaks.csv")
    path.write_text("time_s\n" + "\n".join(f"{time_s:.3f}" for time_s in sorted(times_s)))
    return DetectOptions(peaks_file=path)


def test_unreadable_spans_are_carried_over_with_their_provenance(recording):
    with open_review(recording, "ann") as old:
        old.apply("noise", [MarkSpan(2400, 4800)])
        old.apply("lead off", [MarkSpan(24_000, 28_800)], Provenance.IMPORTED)
    with detect_again(recording, "ann", peaks_at(recording, BEATS_S + 0.02)) as new:
        spans = [
            (start, span.value, new.labels.stamps[span.stamp].provenance)
            for start, span in sorted(new.labels.unreadable.items())
        ]
    assert spans == [(2400, 4800, Provenance.EXPERT), (24_000, 28_800, Provenance.IMPORTED)]


def test_a_valid_epoch_does_not_vouch_for_a_detection_that_nobody_has_seen(recording):
    with open_review(recording, "ann") as old:
        old.apply("valid", [LabelEpochs([0, 1], EpochLabel.VALID)])
    with detect_again(recording, "ann", peaks_at(recording, [*BEATS_S, 80.0])) as new:
        truth = new.snapshot().truth(methods=())
    assert truth.labels.epochs.tolist() == [EpochLabel.VALID, EpochLabel.UNREVIEWED]
    assert truth.detections.times_s[truth.peak_artifact != 0].tolist() == [80.0]


def test_settings_age_and_alarm_are_carried_over(recording):
    with open_review(recording, "ann") as old:
        old.set_settings("adarri", {"peak_threshold_ms": 120})
        old.set_age(70)
        old.remember(alarm={"kind": "asystole", "at_s": 100.0})
    detect_again(recording, "ann", peaks_at(recording, BEATS_S[1:])).close()
    with open_review(recording, "ann") as new:
        assert len(new.detections) == 119
        assert (new.settings("adarri")["peak_threshold_ms"], new.context.age_years) == (120, 70)
        assert (new.alarm.kind, new.alarm.at_s) == ("asystole", 100)
