import pytest

from reviewer.model.edits import AddBeats, LabelPeaks, MarkSpan, MovePeak
from reviewer.model.labels import PeakLabel, Provenance
from tests.recordings import review_of_beats

TICKS = [0, 1000, 2000, 3000, 4000]


@pytest.mark.parametrize(
    ("label", "lies_at"),
    [(PeakLabel.SPURIOUS, 1000), (PeakLabel.UNREVIEWED, 1000), (PeakLabel.VENTRICULAR, 1040)],
)
def test_a_moved_peak_goes_back_when_it_is_no_longer_called_a_beat(label, lies_at):
    review = review_of_beats(TICKS)
    review.apply("move", [LabelPeaks([1000], PeakLabel.NORMAL), MovePeak(1000, 1040)])
    review.apply("think again", [LabelPeaks([1000], label)])
    assert review.corrections.whole().positions[1] == lies_at


@pytest.mark.parametrize("position", [0, 2000, 4000])
def test_a_beat_added_on_a_detection_labels_it_and_is_no_missed_beat(position):
    review = review_of_beats(TICKS)
    review.apply("add", [AddBeats([position], PeakLabel.VENTRICULAR)])
    assert review.labels.peaks[TICKS.index(position)] == PeakLabel.VENTRICULAR
    assert review.labels.added == {}


def test_what_is_left_of_a_cut_span_keeps_its_provenance():
    review = review_of_beats(TICKS)
    review.apply("import", [MarkSpan(0, 4000)], Provenance.IMPORTED)
    review.apply("clear the middle", [MarkSpan(1000, 2000, unreadable=False)])
    labels = review.labels
    left = {
        start: labels.stamps[span.stamp].provenance for start, span in labels.unreadable.items()
    }
    assert left == {0: Provenance.IMPORTED, 2000: Provenance.IMPORTED}
