"""Mending a stretch in one step, and accepting nothing unseen."""

import threading

import numpy as np
import pytest

from reviewer import DetectOptions, open_recording, open_review
from reviewer.model.labels import EpochLabel, PeakLabel, Provenance
from reviewer.ui.labelling import mender
from tests.recordings import RATE_HZ, spikes, steady, write_edf

BEATS_S = np.arange(0.5, 120, 1.0)


def beats_s(user, start_s, stop_s):
    peaks = user.review.corrections.between(round(start_s * RATE_HZ), round(stop_s * RATE_HZ))
    return peaks.times_s[peaks.standing].round(2).tolist()


def edits(user):
    return sum(entry.kind == "edit" for entry in user.review.history.entries)


def select(user, start_s, stop_s):
    user.services.viewer.select_stretch(start_s, stop_s)


@pytest.fixture
def misled(launch, tmp_path):
    """From 20 to 30 s, lead I shows three false beats in place of the ten that lead II shows."""
    shown_s = np.sort([*BEATS_S[(BEATS_S < 20) | (BEATS_S > 30)], 21.1, 24.0, 27.9])
    path = write_edf(tmp_path / "two.edf", I=spikes(shown_s, 120), II=steady(120))
    open_review(open_recording(path), options=DetectOptions("pan_tompkins", "I")).close()
    user = launch(path)
    assert beats_s(user, 20, 30) == [21.1, 24.0, 27.9]
    return user


def test_a_second_try_takes_the_other_lead_and_one_undo_takes_it_back(misled):
    select(misled, 20, 30)
    misled.press("Shift+D", "Shift+D")
    assert beats_s(misled, 0, 120) == BEATS_S.tolist()
    assert "robust on II: 3 removed, 10 added" in misled.status
    labels = misled.review.labels
    stamps = {labels.stamps[beat.stamp] for beat in labels.added.values()}
    assert [(s.provenance, s.proposed_by) for s in stamps] == [(Provenance.BULK, "robust")]
    misled.press("Ctrl+Z")
    assert beats_s(misled, 20, 30) == [21.1, 24.0, 27.9]


def test_detecting_again_keeps_what_the_rater_called_true(misled):
    misled.services.viewer.select([24 * RATE_HZ])
    misled.press("E")
    select(misled, 20, 30)
    misled.press("Shift+D", "Shift+D")
    assert beats_s(misled, 23, 25) == [23.5, 24.0, 24.5]
    assert "kept 1 labelled true" in misled.status


def test_detecting_again_leaves_out_a_peak_that_the_rater_removed_by_itself(user):
    user.services.viewer.select([round(12.5 * RATE_HZ)])
    user.press("S")
    select(user, 10.2, 15.2)
    user.press("Shift+S", "Shift+D")
    assert beats_s(user, 10, 15) == [10.5, 11.5, 13.5, 14.5]
    assert "4 brought back; kept 1 labelled spurious" in user.status


def test_a_stretch_is_emptied_filled_again_and_marked_unreadable(user):
    select(user, 10.2, 15.2)
    user.press("Shift+S")
    assert beats_s(user, 9, 16) == [9.5, 15.5]
    user.press("Shift+D")
    assert beats_s(user, 9, 16) == np.arange(9.5, 16).tolist()
    user.press("X")
    (start, (stop, _)), *others = user.review.labels.unreadable.items()
    assert (start / RATE_HZ, stop / RATE_HZ, others) == (10.2, 15.2, [])
    user.press("X")
    assert not user.review.labels.unreadable


def test_polarity_puts_the_beats_on_the_other_tip(launch, tmp_path):
    biphasic = steady(60) - 0.7 * spikes(BEATS_S[:60] + 0.05, 60)
    user = launch(write_edf(tmp_path / "rs.edf", II=biphasic))
    select(user, 10, 13)
    user.answer_next_dialog(lambda dialog: dialog.inputs[1].setCurrentText("downward"))
    user.press("Ctrl+Shift+D")
    assert beats_s(user, 9, 14) == [9.5, 10.55, 11.55, 12.55, 13.5]
    assert not user.review.labels.added


def test_an_edit_made_while_detecting_is_not_overwritten(misled, monkeypatch):
    go, find = threading.Event(), mender.beats_found
    monkeypatch.setattr(mender, "beats_found", lambda *given: go.wait(30) and find(*given))
    select(misled, 20, 30)
    misled.services.mender.detect_again()
    misled.window.labeller.label_peaks(PeakLabel.SPURIOUS)
    go.set()
    misled.settle()
    assert beats_s(misled, 20, 30) == []
    assert "nothing was mended" in misled.banner


@pytest.mark.parametrize("key", ["V", "R"])
@pytest.mark.parametrize("zoom", [["+"] * 4, ["9"]])
def test_an_epoch_is_shown_whole_before_it_is_accepted(user, key, zoom):
    user.press(*zoom, "Down", key)
    assert edits(user) == 0
    assert user.services.viewer.viewport.width_s == 60
    assert f"Press {key} again" in user.status
    user.press(key)
    assert edits(user) == 1


def test_an_epoch_paged_through_is_accepted_at_once_but_not_one_with_a_hole(user):
    user.press("+", "+", "Down", "Space", "V")
    assert edits(user) == 0
    user.press("+", "+", "Down", "Space", "Space", "Up", "V")
    assert user.review.labels.epochs[2] == EpochLabel.VALID
    assert edits(user) == 1


def test_at_true_scale_the_rest_is_paged_through(user):
    user.press("Ctrl+T", "Ctrl+T", "Down")
    viewer, spans_s = user.services.viewer, []
    while not edits(user) and len(spans_s) < 20:
        assert viewer.at_true_scale
        spans_s.append(viewer.viewport.span_s)
        user.press("V")
    assert (spans_s[0][0], spans_s[-1][1]) == pytest.approx((60, 120))
    assert len(spans_s) == np.ceil(60 / viewer.viewport.width_s) > 1


def test_an_artifact_needs_only_to_be_seen(user):
    user.press("+", "+", "Down", "A")
    assert user.review.labels.epochs[1] == EpochLabel.ARTIFACT


def test_the_whole_of_a_proposed_fix_is_shown_and_put_in_words(launch, tmp_path):
    heights = np.where((BEATS_S > 40) & (BEATS_S < 44), 0.12, 1.0)
    path = write_edf(tmp_path / "faded.edf", II=spikes(BEATS_S, 120, heights=heights))
    open_review(open_recording(path), options=DetectOptions("pan_tompkins")).close()
    user = launch(path)
    user.press(*["+"] * 9, "Q")
    assert all(map(user.services.viewer.viewport.shows, (40.5, 44.5)))
    assert "Y adds 4 beats from 0:40.5 to 0:43.5." in user.panel("queue").view.current_item.text()
    user.press("+", "+", "Y")
    assert edits(user) == 0
    user.press("Y")
    assert beats_s(user, 0, 120) == BEATS_S.tolist()
