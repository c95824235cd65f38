from reviewer.view.viewport import ViewBounds, Viewport
from tests.recordings import review_of_beats


def test_the_epoch_in_hand_follows_the_view_and_a_jump_keeps_the_zoom():
    bounds = ViewBounds(600.0, review_of_beats(range(0, 600_001, 1000)).detections)
    assert [bounds.scrolled(Viewport(), by_s).epoch for by_s in (-99, 20, 40, 9999)] == [0, 0, 1, 9]
    assert bounds.at_time(Viewport(), 200).span_s == (180, 240)
    assert bounds.at_time(Viewport(0, 10), 200).span_s == (195, 205)
