from reviewer.raters.blinding import epoch_sequence
from tests.recordings import review_of_beats


def test_the_shuffled_order_is_the_same_on_every_computer():
    review = review_of_beats(range(500, 480_000, 1000))
    assert epoch_sequence(review).tolist() == list(range(8))
    review.set_blind(True)
    assert epoch_sequence(review).tolist() == [1, 0, 6, 2, 3, 7, 4, 5]
