from reviewer.model.edits import LabelEpochs, LabelPeaks
from reviewer.model.labels import EpochLabel, PeakLabel
from reviewer.raters.consensus import agreed_edits
from tests.recordings import review_of_beats


def labelled(rater, changes):
    review = review_of_beats(range(0, 120_000, 1000)).signed_by(rater)
    review.apply("label", changes)
    return review


def test_a_ruling_stands_against_what_the_raters_agree_on():
    agreed = [LabelEpochs([0, 1], EpochLabel.ARTIFACT), LabelPeaks([0, 1000], PeakLabel.SPURIOUS)]
    truths = [labelled(rater, agreed).snapshot().truth(methods=()) for rater in ("ann", "bob")]
    rulings = [LabelEpochs([0], EpochLabel.UNSURE), LabelPeaks([0], PeakLabel.VENTRICULAR)]
    consensus = labelled("judge", rulings)
    consensus.give(agreed_edits(consensus, truths))
    assert consensus.labels.epochs.tolist() == [EpochLabel.UNSURE, EpochLabel.ARTIFACT]
    assert consensus.labels.peaks[:2].tolist() == [PeakLabel.VENTRICULAR, PeakLabel.SPURIOUS]
